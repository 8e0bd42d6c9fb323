//! Who signs a bundle.

use sealtrail_proof::{Algorithm, BundleSignature, HmacKey, SigningKey};

use super::EvidenceError;

/// Why a [`Signer`] gave no signature.
pub type SignError = Box<dyn std::error::Error + Send + Sync>;

/// Signs bundles. Implement it to keep the key in a KMS or on a hardware token.
///
/// [`SigningKey`], [`HmacKey`] and [`CommandSigner`](super::CommandSigner) are signers.
pub trait Signer: Send + Sync {
    /// What kind of signature it makes.
    fn algorithm(&self) -> Algorithm;

    /// For Ed25519 the [`VerifierKey`](sealtrail_proof::VerifierKey) as text; else the [`HmacKey::id`].
    fn key_id(&self) -> String;

    /// The raw signature of `message`, which is under 100 bytes long.
    fn sign(&self, message: &[u8]) -> Result<Vec<u8>, SignError>;
}

impl Signer for SigningKey {
    fn algorithm(&self) -> Algorithm {
        Algorithm::Ed25519
    }

    fn key_id(&self) -> String {
        self.verifier().to_string()
    }

    fn sign(&self, message: &[u8]) -> Result<Vec<u8>, SignError> {
        Ok(SigningKey::sign(self, message).into())
    }
}

impl Signer for HmacKey {
    fn algorithm(&self) -> Algorithm {
        Algorithm::HmacSha256
    }

    fn key_id(&self) -> String {
        self.id()
    }

    fn sign(&self, message: &[u8]) -> Result<Vec<u8>, SignError> {
        Ok(HmacKey::sign(self, message).into())
    }
}

pub(super) fn raw_signature(signer: &dyn Signer, message: &[u8]) -> Result<Vec<u8>, EvidenceError> {
    signer.sign(message).map_err(|error| EvidenceError::Signer(error.to_string()))
}

pub(super) fn signature(
    signer: &dyn Signer,
    message: &[u8],
) -> Result<BundleSignature, EvidenceError> {
    let value = hex::encode(raw_signature(signer, message)?);
    Ok(BundleSignature { alg: signer.algorithm(), key_id: signer.key_id(), value })
}
