//! Being a witness: cosigning a checkpoint only if it extends the last one cosigned for its log.

use std::collections::HashMap;
use std::io;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use sealtrail::proof::{
    Checkpoint, ConsistencyProof, Frontier, Note, SigningKey, VerifierKey, verify_consistency,
};
use sealtrail::{Event, Log, Outcome, Severity, Timestamp};

use super::memory::{Memory, origin_hash};
use crate::Error;

const MAX_PROOF_HASHES: usize = 63;
/// Anyone who has one of a log's checkpoints can send it with a wrong proof, so refusals are
/// recorded only this often for each log.
const REPORT_EVERY: Duration = Duration::from_secs(3600);

pub(crate) struct Cosigner {
    key: SigningKey,
    /// A log's keys have its origin as their name.
    logs: Vec<VerifierKey>,
    memory: Memory,
    reported: Mutex<HashMap<String, Instant>>,
}

pub(crate) enum Refusal {
    Malformed(String),
    UnknownLog,
    NotSigned,
    /// The request starts from another size than this one, which the witness holds.
    Holds(u64),
    /// The checkpoint does not extend the one held. With the event to record, if one is due.
    Inconsistent(Option<Box<Event>>),
    Failed(Error),
}

impl Cosigner {
    /// `None` if there are no logs to be a witness for.
    pub(crate) fn open(log: &Log, logs: &[VerifierKey]) -> Result<Option<Cosigner>, Error> {
        if logs.is_empty() {
            return Ok(None);
        }
        let memory = Memory::open(log.home().folder())?;
        let key = memory.lock()?.key()?;
        Ok(Some(Cosigner { key, logs: logs.to_vec(), memory, reported: Mutex::default() }))
    }

    pub(crate) fn key(&self) -> VerifierKey {
        self.key.verifier().for_cosigning()
    }

    /// Answers an `add-checkpoint` request with a signature line, once the checkpoint is durable.
    pub(crate) fn cosign(&self, request: &str) -> Result<String, Refusal> {
        let malformed = |why: &dyn ToString| Refusal::Malformed(why.to_string());
        let proof: ConsistencyProof = request.parse().map_err(|error| malformed(&error))?;
        let note = Note::parse(&proof.checkpoint).map_err(|error| malformed(&error))?;
        let new = Checkpoint::read_unverified(&proof.checkpoint).map_err(|e| malformed(&e))?;
        let mut keys = self.logs.iter().filter(|key| key.name() == new.origin).peekable();
        keys.peek().ok_or(Refusal::UnknownLog)?;
        note.verify(keys).map_err(|_| Refusal::NotSigned)?;
        if proof.old_size > new.size || proof.hashes.len() > MAX_PROOF_HASHES {
            return Err(malformed(
                &"the old size exceeds the checkpoint's, or the proof is too long",
            ));
        }

        let locked = self.memory.lock()?;
        let held = self.held(&new.origin)?;
        if proof.old_size != held.size {
            return Err(Refusal::Holds(held.size));
        }
        if !verify_consistency(held.size, &held.root, new.size, &new.root, &proof.hashes)
            || (new.size == 0 && new.root != held.root)
        {
            return Err(Refusal::Inconsistent(self.report(&held, &proof).map(Box::new)));
        }
        let now = u64::try_from(Timestamp::now().unix_millis() / 1000).unwrap_or_default();
        let line = note.cosign(&self.key, now);
        // Anyone can send the held checkpoint again, so that must not cost a sync.
        if new != held {
            locked.keep(&new.origin, &(self.without_others(&proof, &note, &new) + &line))?;
        }
        Ok(line)
    }

    /// The newest cosigned checkpoint of the log whose origin has this SHA-256.
    pub(crate) fn latest(&self, hash: &str) -> Result<Option<String>, Error> {
        match self.logs.iter().find(|key| origin_hash(key.name()) == hash) {
            Some(key) => self.memory.checkpoint(key.name()),
            None => Ok(None),
        }
    }

    /// The note with only the log's own signature lines, since a stranger may have added others.
    fn without_others(&self, proof: &ConsistencyProof, note: &Note, new: &Checkpoint) -> String {
        let lines = proof.checkpoint.get(note.text().len() + 1..).unwrap_or_default();
        let alone = lines.split_inclusive('\n').map(|line| format!("{}\n{line}", note.text()));
        let keys = || self.logs.iter().filter(|key| key.name() == new.origin);
        let mut signed = alone.filter(|alone| Checkpoint::open(alone, keys()).is_ok());
        signed.next().unwrap_or_else(|| proof.checkpoint.clone())
    }

    /// A damaged file stops the witness: starting again from nothing would accept any history.
    fn held(&self, origin: &str) -> Result<Checkpoint, Error> {
        match self.memory.checkpoint(origin)? {
            None => Ok(Checkpoint { origin: origin.into(), size: 0, root: Frontier::new().root() }),
            Some(note) => Checkpoint::read_unverified(&note).map_err(|error| {
                Error::file(self.memory.checkpoint_file(origin))(io::Error::other(error))
            }),
        }
    }

    fn report(&self, held: &Checkpoint, offered: &ConsistencyProof) -> Option<Event> {
        let mut reported = self.reported.lock().unwrap_or_else(PoisonError::into_inner);
        if reported.get(&held.origin).is_some_and(|when| when.elapsed() < REPORT_EVERY) {
            return None;
        }
        reported.insert(held.origin.clone(), Instant::now());
        let summary = format!(
            "Refused to cosign {}: it does not extend the {} records cosigned before",
            held.origin, held.size
        );
        let event = Event::new("security.event").summary(summary).resource("log", &held.origin);
        let event = event.outcome(Outcome::Blocked).severity(Severity::Critical);
        Some(event.risk("history_rewritten", 1.0).with("checkpoint", offered.checkpoint.as_str()))
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Refusal {
        Refusal::Failed(error)
    }
}
