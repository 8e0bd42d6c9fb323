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

pub(crate) fn repair(log: &Log) -> Result<Repair> {
    let restored_checkpoint = restore_checkpoint(log)?;
    let size = log.size()?;
    log.transact(|transaction| {
        transaction.flush_index();
        Ok(())
    })?;
    let view = log.view()?;
    let keys = log.own_keys()?;
    let lock = keys.index.lock(None)?;
    let tables = keys.index.chain(view.size());
    for (at, table) in tables.iter().enumerate() {
        keys.index.rebuild(index::edge_of(&tables[..at]), table, &*view.records, 0)?;
    }
    keys.index.sweep(&lock, &keys.index.chain(u64::MAX), true)?;
    let quarantined =
        log.view()?.system_records(size, |kind| kind == "sealtrail.quarantined")?.len();
    Ok(Repair { restored_checkpoint, quarantined })
}

fn restore_checkpoint(log: &Log) -> Result<bool> {
    let Some(identity) = log.home().expected_at(log.location(), None)? else {
        return Ok(false);
    };
    let mut writing = log.store().lock(log.lock_timeout())?;
    let is_unreadable = |note: &String| Checkpoint::read_unverified(note).is_err();
    let (true, Some((note, checkpoint))) =
        (writing.checkpoint()?.as_ref().is_none_or(is_unreadable), identity.remembered()?)
    else {
        return Ok(false);
    };
    let head = Head::load(log.site(), note.clone(), None)?;
    // Records past it may have been acknowledged, so dropping them is for a person to decide.
    if writing.holds_more_than(checkpoint.size)? {
        return Err(Error::Loss(
            "its checkpoint is gone, and the remembered one is older than its records".into(),
        ));
    }
    writing.settle(&head.extent())?;
    writing.commit(&[], &note, &mut || {}).map(|()| true)
}

pub(crate) fn accept_loss(log: &Log) -> Result<Option<Checkpoint>> {
    let found = log.verify()?;
    if found.problems.iter().any(|problem| problem.kind != ProblemKind::Loss) {
        let origin = found.checkpoint.as_ref().map(|checkpoint| &*checkpoint.origin);
        let Some(identity) = log.home().expected_at(log.location(), origin)? else {
            let Some(origin) = origin else {
                return Err(Error::NoLog(log.location().to_string()));
            };
            return Err(Error::NotPrimary(log.home().require_identity(origin)?.location()?));
        };
        let mut kept = lock(log.writer().head());
        let mut writing = log.store().lock(log.lock_timeout())?;
        if let Some(note) = writing.checkpoint()?.filter(|note| identity.signer_of(note).is_some())
        {
            identity.remember(&note)?;
        }
        *kept = None;
        writing.set_aside()?;
        let index = &log.site().adopt(identity).index;
        index.sweep(&index.lock(None)?, &[], true)?;
    } else if found.problems.is_empty() {
        return Ok(None);
    }
    log.transact(|transaction| {
        transaction.append_system("sealtrail.loss_accepted", Json::build(|out| out.object(|_| {})))
    })?;
    Ok(log.verify()?.report.predecessor)
}
