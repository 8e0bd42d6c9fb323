//! The problems found so far, and where each record was read.

use crate::{Problem, ProblemKind};

/// Keeps memory bounded when every line is wrong.
pub(super) const MAX_PROBLEMS: usize = 100_000;

/// A line of one of the files seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Place {
    file: usize,
    line: u64,
}

#[derive(Debug, Default)]
pub(super) struct Findings {
    problems: Vec<Problem>,
    unlisted: u64,
    files: Vec<String>,
    /// The first `seq` of each stretch of records on consecutive lines, and its place.
    stretches: Vec<(u64, Place)>,
}

impl Findings {
    pub(super) fn place(&mut self, file: &str, line: u64) -> Place {
        if self.files.last().is_none_or(|last| last != file) {
            self.files.push(file.to_owned());
        }
        Place { file: self.files.len() - 1, line }
    }

    /// Notes where a record stands. Records come in rising order.
    pub(super) fn saw(&mut self, seq: u64, place: Place) {
        if self.stretches.last().map(|stretch| along(stretch, seq)) != Some(place) {
            self.stretches.push((seq, place));
        }
    }

    pub(super) fn add(&mut self, problem: Problem) {
        if self.problems.len() < MAX_PROBLEMS {
            self.problems.push(problem);
        } else {
            self.unlisted += 1;
        }
    }

    pub(super) fn add_at(&mut self, place: Place, problem: Problem) {
        match self.files.get(place.file) {
            Some(file) => self.add(problem.in_file(file, Some(place.line))),
            None => self.add(problem),
        }
    }

    /// Adds a problem of a record that was passed to [`saw`](Self::saw).
    pub(super) fn add_for(&mut self, seq: u64, kind: ProblemKind, text: impl Into<String>) {
        let problem = Problem::new(kind, text).at_seq(seq);
        let begun = self.stretches.partition_point(|&(first, _)| first <= seq);
        match begun.checked_sub(1).and_then(|last| self.stretches.get(last)) {
            Some(stretch) => self.add_at(along(stretch, seq), problem),
            None => self.add(problem),
        }
    }

    /// The problems in log order, those of the whole log last.
    pub(super) fn into_problems(mut self) -> Vec<Problem> {
        self.problems.sort_by_key(|problem| problem.seq.unwrap_or(u64::MAX));
        if self.unlisted > 0 {
            let text = format!("{} more problems are not listed", self.unlisted);
            self.problems.push(Problem::new(ProblemKind::Unreadable, text));
        }
        self.problems
    }
}

fn along(&(first, place): &(u64, Place), seq: u64) -> Place {
    Place { line: place.line.saturating_add(seq - first), ..place }
}

/// The subject of a sentence about records `first` to `last`.
pub(super) fn records_are(first: u64, last: u64) -> String {
    if first == last {
        format!("record {first} is")
    } else {
        format!("records {first} to {last} are")
    }
}
