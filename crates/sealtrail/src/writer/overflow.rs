//! The commits of an import that outlasts an outage, by way of the queue.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use super::delivery::Backoff;
use super::queueing::{enqueue, is_outage};
use super::{Prepared, Receipt, Sink};
use crate::{Error, Result};

/// How often a queue without room is looked at.
const POLL: Duration = Duration::from_millis(500);

pub(super) struct Overflow {
    sink: Sink,
    /// Ends the wait for room.
    stop: Arc<AtomicBool>,
    backoff: Backoff,
    /// Set during an outage.
    next_attempt: Option<Instant>,
}

impl Overflow {
    /// Has the log's keys looked up, if that can be done now.
    pub(super) fn start(sink: Sink, stop: Arc<AtomicBool>) -> Result<Overflow> {
        let lookup = sink.backend().preparer().map(drop);
        let mut overflow = Overflow { sink, stop, backoff: Backoff::default(), next_attempt: None };
        if let Err(error) = lookup {
            overflow.back_off(error)?;
        }
        Ok(overflow)
    }

    /// Gives an outcome for each event. Without events it only delivers the queue, if that is due.
    pub(super) fn commit(&mut self, events: &Arc<[Prepared]>) -> Result<Vec<Result<Receipt>>> {
        let sink = self.sink.clone();
        let backend = sink.backend();
        loop {
            if self.clear_queue()? && events.iter().all(|event| backend.takes(event)) {
                let mut outcomes = Vec::with_capacity(events.len());
                match sink.commit_halving(events.clone(), &mut outcomes) {
                    Ok(()) => return Ok(outcomes),
                    Err(error) => self.back_off(error)?,
                }
            }
            // A file can be read later. A hook's events would be lost for want of room.
            let is_stopped = self.stop.load(Ordering::Relaxed);
            if events.is_empty() || is_stopped || !backend.queue().is_half_full() {
                return Ok(enqueue(backend, events, backend.now())?.into_iter().map(Ok).collect());
            }
            tracing::debug!("waiting for room in the queue");
            thread::sleep(POLL);
        }
    }

    /// Says whether the queue is empty, after delivering it if an attempt is due.
    fn clear_queue(&mut self) -> Result<bool> {
        if self.next_attempt.is_some_and(|due| Instant::now() < due) {
            return Ok(false);
        }
        if !self.sink.backend().queue().files().is_empty()
            && let Err(error) = self.sink.backend().deliver()
        {
            self.back_off(error)?;
            return Ok(false);
        }
        self.backoff = Backoff::default();
        self.next_attempt = None;
        Ok(true)
    }

    /// Passes on an error that waiting does not mend.
    fn back_off(&mut self, error: Error) -> Result<()> {
        if !is_outage(&error) {
            return Err(error);
        }
        if self.next_attempt.is_none() {
            tracing::warn!(%error, "events are queued until they can be stored");
        }
        self.next_attempt = Some(Instant::now() + self.backoff.next_pause());
        Ok(())
    }
}
