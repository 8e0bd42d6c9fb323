//! Getting a turn under the store's lock: is this the right log, may it be written here, does it exist?

use std::time::Duration;

use sealtrail_event::Json;
use sealtrail_proof::{Checkpoint, Created, Endorsement, FORMAT, KeyRotated, VerifierKey};
use serde::Serialize;

use super::indexer::Job;
use super::loading::Loading;
use super::{Head, Transaction, Writer, failures, supervise};
use crate::index::MOST_UNINDEXED;
use crate::keys::Identity;
use crate::parallel::lock;
use crate::store::Writing;
use crate::{Error, Result};

/// Each damaged table that is met costs one attempt.
const ATTEMPTS: usize = 64;

/// A busy writer beside us could keep the backlog large for ever. After so many rounds of catching
/// up, it is read under the lock.
const CATCH_UP_ROUNDS: usize = 4;

/// What a turn may wait for. Beyond that it fails with [`Error::Busy`].
#[derive(Clone, Copy)]
pub(super) struct Patience {
    /// For the store's write lock, and for another's catch-up.
    pub(super) lock_timeout: Option<Duration>,
    /// The most records that it indexes first.
    pub(super) most_backlog: u64,
}

impl Writer {
    /// Runs `work` while nobody else writes, then commits what it appended: all of it or, after
    /// an error, perhaps nothing. `work` runs again if the index had to be rebuilt on the way.
    ///
    /// Queued events are stored first.
    pub(crate) fn transact<T>(
        &self,
        work: impl FnMut(&mut Transaction<'_>) -> Result<T>,
    ) -> Result<T> {
        self.store_queued(self.patience())?;
        self.take_turn(self.patience(), work)
    }

    pub(super) fn patience(&self) -> Patience {
        Patience { lock_timeout: self.lock_timeout(), most_backlog: u64::MAX }
    }

    /// Stores the events and markers that wait. It touches no log if there are none.
    pub(crate) fn drain_queue(&self) -> Result<()> {
        self.store_queued(self.patience())?;
        if !failures::waiting_markers(self.failures_folder()).is_empty() && self.site.exists()? {
            self.take_turn(self.patience(), |_| Ok(()))?;
        }
        Ok(())
    }

    pub(super) fn take_turn<T>(
        &self,
        patience: Patience,
        mut work: impl FnMut(&mut Transaction<'_>) -> Result<T>,
    ) -> Result<T> {
        let mut kept = lock(self.head());
        let mut outcome = Err(Error::IndexDamaged);
        for _ in 0..ATTEMPTS {
            outcome = supervise("a commit", || {
                let (mut transaction, writing) = self.begin_with(patience, kept.take())?;
                transaction.note_config()?;
                let markers = failures::record(self, &mut transaction)?;
                let value = work(&mut transaction)?;
                let keys = transaction.keys();
                let has_flushed = transaction.commit(writing, &mut kept)?;
                markers.clear();
                if kept.as_ref().is_some_and(|head| head.is_detached) {
                    self.indexer.start(&self.site, keys, Job::CatchUpAndMerge);
                } else if has_flushed && keys.index.is_merge_due() {
                    self.indexer.start(&self.site, keys, Job::Merge);
                }
                Ok(value)
            });
            if !matches!(outcome, Err(Error::IndexDamaged)) {
                break;
            }
        }
        drop(kept);
        let value = outcome?;
        self.site.announce_commit();
        Ok(value)
    }

    /// Takes the lock on a log that may be written here, creating it if there is none.
    pub(crate) fn begin(
        &self,
        known: Option<Head>,
    ) -> Result<(Transaction<'_>, Box<dyn Writing + '_>)> {
        self.begin_with(self.patience(), known)
    }

    fn begin_with(
        &self,
        patience: Patience,
        mut known: Option<Head>,
    ) -> Result<(Transaction<'_>, Box<dyn Writing + '_>)> {
        if known.is_none() {
            self.site.home().create()?;
        }
        let mut rounds_left = CATCH_UP_ROUNDS;
        loop {
            let mut writing = self.site.store().lock(patience.lock_timeout)?;
            let Some(note) = writing.checkpoint()? else {
                self.create(writing)?;
                continue;
            };
            let head = match known.take() {
                Some(head) if head.note == note && head.identity().remembers(&note)? => {
                    self.check_location(head.identity())?;
                    head
                }
                outdated => {
                    self.check_origin(&note)?;
                    let loading = Loading::start(&self.site, note, outdated)?;
                    if loading.backlog() > patience.most_backlog {
                        return Err(Error::Busy(Duration::ZERO));
                    }
                    if loading.backlog() > MOST_UNINDEXED && rounds_left > 0 {
                        drop(writing);
                        rounds_left =
                            if catch_up(&loading, patience)? { rounds_left - 1 } else { 0 };
                        known = loading.known;
                        continue;
                    }
                    loading.finish()?
                }
            };
            let found = writing.settle(&head.extent())?;
            let mut transaction = Transaction::new(self, head)?;
            transaction.note_quarantined(&found)?;
            return Ok((transaction, writing));
        }
    }

    fn check_origin(&self, note: &str) -> Result<()> {
        let Ok(Checkpoint { origin, .. }) = Checkpoint::read_unverified(note) else {
            return Ok(());
        };
        match self.site.home().expected_at(self.site.location(), Some(&origin))? {
            Some(expected) if expected.origin == origin => Ok(()),
            Some(Identity { origin: expected, .. }) => {
                Err(Error::Loss(format!("the log {origin:?} stands where {expected:?} was")))
            }
            None => self.check_location(&self.site.home().require_identity(&origin)?),
        }
    }

    fn check_location(&self, identity: &Identity) -> Result<()> {
        let location = identity.location()?;
        if location == self.site.location().to_string() {
            Ok(())
        } else {
            Err(Error::NotPrimary(location))
        }
    }

    /// Writes record 0, in a commit of its own: so a store without a checkpoint holds at most one
    /// line, unless somebody took the checkpoint away.
    fn create(&self, mut writing: Box<dyn Writing + '_>) -> Result<()> {
        if writing.holds_more_than(1)? {
            return Err(Error::Loss(
                "its checkpoint is gone (`sealtrail repair` may restore it)".into(),
            ));
        }
        let lost = self.site.home().expected_at(self.site.location(), None)?;
        let identity = Identity::create(self.site.home())?;
        self.site.home().place(&identity, self.site.location(), lost.as_ref())?;
        let head = Head::empty(self.site.adopt(identity))?;
        // What is found is put on the record by the next transaction, which finds it again.
        let mut extent = head.extent();
        extent.secret = None;
        writing.settle(&extent)?;
        let (origin, key) = (head.checkpoint.origin.clone(), head.key.verifier().clone());
        let mut created =
            Created { format: FORMAT, origin, key, predecessor: None, endorsement: None };
        if let Some(lost) = &lost {
            created.predecessor = lost.remembered()?.map(|(note, _)| note);
            let endorsement =
                Endorsement { origin: created.origin.clone(), seq: 0, key: created.key.clone() };
            let signer = created.predecessor.as_ref().and_then(|note| lost.signer_of(note));
            created.endorsement = signer.map(|key| endorsement.sign(key));
        }
        let mut transaction = Transaction::new(self, head)?;
        transaction.append_system("sealtrail.created", to_json(&created)?)?;
        transaction.commit(writing, &mut None).map(drop)
    }

    /// Signs with a new key from now on, and gives it. The first key still verifies everything.
    pub(crate) fn rotate_key(&self) -> Result<VerifierKey> {
        self.site.view()?;
        self.transact(|transaction| {
            let (seq, head) = (transaction.next_seq(), &transaction.head);
            let rotations = head.builder.edge.rotations;
            let identity = head.identity().with_new_key(rotations, seq)?;
            let key = identity
                .key(rotations + 1)
                .cloned()
                .ok_or_else(|| self.site.home().no_key(&identity.origin))?;
            let endorsement =
                Endorsement { origin: identity.origin.clone(), seq, key: key.verifier().clone() };
            let rotated =
                KeyRotated { endorsement: endorsement.sign(&head.key), key: endorsement.key };
            transaction.append_system("sealtrail.key_rotated", to_json(&rotated)?)?;
            (transaction.head.keys, transaction.head.key) = (self.site.adopt(identity), key);
            Ok(rotated.key)
        })
    }
}

/// Says whether it worked. If not, reading under the lock either does without the index's folder,
/// or finds the cause for certain.
fn catch_up(loading: &Loading<'_>, patience: Patience) -> Result<bool> {
    match loading.catch_up(patience.lock_timeout) {
        Ok(()) => Ok(true),
        Err(busy @ Error::Busy(_)) => Err(busy),
        Err(error) => {
            tracing::warn!(%error, "the index could not be completed outside the write lock");
            Ok(false)
        }
    }
}

fn to_json(data: &impl Serialize) -> Result<Json> {
    Json::from_serialize(data).map_err(|error| Error::Invalid(error.to_string()))
}
