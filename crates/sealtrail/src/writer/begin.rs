//! Getting a turn under the store's lock: is this the right log, may it be written here, does it exist?

use sealtrail_event::Json;
use sealtrail_proof::{Checkpoint, Created, Endorsement, FORMAT, KeyRotated, VerifierKey};
use serde::Serialize;

use super::{Head, Transaction, Writer, failures, supervise};
use crate::keys::Identity;
use crate::parallel::lock;
use crate::store::Writing;
use crate::{Error, Result};

/// Each damaged table that is met costs one attempt.
const ATTEMPTS: usize = 64;

impl Writer {
    /// Runs `work` while nobody else writes, then commits what it appended: all of it or, after
    /// an error, perhaps nothing. `work` runs again if the index had to be rebuilt on the way.
    pub(crate) fn transact<T>(
        &self,
        mut work: impl FnMut(&mut Transaction<'_>) -> Result<T>,
    ) -> Result<T> {
        let mut kept = lock(self.head());
        let mut outcome = Err(Error::IndexDamaged);
        for _ in 0..ATTEMPTS {
            outcome = supervise("a commit", || {
                let (mut transaction, writing) = self.begin(kept.take())?;
                transaction.note_config()?;
                let markers = failures::record(self, &mut transaction)?;
                let value = work(&mut transaction)?;
                let keys = transaction.keys();
                let has_flushed = transaction.commit(writing, &mut kept)?;
                markers.clear();
                Ok((value, has_flushed.then_some(keys)))
            });
            if !matches!(outcome, Err(Error::IndexDamaged)) {
                break;
            }
        }
        drop(kept);
        let (value, untidy) = outcome?;
        self.site.announce_commit();
        // The index is a cache: what cannot be merged now is merged later.
        let _ = untidy.map(|keys| keys.index.tidy());
        Ok(value)
    }

    /// Takes the lock on a log that may be written here, creating it if there is none.
    pub(crate) fn begin(
        &self,
        mut known: Option<Head>,
    ) -> Result<(Transaction<'_>, Box<dyn Writing + '_>)> {
        if known.is_none() {
            self.site.home().create()?;
        }
        loop {
            let mut writing = self.site.store().lock(self.lock_timeout())?;
            let Some(note) = writing.checkpoint()? else {
                self.create(writing)?;
                continue;
            };
            let head = match known.take() {
                Some(head) if head.note == note && head.identity().remembers(&note)? => {
                    self.check_location(head.identity())?;
                    head
                }
                known => {
                    self.check_origin(&note)?;
                    Head::load(&self.site, note, known)?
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

fn to_json(data: &impl Serialize) -> Result<Json> {
    Json::from_serialize(data).map_err(|error| Error::Invalid(error.to_string()))
}
