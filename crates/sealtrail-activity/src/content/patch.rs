//! A change to a file as lines, from a patch or from two texts.

use serde::Serialize;
use similar::{ChangeTag, TextDiff};

/// Comparing takes quadratic time at worst, so more lines than this are shown as replaced whole.
const MOST_COMPARED: usize = 2000;

/// The unchanged lines that are shown around a change.
const CONTEXT: usize = 3;

/// How Codex's patches name a file.
const FILE_HEADERS: [&str; 3] = ["*** Add File: ", "*** Update File: ", "*** Delete File: "];

/// What a tool call changed in one file, or meant to.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Edit {
    /// As the call names it.
    pub path: String,
    /// The changed lines, among some unchanged ones where the source has those.
    pub lines: Vec<DiffLine>,
}

/// One line of a diff.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct DiffLine {
    /// What became of it.
    pub change: Change,
    /// Without its sign and its line break.
    pub text: String,
}

/// What became of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Change {
    /// It is as it was.
    Kept,
    /// It is new.
    Added,
    /// It is gone.
    Removed,
    /// It is no line of the file, but starts another stretch of it.
    Hunk,
}

impl Change {
    /// What a unified diff puts before such a line.
    pub fn sign(self) -> &'static str {
        match self {
            Change::Kept => " ",
            Change::Added => "+",
            Change::Removed => "-",
            Change::Hunk => "",
        }
    }
}

impl Edit {
    /// How many of its lines had this change.
    pub fn count(&self, change: Change) -> usize {
        self.lines.iter().filter(|line| line.change == change).count()
    }

    pub(super) fn new(path: &str) -> Edit {
        Edit { path: path.to_owned(), lines: Vec::new() }
    }

    fn push(&mut self, change: Change, text: &str) {
        self.lines.push(DiffLine { change, text: text.trim_end_matches(['\r', '\n']).to_owned() });
    }

    /// Adds the replacement of `old` by `new`.
    pub(super) fn push_replacement(&mut self, old: &str, new: &str) {
        if !self.lines.is_empty() {
            self.push(Change::Hunk, "@@");
        }
        let (old, new): (Vec<_>, Vec<_>) = (old.lines().collect(), new.lines().collect());
        if old.len() + new.len() > MOST_COMPARED {
            old.iter().for_each(|line| self.push(Change::Removed, line));
            new.iter().for_each(|line| self.push(Change::Added, line));
            return;
        }
        let diff = TextDiff::from_slices(&old, &new);
        for (number, hunk) in diff.grouped_ops(CONTEXT).iter().enumerate() {
            if number > 0 {
                self.push(Change::Hunk, "@@");
            }
            for line in hunk.iter().flat_map(|operation| diff.iter_changes(operation)) {
                let change = match line.tag() {
                    ChangeTag::Equal => Change::Kept,
                    ChangeTag::Insert => Change::Added,
                    ChangeTag::Delete => Change::Removed,
                };
                self.push(change, line.value());
            }
        }
    }

    /// Adds the hunks of one file's unified diff.
    pub(super) fn push_unified(&mut self, diff: &str) {
        let hunks = diff.lines().skip_while(|line| !line.starts_with("@@"));
        hunks.for_each(|line| self.push_signed(line));
        // Copilot CLI takes the file's last line break for one more line.
        while self.lines.pop_if(|it| it.change == Change::Kept && it.text.is_empty()).is_some() {}
    }

    fn push_signed(&mut self, line: &str) {
        match line.split_at_checked(1) {
            Some(("+", text)) => self.push(Change::Added, text),
            Some(("-", text)) => self.push(Change::Removed, text),
            Some((" ", text)) => self.push(Change::Kept, text),
            // "\ No newline at end of file"
            Some(("\\", _)) => {}
            _ if line == "@@" && self.lines.is_empty() => {}
            _ if line.starts_with("@@") => self.push(Change::Hunk, line),
            _ => self.push(Change::Kept, line),
        }
    }
}

/// The files of a patch in Codex's format, which may stand inside a shell line.
pub(super) fn of_codex_patch(text: &str) -> Vec<Edit> {
    let patch = text.lines().skip_while(|line| !line.ends_with("*** Begin Patch")).skip(1);
    let mut edits: Vec<Edit> = Vec::new();
    for line in patch.take_while(|line| !line.starts_with("*** End Patch")) {
        let path = FILE_HEADERS.iter().find_map(|header| line.strip_prefix(header));
        match (path, edits.last_mut()) {
            (Some(path), _) => edits.push(Edit::new(path)),
            (None, Some(edit)) if line.starts_with("*** Move to: ") => {
                edit.push(Change::Hunk, line)
            }
            (None, Some(edit)) if !line.starts_with("*** ") => edit.push_signed(line),
            (None, _) => {}
        }
    }
    edits
}
