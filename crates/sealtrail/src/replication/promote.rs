//! Handing the right to write from one location to another.
//!
//! The former location is retired first and the new one opened last, so a crash in between leaves
//! no writer and never two. Promoting again finishes it.

use sealtrail_proof::{Checkpoint, ProblemKind};

use crate::keys::Identity;
use crate::store::{self, Store, Writing};
use crate::writer::Head;
use crate::{Error, Location, Log, Result};

/// How to treat the location that took writes until now.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PromoteOptions {
    /// That location, with the user and password that the home folder does not keep.
    pub from: Option<Location>,
    /// Goes on if it is a database that cannot be retired. Nothing must write there ever again.
    pub force: bool,
}

fn refusal(cause: impl std::fmt::Display) -> Error {
    Error::Invalid(format!("this copy cannot take over: {cause}"))
}

pub(crate) fn promote_with(log: &Log, options: &PromoteOptions) -> Result<Option<String>> {
    let identity = log.home().require_identity(&log.view()?.checkpoint.origin)?;
    let (origin, here) = (&identity.origin, log.location().to_string());
    if let Some(Identity { origin: other, .. }) =
        log.home().expected_at(log.location(), Some(origin))?
        && other != *origin
    {
        return Err(Error::Loss(format!("the log {origin:?} stands where {other:?} was")));
    }
    let known = identity.location()?;
    let is_known = known != here;
    // Another home folder may have moved the log away from here.
    let moved_to =
        || log.store().lock_as_copy(log.lock_timeout()).map(|it| it.moved_to().map(Into::into));
    let Some(former) = (if is_known { Some(known) } else { moved_to()? }) else {
        return log.home().place(&identity, log.location(), None).map(|()| None);
    };
    let problems = &log.verify()?.problems;
    if let Some(problem) = problems.iter().find(|problem| problem.kind != ProblemKind::Loss) {
        return Err(refusal(problem));
    }

    let source = options.from.clone().unwrap_or_else(|| Location::from(&former)).resolved();
    if options.from.is_some() && source.to_string() != former {
        return Err(refusal(format!("the log is written at {former}, not at {source}")));
    }
    // An address that only the database vouches for is not sent a password.
    let store = match is_known || options.from.is_some() {
        true => store::open(&source, log.config()),
        false => Err(Error::Invalid("this home folder does not know it".into())),
    };
    let locked = store.as_ref().map_err(Error::clone).and_then(|store| lock_former(log, &**store));
    let may_be_in_use =
        |error: &Error| !is_known || source.is_remote() || matches!(error, Error::Busy(_));
    let retiring = match locked {
        Err(error) if may_be_in_use(&error) && !options.force => {
            return Err(refusal(format!(
                "others may still write to {former}, which cannot be retired ({error}). Give \
                     its full URL with --from, or --force if it is gone for good"
            )));
        }
        locked => locked.ok().flatten(),
    };
    retire(log, retiring, &identity, &here, options.force)?;
    log.store().lock_as_copy(log.lock_timeout())?.set_moved_to(None)?;
    Ok(Some(former))
}

fn lock_former<'a>(log: &Log, store: &'a dyn Store) -> Result<Option<Box<dyn Writing + 'a>>> {
    store.checkpoint()?.map(|_| store.lock_as_copy(log.lock_timeout())).transpose()
}

/// Holding the former location's lock keeps a commit there from slipping in. This log's own is
/// not taken meanwhile, as the two may be one database under two names.
fn retire(
    log: &Log,
    mut former: Option<Box<dyn Writing + '_>>,
    identity: &Identity,
    here: &str,
    is_forced: bool,
) -> Result<()> {
    let note = former.as_mut().map(|former| former.checkpoint()).transpose()?.flatten();
    // Another log may have been started there since, and must go on.
    let note = note.filter(|note| {
        Checkpoint::read_unverified(note).is_ok_and(|it| it.origin == identity.origin)
    });
    let mut former = former.filter(|_| note.is_some());
    let moved_to = former.as_ref().and_then(|former| former.moved_to());
    if let Some(other) = moved_to.filter(|other| *other != here && !is_forced) {
        return Err(refusal(format!("the log has moved to {other} already")));
    }
    if let Some(note) = note.filter(|note| identity.signer_of(note).is_some()) {
        identity.remember(&note)?;
    }
    Head::load(log.site(), log.checkpoint()?, None).map_err(|error| match error {
        Error::Loss(cause) => refusal(format!("{cause}; `sealtrail copy` brings it up to date")),
        other => other,
    })?;
    // A folder's writers go by the home folder, so its lock is held until that has changed.
    former.as_mut().map_or(Ok(()), |former| former.set_moved_to(Some(here)))?;
    log.home().place(identity, log.location(), None)
}
