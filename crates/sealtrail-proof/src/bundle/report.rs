//! What the check of a bundle found.

use crate::{BundleSignature, Checkpoint, Endorsement, Problem, Verdict, VerifierKey};

/// What a bundle proves. Unless the verdict is `Verified`, the other fields are only what it claims.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BundleReport {
    /// The conclusion.
    pub verdict: Verdict,
    /// The checkpoint that the records were proven under, if it could be read.
    pub checkpoint: Option<Checkpoint>,
    /// The hash of the bundle's content, if it could be read.
    pub content_hash: Option<String>,
    /// The chosen records, without the support.
    pub records: u64,
    /// Those that hold their event.
    pub events: u64,
    /// Those whose event is gone, each with the notice that ordered it.
    pub removed: Vec<Removal>,
    /// Those whose event the signer held back.
    pub withheld: Vec<u64>,
    /// The runs that have no hole. A selection has none.
    pub runs: Vec<RunReport>,
    /// The first key of the log, as the bundle gives it.
    pub first_key: Option<VerifierKey>,
    /// The changes of key, in order.
    pub rotations: Vec<Endorsement>,
    /// The last checkpoint of the lost log that this one succeeds.
    pub predecessor: Option<Checkpoint>,
    /// The trusted key that vouches for the checkpoint.
    pub vouched_by: Option<VerifierKey>,
    /// The witnesses that were demanded, each with when it cosigned the checkpoint, in Unix seconds.
    pub cosigned: Vec<(VerifierKey, u64)>,
    /// The signature over the whole bundle.
    pub signature: Option<BundleSignature>,
    /// Whether a trusted key made that signature.
    pub signature_trusted: bool,
    /// All that is wrong.
    pub problems: Vec<Problem>,
}

/// A record whose event was removed under a notice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Removal {
    /// The record.
    pub seq: u64,
    /// The notice.
    pub notice: u64,
    /// Whether it was erased on request. If not, it expired.
    pub erased: bool,
}

/// A run whose records were followed from its last to its first.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct RunReport {
    /// Its `run_id`. If none of its events is disclosed, that is only the signer's word.
    pub id: String,
    /// Its first record.
    pub first: u64,
    /// The record up to which it is whole. That none follows is only the signer's word.
    pub last: u64,
    /// How many records it has.
    pub records: u64,
    /// How many of them hold their event.
    pub events: u64,
    /// The newest record that holds a `run.completed`.
    pub completed: Option<u64>,
    /// The records that hold an `audit.log_failure`: something of the run was never recorded. A
    /// record without its event may be one too.
    pub gaps: Vec<u64>,
}

impl BundleReport {
    /// The report on something that could not be read as a bundle at all.
    pub fn unreadable(problem: Problem) -> Self {
        Self { problems: vec![problem], ..Self::empty() }
    }

    pub(super) fn empty() -> Self {
        Self {
            verdict: Verdict::Failed,
            checkpoint: None,
            content_hash: None,
            records: 0,
            events: 0,
            removed: Vec::new(),
            withheld: Vec::new(),
            runs: Vec::new(),
            first_key: None,
            rotations: Vec::new(),
            predecessor: None,
            vouched_by: None,
            cosigned: Vec::new(),
            signature: None,
            signature_trusted: false,
            problems: Vec::new(),
        }
    }
}
