//! Damage that was met on the way, and left alone.

use sealtrail_proof::{Problem, ProblemKind};

use crate::{Error, Log, Result};

#[derive(Default)]
pub(super) struct Damage(Vec<Error>);

impl Damage {
    /// Turns a record that is damaged, or a file that cannot be found, into `None`.
    pub(super) fn tolerate<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Err(error) if is_damage(&error) => {
                self.0.push(error);
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    pub(super) fn add(&mut self, error: Error) {
        self.0.push(error);
    }

    /// As `verify` would name them, so that the same damage never raises two alerts.
    pub(super) fn into_problems(self, log: &Log) -> Vec<Problem> {
        let Some(first) = self.0.first() else { return Vec::new() };
        match log.verify() {
            Ok(found) if !found.problems.is_empty() => found.report.problems,
            _ => vec![Problem::new(ProblemKind::Unreadable, first.to_string())],
        }
    }
}

fn is_damage(error: &Error) -> bool {
    matches!(error, Error::Damaged(_)) || error.is_not_found()
}
