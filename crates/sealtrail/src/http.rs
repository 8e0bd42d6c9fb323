//! The TLS settings of every client here.

use std::sync::Arc;

use ureq::tls::{TlsConfig, TlsConfigBuilder};

/// It is named wherever it is used, so that an embedder need not install one for the process.
#[allow(deprecated, reason = "ring has no post-quantum key exchange, but needs only a C compiler")]
pub(crate) fn provider() -> Arc<rustls::crypto::CryptoProvider> {
    Arc::new(rustls::crypto::ring::default_provider())
}

pub(crate) fn tls() -> TlsConfigBuilder {
    TlsConfig::builder().unversioned_rustls_crypto_provider(provider())
}
