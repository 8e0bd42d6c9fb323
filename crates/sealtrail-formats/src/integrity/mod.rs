//! Checking the hashes and signatures that other systems put in their logs.

pub(crate) mod canonical;
mod evidence;
mod file_set;
mod judgement;
mod kernel_logs;
mod keys;

pub use evidence::Evidence;
pub(crate) use evidence::{Algorithm, Checkpoint, Head, KernelStretch, Signature};
pub use file_set::FileSet;
pub use judgement::{Finding, Judgement};
pub use keys::Keys;

use sha2::{Digest, Sha256};

/// A SHA-256 in lower-case hex, as all these systems write it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct HexHash([u8; 64]);

impl HexHash {
    pub(crate) fn of(text: &str) -> HexHash {
        let mut digits = [0; 64];
        for (pair, byte) in digits.as_chunks_mut().0.iter_mut().zip(Sha256::digest(text)) {
            *pair = [hex_digit(byte >> 4), hex_digit(byte & 15)];
        }
        HexHash(digits)
    }

    pub(crate) fn as_str(&self) -> &str {
        str::from_utf8(&self.0).unwrap_or_default()
    }
}

fn hex_digit(nibble: u8) -> u8 {
    if nibble < 10 { b'0' + nibble } else { b'a' + nibble - 10 }
}

impl PartialEq<&str> for HexHash {
    fn eq(&self, other: &&str) -> bool {
        self.0 == other.as_bytes()
    }
}
