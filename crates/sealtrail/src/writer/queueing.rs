//! Recording for a caller who must not wait: what cannot be committed soon goes into the queue.

use std::sync::Arc;
use std::time::Duration;

use sealtrail_event::{Event, Timestamp};

use super::disk_queue::batches;
use super::prepare::skipped;
use super::supervise::supervise_event;
use super::{Backend, Naming, Prepared, Receipt, Sink, admit, supervise};
use crate::{Error, Result};

impl Sink {
    /// As [`record_all`](Self::record_all), but the events may be [queued](crate::Fate::Queued).
    pub(crate) fn record_or_queue(&self, events: &[Event]) -> Result<Vec<Receipt>> {
        let backend = self.backend();
        let now = backend.now();
        if self.clear_queue() {
            let prepared = events.iter().map(|event| self.prepare(timed(event, now)));
            match prepared.collect::<Result<_>>() {
                Ok(prepared) => return self.commit_or_queue(&prepared, now),
                // Preparing asks the log for its keys.
                Err(error) if is_outage(&error) => tracing::debug!(%error, "waited in vain"),
                Err(error) => return Err(error),
            }
        }
        supervise("queueing", || enqueue(backend, &prepare_offline(backend, events, now)?, now))
    }

    fn commit_or_queue(&self, events: &Arc<[Prepared]>, now: Timestamp) -> Result<Vec<Receipt>> {
        if events.iter().all(Prepared::is_skipped) {
            return Ok(events.iter().map(Prepared::skipped_receipt).collect());
        }
        match supervise("a commit", || self.backend().commit_soon(events)) {
            Err(error) if is_outage(&error) => {
                tracing::debug!(%error, "waited in vain");
                supervise("queueing", || enqueue(self.backend(), events, now))
            }
            outcome => outcome,
        }
    }

    /// Says whether the queue is empty, after delivering it if that takes no time.
    ///
    /// A queue shows that somebody has waited in vain already, so this caller is spared the wait.
    fn clear_queue(&self) -> bool {
        match batches(&self.backend().queue().files()).len() {
            0 => true,
            1 if matches!(self.is_catching_up(), Ok(false)) => {
                let delivery = supervise("a delivery", || self.backend().deliver_briefly());
                delivery.inspect_err(|error| tracing::debug!(%error, "tried in vain")).is_ok()
            }
            _ => false,
        }
    }

    /// Whether some process is in [`catch_up`](Self::catch_up) for this log or server.
    pub(crate) fn is_catching_up(&self) -> Result<bool> {
        Ok(self.backend().queue().claim(Duration::ZERO)?.is_none())
    }
}

/// Whether the log is busy, or its database or server away.
pub(crate) fn is_outage(error: &Error) -> bool {
    matches!(error, Error::Busy(_) | Error::Database(_) | Error::Server { is_retryable: true, .. })
}

/// A server may store an attempt that seems to fail. With its time fixed, the queued event is a
/// duplicate of that one. An event with its sender's id must stay equal to the sender's repeats.
fn timed(event: &Event, now: Timestamp) -> Event {
    let mut event = event.clone();
    if event.id.is_none() {
        event.time.get_or_insert(now);
    }
    event
}

fn prepare_offline(
    backend: &dyn Backend,
    events: &[Event],
    now: Timestamp,
) -> Result<Vec<Prepared>> {
    let mut preparer = backend.offline_preparer()?;
    let mut prepared = Vec::new();
    for event in events {
        let mut event = timed(event, now);
        if supervise_event(|| admit(backend.config(), &mut event))? {
            prepared.push(preparer.prepare(event, Naming::Fresh)?);
        } else {
            prepared.push(skipped(backend, &event));
        }
    }
    Ok(prepared)
}

/// Queues the events under the ids that they have, and gives a receipt for each.
pub(super) fn enqueue(
    backend: &dyn Backend,
    prepared: &[Prepared],
    now: Timestamp,
) -> Result<Vec<Receipt>> {
    let mut events = Vec::new();
    let mut receipts = Vec::new();
    for event in prepared {
        events.extend(event.unsealed(backend.redactor())?);
        receipts.push(Receipt { is_queued: !event.is_skipped(), ..event.skipped_receipt() });
    }
    if !events.is_empty() {
        backend.queue().push(&events, now)?;
    }
    Ok(receipts)
}
