//! A short stand-in for a value that is only compared.

use std::hash::{DefaultHasher, Hash, Hasher};

pub(crate) fn key(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
