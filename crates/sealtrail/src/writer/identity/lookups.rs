//! How a transaction finds and reads earlier records.
//!
//! The index only says where to look. The records decide.

use std::collections::HashMap;
use std::ops::Range;

use sealtrail_proof::{Record, Tag};

use super::erased::Notice;
use crate::Result;
use crate::index::Key;
use crate::store::lines;
use crate::writer::Transaction;

/// What one transaction has read.
#[derive(Default)]
pub(crate) struct Lookups {
    read: Range<u64>,
    lines: Vec<Vec<u8>>,
    /// By `seq`. `None` if the record is no erasure's notice.
    pub(crate) notices: HashMap<u64, Option<Notice>>,
}

impl Transaction<'_> {
    pub(crate) fn find_parent(&mut self, tag: &Tag) -> Result<Option<u64>> {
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

    /// The records that may have an identifying key, newest first.
    pub(crate) fn candidates(&self, key: Key, most: usize) -> Result<Vec<u64>> {
        let mut found: Vec<u64> = self.head.builder.find(key).take(most).collect();
        found.extend(self.indexed(key, most - found.len())?);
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

    /// `None` if it cannot be read: old damage is for `verify` to report, and stops no recording.
    pub(crate) fn record(&mut self, seq: u64, read_ahead: u64) -> Option<Record<'_>> {
        let signed = self.head.checkpoint.size;
        if let Some(new) = seq.checked_sub(signed) {
            let start = *self.starts.get(new as usize)?;
            return Record::parse(lines(self.lines.get(start..)?).next()?).ok();
        }
        let Lookups { read, lines: held, .. } = &mut self.lookups;
        if !read.contains(&seq) {
            *read = seq..signed.min(seq + read_ahead.max(1));
            held.clear();
            let outcome = self.records.read(read.clone(), &mut |chunk| {
                held.extend(lines(chunk).map(<[u8]>::to_vec));
                Ok(())
            });
            if let Err(error) = outcome {
                tracing::warn!(seq, %error, "an earlier record cannot be read");
            }
        }
        let record = Record::parse(held.get((seq - read.start) as usize)?).ok()?;
        (record.header.seq == seq).then_some(record)
    }
}
