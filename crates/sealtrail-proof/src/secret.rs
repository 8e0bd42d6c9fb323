//! Keyed tags, which let a header name a run without revealing it.

use std::fmt;

use hmac::{Hmac, Mac};
use sha2::Sha256;

use crate::encoding::truncated;
use crate::{Hash, Tag};

/// A log's secret, ready to make tags. Give each use its own label, with no control character in it.
#[derive(Clone)]
pub struct Secret(Hmac<Sha256>);

impl Secret {
    /// Takes 32 random bytes.
    pub fn new(bytes: &[u8; 32]) -> Self {
        // HMAC pads a short key with zeros; doing so here avoids the constructor that can fail.
        let mut block = hmac::digest::Key::<Hmac<Sha256>>::default();
        for (place, byte) in block.iter_mut().zip(bytes) {
            *place = *byte;
        }
        Self(Hmac::new(&block))
    }

    /// The first 16 bytes of the HMAC-SHA256 of `label`, the byte 0 and `value`.
    pub fn tag(&self, label: &str, value: &[u8]) -> Tag {
        truncated(self.mac(label, 0, value))
    }

    /// A key for another purpose: the HMAC-SHA256 of `label` and the byte 1.
    pub fn derive(&self, label: &str) -> [u8; 32] {
        self.mac(label, 1, &[])
    }

    fn mac(&self, label: &str, separator: u8, value: &[u8]) -> Hash {
        self.0
            .clone()
            .chain_update(label)
            .chain_update([separator])
            .chain_update(value)
            .finalize()
            .into_bytes()
            .into()
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Secret(..)")
    }
}
