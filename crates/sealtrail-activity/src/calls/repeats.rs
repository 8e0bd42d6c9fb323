//! Telling, as records come, which of them only go on with a call that has been told of.

use std::collections::HashMap;

use crate::merge::{is_wrapped, is_wrapper};
use crate::observation::{Observation, owned};
use crate::pairing::{self, Reference, Role, Waiting};
use crate::record::Record;

/// With scripts of this many runs remembered, memory starts afresh.
const MOST_RUNS: usize = 10_000;

/// For an alert rule that names an action, which a request and its result both match.
#[derive(Default)]
pub struct CallRepeats {
    waiting: Waiting<()>,
    /// For each run, how many more of Codex's scripts were told of than calls that they made.
    scripts_ahead: HashMap<Option<String>, i64>,
}

impl CallRepeats {
    /// Whether a record answers a request that this was given before, or decides on it.
    pub fn is_answer(&mut self, record: Record<'_>) -> bool {
        let Some(head) = record.head() else { return false };
        let seen = head.observation();
        let is_call = seen.kind.starts_with("tool.") || seen.kind.starts_with("egress.");
        match pairing::role(&seen.kind).filter(|_| is_call) {
            Some((exchange, Role::Request)) => {
                self.waiting.add(&Reference::new(exchange, &seen), ());
                false
            }
            Some((exchange, Role::Answer)) => {
                self.waiting.answer(&Reference::new(exchange, &seen)).is_some()
            }
            None => !is_call && self.waiting.has_match(&as_call(&seen)),
        }
    }

    /// Whether a record that is no other repetition is a script of Codex's whose call has been
    /// told of, or the other way round.
    pub fn is_other_layer(&mut self, record: Record<'_>) -> bool {
        let Some(head) = record.head() else { return false };
        let seen = head.observation();
        if !is_wrapper(&seen) && !is_wrapped(&seen) {
            return false;
        }
        if self.scripts_ahead.len() >= MOST_RUNS {
            self.scripts_ahead.clear();
        }
        let step = if is_wrapper(&seen) { 1 } else { -1 };
        let ahead = self.scripts_ahead.entry(owned(&seen.run)).or_default();
        let is_repeat = ahead.signum() == -step;
        *ahead += step;
        is_repeat
    }
}

fn as_call(decision: &Observation<'_>) -> Reference {
    Reference::new(pairing::Exchange::Tool, decision)
}
