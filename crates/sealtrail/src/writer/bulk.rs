//! Many events at once: the caller reads, workers redact and hash, one thread commits.

use std::fmt;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::sync_channel;
use std::sync::{Arc, Mutex};

use sealtrail_event::Event;

use super::pipeline::{Batch, Pipeline, Position, Progress};
use super::supervise::supervise_event;
use super::{Fate, FileStarts, Imported, Sink, admit};
use crate::parallel::lock;
use crate::{Error, Result};

/// Small, like the pipeline's queues, so that an event is still in the cache for its next step.
const BATCH_EVENTS: usize = 64;
const BATCH_BYTES: usize = 128 << 10;

/// Records a long stream of events, several times as fast as [`Sink::record_all`].
///
/// An event without an id gets one from its content and from how often that content came before
/// in its source. So importing a file twice adds nothing, and two equal lines are both kept.
/// Sources are told apart by their first events, so equal lines of two files are both kept too.
pub struct BulkWriter {
    sink: Sink,
    starts: FileStarts,
    batch: Batch<Event>,
    bytes: usize,
    /// How many events were pushed. The totals must add up to this.
    pushed: u64,
    pipeline: Option<Pipeline>,
    progress: Arc<Mutex<Progress>>,
    queue_until: Option<Arc<AtomicBool>>,
}

impl BulkWriter {
    /// Starts an import into `sink`. Nothing is created until it has an event to store.
    pub fn new(sink: Sink) -> BulkWriter {
        BulkWriter {
            sink,
            starts: FileStarts::default(),
            batch: Batch::new(0, 0),
            bytes: 0,
            pushed: 0,
            pipeline: None,
            progress: Arc::default(),
            queue_until: None,
        }
    }

    /// Queues what an outage keeps from the sink, and delivers it at a later flush. While the
    /// queue has no room it waits, until `stop` is set.
    #[cfg(feature = "formats")]
    pub(crate) fn queue_until(&mut self, stop: Arc<AtomicBool>) {
        self.queue_until = Some(stop);
    }

    /// Adds an event of the file or stream that the caller numbers `source`.
    ///
    /// After [`Error::Rejected`] the import can go on. Any other error ends it. An event that is
    /// found unfit only later counts in [`Imported::rejected`] as well.
    pub fn push(&mut self, source: u64, event: Event) -> Result<()> {
        self.push_at(Position { source, line: 0 }, event)
    }

    /// As [`push`](Self::push), with the line that a later rejection is to name.
    pub(crate) fn push_at(&mut self, position: Position, mut event: Event) -> Result<()> {
        self.pushed += 1;
        match supervise_event(|| admit(self.sink.config(), &mut event)) {
            Ok(true) => self.starts.note(position.source, &event),
            Ok(false) => {
                self.pass_over(position.source, &event);
                lock(&self.progress).totals.count(Fate::Skipped);
                return Ok(());
            }
            Err(error) => {
                lock(&self.progress).totals.rejected += 1;
                return Err(error);
            }
        }
        self.turn_to(position.source)?;
        self.bytes += event.data.as_ref().map_or(0, |data| data.text().len());
        self.batch.lines.push(position.line);
        self.batch.events.push(event);
        // A file's first events wait for each other, so that they get its whole fingerprint.
        if self.batch.events.len() >= BATCH_EVENTS
            || (self.bytes >= BATCH_BYTES && !self.starts.get(position.source).is_partial())
        {
            self.send()?;
        }
        Ok(())
    }

    /// Takes note of an event of `source` that is not recorded. It still tells which file that is.
    pub(crate) fn pass_over(&mut self, source: u64, event: &Event) {
        self.starts.note(source, event);
    }

    /// Says that a source has ended. Its number may then be used for another.
    pub fn end_source(&mut self, source: u64) -> Result<()> {
        self.turn_to(source)?;
        self.batch.ends_source = true;
        self.send()?;
        self.starts.end(source);
        Ok(())
    }

    /// Waits until all events so far are durable, and gives the totals.
    pub fn flush(&mut self) -> Result<Imported> {
        let (flush, flushed) = sync_channel(1);
        self.batch.flush = Some(flush);
        self.send()?;
        if self.pipeline.is_some() && flushed.recv().is_err() {
            return Err(self.stop_early());
        }
        let totals = self.progress()?;
        if totals.sum() != self.pushed {
            let counts = format!("{} of {} events are accounted for", totals.sum(), self.pushed);
            return Err(Error::Internal(counts));
        }
        Ok(totals)
    }

    /// As [`flush`](Self::flush), and ends the import.
    pub fn finish(mut self) -> Result<Imported> {
        self.flush()
    }

    /// What is durable so far.
    pub fn progress(&self) -> Result<Imported> {
        let progress = lock(&self.progress);
        match &progress.failure {
            Some(failure) => Err(failure.clone()),
            None => Ok(progress.totals),
        }
    }

    /// The events that were rejected after their `push`, since the last call.
    #[cfg(feature = "formats")]
    pub(crate) fn take_rejections(&mut self) -> Vec<super::pipeline::Rejection> {
        std::mem::take(&mut lock(&self.progress).rejections)
    }

    fn turn_to(&mut self, source: u64) -> Result<()> {
        if self.batch.source != source && !self.batch.events.is_empty() {
            self.send()?;
        }
        self.batch.source = source;
        Ok(())
    }

    fn send(&mut self) -> Result<()> {
        let next = Batch::new(self.batch.source, self.batch.events.len());
        let mut batch = std::mem::replace(&mut self.batch, next);
        batch.start = self.starts.get(batch.source);
        self.bytes = 0;
        if self.pipeline.is_none() {
            self.progress()?;
            if batch.events.is_empty() {
                return Ok(());
            }
            self.pipeline =
                Some(Pipeline::start(&self.sink, &self.progress, self.queue_until.clone())?);
        }
        if self.pipeline.as_mut().is_some_and(|pipeline| pipeline.send(batch)) {
            return Ok(());
        }
        Err(self.stop_early())
    }

    /// Waits for the threads of a pipeline that has broken off, and gives the reason.
    fn stop_early(&mut self) -> Error {
        self.pipeline = None;
        let mut progress = lock(&self.progress);
        progress.failure.get_or_insert(Error::Internal("an import's thread ended".into())).clone()
    }
}

impl Drop for BulkWriter {
    /// Stores what was pushed, as a buffered file does. Only `finish` says whether that worked.
    fn drop(&mut self) {
        if let Err(error) = self.send() {
            tracing::debug!(%error, "an import was dropped after a failure");
        }
    }
}

impl fmt::Debug for BulkWriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("BulkWriter").field(&self.sink).finish()
    }
}
