//! What there is to say about a place in a file.

use std::fmt;

use sealtrail_formats::Finding;

/// A sentence about a file or one of its lines. It never quotes the file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// What kind of thing happened.
    pub kind: NoteKind,
    /// The path as it was given, or the name of a stream.
    pub file: String,
    /// The line, counted from 1; `None` when the note is about the whole file.
    pub line: Option<u64>,
    /// The cause.
    pub text: String,
}

/// The kinds of [`Note`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NoteKind {
    /// Input that gave no event.
    Rejected,
    /// The file's own hashes or signatures do not hold.
    Broken,
    /// Something was assumed, repaired or left out.
    Notice,
    /// A file in a folder is no log.
    PassedOver,
}

impl Note {
    pub(super) fn new(
        kind: NoteKind,
        file: impl fmt::Display,
        line: Option<u64>,
        text: impl Into<String>,
    ) -> Note {
        Note { kind, file: file.to_string(), line, text: text.into() }
    }
}

impl From<&Finding> for Note {
    fn from(finding: &Finding) -> Note {
        Note::new(NoteKind::Broken, &finding.file, Some(finding.line), &finding.problem)
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = match self.kind {
            NoteKind::Rejected => "rejected",
            NoteKind::Broken => "integrity check failed",
            NoteKind::Notice => "note",
            NoteKind::PassedOver => "passed over",
        };
        match self.line {
            Some(line) => write!(f, "{}:{line}: {kind}: {}", self.file, self.text),
            None => write!(f, "{}: {kind}: {}", self.file, self.text),
        }
    }
}
