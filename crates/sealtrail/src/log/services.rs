//! What `sealtrail-server` needs of a log beyond the public interface. None of it is promised.

use std::collections::{BTreeSet, HashSet};

use sealtrail_event::{Json, Timestamp};
use sealtrail_proof::Checkpoint;

use crate::filter::wildcard_matches;
use crate::parallel::lock;
use crate::{Entry, Error, Log, Result, disk};

/// The keys claimed in this process, and when each may be forgotten.
#[derive(Default)]
pub(super) struct Claims {
    keys: HashSet<String>,
    expiries: BTreeSet<(i64, String)>,
}

#[doc(hidden)]
impl Log {
    /// The system records whose type matches `pattern`. None can be missing or changed.
    pub fn system_records(&self, pattern: &str) -> Result<Vec<Entry>> {
        self.system_records_from(0, pattern)
    }

    /// As [`system_records`](Self::system_records), from record `from` on.
    pub fn system_records_from(&self, from: u64, pattern: &str) -> Result<Vec<Entry>> {
        let view = self.site().view_for_system_records()?;
        let keys = view.keys.as_ref().ok_or_else(|| self.home().no_key(&view.checkpoint.origin))?;
        // An older copy of the log would bring a revoked client back.
        if let Some((_, seen)) =
            keys.identity.remembered()?.filter(|(_, seen)| seen.size > view.size())
            && self.size()? < seen.size
        {
            return Err(Error::Damaged(format!(
                "it is shorter than the {} records that were signed",
                seen.size
            )));
        }
        view.system_records(from, |kind| wildcard_matches(pattern, kind))
    }

    /// Writes a system record, unredacted and for ever, and gives its `seq`.
    pub fn record_system(&self, kind: &str, data: Json) -> Result<u64> {
        self.transact(|transaction| transaction.append_system(kind, data.clone()))
    }

    /// Whether this is the first claim of `key` before `expires`, among all who share the store.
    pub fn claim_once(&self, key: &str, expires: Timestamp) -> Result<bool> {
        if let Some(is_first) = self.store().claim_once(key, expires)? {
            return Ok(is_first);
        }
        let (mut claims, now) = (lock(&self.0.claims), self.now().unix_millis());
        while claims.expiries.first().is_some_and(|(expiry, _)| *expiry < now) {
            let expired = claims.expiries.pop_first().unwrap_or_default().1;
            claims.keys.remove(&expired);
        }
        Ok(claims.keys.insert(key.to_owned())
            && claims.expiries.insert((expires.unix_millis(), key.to_owned())))
    }

    /// A key made from the log's secret. It creates the log if there is none.
    pub fn derive_secret(&self, label: &str) -> Result<[u8; 32]> {
        Ok(self.writer().keys()?.identity.secret.derive(&format!("server {label}")))
    }

    /// Keeps a checkpoint of this log with its witnesses' cosignatures.
    pub fn keep_cosigned(&self, note: &str) -> Result<()> {
        let checkpoint =
            Checkpoint::read_unverified(note).map_err(|error| Error::Invalid(error.to_string()))?;
        disk::replace_private(
            &self.home().require_identity(&checkpoint.origin)?.cosigned_file(),
            note.as_bytes(),
        )
    }
}
