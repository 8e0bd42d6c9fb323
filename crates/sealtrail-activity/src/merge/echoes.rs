//! Telling, as records come, which of them only say again what another has said.

use std::collections::{HashMap, HashSet, VecDeque};

use super::matching::key;
use super::sighting::{Line, Sighting};
use super::tools::has_shared_id;
use super::wrappers::{is_wrapped, is_wrapper};
use crate::observation::Detail;
use crate::origin::Lane;
use crate::record::Record;
use crate::traces::TraceEchoes;

/// How many things of one type are remembered for each run.
const MOST_THINGS: usize = 256;

/// With this many things remembered in all, memory starts afresh.
const MOST_IN_ALL: usize = 200_000;

/// For those who cannot wait for a run's end, such as alert rules. When in doubt, a record is new.
#[derive(Default)]
pub struct Echoes {
    /// By run and type.
    things: HashMap<u64, VecDeque<Thing>>,
    lines: HashSet<Line>,
    /// For each run, the results of Codex's calls whose script has not ended yet.
    wrapped: HashMap<u64, usize>,
    count: usize,
    traces: TraceEchoes,
}

struct Thing {
    lanes: Vec<Lane>,
    id: Option<u64>,
    fingerprint: Option<u64>,
}

impl Echoes {
    /// Whether a record is history that a fork copied, or tells of what an earlier one told of.
    pub fn is_echo(&mut self, record: Record<'_>) -> bool {
        if let Some(is_echo) = self.traces.is_echo(record) {
            return is_echo;
        }
        let Some(sighting) = Sighting::of(record, Detail::Texts).into_iter().next() else {
            return false;
        };
        self.count += 1;
        if self.count > MOST_IN_ALL {
            *self = Echoes::default();
        }
        if let Some(line @ Line::Named(_)) = sighting.line
            && !self.lines.insert(line)
        {
            return true;
        }
        self.is_known(&sighting) || self.wraps_known(&sighting) || sighting.copied_from.is_some()
    }

    /// Whether it is the result of a script whose call has been told of.
    fn wraps_known(&mut self, sighting: &Sighting) -> bool {
        let seen = &sighting.seen;
        if seen.kind != "tool.executed" || !(is_wrapper(seen) || is_wrapped(seen)) {
            return false;
        }
        let waiting = self.wrapped.entry(key(&seen.run)).or_default();
        let is_echo = is_wrapper(seen) && *waiting > 0;
        *waiting = if is_wrapper(seen) { waiting.saturating_sub(1) } else { *waiting + 1 };
        is_echo
    }

    fn is_known(&mut self, sighting: &Sighting) -> bool {
        let seen = &sighting.seen;
        let is_call = seen.kind.starts_with("tool.");
        let new = Thing {
            lanes: vec![sighting.lane],
            id: if is_call && has_shared_id(sighting) {
                seen.request.as_ref().map(key)
            } else {
                None
            },
            fingerprint: sighting.fingerprint.or(seen.tokens.input),
        };
        let things = self.things.entry(key((&seen.run, &seen.kind))).or_default();
        if let Some(known) = things.iter_mut().find(|known| known.is_repeated_by(&new)) {
            known.id = known.id.or(new.id);
            known.lanes.push(sighting.lane);
            known.lanes.sort_unstable();
            known.lanes.dedup();
            return true;
        }
        if things.len() == MOST_THINGS {
            things.pop_front();
        }
        things.push_back(new);
        false
    }
}

impl Thing {
    fn is_repeated_by(&self, new: &Thing) -> bool {
        match (self.id, new.id) {
            (Some(id), Some(new_id)) => id == new_id,
            _ => {
                self.fingerprint == new.fingerprint
                    && new.lanes.iter().all(|lane| !self.lanes.contains(lane))
            }
        }
    }
}
