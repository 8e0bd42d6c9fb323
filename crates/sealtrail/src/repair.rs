//! Getting a log back to work: after a crash or a loss.

use sealtrail_event::Json;
use sealtrail_proof::{Checkpoint, ProblemKind};

use crate::index;
use crate::parallel::lock;
use crate::writer::Head;
use crate::{Error, Log, Result};

/// What [`Log::repair`] did, beside rebuilding the index.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repair {
    /// The checkpoint was gone or unreadable, and the home folder's matched the records.
    pub restored_checkpoint: bool,
    /// How many pieces of unsigned bytes were put in quarantine and on the record.
    pub quarantined: usize,
}

impl Log {
    /// Sets aside what a crash left past the checkpoint, restores a lost checkpoint where the
    /// home folder has the same one, and rebuilds the index. It never changes a signed record.
    pub fn repair(&self) -> Result<Repair> {
        let restored_checkpoint = self.restore_checkpoint()?;
        let size = self.size()?;
        self.transact(|transaction| {
            transaction.flush_index();
            Ok(())
        })?;
        let view = self.view()?;
        let keys = self.own_keys()?;
        let lock = keys.index.lock(None)?;
        let tables = keys.index.chain(view.size());
        for (at, table) in tables.iter().enumerate() {
            keys.index.rebuild(index::edge_of(&tables[..at]), table, &*view.records, 0)?;
        }
        keys.index.sweep(&lock, &keys.index.chain(u64::MAX), true)?;
        let quarantined =
            self.view()?.system_records(size, |kind| kind == "sealtrail.quarantined")?.len();
        Ok(Repair { restored_checkpoint, quarantined })
    }

    fn restore_checkpoint(&self) -> Result<bool> {
        let Some(identity) = self.home().expected_at(self.location(), None)? else {
            return Ok(false);
        };
        let mut writing = self.store().lock(self.lock_timeout())?;
        let is_unreadable = |note: &String| Checkpoint::read_unverified(note).is_err();
        let (true, Some((note, checkpoint))) =
            (writing.checkpoint()?.as_ref().is_none_or(is_unreadable), identity.remembered()?)
        else {
            return Ok(false);
        };
        let head = Head::load(self, note.clone(), None)?;
        // Records past it may have been acknowledged, so dropping them is for a person to decide.
        if writing.holds_more_than(checkpoint.size)? {
            return Err(Error::Loss(
                "its checkpoint is gone, and the remembered one is older than its records".into(),
            ));
        }
        writing.settle(&head.extent())?;
        writing.commit(&[], &note, &mut || {}).map(|()| true)
    }

    /// Gives up a log that no longer verifies: moves it into quarantine and starts a successor
    /// that names it. Where a successor is recording already, puts the acceptance on its record.
    ///
    /// Gives the last checkpoint of the lost log, or `None` if nothing was lost.
    pub fn accept_loss(&self) -> Result<Option<Checkpoint>> {
        let found = self.verify()?;
        if found.problems.iter().any(|problem| problem.kind != ProblemKind::Loss) {
            let origin = found.checkpoint.as_ref().map(|checkpoint| &*checkpoint.origin);
            let Some(identity) = self.home().expected_at(self.location(), origin)? else {
                let Some(origin) = origin else {
                    return Err(Error::NoLog(self.location().to_string()));
                };
                return Err(Error::NotPrimary(self.home().require_identity(origin)?.location()?));
            };
            let mut kept = lock(self.head());
            let mut writing = self.store().lock(self.lock_timeout())?;
            if let Some(note) =
                writing.checkpoint()?.filter(|note| identity.signer_of(note).is_some())
            {
                identity.remember(&note)?;
            }
            *kept = None;
            writing.set_aside()?;
            let index = &self.adopt(identity).index;
            index.sweep(&index.lock(None)?, &[], true)?;
        } else if found.problems.is_empty() {
            return Ok(None);
        }
        self.transact(|transaction| {
            transaction
                .append_system("sealtrail.loss_accepted", Json::build(|out| out.object(|_| {})))
        })?;
        Ok(self.verify()?.report.predecessor)
    }
}
