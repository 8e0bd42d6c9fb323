//! libpq's `sslmode` and its files, on rustls.

use std::path::Path;
use std::sync::Arc;

use postgres::config::SslMode;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{WebPkiSupportedAlgorithms, verify_tls12_signature, verify_tls13_signature};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme};
use sealtrail_event::text;
use tokio_postgres_rustls::MakeRustlsConnect;

use crate::error::IoContext;
use crate::{Error, Result};

/// How much of the server's certificate is checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Check {
    Nothing,
    Issuer,
    IssuerAndName,
}

pub(super) struct Tls {
    pub(super) mode: SslMode,
    check: Check,
    roots: Option<String>,
    certificate: Option<String>,
    key: Option<String>,
}

impl Tls {
    /// `None` for an unknown `sslmode`. Unlike libpq's, the default trusts no network.
    pub(super) fn new(parameter: impl Fn(&str) -> Option<String>, is_local: bool) -> Option<Tls> {
        let roots = parameter("sslrootcert");
        let (mode, check) = match parameter("sslmode").as_deref() {
            None if is_local && roots.is_none() => (SslMode::Prefer, Check::Nothing),
            None | Some("verify-full") => (SslMode::Require, Check::IssuerAndName),
            Some("require") if roots.is_none() => (SslMode::Require, Check::Nothing),
            Some("require" | "verify-ca") => (SslMode::Require, Check::Issuer),
            Some("prefer" | "allow") => (SslMode::Prefer, Check::Nothing),
            Some("disable") => (SslMode::Disable, Check::Nothing),
            Some(_) => return None,
        };
        let roots = roots.filter(|file| file != "system" && check != Check::Nothing);
        // Anyone can get a certificate from a public authority, so there the name must count.
        let check =
            if check == Check::Issuer && roots.is_none() { Check::IssuerAndName } else { check };
        Some(Tls {
            mode,
            check,
            roots,
            certificate: parameter("sslcert"),
            key: parameter("sslkey"),
        })
    }

    pub(super) fn connector(&self) -> Result<MakeRustlsConnect> {
        let unusable = |error| Error::Config(format!("cannot set up TLS for PostgreSQL: {error}"));
        let mut roots = RootCertStore::empty();
        match &self.roots {
            Some(file) => read_pem(file)?
                .into_iter()
                .try_for_each(|root| roots.add(root))
                .map_err(unusable)?,
            None => roots.extend(webpki_roots::TLS_SERVER_ROOTS.iter().cloned()),
        }
        let provider = crate::http::provider();
        let algorithms = provider.signature_verification_algorithms;
        let builder = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(unusable)?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(Verifier {
                check: self.check,
                roots,
                algorithms,
            }));
        let config = match &self.certificate {
            Some(file) => {
                let key: PrivateKeyDer<'_> = read_pem(self.key.as_ref().unwrap_or(file))?.remove(0);
                builder.with_client_auth_cert(read_pem(file)?, key).map_err(unusable)?
            }
            None => builder.with_no_client_auth(),
        };
        Ok(MakeRustlsConnect::new(config))
    }
}

/// The sections of one kind in a PEM file; at least one.
fn read_pem<T: PemObject>(file: &str) -> Result<Vec<T>> {
    let bytes = std::fs::read(file).during("read", Path::new(file))?;
    let pem = text::decode_lossy(&bytes);
    let sections = T::pem_slice_iter(pem.as_bytes()).collect::<Result<Vec<T>, _>>().ok();
    sections.filter(|sections| !sections.is_empty()).ok_or_else(|| {
        Error::Config(format!("{file} does not hold the certificate or key as unencrypted PEM"))
    })
}

#[derive(Debug)]
struct Verifier {
    check: Check,
    roots: RootCertStore,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        chain: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        if self.check != Check::Nothing {
            let (parsed, all) = (ParsedCertificate::try_from(certificate)?, self.algorithms.all);
            verify_server_cert_signed_by_trust_anchor(&parsed, &self.roots, chain, now, all)?;
            if self.check == Check::IssuerAndName {
                verify_server_name(&parsed, name)?;
            }
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
