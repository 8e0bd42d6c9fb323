//! Checking the hashes and signatures that other systems put in their logs.

pub(crate) mod canonical;
mod evidence;
mod file_set;
mod kernel_logs;
mod keys;

pub use evidence::Evidence;
pub(crate) use evidence::{Algorithm, Checkpoint, Link, Signature};
pub use file_set::{FileSet, Finding, Judgement};
pub use keys::Keys;

use sha2::{Digest, Sha256};

/// A SHA-256 in lower-case hex, as all these systems write it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct HexHash([u8; 64]);

impl HexHash {
    pub(crate) fn of(text: &str) -> HexHash {
        let mut digits = [0; 64];
        for (pair, byte) in digits.chunks_exact_mut(2).zip(Sha256::digest(text)) {
            pair[0] = b"0123456789abcdef"[usize::from(byte >> 4)];
            pair[1] = b"0123456789abcdef"[usize::from(byte & 15)];
        }
        HexHash(digits)
    }

    pub(crate) fn as_str(&self) -> &str {
        str::from_utf8(&self.0).unwrap_or_default()
    }
}

impl PartialEq<&str> for HexHash {
    fn eq(&self, other: &&str) -> bool {
        self.0 == other.as_bytes()
    }
}
