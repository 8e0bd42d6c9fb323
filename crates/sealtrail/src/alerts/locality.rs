//! Whether a model call stayed on this machine.

use sealtrail_event::Sovereignty;

use crate::analysis::{Locality, endpoint_host};

/// Whether the call left the machine and the `allowed` hosts.
///
/// The endpoint decides where it names a host: some sources claim `local_only` for every call.
pub(super) fn is_remote(call: &Sovereignty, allowed: &[String]) -> bool {
    let endpoint = call.endpoint.as_deref().unwrap_or_default();
    match Locality::of(endpoint) {
        Locality::Local => false,
        Locality::Unstated => call.local_only == Some(false),
        _ => endpoint_host(endpoint)
            .is_none_or(|host| !allowed.iter().any(|pattern| host_matches(pattern, &host))),
    }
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
