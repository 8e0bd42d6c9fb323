//! The server's certificate.

use std::io;
use std::path::Path;
use std::sync::Arc;

use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::ServerConfig;
use tokio_rustls::rustls::pki_types::pem::{self, PemObject};
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};

use crate::Error;

/// HTTP/2's name in ALPN.
pub(super) const HTTP2: &[u8] = b"h2";

/// Reads a PEM certificate chain and its private key.
pub(crate) fn acceptor(certificate: &Path, key: &Path) -> Result<TlsAcceptor, Error> {
    let chain = CertificateDer::pem_file_iter(certificate)
        .and_then(Iterator::collect::<Result<Vec<_>, _>>)
        .and_then(|chain| if chain.is_empty() { Err(pem::Error::NoItemsFound) } else { Ok(chain) })
        .map_err(unreadable(certificate, "it holds no certificate in PEM form"))?;
    let private = PrivateKeyDer::from_pem_file(key)
        .map_err(unreadable(key, "it holds no unencrypted private key in PEM form"))?;
    let mut config = ServerConfig::builder_with_provider(sealtrail::http::provider())
        .with_safe_default_protocol_versions()
        .and_then(|builder| builder.with_no_client_auth().with_single_cert(chain, private))
        .map_err(|error| {
            let (certificate, key) = (certificate.display(), key.display());
            Error::Setting(format!("{key} is not a usable key for {certificate}: {error}"))
        })?;
    // In order of preference: only a client that needs HTTP/2, as gRPC does, gets it.
    config.alpn_protocols = vec![b"http/1.1".to_vec(), HTTP2.to_vec()];
    Ok(TlsAcceptor::from(Arc::new(config)))
}

/// The parser's own message is left out, since it may quote a line of the key.
fn unreadable(path: &Path, expected: &'static str) -> impl FnOnce(pem::Error) -> Error {
    move |error| match error {
        pem::Error::Io(source) => Error::file(path)(source),
        _ => Error::file(path)(io::Error::other(expected)),
    }
}
