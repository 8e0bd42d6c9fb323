//! Many events at once: the caller reads, workers redact and hash, one thread commits.

use std::collections::HashMap;
use std::path::Path;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use sealtrail_event::Event;
use serde::Serialize;

use super::prepare::Sealing;
use super::{Occurrences, Prepared, content_hash, derived_id};
use crate::error::IoContext;
use crate::parallel::{self, lock};
use crate::{Error, Log, Result, random};

/// Small, like the queues below, so that an event is still in the cache when its next step comes.
const BATCH_EVENTS: usize = 64;
const BATCH_BYTES: usize = 128 << 10;

/// Two syncs are shared by this much.
const COMMIT_BYTES: usize = 3 << 20;

/// The batches that may be ready for the committer. They keep the others busy during a sync.
const READY_BATCHES: usize = 48;

/// A source that pauses for this long has its events committed.
const PAUSE: Duration = Duration::from_millis(200);

/// What an import has made durable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Imported {
    /// New records.
    pub stored: u64,
    /// Events that the log had already, or had erased.
    pub duplicates: u64,
    /// Events that the configuration passes over.
    pub skipped: u64,
}

struct Batch<T> {
    source: u64,
    events: Vec<T>,
    ends_source: bool,
    /// Is answered once all up to here is durable.
    flush: Option<SyncSender<()>>,
}

/// An event, and the hash of its content if its id is derived from that.
type Ready = (Prepared, Option<u128>);

/// Records a long stream of events, several times as fast as [`Log::record_all`].
///
/// An event without an id gets one from its content and from how often that content came before
/// in its source. So importing a file twice adds nothing, and two equal lines are both kept.
pub struct Importer {
    log: Log,
    batch: Batch<Event>,
    bytes: usize,
    skipped: u64,
    workers: Vec<SyncSender<Batch<Event>>>,
    sent: usize,
    committer: Option<JoinHandle<()>>,
    outcome: Arc<Mutex<Result<Imported>>>,
}

impl Log {
    /// Starts an import. Nothing is created until it has an event to store.
    pub fn importer(&self) -> Importer {
        Importer {
            log: self.clone(),
            batch: Batch { source: 0, events: Vec::new(), ends_source: false, flush: None },
            bytes: 0,
            skipped: 0,
            workers: Vec::new(),
            sent: 0,
            committer: None,
            outcome: Arc::new(Mutex::new(Ok(Imported::default()))),
        }
    }
}

impl Importer {
    /// Adds an event of the file or stream that the caller numbers `source`.
    ///
    /// After [`Error::Rejected`] the import can go on. Any other error ends it.
    pub fn push(&mut self, source: u64, mut event: Event) -> Result<()> {
        if !self.log.admit(&mut event)? {
            self.skipped += 1;
            return Ok(());
        }
        self.turn_to(source)?;
        self.bytes += event.data.as_ref().map_or(0, |data| data.text().len());
        self.batch.events.push(event);
        if self.batch.events.len() >= BATCH_EVENTS || self.bytes >= BATCH_BYTES {
            self.send()?;
        }
        Ok(())
    }

    /// Says that a source has ended. Its number may then be used for another.
    pub fn end_source(&mut self, source: u64) -> Result<()> {
        self.turn_to(source)?;
        self.batch.ends_source = true;
        self.send()
    }

    /// Waits until all events so far are durable, and gives the totals.
    pub fn flush(&mut self) -> Result<Imported> {
        let (flush, flushed) = sync_channel(1);
        self.batch.flush = Some(flush);
        self.send()?;
        // If the committer has stopped, the outcome says why.
        if flushed.recv().is_err() {
            self.stop();
        }
        self.progress()
    }

    /// As [`flush`](Self::flush), and ends the import.
    pub fn finish(mut self) -> Result<Imported> {
        self.flush()
    }

    /// What is durable so far.
    pub fn progress(&self) -> Result<Imported> {
        lock(&self.outcome).clone().map(|totals| Imported { skipped: self.skipped, ..totals })
    }

    fn turn_to(&mut self, source: u64) -> Result<()> {
        if self.batch.source != source && !self.batch.events.is_empty() {
            self.send()?;
        }
        self.batch.source = source;
        Ok(())
    }

    fn send(&mut self) -> Result<()> {
        let events = Vec::with_capacity(self.batch.events.len());
        let empty = Batch { source: self.batch.source, events, ends_source: false, flush: None };
        let batch = std::mem::replace(&mut self.batch, empty);
        self.bytes = 0;
        if self.workers.is_empty() {
            self.progress()?;
            if batch.events.is_empty() {
                return Ok(());
            }
            self.start()?;
        }
        self.sent += 1;
        if self.workers[(self.sent - 1) % self.workers.len()].send(batch).is_err() {
            self.stop();
            self.progress()?;
            return Err(Error::Invalid("the import has stopped".into()));
        }
        Ok(())
    }

