//! The threads of a [`BulkWriter`](super::BulkWriter). Batches go round the workers in turn, and
//! are collected in the same turn, which keeps their order.

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use sealtrail_event::Event;

use super::identity::file_start::FileStart;
use super::overflow::Overflow;
use super::{Imported, Naming, Prepared, Preparer, Sink, Sources, supervise};
use crate::error::IoContext;
use crate::parallel::{self, lock};
use crate::{Error, Result};

/// The batches that may be ready for the collector. They keep the workers busy during a sync.
const READY_BATCHES: usize = 48;

/// A source that pauses for this long has its events committed.
const PAUSE: Duration = Duration::from_millis(200);

/// More rejections than this are counted, but their causes are dropped unless somebody takes them.
const MOST_REJECTIONS_KEPT: usize = 100_000;

/// Where an event came from.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    pub(crate) source: u64,
    pub(crate) line: u64,
}

/// An event that cannot be recorded.
#[cfg_attr(not(feature = "formats"), expect(dead_code, reason = "only `import` asks for it"))]
pub(crate) struct Rejection {
    pub(crate) position: Position,
    pub(crate) cause: String,
}

/// What the threads have achieved.
#[derive(Default)]
pub(super) struct Progress {
    pub(super) totals: Imported,
    pub(super) rejections: Vec<Rejection>,
    /// What ended the import.
    pub(super) failure: Option<Error>,
}

/// Consecutive events of one source.
pub(super) struct Batch<T> {
    pub(super) source: u64,
    /// How the source starts, as far as that was known when the batch was sent.
    pub(super) start: Arc<FileStart>,
    pub(super) events: Vec<T>,
    /// One for each event.
    pub(super) lines: Vec<u64>,
    pub(super) ends_source: bool,
    /// Is answered once all up to here is durable.
    pub(super) flush: Option<SyncSender<()>>,
}

/// Each event is prepared or rejected.
type ReadyBatch = Batch<Result<Prepared>>;

/// Dropping it commits what was sent, and waits for that.
pub(super) struct Pipeline {
    workers: Vec<SyncSender<Batch<Event>>>,
    next_worker: usize,
    collector: Option<JoinHandle<()>>,
}

impl<T> Batch<T> {
    pub(super) fn new(source: u64, capacity: usize) -> Batch<T> {
        Batch {
            source,
            start: Arc::default(),
            events: Vec::with_capacity(capacity),
            lines: Vec::with_capacity(capacity),
            ends_source: false,
            flush: None,
        }
    }
}

impl Pipeline {
    /// With `queue_until`, an outage sends events to the queue. That flag ends a wait for room.
    pub(super) fn start(
        sink: &Sink,
        progress: &Arc<Mutex<Progress>>,
        queue_until: Option<Arc<AtomicBool>>,
    ) -> Result<Pipeline> {
        let overflow = queue_until.map(|stop| Overflow::start(sink.clone(), stop)).transpose()?;
        let may_queue = overflow.is_some();
        let mut workers = Vec::new();
        let mut ready = Vec::new();
        for _ in 0..parallel::threads() {
            let (worker, batches) = sync_channel(4);
            let (done, results) = sync_channel(READY_BATCHES / parallel::threads());
            let sink = sink.clone();
            spawn(move || prepare_all(&sink, may_queue, &batches, &done))?;
            workers.push(worker);
            ready.push(results);
        }
        let mut collector = Collector {
            sink: sink.clone(),
            progress: progress.clone(),
            overflow,
            sources: Sources::default(),
            events: Vec::new(),
            positions: Vec::new(),
            bytes: 0,
        };
        let collector = spawn(move || {
            if let Err(error) = supervise("an import", || collector.run(&ready)) {
                lock(&collector.progress).failure = Some(error);
            }
        })?;
        Ok(Pipeline { workers, next_worker: 0, collector: Some(collector) })
    }

    /// False if the pipeline has broken off.
    pub(super) fn send(&mut self, batch: Batch<Event>) -> bool {
        let worker = &self.workers[self.next_worker];
        self.next_worker = (self.next_worker + 1) % self.workers.len();
        worker.send(batch).is_ok()
    }
}

