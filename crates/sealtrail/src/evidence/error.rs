use sealtrail_proof::{MAX_BUNDLE_RECORDS, UpgradeNeeded};

use super::MAX_BUNDLE_BYTES;
use crate::Error;

/// Why evidence could not be made or judged. Evidence that is false is no error, but a verdict.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum EvidenceError {
    /// No record matches the filter.
    #[error("no event matches the filters, so there is nothing to bundle")]
    NothingMatches,
    /// The log has no record of this run.
    #[error("the log has no run {0:?}; `sealtrail runs` lists those that it has")]
    NoSuchRun(String),
    /// The log has fewer records.
    #[error("the log has no record {seq}: its last is {}", size.saturating_sub(1))]
    #[non_exhaustive]
    NoSuchRecord {
        /// The record that was asked for.
        seq: u64,
        /// The log's size.
        size: u64,
    },
    /// The bundle would be, or is, past the limits.
    #[error(
        "a bundle holds at most {MAX_BUNDLE_RECORDS} records and {} MiB; make several, with \
         narrower filters, or hand over the log itself",
        MAX_BUNDLE_BYTES >> 20
    )]
    TooLarge,
    /// The signer gave no signature, or a wrong one.
    #[error("cannot sign the bundle: {0}")]
    Signer(String),
    /// The log, the home folder or a file could not be read.
    #[error(transparent)]
    Log(#[from] Error),
}

impl From<UpgradeNeeded> for EvidenceError {
    fn from(upgrade: UpgradeNeeded) -> EvidenceError {
        Error::from(upgrade).into()
    }
}

impl From<serde_json::Error> for EvidenceError {
    fn from(error: serde_json::Error) -> EvidenceError {
        Error::Invalid(format!("cannot write the bundle: {error}")).into()
    }
}
