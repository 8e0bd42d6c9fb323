//! The TLS settings of every HTTP client here.

use std::sync::Arc;

use ureq::tls::{TlsConfig, TlsConfigBuilder};

/// Names the provider, so that an embedder need not install one for the whole process.
pub(crate) fn tls() -> TlsConfigBuilder {
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    TlsConfig::builder().unversioned_rustls_crypto_provider(provider)
}
