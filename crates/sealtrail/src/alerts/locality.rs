//! Whether a model call stayed on this machine.

use std::net::IpAddr;

use sealtrail_event::Sovereignty;

/// Whether the call left the machine and the `allowed` hosts.
///
/// The endpoint decides where there is one: some sources claim `local_only` for every call.
pub(super) fn is_remote(call: &Sovereignty, allowed: &[String]) -> bool {
    match call.endpoint.as_deref().map(str::trim).filter(|endpoint| !endpoint.is_empty()) {
        Some(endpoint) => host(endpoint).is_some_and(|host| {
            !is_loopback(&host) && !allowed.iter().any(|pattern| host_matches(pattern, &host))
        }),
        None => call.local_only == Some(false),
    }
}

pub(super) fn is_loopback(host: &str) -> bool {
    match host.trim_matches(['[', ']']).parse::<IpAddr>() {
        Ok(address) => address.to_canonical().is_loopback() || address.is_unspecified(),
        Err(_) => host == "localhost" || host.ends_with(".localhost"),
    }
}

/// The host of a URL, with or without its scheme. A socket file has none.
fn host(endpoint: &str) -> Option<String> {
    let endpoint = endpoint.to_ascii_lowercase();
    let is_scheme = |text: &str| text.chars().all(|c| c.is_ascii_alphanumeric() || c == '+');
    let (scheme, rest) = match endpoint.split_once("://") {
        Some((scheme, rest)) if is_scheme(scheme) => (scheme, rest),
        _ => ("", endpoint.strip_prefix("//").unwrap_or(&endpoint)),
    };
    if scheme.ends_with("unix") || rest.starts_with('/') || endpoint.starts_with("unix:/") {
        return None;
    }
    let authority = rest.split(['/', '\\', '?', '#']).next()?.rsplit('@').next()?;
    let host = match authority.strip_prefix('[') {
        Some(address) => address.split(']').next()?,
        None if authority.parse::<IpAddr>().is_ok() => authority,
        None => authority.split(':').next()?,
    };
    Some(host.trim_end_matches('.').to_owned())
}

fn host_matches(pattern: &str, host: &str) -> bool {
    let pattern = pattern.to_ascii_lowercase();
    match pattern.strip_prefix("*.") {
        Some(domain) => host.strip_suffix(domain).is_some_and(|name| name.ends_with('.')),
        None => pattern == host,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn remote(endpoint: Option<&str>, local_only: Option<bool>) -> bool {
        let mut call = Sovereignty::default();
        (call.endpoint, call.local_only) = (endpoint.map(str::to_owned), local_only);
        is_remote(&call, &["GPU-1".to_owned(), "*.lab.example".to_owned()])
    }

    #[test]
    fn only_loopback_sockets_and_listed_hosts_are_local() {
        for endpoint in [
            "http://localhost:11434",
            "LOCALHOST:11434/api",
            "127.0.0.2",
            "http://[::1]:80/v1",
            "::1",
            "unix:///run/model.sock",
            "/run/model.sock",
            "gpu-1:8000",
            "https://a.lab.example/v1",
        ] {
            assert!(!remote(Some(endpoint), None), "{endpoint}");
        }
        for endpoint in [
            "https://models.example/v1",
            "//models.example",
            "http://localhost.models.example",
            "http://localhost:1@models.example",
            "models.example/?next=http://localhost",
            "http://127.0.0.1.models.example",
            "192.0.2.7:11434",
            "https://notlab.example",
        ] {
            assert!(remote(Some(endpoint), Some(true)), "{endpoint}");
        }
        assert!(remote(None, Some(false)));
        assert!(!remote(None, None));
    }
}
