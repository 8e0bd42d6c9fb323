//! The shared secret that can sign a bundle.

use std::fmt;

use hmac::{Hmac, Mac};
use sha2::Sha256;

use crate::encoding::truncated;

const KEY_ID_LABEL: &[u8] = b"sealtrail.hmac-key-id/1";

/// A secret that signer and verifier share.
#[derive(Clone)]
pub struct HmacKey(Hmac<Sha256>);

impl HmacKey {
    /// The length of the shortest secret, in bytes.
    pub const MIN_LEN: usize = 16;

    /// `None` if the secret is shorter than [`MIN_LEN`](Self::MIN_LEN).
    pub fn new(secret: &[u8]) -> Option<Self> {
        Hmac::new_from_slice(secret).ok().filter(|_| secret.len() >= Self::MIN_LEN).map(Self)
    }

    /// Sixteen hex digits that tell this secret from others.
    pub fn id(&self) -> String {
        hex::encode(truncated::<8>(self.sign(KEY_ID_LABEL)))
    }

    /// The HMAC-SHA256 of `message`.
    pub fn sign(&self, message: &[u8]) -> [u8; 32] {
        self.0.clone().chain_update(message).finalize().into_bytes().into()
    }

    pub(crate) fn verify(&self, message: &[u8], mac: &[u8]) -> bool {
        self.0.clone().chain_update(message).verify_slice(mac).is_ok()
    }
}

impl fmt::Debug for HmacKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "HmacKey({})", self.id())
    }
}
