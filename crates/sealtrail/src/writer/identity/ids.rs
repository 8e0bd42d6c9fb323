//! Ids for events that come without one, or whose id repeats.

use std::collections::{HashMap, HashSet};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use sealtrail_event::json::JsonWriter;
use sealtrail_event::{Event, Timestamp};
use ulid::Ulid;
use xxhash_rust::xxh3::{xxh3_128, xxh3_128_with_seed};

use crate::writer::{Prepared, Preparer};
use crate::{Result, random};

const UUID_BYTES: usize = 36;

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
///
/// What a newer reader adds to a coding agent's event is left out, so that its id stays the one
/// that release 0.1.0 gave it.
pub(crate) fn content_hash(event: &mut Event) -> u128 {
    if event.source.reading.is_none() {
        return hash_of(event);
    }
    #[cfg(feature = "formats")]
    if let Some(first) = sealtrail_formats::first_reading(event) {
        return hash_of(&first);
    }
    let usage = event.usage.clone();
    let source = event.source.clone();
    event.usage.cached_input_tokens = None;
    event.usage.cache_write_tokens = None;
    event.usage.reasoning_tokens = None;
    event.usage.cost_usd = None;
    event.source.reading = None;
    event.source.project = None;
    event.source.copied_from = None;
    let hash = hash_of(event);
    event.usage = usage;
    event.source = source;
    hash
}

fn hash_of(event: &Event) -> u128 {
    let mut text = JsonWriter::with_capacity(1024);
    event.write_members(&mut text);
    xxh3_128(text.into_string().as_bytes())
}

/// The id of an event that has `earlier` equals before it in its file.
pub(crate) fn derived_id(content: u128, earlier: u64) -> String {
    format!("{:032x}", xxh3_128_with_seed(&content.to_le_bytes(), earlier))
}

/// Whether an id is surely not used twice: a UUID, a ULID, a long digest or the like.
pub(crate) fn looks_unique(id: &str) -> bool {
    id.split(|letter: char| !letter.is_ascii_alphanumeric()).any(is_long_token)
        || id.as_bytes().windows(UUID_BYTES).any(is_uuid)
}

fn is_long_token(word: &str) -> bool {
    word.len() >= 20
        && word.bytes().any(|byte| byte.is_ascii_digit())
        && word.bytes().any(|byte| byte.is_ascii_alphabetic())
}

fn is_uuid(text: &[u8]) -> bool {
    text.iter().enumerate().all(|(at, byte)| match at {
        8 | 13 | 18 | 23 => *byte == b'-',
        _ => byte.is_ascii_hexdigit(),
    })
}

/// Of a repeat's id, such as `7#2`, the id that its line has.
pub(crate) fn first_occurrence_id(id: &str) -> Option<&str> {
    let (first, number) = id.rsplit_once('#')?;
    number.parse::<u64>().is_ok().then_some(first)
}

/// The hash of an event that its file may hold more than once.
#[derive(Clone, Copy)]
pub(crate) enum Repeatable {
    /// Its id is derived from this [`content_hash`].
    WithoutId(u128),
    /// It came with an id, which its repeats extend with their number.
    WithId(u128),
}

/// Keeps the equal events of each file apart, by how often their content came before.
#[derive(Default)]
pub(crate) struct Sources(HashMap<u64, Occurrences>);

impl Sources {
    /// Gives the next event of `source` its final id.
    pub(crate) fn name(&mut self, source: u64, event: &mut Prepared, preparer: &Preparer<'_>) {
        let Some(repeatable) = event.repeatable else { return };
        let (Repeatable::WithoutId(content) | Repeatable::WithId(content)) = repeatable;
        let earlier = self.0.entry(source).or_default().count(content);
        if earlier == 0 {
            return;
        }
        let id = match repeatable {
            Repeatable::WithoutId(_) => derived_id(content, earlier),
            Repeatable::WithId(_) => format!("{}#{}", event.id, earlier + 1),
        };
        preparer.rename(event, id);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_long_random_ids_look_unique() {
        let uuid = "0b0e6c1a-5f3d-4a57-9c61-7d2f0e8b4a11";
        for id in [uuid, &format!("evt_{uuid}"), "01MACN5FQM000H1KCDPW742ZAS", &derived_id(1, 0)] {
            assert!(looks_unique(id), "{id}");
        }
        for id in ["", "4021", "worker-1-heartbeat-eu-west", "2026-04-02T07:00:00Z", "ключ"] {
            assert!(!looks_unique(id), "{id}");
        }
    }
}
