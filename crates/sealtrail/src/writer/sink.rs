//! The one interface through which every source records, in a log or on a server.

use std::fmt;
use std::sync::Arc;

use sealtrail_event::{Event, Timestamp};
use sealtrail_redact::Redactor;

use super::{DiskQueue, Gap, Prepared, Preparer, Receipt, prepare, supervise};
use crate::{Config, Error, Result};

/// Where events go: a log or a server. It is cheap to clone.
///
/// Each event gets one [`Receipt`] or an error. A panic on the way rejects that event, and stops
/// nothing else.
#[derive(Clone, Debug)]
pub struct Sink(Arc<dyn Backend>);

/// What a log and a server's client each do in their own way.
pub(crate) trait Backend: fmt::Debug + Send + Sync {
    fn config(&self) -> &Config;

    fn redactor(&self) -> &Redactor;

    fn preparer(&self) -> Result<Preparer<'_>>;

    /// As [`preparer`](Self::preparer), but it waits for no log. The queue takes all that it
    /// makes, and a commit what [`takes`](Self::takes) says.
    fn offline_preparer(&self) -> Result<Preparer<'_>> {
        self.preparer()
    }

    /// Whether an event has the form that a commit needs.
    fn takes(&self, event: &Prepared) -> bool;

    /// Gives a receipt for each event, in order. After [`Error::Rejected`], a batch no larger
    /// than [`bulk_batch`](Self::bulk_batch) has left no trace.
    fn commit(&self, events: Arc<[Prepared]>) -> Result<Vec<Receipt>>;

    fn bulk_batch(&self) -> BatchSize;

    /// Called after the last commit of an import.
    fn end_bulk(&self) {}

    fn note_failure(&self, gap: &Gap, cause: &str) -> Result<()>;

    fn now(&self) -> Timestamp;

    /// Each commit delivers it first.
    fn queue(&self) -> &DiskQueue;

    /// As [`commit`](Self::commit), for a caller who would rather queue than wait for an index.
    fn commit_soon(&self, events: &Arc<[Prepared]>) -> Result<Vec<Receipt>> {
        self.commit(events.clone())
    }

    /// Delivers the queue and the markers.
    fn deliver(&self) -> Result<()>;

    /// Delivers the queue, unless that means a wait that an agent would notice.
    fn deliver_briefly(&self) -> Result<()>;

    /// Delivers the queue and the markers, and completes the index.
    fn catch_up(&self) -> Result<()> {
        self.deliver()
    }

    /// Does only the merges that take no time, and says whether this leaves any.
    fn leave_large_merges(&self) -> bool {
        false
    }
}

/// The most that an import commits at once. One event may be larger.
#[derive(Clone, Copy)]
pub(crate) struct BatchSize {
    pub(crate) events: usize,
    pub(crate) bytes: usize,
}

impl BatchSize {
    /// Whether one more event fits beside `events` others, if all together have `bytes`.
    pub(super) fn has_room(self, events: usize, bytes: usize) -> bool {
        events < self.events && bytes <= self.bytes
    }
}

impl Sink {
    pub(crate) fn new(backend: Arc<dyn Backend>) -> Sink {
        Sink(backend)
    }

    /// What would be stored of a payload.
    #[cfg(feature = "formats")]
    pub(crate) fn redacted(&self, data: sealtrail_event::Json) -> Result<sealtrail_event::Json> {
        self.0.offline_preparer()?.redacted(data)
    }

    pub(crate) fn backend(&self) -> &dyn Backend {
        &*self.0
    }

    /// The settings by which events are checked and redacted.
    pub fn config(&self) -> &Config {
        self.0.config()
    }

    /// Redacts and records events, and returns once they are durable.
    pub fn record_all(&self, events: impl IntoIterator<Item = Event>) -> Result<Vec<Receipt>> {
        let prepared = events.into_iter().map(|event| self.prepare(event));
        self.commit(prepared.collect::<Result<_>>()?)
    }

    /// The first half of [`record_all`](Self::record_all): checks and redacts, on this thread.
    pub fn prepare(&self, event: Event) -> Result<Prepared> {
        prepare(&*self.0, event, None)
    }

    /// The second half: records events that this sink has prepared, and gives a receipt for each.
    ///
    /// After an error they may be stored or not. Sending events that have ids again is safe.
    pub fn commit(&self, events: Vec<Prepared>) -> Result<Vec<Receipt>> {
        self.commit_shared(events.into())
    }

    /// As [`commit`](Self::commit), but an event that is [`Error::Rejected`] takes no other with
    /// it. It gives one outcome for each event.
    pub fn commit_each(&self, events: Vec<Prepared>) -> Result<Vec<Result<Receipt>>> {
        let most = self.0.bulk_batch();
        let mut outcomes = Vec::with_capacity(events.len());
        let mut batch = Vec::new();
        let mut bytes = 0;
        for event in events {
            if !most.has_room(batch.len(), bytes + event.size()) {
                self.commit_halving(batch.drain(..).collect(), &mut outcomes)?;
                bytes = 0;
            }
            bytes += event.size();
            batch.push(event);
        }
        self.commit_halving(batch.into(), &mut outcomes)?;
        Ok(outcomes)
    }

    /// Finds the events that are rejected by halving the batch, which must fit `bulk_batch`.
    pub(super) fn commit_halving(
        &self,
        events: Arc<[Prepared]>,
        outcomes: &mut Vec<Result<Receipt>>,
    ) -> Result<()> {
        match self.commit_shared(events.clone()) {
            Ok(receipts) => outcomes.extend(receipts.into_iter().map(Ok)),
            Err(Error::Rejected(_)) if events.len() > 1 => {
                let (first, second) = events.split_at(events.len() / 2);
                self.commit_halving(first.into(), outcomes)?;
                self.commit_halving(second.into(), outcomes)?;
            }
            Err(error @ Error::Rejected(_)) => outcomes.push(Err(error)),
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn commit_shared(&self, events: Arc<[Prepared]>) -> Result<Vec<Receipt>> {
        if events.iter().all(Prepared::is_skipped) {
            return Ok(events.iter().map(Prepared::skipped_receipt).collect());
        }
        let count = events.len();
        let receipts = supervise("a commit", || self.0.commit(events))?;
        if receipts.len() != count {
            return Err(Error::Internal(format!("{count} events got {} receipts", receipts.len())));
        }
        Ok(receipts)
    }

    /// Leaves word in the home folder that something could not be recorded. The next commit
    /// records it as `audit.log_failure`.
    pub fn note_failure(&self, cause: &str) -> Result<()> {
        self.note_gap(&Gap::default(), cause)
    }

    /// As [`note_failure`](Self::note_failure), for the run that lacks something.
    pub(crate) fn note_gap(&self, gap: &Gap, cause: &str) -> Result<()> {
        supervise("noting a failure", || self.0.note_failure(gap, cause))
    }
}
