//! The keys that a handle works with.

use std::sync::{Arc, Mutex};

use sealtrail_proof::{Checkpoint, VerifierKey};

use crate::index::Index;
use crate::keys::Identity;
use crate::parallel::lock;
use crate::store::Extent;
use crate::{Error, Log, Result};

/// One log's identity, and what is made from its secret.
pub(crate) struct Keys {
    pub(crate) identity: Identity,
    pub(crate) index: Index,
    /// For the `hashes` content policy.
    pub(crate) content_key: [u8; 32],
    /// The checkpoint whose signature was checked last, and its signer.
    checked: Mutex<Option<(String, VerifierKey)>>,
}

impl Keys {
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

impl Log {
    /// Uses this identity from now on.
    pub(crate) fn adopt(&self, identity: Identity) -> Arc<Keys> {
        let folder = self.store().index_folder();
        let folder = folder.unwrap_or_else(|| self.home().folder_for("index", self.location()));
        let (index, content_key) =
            (Index::new(folder, &identity.secret), identity.secret.derive("content"));
        let keys = Arc::new(Keys { identity, index, content_key, checked: Mutex::default() });
        *lock(&self.0.keys) = Some(keys.clone());
        keys
    }

    /// The keys that signed a checkpoint. `None` if the home folder does not know its log.
    pub(crate) fn keys_for(
        &self,
        note: &str,
        checkpoint: &Checkpoint,
    ) -> Result<Option<Arc<Keys>>> {
        let known =
            lock(&self.0.keys).clone().filter(|keys| keys.identity.origin == checkpoint.origin);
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

    /// The keys to prepare events with. It creates the log if there is none.
    pub(crate) fn writing_keys(&self) -> Result<Arc<Keys>> {
        if let Some(keys) = lock(&self.0.keys).clone() {
            return Ok(keys);
        }
        let note = self.store().checkpoint()?.unwrap_or_default();
        match Checkpoint::read_unverified(&note).map(|checkpoint| self.keys_for(&note, &checkpoint))
        {
            Ok(Ok(Some(keys))) => Ok(keys),
            _ => self.transact(|transaction| Ok(transaction.keys())),
        }
    }
}
