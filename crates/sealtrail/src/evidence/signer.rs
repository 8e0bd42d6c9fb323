//! Who signs a bundle.

use sealtrail_proof::{Algorithm, BundleSignature, HmacKey, SigningKey, VerifierKey};

use super::EvidenceError;

/// Why a [`Signer`] gave no signature.
pub type SignError = Box<dyn std::error::Error + Send + Sync>;

/// Signs bundles. Implement it to keep the key in a KMS or on a hardware token.
///
/// [`SigningKey`], [`HmacKey`] and [`CommandSigner`](super::CommandSigner) are signers.
pub trait Signer: Send + Sync {
    /// What kind of signature it makes.
    fn algorithm(&self) -> Algorithm;

    /// For Ed25519 the [`VerifierKey`] as text; else the [`HmacKey::id`].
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

/// An Ed25519 signature is checked here, so that the auditor is not the first to find it wrong.
pub(super) fn raw_signature(signer: &dyn Signer, message: &[u8]) -> Result<Vec<u8>, EvidenceError> {
    let signature =
        signer.sign(message).map_err(|error| EvidenceError::Signer(error.to_string()))?;
    let holds =
        || signer.key_id().parse().is_ok_and(|key: VerifierKey| key.verify(message, &signature));
    if signer.algorithm() == Algorithm::Ed25519 && !holds() {
        return Err(EvidenceError::Signer(
            "the signer's `key_id` is not a key that verifies its signature".into(),
        ));
    }
    Ok(signature)
}

pub(super) fn signature(
    signer: &dyn Signer,
    message: &[u8],
) -> Result<BundleSignature, EvidenceError> {
    let value = hex::encode(raw_signature(signer, message)?);
    Ok(BundleSignature { alg: signer.algorithm(), key_id: signer.key_id(), value })
}
