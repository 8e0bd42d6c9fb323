//! What tells one event from another: its id, its content, its sender and its file.

pub(super) mod duplicates;
pub(super) mod equality;
pub(super) mod erased;
pub(super) mod file_fingerprint;
pub(super) mod file_start;
pub(super) mod ids;
#[cfg(feature = "formats")]
mod imported;
pub(super) mod lookups;
pub(super) mod overlap;
