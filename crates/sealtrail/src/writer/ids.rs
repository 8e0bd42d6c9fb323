//! Ids for events that come without one.

use std::collections::{HashMap, HashSet};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use sealtrail_event::json::JsonWriter;
use sealtrail_event::{Event, Timestamp};
use ulid::Ulid;
use xxhash_rust::xxh3::{xxh3_128, xxh3_128_with_seed};

use super::{Prepared, Preparer};
use crate::{Result, random};

/// A ULID that is greater than all that this process made before.
pub(crate) fn new_id(now: Timestamp) -> Result<String> {
    // The time and a counter, in an atomic: a lock could be held by another thread at a fork.
    static LAST: AtomicU64 = AtomicU64::new(0);
    let mut random = [0; 8];
    random::fill(&mut random)?;
    let next = |last: u64| last.saturating_add(1).max((now.unix_millis().max(0) as u64) << 16);
    let last = LAST.fetch_update(Relaxed, Relaxed, |last| Some(next(last))).unwrap_or_default();
    Ok(Ulid(u128::from(next(last)) << 64 | u128::from(u64::from_le_bytes(random))).to_string())
}

/// A hash of a redacted event, taken before the log adds anything to it.
pub(super) fn content_hash(event: &Event) -> u128 {
    let mut text = JsonWriter::with_capacity(1024);
    event.write_members(&mut text);
    xxh3_128(text.into_string().as_bytes())
}

/// The id of an event that has `earlier` equals before it in its file.
pub(super) fn derived_id(content: u128, earlier: u64) -> String {
    format!("{:032x}", xxh3_128_with_seed(&content.to_le_bytes(), earlier))
}

/// Keeps the equal events of each file apart, by how often their content came before.
#[derive(Default)]
pub(crate) struct Sources(HashMap<u64, Occurrences>);

impl Sources {
    /// Gives the next event of `source` its final id, if that is derived from its content.
    pub(crate) fn name(&mut self, source: u64, event: &mut Prepared, preparer: &Preparer<'_>) {
        let Some(content) = event.content else { return };
        let earlier = self.0.entry(source).or_default().count(content);
        if earlier > 0 {
            preparer.rename(event, derived_id(content, earlier));
        }
    }

    /// Forgets a source. Its number may then be used for another.
    pub(crate) fn end(&mut self, source: u64) {
        self.0.remove(&source);
    }
}

/// Counts equal events in one file.
#[derive(Default)]
struct Occurrences {
    once: HashSet<u64>,
    again: HashMap<u64, u64>,
}

impl Occurrences {
    /// How often this content came before.
    fn count(&mut self, content: u128) -> u64 {
        if self.once.insert(content as u64) {
            return 0;
        }
        *self.again.entry(content as u64).and_modify(|count| *count += 1).or_insert(1)
    }
}
