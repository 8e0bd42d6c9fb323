//! Proofs that travel alone, as text: some lines, base64 hashes, an empty line and a checkpoint.

mod consistency;
mod inclusion;

pub use consistency::ConsistencyProof;
pub use inclusion::InclusionProof;

use std::fmt;

use crate::encoding::{parse_base64_hash, parse_decimal, to_base64};
use crate::key_chain::KeyChain;
use crate::{
    Checkpoint, Created, FORMAT, Hash, Note, NoteError, Problem, ProblemKind, Trust, Verdict,
    VerifierKey,
};

/// A tree of 2^64 leaves needs no more.
const MAX_HASHES: usize = 65;

/// Text that is not the proof it should be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the proof cannot be read: {0}")]
pub struct MalformedProof(&'static str);

/// What the check of a proof found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProofReport {
    /// The conclusion.
    pub verdict: Verdict,
    /// The checkpoint that the proof leads to, if it could be read.
    pub checkpoint: Option<Checkpoint>,
    /// The trusted key that vouches for it.
    pub vouched_by: Option<VerifierKey>,
    /// All that is wrong.
    pub problems: Vec<Problem>,
}

impl ProofReport {
    /// Judges a checkpoint by the log's `keys`, or without them by the trusted keys alone.
    fn of_checkpoint(note: &str, keys: Option<KeyChain>, trust: &Trust) -> Self {
        let mut report = Self {
            verdict: Verdict::Failed,
            checkpoint: None,
            vouched_by: None,
            problems: Vec::new(),
        };
        match Note::parse(note).and_then(|parsed| Ok((Checkpoint::read_unverified(note)?, parsed)))
        {
            Ok((checkpoint, note)) => {
                report.problems.extend(trust.missing_cosignatures(&note));
                match vouch(&checkpoint, &note, keys, trust) {
                    Ok(key) => report.vouched_by = key,
                    Err(problem) => report.problems.push(problem),
                }
                report.checkpoint = Some(checkpoint);
            }
            Err(error) => report.problems.push(bad_checkpoint(error)),
        }
        report
    }

    fn concluded(mut self, problems: impl IntoIterator<Item = Problem>) -> Self {
        self.problems.extend(problems);
        self.verdict = Verdict::of(&self.problems, self.vouched_by.is_some());
        self
    }
}

fn vouch(
    checkpoint: &Checkpoint,
    note: &Note<'_>,
    keys: Option<KeyChain>,
    trust: &Trust,
) -> Result<Option<VerifierKey>, Problem> {
    if let Some(keys) = keys {
        return keys.judge(checkpoint, note, trust);
    }
    if trust.keys.is_empty() {
        return Ok(None);
    }
    // The rotations that the verifier has seen stand in for the log's own.
    let Checkpoint { origin, size, .. } = checkpoint;
    let mut rotations: Vec<_> = trust
        .rotations
        .iter()
        .filter(|seen| seen.origin == *origin && seen.seq < *size)
        .cloned()
        .collect();
    rotations.sort_by_key(|seen| seen.seq);
    let signer = match trust.keys.iter().find(|key| key.name() == origin) {
        Some(key) if !rotations.is_empty() => key,
        _ => note.verify(&trust.keys).map_err(bad_checkpoint)?,
    };
    let key = match signer.name() {
        "" => VerifierKey::new(origin, signer.public_key()).unwrap_or_else(|_| signer.clone()),
        _ => signer.clone(),
    };
    let created = Created {
        format: FORMAT,
        origin: origin.clone(),
        key,
        predecessor: None,
        endorsement: None,
    };
    KeyChain { created, rotations }.judge(checkpoint, note, trust)
}

fn bad_checkpoint(error: NoteError) -> Problem {
    Problem::new(ProblemKind::Checkpoint, format!("the checkpoint does not hold: {error}"))
}

/// Reads `<label> <number>`, the hashes, the empty line and the checkpoint.
fn parse_tail(text: &str, label: &str) -> Result<(u64, Vec<Hash>, String), MalformedProof> {
    let (head, checkpoint) =
        text.split_once("\n\n").ok_or(MalformedProof("no empty line precedes the checkpoint"))?;
    let mut lines = head.split('\n');
    let number = lines.next().and_then(|line| line.strip_prefix(label)?.strip_prefix(' '));
    let number = number.and_then(|digits| parse_decimal(digits.as_bytes()));
    let number = number.ok_or(MalformedProof("the line with its index or size is malformed"))?;
    let hashes: Option<Vec<_>> = lines.take(MAX_HASHES + 1).map(parse_base64_hash).collect();
    let hashes = hashes.ok_or(MalformedProof("a line is not a base64 hash"))?;
    if hashes.len() > MAX_HASHES {
        return Err(MalformedProof("it has more hashes than any tree needs"));
    }
    Ok((number, hashes, checkpoint.to_owned()))
}

fn write_tail(f: &mut fmt::Formatter<'_>, hashes: &[Hash], checkpoint: &str) -> fmt::Result {
    hashes.iter().try_for_each(|hash| writeln!(f, "{}", to_base64(hash)))?;
    write!(f, "\n{checkpoint}")
}
