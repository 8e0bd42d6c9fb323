use std::fmt;
use std::str::FromStr;

use super::{MalformedProof, ProofReport, parse_tail, write_tail};
use crate::encoding::{parse_base64, to_base64};
use crate::key_chain::KeyChain;
use crate::{
    Checkpoint, Hash, Problem, ProblemKind, Record, SystemRecord, Trust, verify_inclusion,
};

/// A C2SP `tlog-proof`: that one record is in a log. The record travels beside it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InclusionProof {
    /// The lines of record 0 and of each key rotation, if the log has had more than one key.
    pub extra: Option<Vec<u8>>,
    /// The record's `seq`.
    pub index: u64,
    /// The hashes from the leaf's sibling upward.
    pub hashes: Vec<Hash>,
    /// The signed checkpoint.
    pub checkpoint: String,
}

impl InclusionProof {
    /// The line that starts every such proof.
    pub const FIRST_LINE: &str = "c2sp.org/tlog-proof@v1";

    /// Checks that `line`, a stored record or its header alone, is the one proven.
    pub fn check(&self, line: &[u8], trust: &Trust) -> ProofReport {
        let (keys, broken_chain) = match self.extra.as_deref().map(key_chain).transpose() {
            Ok(keys) => (keys, None),
            Err(problem) => (None, Some(problem)),
        };
        let report = ProofReport::of_checkpoint(&self.checkpoint, keys, trust);
        let fault = self.fault(line, report.checkpoint.as_ref());
        let fault = fault.map(|text| Problem::new(ProblemKind::Changed, text).at_seq(self.index));
        report.concluded(broken_chain.into_iter().chain(fault))
    }

    fn fault(&self, line: &[u8], checkpoint: Option<&Checkpoint>) -> Option<String> {
        let record = match Record::parse(line) {
            Ok(record) => record,
            Err(error) => {
                return Some(format!(
                    "the line given is not a record as it was stored, byte for byte: {error}"
                ));
            }
        };
        let (seq, Checkpoint { size, root, .. }) = (record.header.seq, checkpoint?);
        if seq != self.index {
            Some(format!("the proof is for record {}, but record {seq} was given", self.index))
        } else if !record.digest_matches() {
            Some(format!("record {seq} was changed: its event does not match its digest"))
        } else if !verify_inclusion(&record.leaf_hash(), seq, *size, &self.hashes, root) {
            Some(format!(
                "record {seq} is not in the signed log: it or the proof was changed, or it comes from another log"
            ))
        } else {
            None
        }
    }
}

/// These lines need no proofs of their own: each endorsement is signed by the key before it.
fn key_chain(lines: &[u8]) -> Result<KeyChain, Problem> {
    let parse = |line| {
        let record = Record::parse(line).ok().filter(Record::digest_matches)?;
        Some((record.header.seq, SystemRecord::parse(record.body.event()?).ok()?))
    };
    let records: Option<Vec<_>> = lines.split_inclusive(|byte| *byte == b'\n').map(parse).collect();
    let records = records.ok_or_else(|| {
        Problem::new(
            ProblemKind::Unreadable,
            "the proof's `extra` does not hold the log's key records",
        )
    })?;
    KeyChain::from_records(records.iter().map(|(seq, record)| (*seq, record)))
}

impl FromStr for InclusionProof {
    type Err = MalformedProof;

    fn from_str(text: &str) -> Result<Self, MalformedProof> {
        let rest = text.strip_prefix(Self::FIRST_LINE).and_then(|rest| rest.strip_prefix('\n'));
        let rest = rest.ok_or(MalformedProof("its first line is not c2sp.org/tlog-proof@v1"))?;
        let (extra, rest) = match rest.strip_prefix("extra ").and_then(|rest| rest.split_once('\n'))
        {
            Some((extra, rest)) => (
                Some(parse_base64(extra).ok_or(MalformedProof("its `extra` is not base64"))?),
                rest,
            ),
            None => (None, rest),
        };
        let (index, hashes, checkpoint) = parse_tail(rest, "index")?;
        Ok(Self { extra, index, hashes, checkpoint })
    }
}

impl fmt::Display for InclusionProof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", Self::FIRST_LINE)?;
        if let Some(extra) = &self.extra {
            writeln!(f, "extra {}", to_base64(extra))?;
        }
        writeln!(f, "index {}", self.index)?;
        write_tail(f, &self.hashes, &self.checkpoint)
    }
}