impl Drop for Pipeline {
    fn drop(&mut self) {
        self.workers.clear();
        if self.collector.take().is_some_and(|collector| collector.join().is_err()) {
            tracing::error!("an import's thread panicked");
        }
    }
}

fn spawn(work: impl FnOnce() + Send + 'static) -> Result<JoinHandle<()>> {
    thread::Builder::new().spawn(work).during("start", Path::new("a thread"))
}

fn prepare_all(
    sink: &Sink,
    may_queue: bool,
    batches: &Receiver<Batch<Event>>,
    done: &SyncSender<Result<ReadyBatch>>,
) {
    for batch in batches {
        let ready = supervise("preparing events", || prepare(preparer(sink, may_queue)?, batch));
        if done.send(ready).is_err() {
            return;
        }
    }
}

fn preparer(sink: &Sink, may_queue: bool) -> Result<Preparer<'_>> {
    if may_queue { sink.backend().offline_preparer() } else { sink.backend().preparer() }
}

fn prepare(mut preparer: Preparer<'_>, batch: Batch<Event>) -> Result<ReadyBatch> {
    let Batch { source, start, events, lines, ends_source, flush } = batch;
    preparer.reserve(events.len())?;
    let events =
        events.into_iter().map(|it| preparer.prepare(it, Naming::FromFile(&start))).collect();
    Ok(Batch { source, start, events, lines, ends_source, flush })
}

/// Gathers prepared events into commits, and counts what becomes of each.
struct Collector {
    sink: Sink,
    progress: Arc<Mutex<Progress>>,
    overflow: Option<Overflow>,
    sources: Sources,
    events: Vec<Prepared>,
    /// One for each event.
    positions: Vec<Position>,
    bytes: usize,
}

impl Collector {
    fn run(&mut self, ready: &[Receiver<Result<ReadyBatch>>]) -> Result<()> {
        for worker in ready.iter().cycle() {
            let batch = match worker.recv_timeout(PAUSE) {
                Err(RecvTimeoutError::Timeout) => {
                    self.commit()?;
                    worker.recv().ok()
                }
                batch => batch.ok(),
            };
            let Some(batch) = batch else { break };
            self.add(batch?)?;
        }
        self.commit()?;
        self.sink.backend().end_bulk();
        Ok(())
    }

    fn add(&mut self, batch: ReadyBatch) -> Result<()> {
        let Batch { source, events, lines, ends_source, flush, .. } = batch;
        let sink = self.sink.clone();
        let preparer = preparer(&sink, self.overflow.is_some())?;
        let most = sink.backend().bulk_batch();
        for (event, line) in events.into_iter().zip(lines) {
            let position = Position { source, line };
            let mut event = match event {
                Ok(event) => event,
                Err(Error::Rejected(cause)) => {
                    lock(&self.progress).reject(position, cause);
                    continue;
                }
                Err(error) => return Err(error),
            };
            self.sources.name(source, &mut event, &preparer);
            if !most.has_room(self.events.len(), self.bytes + event.size()) {
                self.commit()?;
            }
            self.bytes += event.size();
            self.events.push(event);
            self.positions.push(position);
        }
        if ends_source {
            self.sources.end(source);
        }
        if let Some(flush) = flush {
            self.commit()?;
            if flush.send(()).is_err() {
                tracing::debug!("nobody waited for an import's flush");
            }
        }
        Ok(())
    }

    fn commit(&mut self) -> Result<()> {
        let mut outcomes = Vec::with_capacity(self.events.len());
        let events = self.events.drain(..).collect();
        match &mut self.overflow {
            Some(overflow) => outcomes = overflow.commit(&events)?,
            None => self.sink.commit_halving(events, &mut outcomes)?,
        }
        self.bytes = 0;
        let mut progress = lock(&self.progress);
        for (outcome, position) in outcomes.into_iter().zip(self.positions.drain(..)) {
            match outcome {
                Ok(receipt) => progress.totals.count(receipt.fate()),
                Err(cause) => progress.reject(position, cause.to_string()),
            }
        }
        Ok(())
    }
}

impl Progress {
    fn reject(&mut self, position: Position, cause: String) {
        self.totals.rejected += 1;
        if self.rejections.len() < MOST_REJECTIONS_KEPT {
            self.rejections.push(Rejection { position, cause });
        }
    }
}
