//! One form for the result of any check.

use sealtrail_proof::{Checkpoint, Problem, RunReport, Verdict, VerifierKey};
use serde::Serialize;

use super::counted;

/// What kind of evidence was checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Subject {
    /// A whole log.
    Log,
    /// A bundle.
    Bundle,
    /// An inclusion or consistency proof, or a lone checkpoint.
    Proof,
    /// Other systems' files.
    Foreign,
    /// A file too damaged to be checked.
    Damaged,
    /// Several of those, each in `parts`.
    Several,
}

/// The result of a check, in figures and in words. As JSON it is what `verify --json` prints.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The conclusion.
    pub verdict: Verdict,
    /// How many records were checked.
    pub records: u64,
    /// How many of them have lost their event under a notice.
    pub removed: u64,
    /// All that is wrong.
    pub problems: Vec<Problem>,
    /// The kind of evidence.
    pub subject: Subject,
    /// What was checked, in a few words.
    pub headline: String,
    /// The log that it comes from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub origin: Option<String>,
    /// The size of that log at the checkpoint.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size: Option<u64>,
    /// The trusted key that vouches for the checkpoint.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vouched_by: Option<VerifierKey>,
    /// A bundle's content hash.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub content_hash: Option<String>,
    /// The runs that a bundle holds whole. A selection has an empty list.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub runs: Option<Vec<RunReport>>,
    /// The records of a bundle whose event was held back.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub withheld: Option<Vec<u64>>,
    /// What the evidence shows, a sentence each. Unless it is verified, it only claims that.
    pub shows: Vec<String>,
    /// What it does not show.
    pub limits: Vec<String>,
    /// What else the reader should know.
    pub notes: Vec<String>,
    /// The reports that this one sums up.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<Report>,
}

impl Report {
    /// The report on a file that is too damaged to be checked.
    pub fn damaged(problem: Problem) -> Report {
        Report::new(Subject::Damaged, Verdict::Failed, "a damaged file".to_owned(), vec![problem])
    }

    /// Sums up several reports under the worst of their verdicts. One alone stays as it is.
    pub fn of_all(parts: Vec<Report>) -> Report {
        let parts = match <[Report; 1]>::try_from(parts) {
            Ok([only]) => return only,
            Err(parts) => parts,
        };
        let mut worst_first = [Verdict::Failed, Verdict::Untrusted, Verdict::Verified].into_iter();
        let verdict = worst_first.find(|verdict| parts.iter().any(|part| part.verdict == *verdict));
        let problems = parts.iter().flat_map(|part| part.problems.clone()).collect();
        let headline = counted(parts.len() as u64, "check");
        Report {
            records: parts.iter().map(|part| part.records).sum(),
            removed: parts.iter().map(|part| part.removed).sum(),
            parts,
            ..Report::new(Subject::Several, verdict.unwrap_or(Verdict::Failed), headline, problems)
        }
    }

    /// Names the file or log that was checked, in the headline and in each problem that has no file.
    #[must_use]
    pub fn named(mut self, name: &str) -> Report {
        self.headline = format!("{name}: {}", self.headline);
        for problem in &mut self.problems {
            problem.file.get_or_insert_with(|| name.to_owned());
        }
        self
    }

    pub(super) fn new(
        subject: Subject,
        verdict: Verdict,
        headline: String,
        problems: Vec<Problem>,
    ) -> Report {
        Report {
            verdict,
            records: 0,
            removed: 0,
            problems,
            subject,
            headline,
            origin: None,
            size: None,
            vouched_by: None,
            content_hash: None,
            runs: None,
            withheld: None,
            shows: Vec::new(),
            limits: Vec::new(),
            notes: Vec::new(),
            parts: Vec::new(),
        }
    }

    pub(super) fn under(
        self,
        checkpoint: Option<&Checkpoint>,
        vouched_by: Option<VerifierKey>,
    ) -> Report {
        let (origin, size) = checkpoint.map(|it| (it.origin.clone(), it.size)).unzip();
        Report { origin, size, vouched_by, ..self }
    }

    /// Evidence that failed shows nothing, and there is no use in saying what else it does not.
    pub(super) fn show(&mut self, sentence: impl Into<String>) {
        self.shows.extend((self.verdict != Verdict::Failed).then(|| sentence.into()));
    }

    pub(super) fn limit(&mut self, sentence: impl Into<String>) {
        self.limits.extend((self.verdict != Verdict::Failed).then(|| sentence.into()));
    }
}
