//! What a check concludes.

use std::fmt;

use serde::Serialize;

/// The outcome of checking a log, a bundle or a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Nothing is wrong, and a trusted key vouches for it.
    Verified,
    /// There is at least one problem.
    Failed,
    /// It agrees with itself, but nothing trusted vouches for it: anyone could have made it.
    Untrusted,
}

impl Verdict {
    /// `verified`, `failed` or `untrusted`.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Verified => "verified",
            Self::Failed => "failed",
            Self::Untrusted => "untrusted",
        }
    }

    pub(crate) fn of(problems: &[Problem], vouched: bool) -> Self {
        match (problems.is_empty(), vouched) {
            (false, _) => Self::Failed,
            (true, true) => Self::Verified,
            (true, false) => Self::Untrusted,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// The sort of a [`Problem`], for programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ProblemKind {
    /// Something cannot be read as what it should be.
    Unreadable,
    /// Bytes differ from what was hashed or signed.
    Changed,
    /// Records are gone.
    Missing,
    /// Records are repeated, inserted or out of order.
    Misplaced,
    /// An event is gone and no notice covers it.
    Removal,
    /// An event names a notice past the checkpoint. A removal that ran during the check looks like this.
    NoticePastCheckpoint,
    /// The checkpoint is absent or wrongly signed.
    Checkpoint,
    /// The log does not extend a checkpoint seen before.
    History,
    /// A key is not the trusted one, or is not vouched for.
    Key,
    /// The log succeeds a lost one, and nobody has accepted the loss.
    Loss,
    /// A bundle's signature is wrong, or by the wrong key.
    Signature,
    /// A bundle's manifest says something that its records do not.
    Manifest,
}

/// One thing that is wrong, and where.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Problem {
    /// The first record concerned.
    pub seq: Option<u64>,
    /// The file, as the caller named it.
    pub file: Option<String>,
    /// The line in that file.
    pub line: Option<u64>,
    /// What is wrong, in words.
    pub problem: String,
    /// Its sort.
    pub kind: ProblemKind,
}

impl Problem {
    /// A problem with no place.
    pub fn new(kind: ProblemKind, problem: impl Into<String>) -> Self {
        Self { seq: None, file: None, line: None, problem: problem.into(), kind }
    }

    /// Names the record.
    #[must_use]
    pub fn at_seq(self, seq: u64) -> Self {
        Self { seq: Some(seq), ..self }
    }

    /// Names the file, and the line if there is one.
    #[must_use]
    pub fn in_file(self, file: impl Into<String>, line: Option<u64>) -> Self {
        Self { file: Some(file.into()), line, ..self }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}: {}", self.problem),
            (Some(file), None) => write!(f, "{file}: {}", self.problem),
            (None, _) => f.write_str(&self.problem),
        }
    }
}
