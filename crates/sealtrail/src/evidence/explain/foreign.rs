//! The verdict on other systems' files.

use std::path::PathBuf;

use sealtrail_formats::{Keys, ReadOptions};
use sealtrail_proof::{Problem, ProblemKind, Verdict};

use super::{Report, Subject, Verifier, counted};
use crate::Result;
use crate::import::{FileCheck, NoteKind, check_files};

impl Verifier {
    /// Checks other systems' files and folders together, since a chain may span them.
    pub fn foreign(&self, paths: &[PathBuf]) -> Result<Report> {
        let mut keys = Keys::default();
        keys.ed25519.extend(self.keys.iter().map(|key| *key.public_key()));
        keys.hmac.clone_from(&self.secrets.0);
        Ok(check_files(paths, &ReadOptions::default(), &keys)?.into())
    }
}

impl From<FileCheck> for Report {
    /// Verified only if a trusted key's signature covers every event.
    fn from(FileCheck { problems, passed_over, judgement, .. }: FileCheck) -> Report {
        let problems = problems.into_iter().map(|note| {
            let kind = if note.kind == NoteKind::Broken {
                ProblemKind::Changed
            } else {
                ProblemKind::Unreadable
            };
            Problem::new(kind, note.text).in_file(note.file, note.line)
        });
        let mut problems: Vec<_> = problems.collect();
        if judgement.events == 0 && problems.is_empty() {
            let text = "there is no log, bundle or proof here in a format that Sealtrail knows";
            problems.push(Problem::new(ProblemKind::Missing, text));
        }
        let unsigned = judgement.events.saturating_sub(judgement.signed);
        let verdict = match (problems.is_empty(), unsigned) {
            (false, _) => Verdict::Failed,
            (true, 0) => Verdict::Verified,
            (true, _) => Verdict::Untrusted,
        };
        let headline = format!("{} in another system's format", counted(judgement.events, "event"));
        let mut report = Report::new(Subject::Foreign, verdict, headline, problems);
        report.records = judgement.events;
        if judgement.signed > 0 {
            report.show(format!(
                "A signature by a key that you gave covers {}.",
                counted(judgement.signed, "event")
            ));
        }
        if unsigned > 0 {
            report.limit(format!(
                "No trusted signature covers {}: whoever can edit the files can also recompute any hashes in them.",
                counted(unsigned, "event")
            ));
        }
        judgement.caveats.into_iter().for_each(|caveat| report.limit(caveat));
        report.notes = passed_over.iter().map(ToString::to_string).collect();
        report
    }
}
