use std::fmt;
use std::str::FromStr;

use super::{MalformedProof, ProofReport, parse_tail, write_tail};
use crate::{Checkpoint, Hash, Problem, ProblemKind, Trust, verify_consistency};

/// That a log extends what it was at an earlier size, in the form of a C2SP `add-checkpoint` request.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConsistencyProof {
    /// The earlier size.
    pub old_size: u64,
    /// The RFC 6962 consistency proof.
    pub hashes: Vec<Hash>,
    /// The newer signed checkpoint.
    pub checkpoint: String,
}

impl ConsistencyProof {
    /// Checks that the proof's checkpoint extends `old`, which the verifier has kept.
    pub fn check(&self, old: &Checkpoint, trust: &Trust) -> ProofReport {
        let report = ProofReport::of_checkpoint(&self.checkpoint, None, trust);
        let fault = report.checkpoint.as_ref().and_then(|new| self.fault(old, new));
        report.concluded(fault.map(|text| Problem::new(ProblemKind::History, text)))
    }

    fn fault(&self, old: &Checkpoint, new: &Checkpoint) -> Option<String> {
        if old.origin != new.origin {
            Some(format!("the proof is for the log {:?}, not for {:?}", new.origin, old.origin))
        } else if old.size != self.old_size {
            Some(format!(
                "the proof starts from {} records, but the checkpoint given covers {}",
                self.old_size, old.size
            ))
        } else if !verify_consistency(old.size, &old.root, new.size, &new.root, &self.hashes) {
            Some("the log does not extend the checkpoint given: its history or the proof was changed".to_owned())
        } else {
            None
        }
    }
}

impl FromStr for ConsistencyProof {
    type Err = MalformedProof;

    fn from_str(text: &str) -> Result<Self, MalformedProof> {
        let (old_size, hashes, checkpoint) = parse_tail(text, "old")?;
        Ok(Self { old_size, hashes, checkpoint })
    }
}

impl fmt::Display for ConsistencyProof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "old {}", self.old_size)?;
        write_tail(f, &self.hashes, &self.checkpoint)
    }
}
