//! The nonces of signed requests, remembered across restarts and among all servers of a log.
//!
//! A database keeps them itself. For a log folder they go in the home folder, in one file for each
//! span of signing time; a replay carries its original's time, and so meets it in the same file.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, HashSet};
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use sealtrail::{Log, Timestamp};

use super::credentials::digest;
use super::signature::{MAX_SKEW, Signature};
use crate::Error;

/// In seconds. Twice the window in which a signature is good, since servers' clocks may differ.
const KEPT_FOR: i64 = 2 * MAX_SKEW;
const SPAN: i64 = 60;

type Fingerprint = [u8; 16];

#[derive(Default)]
pub(super) struct Nonces(Mutex<BTreeMap<i64, Span>>);

/// One file of fingerprints, and those that have been read from it.
struct Span {
    file: File,
    read_to: u64,
    seen: HashSet<Fingerprint>,
}

impl Nonces {
    /// Whether this is the first use of the signature's nonce by this client.
    pub(super) fn claim(&self, log: &Log, client: &str, signed: &Signature) -> Result<bool, Error> {
        let hash = digest(&format!("{client} {}", signed.nonce));
        if log.location().folder().is_none() {
            let until = Timestamp::from_unix_millis((signed.created + KEPT_FOR) * 1000);
            return Ok(log.claim_once(&hex::encode(hash), until.unwrap_or_else(Timestamp::now))?);
        }
        let folder = log.home().folder().join("nonces");
        let now = Timestamp::now().unix_millis() / 1000;
        let claimed =
            self.claim_in(&folder, std::array::from_fn(|at| hash[at]), signed.created, now);
        claimed.map_err(Error::file(folder))
    }

    fn claim_in(
        &self,
        folder: &Path,
        nonce: Fingerprint,
        created: i64,
        now: i64,
    ) -> io::Result<bool> {
        let mut spans = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (number, oldest) = (created / SPAN, (now - KEPT_FOR) / SPAN);
        spans.retain(|number, _| *number >= oldest);
        let span = match spans.entry(number) {
            Entry::Occupied(span) => span.into_mut(),
            Entry::Vacant(place) => place.insert(Span::open(folder, number, oldest)?),
        };
        span.file.lock()?;
        let claimed = span.claim(nonce);
        span.file.unlock()?;
        claimed
    }
}

impl Span {
    /// Also deletes the files of spans before `oldest`.
    fn open(folder: &Path, number: i64, oldest: i64) -> io::Result<Span> {
        fs::create_dir_all(folder)?;
        for entry in fs::read_dir(folder)?.flatten() {
            if entry.file_name().to_string_lossy().parse().is_ok_and(|other: i64| other < oldest)
                && let Err(error) = fs::remove_file(entry.path())
            {
                tracing::debug!(%error, "an old file of nonces was not deleted");
            }
        }
        let mut options = File::options();
        options.read(true).write(true).create(true).truncate(false);
        let file = options.open(folder.join(number.to_string()))?;
        Ok(Span { file, read_to: 0, seen: HashSet::new() })
    }

    /// Catches up with other processes first. A torn last entry is written over.
    fn claim(&mut self, nonce: Fingerprint) -> io::Result<bool> {
        let mut added = Vec::new();
        self.file.seek(SeekFrom::Start(self.read_to))?;
        self.file.read_to_end(&mut added)?;
        let (whole, _) = added.as_chunks();
        self.seen.extend(whole);
        self.read_to += size_of_val::<[Fingerprint]>(whole) as u64;
        if self.seen.contains(&nonce) {
            return Ok(false);
        }
        self.file.seek(SeekFrom::Start(self.read_to))?;
        self.file.write_all(&nonce).map(|()| true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_nonce_outlives_its_process_and_a_torn_write_but_not_its_time() {
        let (folder, now) = (tempfile::tempdir().unwrap(), 1_800_000_000);
        let claim = |byte, time| Nonces::default().claim_in(folder.path(), [byte; 16], time, time);
        assert!(claim(1, now).unwrap());
        let file = folder.path().join((now / SPAN).to_string());
        File::options().append(true).open(&file).unwrap().write_all(b"torn").unwrap();
        assert_eq!([1, 2, 2].map(|byte| claim(byte, now).unwrap()), [false, true, false]);
        assert!(claim(3, now + KEPT_FOR + SPAN).unwrap());
        assert!(!file.exists());
    }
}
