//! Keeping the tables few.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use super::{Index, IsCancelled, MERGE_LOCK, PIECE_RECORDS, Table, end_of, fingerprint, write};
use crate::disk::Lock;
use crate::error::{Error, Result};
use crate::parallel::lock;

const TABLE_RECORDS: u64 = 1 << fingerprint::SEQ_BITS;

/// A merge of more tables than this has been put off for too long.
const MOST_PUT_OFF: usize = 32;

/// Which of the merges that are due are meant.
#[derive(Clone, Copy)]
pub(crate) enum Merges {
    /// Those that take milliseconds.
    Small,
    /// The small ones, and any that has been put off for too long.
    Pressing,
    All,
}

impl Index {
    /// Judged by the tables as they were last listed, so it costs no system call.
    pub(crate) fn is_merge_due(&self) -> bool {
        next_merge(&lock(&self.open), Merges::All).is_some()
    }

    /// Merges tables and deletes those that no longer count, unless another is at it.
    pub(crate) fn tidy(&self, merges: Merges, is_cancelled: IsCancelled<'_>) -> Result<()> {
        let _lock = match Lock::take(&self.folder.join(MERGE_LOCK), Some(Duration::ZERO)) {
            Err(Error::Busy(_)) => return Ok(()),
            Err(error) if error.is_not_found() => return Ok(()),
            taken => taken?,
        };
        loop {
            let chain = self.chain(u64::MAX);
            match next_merge(&chain, merges) {
                Some(tables) => self.merge(tables, 0, is_cancelled)?,
                None => return self.delete_spare_files(&chain, false),
            }
        }
    }

    pub(super) fn merge(
        &self,
        tables: &[Arc<Table>],
        generation: u64,
        is_cancelled: IsCancelled<'_>,
    ) -> Result<()> {
        let seqs = tables.first().map_or(0, |table| table.seqs().start)..end_of(tables);
        let draft =
            self.draft(seqs, |path| write::merge(tables, path, &self.secret, is_cancelled))?;
        self.publish(&draft, generation)
    }
}

fn next_merge(chain: &[Arc<Table>], merges: Merges) -> Option<&[Arc<Table>]> {
    let ranges: Vec<Range<u64>> = chain.iter().map(|table| table.seqs()).collect();
    chain.get(choose(&ranges, merges)?)
}

fn choose(tables: &[Range<u64>], merges: Merges) -> Option<Range<usize>> {
    match (merges, first_due(tables, TABLE_RECORDS)) {
        (Merges::All, due) => due,
        (Merges::Pressing, Some(due)) if due.len() > MOST_PUT_OFF => Some(due),
        _ => first_due(tables, PIECE_RECORDS),
    }
}

/// A table is merged with those after it once they hold three times as many records. So each
/// record is rewritten once for each fourfold growth.
fn first_due(tables: &[Range<u64>], most_records: u64) -> Option<Range<usize>> {
    for (at, first) in tables.iter().enumerate() {
        let later = tables.iter().skip(at + 1);
        let fitting = later.take_while(|table| table.end - first.start <= most_records);
        if let Some((count, last)) = (1..).zip(fitting).last()
            && last.end - first.end >= 3 * (first.end - first.start)
        {
            return Some(at..at + 1 + count);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tables(lengths: &[u64]) -> Vec<Range<u64>> {
        let mut tables = Vec::new();
        let mut start = 0;
        for length in lengths {
            tables.push(start..start + length);
            start += length;
        }
        tables
    }

    #[test]
    fn a_large_merge_is_put_off_but_not_for_ever() {
        let piece = PIECE_RECORDS;
        let few = tables(&[piece, piece, piece, piece, 64, 64, 64, 64]);
        assert_eq!(choose(&few, Merges::All), Some(0..8));
        assert_eq!(choose(&few, Merges::Pressing), Some(4..8));
        assert_eq!(choose(&few, Merges::Small), Some(4..8));

        let many = tables(&[piece; 70]);
        assert_eq!(choose(&many, Merges::Pressing), Some(0..64));
        assert_eq!(choose(&many, Merges::Small), None);
        assert_eq!(choose(&tables(&[64, 64, 64]), Merges::All), None);
    }
}