    fn start(&mut self) -> Result<()> {
        fn spawn(work: impl FnOnce() + Send + 'static) -> Result<JoinHandle<()>> {
            thread::Builder::new().spawn(work).during("start", Path::new("a thread"))
        }
        let (mut workers, mut ready) = (Vec::new(), Vec::new());
        for _ in 0..parallel::threads() {
            let (log, (sender, batches)) = (self.log.clone(), sync_channel(4));
            let (done, results) = sync_channel(READY_BATCHES / parallel::threads());
            spawn(move || {
                let _ = batches.iter().try_for_each(|batch| done.send(prepare(&log, batch)).ok());
            })?;
            workers.push(sender);
            ready.push(results);
        }
        let (log, outcome) = (self.log.clone(), self.outcome.clone());
        self.committer = Some(spawn(move || {
            if let Err(error) = commit_all(&log, &ready, &outcome) {
                *lock(&outcome) = Err(error);
            }
        })?);
        (self.workers, self.sent) = (workers, 0);
        Ok(())
    }

    fn stop(&mut self) {
        self.workers.clear();
        let _ = self.committer.take().map(JoinHandle::join);
    }
}

impl Drop for Importer {
    /// Stores what was pushed, as a buffered file does. Only `finish` says whether that worked.
    fn drop(&mut self) {
        let _ = self.send();
        self.stop();
    }
}

fn prepare(log: &Log, batch: Batch<Event>) -> Result<Batch<Ready>> {
    let Batch { source, events, ends_source, flush } = batch;
    let (keys, now, mut salts) = (log.writing_keys()?, log.now(), vec![[0; 16]; events.len()]);
    random::fill(salts.as_flattened_mut())?;
    let prepare = |(event, salt)| {
        let event = log.redactor().redact(event, &keys.content_key);
        let has_id = event.event().id.as_ref().is_some_and(|id| !id.is_empty());
        let content = (!has_id).then(|| content_hash(event.event()));
        let id = content.map(|content| derived_id(content, 0));
        Ok((Prepared::new(event, id, Sealing { log, keys: &keys, now, salt })?, content))
    };
    let events = events.into_iter().zip(salts).map(prepare).collect::<Result<_>>()?;
    Ok(Batch { source, events, ends_source, flush })
}

fn commit_all(
    log: &Log,
    ready: &[Receiver<Result<Batch<Ready>>>],
    outcome: &Mutex<Result<Imported>>,
) -> Result<()> {
    let mut sources: HashMap<u64, Occurrences> = HashMap::new();
    let (mut pending, mut bytes) = (Vec::new(), 0);
    for worker in ready.iter().cycle() {
        let batch = match worker.recv_timeout(PAUSE) {
            Err(RecvTimeoutError::Timeout) => {
                commit(log, &mut pending, outcome)?;
                worker.recv().ok()
            }
            batch => batch.ok(),
        };
        let Some(Batch { source, events, ends_source, flush }) = batch.transpose()? else { break };
        let occurrences = sources.entry(source).or_default();
        for (mut event, content) in events {
            if let Some((content, earlier @ 1..)) =
                content.map(|content| (content, occurrences.count(content)))
            {
                event.rename(derived_id(content, earlier), &*log.writing_keys()?);
            }
            bytes += event.sealed.as_ref().map_or(0, |sealed| sealed.text.len() + 256);
            pending.push(event);
        }
        if ends_source {
            sources.remove(&source);
        }
        if bytes >= COMMIT_BYTES || flush.is_some() {
            commit(log, &mut pending, outcome)?;
            bytes = 0;
        }
        let _ = flush.map(|flush| flush.send(()));
    }
    commit(log, &mut pending, outcome)?;
    log.write_out_index();
    Ok(())
}

fn commit(log: &Log, pending: &mut Vec<Prepared>, outcome: &Mutex<Result<Imported>>) -> Result<()> {
    if pending.is_empty() {
        return Ok(());
    }
    let duplicates = log.transact(|transaction| {
        let texts = pending.iter().filter_map(|event| event.sealed.as_ref());
        transaction.lines.reserve(texts.map(|sealed| sealed.text.len() + 300).sum());
        pending
            .iter()
            .try_fold(0, |count, event| Ok(count + u64::from(transaction.place(event)?.1)))
    })?;
    if let Ok(totals) = &mut *lock(outcome) {
        totals.stored += pending.len() as u64 - duplicates;
        totals.duplicates += duplicates;
    }
    pending.clear();
    Ok(())
}
