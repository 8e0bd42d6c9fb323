//! The keys that a handle works with.

use std::sync::{Arc, Mutex};

use sealtrail_proof::{Checkpoint, VerifierKey};

use super::Site;
use crate::index::Index;
use crate::keys::Identity;
use crate::parallel::lock;
use crate::store::Extent;
use crate::{Error, Result};

/// One log's identity, and what is made from its secret.
pub(crate) struct Keyring {
    pub(crate) identity: Identity,
    pub(crate) index: Index,
    /// For the `hashes` content policy.
    pub(crate) content_key: [u8; 32],
    /// The checkpoint whose signature was checked last, and its signer.
    checked: Mutex<Option<(String, VerifierKey)>>,
}

impl Keyring {
    pub(crate) fn extent(&self, size: u64) -> Extent {
        Extent { size, secret: Some(self.identity.secret.clone()) }
    }

    pub(crate) fn has_signed(&self, note: &str, key: &VerifierKey) -> bool {
        self.signer_of(note).is_some_and(|signer| signer == *key)
    }

    fn signer_of(&self, note: &str) -> Option<VerifierKey> {
        if let Some((_, signer)) = lock(&self.checked).as_ref().filter(|(known, _)| known == note) {
            return Some(signer.clone());
        }
        let signer = self.identity.signer_of(note)?.verifier().clone();
        *lock(&self.checked) = Some((note.to_owned(), signer.clone()));
        Some(signer)
    }
}

impl Site {
    /// Uses this identity from now on.
    pub(crate) fn adopt(&self, identity: Identity) -> Arc<Keyring> {
        let folder = self.store().index_folder();
        let folder = folder.unwrap_or_else(|| self.home().folder_for("index", self.location()));
        let (index, content_key) =
            (Index::new(folder, &identity.secret), identity.secret.derive("content"));
        let keys = Arc::new(Keyring { identity, index, content_key, checked: Mutex::default() });
        *lock(&self.keys) = Some(keys.clone());
        keys
    }

    /// The keys that signed a checkpoint. `None` if the home folder does not know its log.
    pub(crate) fn keys_for(
        &self,
        note: &str,
        checkpoint: &Checkpoint,
    ) -> Result<Option<Arc<Keyring>>> {
        let known =
            lock(&self.keys).clone().filter(|keys| keys.identity.origin == checkpoint.origin);
        if let Some(keys) = known.filter(|keys| keys.signer_of(note).is_some()) {
            return Ok(Some(keys));
        }
        let Some(identity) = self.home().identity(&checkpoint.origin)? else { return Ok(None) };
        let keys = self.adopt(identity);
        match keys.signer_of(note) {
            Some(_) => Ok(Some(keys)),
            None => Err(Error::Damaged(format!(
                "its checkpoint is not signed by any of its keys in {} (if the key was rotated on \
                 another machine, copy the key file from there)",
                self.home().keys().display()
            ))),
        }
    }

    /// The keys of a log that exists and is ours.
    pub(crate) fn own_keys(&self) -> Result<Arc<Keyring>> {
        let view = self.view()?;
        view.keys.clone().ok_or_else(|| self.home().no_key(&view.checkpoint.origin))
    }

    /// The keys that were used last, or else those of the log that ought to be here. It does not
    /// ask the store.
    pub(crate) fn expected_keys(&self) -> Result<Option<Arc<Keyring>>> {
        if let Some(keys) = lock(&self.keys).clone() {
            return Ok(Some(keys));
        }
        Ok(self.home().expected_at(self.location(), None)?.map(|identity| self.adopt(identity)))
    }

    /// The keys that were used last, or else those that signed the checkpoint, if any did.
    pub(crate) fn known_keys(&self) -> Result<Option<Arc<Keyring>>> {
        if let Some(keys) = lock(&self.keys).clone() {
            return Ok(Some(keys));
        }
        let note = self.store().checkpoint()?.unwrap_or_default();
        let Ok(checkpoint) = Checkpoint::read_unverified(&note) else { return Ok(None) };
        // A writer that finds none takes the lock, and then reports the cause in its own terms.
        Ok(self.keys_for(&note, &checkpoint).unwrap_or(None))
    }
}
