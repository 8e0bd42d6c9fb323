//! Telling, as records come, which of them only go on with a call that has been told of.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use crate::key::key;
use crate::merge::{is_wrapped, is_wrapper};
use crate::observation::{Observation, owned};
use crate::pairing::{self, Reference, Role, Waiting};
use crate::record::Record;

/// With this many calls or runs remembered, memory starts afresh.
const MOST_REMEMBERED: usize = 100_000;

/// For an alert rule that names an action, which a request and its result both match.
#[derive(Default)]
pub struct CallRepeats {
    waiting: Waiting<()>,
    /// For each id of a call, whether its first record was of the call and not of a decision on it.
    began_with_call: HashMap<u64, bool>,
    /// For each run, how many more of Codex's scripts were told of than calls that they made.
    scripts_ahead: HashMap<Option<String>, i64>,
}

impl CallRepeats {
    /// Whether a record is a later part of a call that this was given before: its result, say.
    pub fn is_answer(&mut self, record: Record<'_>) -> bool {
        let Some(head) = record.head() else { return false };
        let seen = head.observation();
        let is_call = seen.kind.starts_with("tool.") || seen.kind.starts_with("egress.");
        let is_answer = match pairing::role(&seen.kind).filter(|_| is_call) {
            Some((exchange, Role::Request)) => {
                self.waiting.add(&Reference::new(exchange, &seen), ());
                false
            }
            Some((exchange, Role::Answer)) => {
                self.waiting.answer(&Reference::new(exchange, &seen)).is_some()
            }
            None => false,
        };
        self.meets_decision(&seen, is_call) || is_answer
    }

    /// Whether it is a decision on a known call, or is of a call that is known by its decision.
    fn meets_decision(&mut self, seen: &Observation<'_>, is_call: bool) -> bool {
        let Some(id) = &seen.request else { return false };
        if self.began_with_call.len() >= MOST_REMEMBERED {
            self.began_with_call.clear();
        }
        match self.began_with_call.entry(key((&seen.run, id))) {
            Entry::Occupied(known) => !(is_call && *known.get()),
            Entry::Vacant(new) => {
                new.insert(is_call);
                false
            }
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
        if self.scripts_ahead.len() >= MOST_REMEMBERED {
            self.scripts_ahead.clear();
        }
        let step = if is_wrapper(&seen) { 1 } else { -1 };
        let ahead = self.scripts_ahead.entry(owned(&seen.run)).or_default();
        let is_repeat = ahead.signum() == -step;
        *ahead += step;
        is_repeat
    }
}
