//! The set-up of every HTTP client and TLS connection.

pub use sealtrail_event::host::is_loopback;
#[cfg(feature = "http")]
use sealtrail_event::host::means_this_machine;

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
