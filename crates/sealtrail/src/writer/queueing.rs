//! Recording for a caller who must not wait: what cannot be committed soon goes into the queue.

use std::sync::Arc;
use std::time::Duration;

use sealtrail_event::{Event, Timestamp};

use super::disk_queue::{QueueFile, batches};
use super::supervise::supervise_event;
use super::{Backend, Gap, Naming, Prepared, Receipt, Sink, admit, supervise};
use crate::{Error, Result};

/// Others hold the claim for a moment, to see whether anybody is catching up.
const CLAIM_WAIT: Duration = Duration::from_millis(200);

/// Files that cannot be removed must not keep a process alive.
const CATCH_UP_ROUNDS: usize = 16;

/// How long a caller who can queue waits for the log or the server. It never waits for a large
/// index.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wait {
    /// As long as the settings say.
    Full,
    /// The queue shows that somebody has waited in vain already.
    Brief,
}

impl Sink {
    /// As [`record_all`](Self::record_all), but the events may be [queued](crate::Fate::Queued).
    pub(crate) fn record_or_queue(&self, events: &[Event]) -> Result<Vec<Receipt>> {
        let backend = self.backend();
        let now = backend.now();
        let prepared = events.iter().map(|event| self.prepare(timed(event, now)));
        let prepared: Arc<[Prepared]> = prepared.collect::<Result<_>>()?;
        if prepared.iter().all(Prepared::is_skipped) {
            return Ok(prepared.iter().map(Prepared::skipped_receipt).collect());
        }
        let outcome = match batches(&backend.queue().files()).len() {
            0 => supervise("a commit", || backend.commit_soon(&prepared, Wait::Full)),
            1 => supervise("a commit", || backend.commit_soon(&prepared, Wait::Brief)),
            // Delivering so much first would be a wait too.
            _ => Err(Error::Busy(Duration::ZERO)),
        };
        match outcome {
            Err(error @ (Error::Busy(_) | Error::Server { is_retryable: true, .. })) => {
                tracing::debug!(%error, "events are queued");
                supervise("queueing", || enqueue(backend, events, &prepared, now))
            }
            outcome => outcome,
        }
    }

    /// Whether some process is in [`catch_up`](Self::catch_up) for this log or server.
    pub(crate) fn is_catching_up(&self) -> Result<bool> {
        Ok(self.backend().queue().claim(Duration::ZERO)?.is_none())
    }

    /// Does all that callers who could not wait have left, unless another process is at it.
    pub(crate) fn catch_up(&self) -> Result<()> {
        let queue = self.backend().queue();
        for _ in 0..CATCH_UP_ROUNDS {
            let Some(claim) = queue.claim(CLAIM_WAIT)? else { break };
            self.backend().catch_up()?;
            // In this order: whoever queued while we had the claim counts on us.
            drop(claim);
            if queue.files().is_empty() {
                break;
            }
        }
        Ok(())
    }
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

fn enqueue(
    backend: &dyn Backend,
    events: &[Event],
    prepared: &[Prepared],
    now: Timestamp,
) -> Result<Vec<Receipt>> {
    let mut preparer = backend.preparer()?.without_sealing();
    let mut lines = Vec::new();
    for (event, prepared) in events.iter().zip(prepared) {
        if prepared.is_skipped() || prepared.line().is_some() {
            lines.push(prepared.clone());
        } else {
            let mut event = timed(event, now);
            admit(backend.config(), &mut event)?;
            lines.push(preparer.prepare(event, Naming::Fresh)?);
        }
    }
    backend.queue().push(&lines, now)?;
    let mut receipts = Vec::new();
    for line in &lines {
        receipts.push(Receipt { is_queued: !line.is_skipped(), ..line.skipped_receipt() });
    }
    Ok(receipts)
}

/// Gives the queued events to `commit`, oldest first, and removes those that it takes.
pub(crate) fn deliver_queue(
    backend: &dyn Backend,
    commit: &dyn Fn(&[Event]) -> Result<()>,
) -> Result<()> {
    for batch in batches(&backend.queue().files()) {
        deliver(backend, batch, commit)?;
    }
    Ok(())
}

fn deliver(
    backend: &dyn Backend,
    files: &[QueueFile],
    commit: &dyn Fn(&[Event]) -> Result<()>,
) -> Result<()> {
    let mut events = Vec::new();
    for file in files {
        match supervise_event(|| backend.queue().read(file)) {
            Ok(read) => events.extend(read),
            Err(error) => set_aside(backend, file, &error),
        }
    }
    let outcome = if events.is_empty() { Ok(()) } else { commit(&events) };
    match (outcome, files) {
        (Ok(()), _) => backend.queue().remove(files),
        (Err(error @ Error::Rejected(_)), [file]) => set_aside(backend, file, &error),
        (Err(Error::Rejected(_)), _) => {
            for alone in files.chunks(1) {
                deliver(backend, alone, commit)?;
            }
        }
        (Err(error), _) => return Err(error),
    }
    Ok(())
}

fn set_aside(backend: &dyn Backend, file: &QueueFile, cause: &Error) {
    let outcome = match backend.queue().set_aside(file) {
        Ok(()) => {
            backend.note_failure(&Gap::default(), &format!("queued events were set aside: {cause}"))
        }
        // Another writer has done so, and left the marker.
        Err(error) if error.is_not_found() => Ok(()),
        Err(error) => Err(error),
    };
    if let Err(error) = outcome {
        tracing::warn!(%error, "queued events can be neither delivered nor reported");
    }
}
