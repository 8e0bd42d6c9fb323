//! Changing what is stored already: compressing a part, moving it, and carrying out the removals
//! that committed notices call for. What to remove is not decided here.

use std::any::Any;
use std::time::Duration;

use super::Writer;
use crate::parallel::lock;
use crate::store::Part;
use crate::view::{Site, overlaps};
use crate::{Error, Result};

/// The right to rewrite a log's parts. One holder at a time, across processes and instances.
pub(crate) struct Maintenance<'a> {
    writer: &'a Writer,
    _lock: Box<dyn Any + Send>,
}

/// What [`Maintenance::finish_removals`] did.
#[derive(Default)]
pub(crate) struct Removals {
    pub(crate) removed: u64,
    /// The parts that were left alone, and why. Removals in them are still pending.
    pub(crate) damaged: Vec<(Part, Error)>,
}

impl Writer {
    /// Waits for other maintenance to end, or gives `Error::Busy` after `limit`. The log must
    /// exist and take writes here.
    pub(crate) fn maintenance(&self, limit: Option<Duration>) -> Result<Maintenance<'_>> {
        self.site.view()?;
        self.transact(|_| Ok(()))?;
        Ok(Maintenance { writer: self, _lock: self.site.store().lock_maintenance(limit)? })
    }
}

impl Maintenance<'_> {
    fn site(&self) -> &Site {
        &self.writer.site
    }

    /// Compresses a part that `Survey::verify` has passed.
    pub(crate) fn compress(&self, part: &Part) -> Result<()> {
        self.site().store().compress(part)
    }

    /// Moves a part that `Survey::verify` has passed to the configured archive, compressed.
    pub(crate) fn archive(&self, part: &Part) -> Result<()> {
        let Some(folder) = &self.site().config().storage.archive else { return Ok(()) };
        let folder = std::path::absolute(folder).unwrap_or_else(|_| folder.clone());
        self.site().store().archive(part, &folder.join(&self.site().own_keys()?.identity.origin))
    }

    /// Deletes all that was ever set aside, and says how many pieces that was.
    pub(crate) fn delete_quarantine(&self) -> Result<u64> {
        let (_, _writing) = self.writer.begin(None)?;
        Ok(self.site().store().delete_quarantine()? + self.writer.queue.delete_leftovers()?)
    }

    /// Removes every event that a committed notice covers, from the store and from the index.
    /// It can be stopped at any point and run again.
    pub(crate) fn finish_removals(&self) -> Result<Removals> {
        self.writer.transact(|transaction| {
            transaction.flush_index();
            Ok(())
        })?;
        let (survey, mut outcome) = (self.site().survey()?, Removals::default());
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
                    let mut kept = lock(&self.writer.head);
                    let (transaction, writing) = self.writer.begin(kept.take())?;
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
        self.site().store().scrub()?;
        match self.site().purge_index(&survey, settled) {
            Err(Error::Damaged(_) | Error::Io { .. }) if !outcome.damaged.is_empty() => Ok(outcome),
            purged => purged.map(|()| outcome),
        }
    }
}
