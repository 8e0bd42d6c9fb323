//! A view together with its removal notices, by which whole parts of the log are checked.

use std::ops::Range;

use sealtrail_event::Timestamp;
use sealtrail_proof::{Body, Class, Hash, Notice, Record, SystemRecord};

use super::{Site, View};
use crate::index::{self, Mark};
use crate::store::{Part, lines};
use crate::{Error, Result};

/// The log at one checkpoint, with its removal notices.
pub(crate) struct Survey {
    pub(crate) view: View,
    /// In order. The first that covers a record is the one that removes it.
    pub(crate) notices: Vec<(Mark, Notice)>,
}

impl Site {
    /// Needs no lock, and changes nothing.
    pub(crate) fn survey(&self) -> Result<Survey> {
        let (view, mut notices) = (self.indexed_view()?, Vec::new());
        for mark in view
            .marks()?
            .into_iter()
            .filter(|mark| !mark.removes.is_empty() || mark.kind.is_empty())
        {
            let record = SystemRecord::parse(view.system_record(&mark)?.event_text().as_bytes());
            notices.extend(
                record
                    .ok()
                    .and_then(|record| record.notice().cloned())
                    .map(|notice| (mark, notice)),
            );
        }
        Ok(Survey { view, notices })
    }
}

/// Whether a notice names any of these records.
pub(crate) fn overlaps(notice: &Notice, seqs: &Range<u64>) -> bool {
    let after = notice.ranges.partition_point(|(_, last)| *last < seqs.start);
    notice.ranges.get(after).is_some_and(|(first, _)| *first < seqs.end)
}

impl Survey {
    /// The parts that hold signed records, oldest first.
    pub(crate) fn parts(&self) -> Result<Vec<Part>> {
        Ok(self.view.records.parts()?.into_iter().filter(|part| !part.seqs.is_empty()).collect())
    }

    /// When a part's last record was taken in.
    pub(crate) fn last_recorded(&self, part: &Part) -> Result<Timestamp> {
        let line = self.view.line(part.seqs.end - 1)?;
        let recorded = Record::parse(line.as_bytes())
            .ok()
            .and_then(|record| record.header.recorded_str().parse().ok());
        recorded.ok_or_else(|| Error::missing_record(part.seqs.end - 1))
    }

    /// Gives the notice that removes a record of `part`, if one does.
    pub(crate) fn remover(&self, part: &Part) -> impl Fn(u64, Class) -> Option<u64> + use<'_> {
        let near: Vec<_> =
            self.notices.iter().filter(|(_, notice)| overlaps(notice, &part.seqs)).collect();
        move |seq, class| {
            near.iter()
                .find(|(mark, notice)| seq < mark.seq && notice.covers(seq, class))
                .map(|(mark, _)| mark.seq)
        }
    }

    /// Checks a part against the signed root, calling `each` for its records on the way.
    ///
    /// What `each` saw holds only if the result is `Ok`.
    pub(crate) fn verify(&self, part: &Part, mut each: impl FnMut(&Record<'_>)) -> Result<()> {
        let damaged =
            |seq: u64, what: &str| Error::Damaged(format!("record {seq} in {} {what}", part.name));
        let (remover, is_last) = (self.remover(part), part.seqs.end == self.view.size());
        let (mut next, mut leaf): (u64, Option<Hash>) = (part.seqs.start, None);
        self.view.records.read_part(part, &mut |chunk| {
            for line in lines(chunk) {
                if is_last && next == part.seqs.end {
                    break;
                }
                let record = Record::parse(line)
                    .ok()
                    .filter(|record| record.header.seq == next && line.ends_with(b"\n"));
                let record = record.ok_or_else(|| damaged(next, "is missing or unreadable"))?;
                if !record.digest_matches() || leaf.is_some_and(|leaf| leaf != record.header.prev) {
                    return Err(damaged(next, "or the one before it was changed"));
                }
                match record.body {
                    Body::Event(_) => {}
                    Body::RemovedBy(notice)
                        if remover(next, record.header.class) == Some(notice) => {}
                    _ => return Err(damaged(next, "has lost its event without a notice")),
                }
                each(&record);
                (next, leaf) = (next + 1, Some(record.leaf_hash()));
            }
            Ok(())
        })?;
        if next != part.seqs.end {
            return Err(damaged(next.min(part.seqs.end), "is missing or out of place"));
        }
        // Each header holds the hash of the one before, so proving the last proves them all.
        let (line, _) = self.view.proven_line(next - 1)?;
        match Record::parse(line.as_bytes()).is_ok_and(|last| Some(last.leaf_hash()) == leaf) {
            true => Ok(()),
            false => Err(damaged(next - 1, "is not what was signed")),
        }
    }

    /// Whether a notice may cover an event that `part` still holds.
    pub(crate) fn may_have_pending(&self, part: &Part) -> bool {
        let near: Vec<_> =
            self.notices.iter().filter(|(_, notice)| overlaps(notice, &part.seqs)).collect();
        let touches = |seqs: &Range<u64>| seqs.start < part.seqs.end && part.seqs.start < seqs.end;
        let in_table = |blocks: &index::Blocks| {
            blocks.list.iter().filter(|block| touches(&block.seqs)).any(|block| {
                near.iter().any(|(mark, notice)| {
                    let is_covered = |class| {
                        notice.classes.as_ref().is_none_or(|classes| classes.contains(class))
                    };
                    mark.seq >= block.settled
                        && overlaps(notice, &block.seqs)
                        && block.facets.iter().any(|(facet, _)| is_covered(&facet.class))
                })
            })
        };
        let mut tables = self.view.tables.iter().filter(|table| touches(&table.seqs()));
        !near.is_empty()
            && (part.seqs.end > index::end_of(&self.view.tables)
                || tables.any(|table| table.blocks().map_or(true, |blocks| in_table(&blocks))))
    }
}

impl Site {
    /// Rebuilds the tables that still speak of removed events. All notices before record
    /// `settled` must have been carried out.
    pub(crate) fn purge_index(&self, survey: &Survey, settled: u64) -> Result<()> {
        if survey.notices.is_empty() {
            return Ok(());
        }
        let keys = self.own_keys()?;
        let index_lock = keys.index.lock(None)?;
        let view = self.view()?;
        for (at, table) in view.tables.iter().enumerate() {
            let is_outdated = |blocks: &index::Blocks| {
                blocks.list.iter().any(|block| {
                    survey.notices.iter().any(|(mark, _)| mark.outdates(&block.seqs, block.settled))
                })
            };
            if table.blocks().map_or(true, |blocks| is_outdated(&blocks)) {
                keys.index.rebuild(
                    index::edge_of(&view.tables[..at]),
                    table,
                    &*view.records,
                    settled,
                )?;
            }
        }
        keys.index.sweep(&index_lock, &keys.index.chain(u64::MAX), true)
    }
}
