//! The set-up of every HTTP client and TLS connection, and which hosts are this machine.

use std::net::IpAddr;

/// Whether a name or address, with or without brackets, is certain to stay on this machine.
pub fn is_loopback(host: &str) -> bool {
    host.eq_ignore_ascii_case("localhost") || address(host).is_some_and(|it| it.is_loopback())
}

/// Whether a host is meant to be this machine. A resolver may disagree, so a decision about
/// access or encryption takes [`is_loopback`].
pub(crate) fn means_this_machine(host: &str) -> bool {
    let name = host.to_ascii_lowercase();
    is_loopback(host)
        || name == "localhost.localdomain"
        || name.ends_with(".localhost")
        || address(host).is_some_and(|it| it.is_unspecified())
}

fn address(host: &str) -> Option<IpAddr> {
    let address: IpAddr = host.trim_matches(['[', ']']).parse().ok()?;
    Some(address.to_canonical())
}

/// It is named wherever it is used, so that an embedder need not install one for the process.
#[cfg(any(feature = "http", feature = "postgres"))]
#[allow(deprecated, reason = "ring has no post-quantum key exchange, but needs only a C compiler")]
pub fn provider() -> std::sync::Arc<rustls::crypto::CryptoProvider> {
    std::sync::Arc::new(rustls::crypto::ring::default_provider())
}

/// A client for requests to `url`. It takes any status for an answer, and a request's own time
/// limit overrides `timeout`.
#[cfg(feature = "http")]
pub fn agent(url: &str, timeout: Option<std::time::Duration>) -> ureq::Agent {
    let tls = ureq::tls::TlsConfig::builder().unversioned_rustls_crypto_provider(provider());
    let mut config = ureq::Agent::config_builder()
        .tls_config(tls.build())
        .timeout_global(timeout)
        .http_status_as_error(false)
        // A redirect would carry the body to a host that nobody named.
        .max_redirects(0)
        .user_agent(concat!("sealtrail/", env!("CARGO_PKG_VERSION")));
    let uri = url.parse::<ureq::http::Uri>();
    // To a proxy, this machine's names mean the proxy's own machine.
    if uri.is_ok_and(|uri| uri.host().is_some_and(means_this_machine)) {
        config = config.proxy(None);
    }
    config.build().into()
}

#[cfg(test)]
mod tests {
    use super::{is_loopback, means_this_machine};

    #[test]
    fn only_what_cannot_leave_the_machine_is_loopback() {
        for host in
            ["localhost", "LocalHost", "127.0.0.1", "127.8.9.1", "[::1]", "::ffff:127.0.0.1"]
        {
            assert!(is_loopback(host) && means_this_machine(host), "{host}");
        }
        for host in ["app.localhost", "localhost.localdomain", "0.0.0.0", "[::]"] {
            assert!(!is_loopback(host) && means_this_machine(host), "{host}");
        }
        for host in ["", "localhost.example", "127.0.0.1.example", "notlocalhost", "192.0.2.1"] {
            assert!(!is_loopback(host) && !means_this_machine(host), "{host}");
        }
    }
}
