//! The mechanics of lifecycle work, for any store: check a part, shrink it, move it, and carry
//! out the removals that committed notices call for. What to remove is not decided here.

use std::any::Any;
use std::ops::Range;
use std::time::Duration;

use sealtrail_event::Timestamp;
use sealtrail_proof::{Body, Class, Hash, Notice, Record, SystemRecord};

use crate::index::{self, Mark};
use crate::parallel::lock;
use crate::store::{Part, lines};
use crate::view::View;
use crate::{Error, Log, Result};

/// The right to rewrite a log's parts. One holder at a time, across processes and instances.
pub(crate) struct Maintenance<'a> {
    log: &'a Log,
    _lock: Box<dyn Any + Send>,
}

/// The log at one checkpoint, with its removal notices.
pub(crate) struct Survey {
    pub(crate) view: View,
    /// In order. The first that covers a record is the one that removes it.
    pub(crate) notices: Vec<(Mark, Notice)>,
}

/// What [`Maintenance::finish_removals`] did.
#[derive(Default)]
pub(crate) struct Removals {
    pub(crate) removed: u64,
    /// The parts that were left alone, and why. Removals in them are still pending.
    pub(crate) damaged: Vec<(Part, Error)>,
}

impl Log {
    /// Waits for other maintenance to end, or gives `Error::Busy` after `limit`. The log must
    /// exist and take writes here.
    pub(crate) fn maintenance(&self, limit: Option<Duration>) -> Result<Maintenance<'_>> {
        self.view()?;
        self.transact(|_| Ok(()))?;
        let maintenance = Maintenance { log: self, _lock: self.store().lock_maintenance(limit)? };
        Ok(maintenance)
    }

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

fn overlaps(notice: &Notice, seqs: &Range<u64>) -> bool {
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
    fn may_have_pending(&self, part: &Part) -> bool {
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

impl Maintenance<'_> {
    /// Compresses a part that [`Survey::verify`] has passed.
    pub(crate) fn compress(&self, part: &Part) -> Result<()> {
        self.log.store().compress(part)
    }

    /// Moves a part that [`Survey::verify`] has passed to the configured archive, compressed.
    pub(crate) fn archive(&self, part: &Part) -> Result<()> {
        let Some(folder) = &self.log.config().storage.archive else { return Ok(()) };
        let folder = std::path::absolute(folder).unwrap_or_else(|_| folder.clone());
        self.log.store().archive(part, &folder.join(&self.log.own_keys()?.identity.origin))
    }

    /// Deletes all that was ever set aside, and says how many pieces that was.
    pub(crate) fn delete_quarantine(&self) -> Result<u64> {
        let (_, _writing) = self.log.begin(None)?;
        self.log.store().delete_quarantine()
    }

    /// Removes every event that a committed notice covers, from the store and from the index.
    /// It can be stopped at any point and run again.
    pub(crate) fn finish_removals(&self) -> Result<Removals> {
        self.log.transact(|transaction| {
            transaction.flush_index();
            Ok(())
        })?;
        let (survey, mut outcome) = (self.log.survey()?, Removals::default());
        let mut settled = survey.view.size();
        for part in survey.parts()?.into_iter().filter(|part| survey.may_have_pending(part)) {
            let (remover, mut is_pending) = (survey.remover(&part), false);
            let verified = survey.verify(&part, |record| {
                is_pending |= record
                    .body
                    .event()
                    .and(remover(record.header.seq, record.header.class))
                    .is_some();
            });
            match verified {
                Ok(()) if is_pending => {
                    let mut kept = lock(self.log.head());
                    let (transaction, writing) = self.log.begin(kept.take())?;
                    outcome.removed += writing.remove(&part, &remover)?;
                    *kept = transaction.into_unchanged_head();
                }
                Ok(()) => {}
                Err(error @ Error::Database(_)) => return Err(error),
                Err(error) => {
                    let first =
                        survey.notices.iter().find(|(_, notice)| overlaps(notice, &part.seqs));
                    settled = first.map_or(settled, |(mark, _)| settled.min(mark.seq));
                    outcome.damaged.push((part, error));
                }
            }
        }
        self.log.store().scrub()?;
        match self.log.purge_index(&survey, settled) {
            Err(Error::Damaged(_) | Error::Io { .. }) if !outcome.damaged.is_empty() => Ok(outcome),
            purged => purged.map(|()| outcome),
        }
    }
}

impl Log {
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
