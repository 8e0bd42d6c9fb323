//! What a log has signed, and with which keys.

use sealtrail_proof::{Hash, SystemRecord, VerifierKey};

use crate::{Entry, Error, Log, Result};

impl Log {
    /// The newest checkpoint, as a signed note. Kept elsewhere, it pins all that came before.
    pub fn checkpoint(&self) -> Result<String> {
        Ok(self.view()?.note.clone())
    }

    /// The number of records, system and removed ones included.
    pub fn size(&self) -> Result<u64> {
        Ok(self.view()?.size())
    }

    /// One record; `None` if its event was removed.
    pub fn entry(&self, seq: u64) -> Result<Option<Entry>> {
        Ok(Entry::parse(self.view()?.line(seq)?.as_bytes()))
    }

    /// The key that signs the log now.
    pub fn verifier_key(&self) -> Result<VerifierKey> {
        self.verifier_keys()?.pop().ok_or_else(|| Error::missing_record(0))
    }

    /// Every key that has signed the log, in order. The first vouches for all the others.
    pub fn verifier_keys(&self) -> Result<Vec<VerifierKey>> {
        let names_key = |kind: &str| matches!(kind, "sealtrail.created" | "sealtrail.key_rotated");
        let mut keys = Vec::new();
        for entry in self.indexed_view()?.system_records(0, names_key)? {
            match SystemRecord::parse(entry.event_text().as_bytes()) {
                Ok(SystemRecord::Created(created)) => keys.push(created.key),
                Ok(SystemRecord::KeyRotated(rotated)) => keys.push(rotated.key),
                Ok(SystemRecord::Unsupported(upgrade)) => return Err(upgrade.into()),
                _ => return Err(Error::missing_record(entry.seq())),
            }
        }
        Ok(keys)
    }

    /// The hashes which show that the log at `size` records extends the log at `old_size`.
    pub fn consistency_proof(&self, old_size: u64, size: u64) -> Result<Vec<Hash>> {
        self.indexed_view()?.consistency_proof(old_size, size)
    }

    /// What the `hashes` content policy stores in place of `text`, so that it can be searched for.
    pub fn content_digest(&self, text: &str) -> Result<String> {
        Ok(self.redactor().content_digest(text, &self.own_keys()?.content_key))
    }

    /// The newest checkpoint that witnesses have cosigned, if the server has kept one.
    pub fn cosigned_checkpoint(&self) -> Result<Option<String>> {
        self.site().cosigned_checkpoint()
    }

    /// Signs with a new key from now on, and gives it. The first key still verifies everything.
    pub fn rotate_key(&self) -> Result<VerifierKey> {
        self.writer().rotate_key()
    }
}
