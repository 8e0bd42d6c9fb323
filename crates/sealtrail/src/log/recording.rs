//! Recording events.

use sealtrail_event::Event;

use super::Log;
use crate::writer;
use crate::{BulkWriter, Committer, Error, Prepared, Receipt, Result, Sink};

impl Log {
    /// Redacts and stores an event, and returns once it is durable. The first write creates the log.
    ///
    /// Calls from several threads share their syncs.
    pub fn record(&self, event: Event) -> Result<Receipt> {
        let receipt = self.record_all([event])?.pop();
        receipt.ok_or_else(|| Error::Internal("an event got no receipt".into()))
    }

    /// As [`record`](Self::record), for many events at the cost of one. If one of them is
    /// [`Error::Rejected`], none is stored.
    pub fn record_all(&self, events: impl IntoIterator<Item = Event>) -> Result<Vec<Receipt>> {
        self.sink().record_all(events)
    }

    /// The first half of [`record`](Self::record): checks, redacts and hashes, on this thread.
    pub fn prepare(&self, event: Event) -> Result<Prepared> {
        writer::prepare(&**self.writer(), event, None)
    }

    /// As [`prepare`](Self::prepare), naming in `source.client` the sender that the caller has
    /// authenticated.
    pub fn prepare_from(&self, event: Event, client: &str) -> Result<Prepared> {
        writer::prepare(&**self.writer(), event, Some(client))
    }

    /// The second half of [`record`](Self::record): stores the events in order, all or none, and
    /// gives a receipt for each once all are durable.
    ///
    /// After an error they may be stored or not. Sending events that have ids again is safe.
    /// More than two million events are stored in several commits.
    pub fn commit(&self, events: Vec<Prepared>) -> Result<Vec<Receipt>> {
        self.sink().commit(events)
    }

    /// Starts a thread that commits for callers who must not block, such as async tasks.
    ///
    /// `observe` is told of each of its commits whether it succeeded.
    pub fn committer(&self, observe: impl Fn(bool) + Send + 'static) -> Result<Committer> {
        Committer::start(self.writer().clone(), observe)
    }

    /// Starts an import. Nothing is created until it has an event to store.
    pub fn importer(&self) -> BulkWriter {
        BulkWriter::new(self.sink())
    }

    /// This log as a [`Sink`], for code that can also record on a server.
    pub fn sink(&self) -> Sink {
        Sink::new(self.writer().clone())
    }

    /// Leaves word in the home folder that something could not be recorded. The next writer
    /// records it as `audit.log_failure`. It needs neither the log nor its lock.
    pub fn note_failure(&self, cause: &str) -> Result<()> {
        self.sink().note_failure(cause)
    }
}
