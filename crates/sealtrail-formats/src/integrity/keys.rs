//! The keys that the user trusts.

use std::fmt;

use ed25519_dalek::VerifyingKey;
use hmac::{Hmac, Mac};
use sha2::Sha256;

use super::{Algorithm, Signature};

/// The keys with which another system's signatures are checked.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Keys {
    /// Ed25519 public keys.
    pub ed25519: Vec<[u8; 32]>,
    /// HMAC secrets.
    pub hmac: Vec<Vec<u8>>,
}

impl Keys {
    /// Whether one of the keys made `signature`; `None` if there is no key of its kind.
    pub(super) fn made(&self, signature: &Signature) -> Option<bool> {
        let is_lower_case = !signature.hex.bytes().any(|digit| digit.is_ascii_uppercase());
        let bytes = hex::decode(&signature.hex).ok().filter(|_| is_lower_case).unwrap_or_default();
        let message = signature.message.as_bytes();
        match signature.algorithm {
            Algorithm::Ed25519 => (!self.ed25519.is_empty()).then(|| {
                let Ok(signature) = ed25519_dalek::Signature::from_slice(&bytes) else {
                    return false;
                };
                let mut keys =
                    self.ed25519.iter().filter_map(|key| VerifyingKey::from_bytes(key).ok());
                keys.any(|key| key.verify_strict(message, &signature).is_ok())
            }),
            Algorithm::HmacSha256 => (!self.hmac.is_empty()).then(|| {
                let mut macs =
                    self.hmac.iter().filter_map(|key| Hmac::<Sha256>::new_from_slice(key).ok());
                macs.any(|mac| mac.chain_update(message).verify_slice(&bytes).is_ok())
            }),
        }
    }
}

impl fmt::Debug for Keys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Keys({} Ed25519, {} HMAC)", self.ed25519.len(), self.hmac.len())
    }
}
