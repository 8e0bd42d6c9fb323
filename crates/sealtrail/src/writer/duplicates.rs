//! The writer's look-ups: have I this event, was it erased, and which record is its run's last?
//!
//! The index only says where to look. The records decide.

use std::collections::HashSet;
use std::ops::Range;

use sealtrail_event::{Json, JsonRef};
use sealtrail_proof::{Class, Record, Tag};

use super::Transaction;
use super::prepared::{SALT_BYTES, Sealed, Sent};
use crate::Result;
use crate::entry::parse_event;
use crate::index::{Key, erased_ids};
use crate::store::lines;

/// Records that agree in id, time, type, run and data but differ elsewhere are rare; a sender
/// who makes more of them than this gets the oldest stored again, and cannot slow the log.
const MOST_CANDIDATES: usize = 64;

/// A file that is imported again meets its records in order, so they are read ahead.
const READ_AHEAD: u64 = 64;

#[derive(Default)]
pub(super) struct Lookups {
    /// The record after the last duplicate, and how many duplicates came in a row before it.
    streak: Option<(u64, u64)>,
    read: Range<u64>,
    lines: Vec<Vec<u8>>,
    erasures: Vec<(u64, HashSet<Tag>)>,
}

impl Transaction<'_> {
    pub(super) fn find_duplicate(&mut self, sealed: &Sealed) -> Result<Option<u64>> {
        let found = match self.lookups.streak.take() {
            Some((next, length)) if self.is_same(sealed, next, length.min(READ_AHEAD)) => {
                Some((next, length))
            }
            _ => {
                let key = if sealed.sent.time { sealed.facts.timed } else { sealed.facts.untimed };
                self.candidates(key)?
                    .into_iter()
                    .find(|seq| self.is_same(sealed, *seq, 1))
                    .map(|seq| (seq, 0))
            }
        };
        self.lookups.streak = found.map(|(seq, length)| (seq + 1, length + 1));
        Ok(found.map(|(seq, _)| seq))
    }

    pub(super) fn was_erased(&mut self, id: &str) -> Result<bool> {
        if self.head.builder.edge.erasures == 0 {
            return Ok(false);
        }
        let tag = self.head.identity().id_tag(id);
        for seq in self.candidates(self.head.keys.index.hasher.erased(&tag))? {
            if self.lookups.erasures.iter().all(|(known, _)| *known != seq) {
                let notice =
                    self.record(seq, 1).filter(|record| record.header.class == Class::System);
                let ids = notice.and_then(|record| record.body.event()).map(erased_ids);
                self.lookups.erasures.push((seq, ids.into_iter().flatten().collect()));
            }
            if self.lookups.erasures.iter().any(|(known, ids)| *known == seq && ids.contains(&tag))
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn find_parent(&mut self, tag: &Tag) -> Result<Option<u64>> {
        if let Some(seq) = self.head.builder.last_of_run(tag) {
            return Ok(Some(seq));
        }
        let hasher = self.head.keys.index.hasher;
        let key = hasher.run(tag);
        for most in [1, usize::MAX] {
            let candidates = self.indexed(key, most)?;
            // Only another run with the same key overrules the index. Were any mismatch enough,
            // hiding a record for a moment would leave a hole in its run for ever.
            let is_ours =
                |run: Option<Tag>| run.is_none_or(|run| run == *tag || hasher.run(&run) != key);
            let found = candidates
                .iter()
                .find(|seq| is_ours(self.record(**seq, 1).and_then(|record| record.header.run)));
            if found.is_some() || candidates.is_empty() {
                return Ok(found.copied());
            }
        }
        Ok(None)
    }

    fn candidates(&self, key: Key) -> Result<Vec<u64>> {
        let mut found: Vec<u64> = self.head.builder.find(key).take(MOST_CANDIDATES).collect();
        found.extend(self.indexed(key, MOST_CANDIDATES - found.len())?);
        Ok(found)
    }

    fn indexed(&self, key: Key, most: usize) -> Result<Vec<u64>> {
        let mut found = Vec::new();
        for table in self.head.tables.iter().rev() {
            if found.len() < most {
                found.extend(table.find(key, most - found.len())?);
            }
        }
        Ok(found)
    }

    fn is_same(&mut self, sealed: &Sealed, seq: u64, read_ahead: u64) -> bool {
        let is_system = |class| class == Class::System;
        self.record(seq, read_ahead).is_some_and(|record| {
            is_system(record.header.class) == is_system(sealed.class)
                && record.body.event().is_some_and(|stored| has_same_content(sealed, stored))
                && record.digest_matches()
        })
    }

    /// `None` if it cannot be read: old damage is for `verify` to report, and stops no recording.
    fn record(&mut self, seq: u64, read_ahead: u64) -> Option<Record<'_>> {
        let signed = self.head.checkpoint.size;
        if let Some(new) = seq.checked_sub(signed) {
            return Record::parse(lines(&self.lines[*self.starts.get(new as usize)?..]).next()?)
                .ok();
        }
        let Lookups { read, lines: held, .. } = &mut self.lookups;
        if !read.contains(&seq) {
            *read = seq..signed.min(seq + read_ahead);
            held.clear();
            let _ = self.records.read(read.clone(), &mut |chunk| {
                held.extend(lines(chunk).map(<[u8]>::to_vec));
                Ok(())
            });
        }
        Record::parse(held.get((seq - read.start) as usize)?)
            .ok()
            .filter(|record| record.header.seq == seq)
    }
}

/// Whether two events are the same but for what the log added.
fn has_same_content(sealed: &Sealed, stored: &[u8]) -> bool {
    let new = sealed.text.as_bytes();
    let unsalted = new.len().saturating_sub(SALT_BYTES);
    if new.len() == stored.len() && new[..unsalted] == stored[..unsalted] {
        return true;
    }
    let id_end = memchr::memmem::find(new, b"\",\"time\":").unwrap_or(0);
    if !stored.starts_with(&new[..id_end]) {
        return false;
    }
    let (Some(new), Some(stored)) = (parse_event(new), parse_event(stored)) else { return false };
    as_sent(&new, sealed.sent).eq(as_sent(&stored, sealed.sent))
}

fn as_sent(event: &Json, sent: Sent) -> impl Iterator<Item = (&str, &str)> {
    let source = event.get("source").into_iter().flat_map(JsonRef::entries);
    let is_ours = move |name: &str| match name {
        "salt" | "redactions" | "source" | "client" => true,
        "time" => !sent.time,
        "summary" | "severity" => sent.is_imported,
        _ => false,
    };
    let fields = event.root().entries().chain(source);
    fields
        .map(|(name, value)| (name.escaped(), value.text()))
        .filter(move |(name, _)| !is_ours(name))
}
