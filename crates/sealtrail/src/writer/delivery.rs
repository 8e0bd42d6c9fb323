//! Emptying the queue, in order.

use std::thread;
use std::time::{Duration, Instant};

use sealtrail_event::Event;

use super::begin::Patience;
use super::disk_queue::{QueueFile, Queued, batches};
use super::queueing::is_outage;
use super::supervise::supervise_event;
use super::{Backend, Gap, Naming, Preparer, Sink, Transaction, Writer};
use crate::{Error, Result};

/// Others hold the claim for a moment, to see whether anybody is catching up.
const CLAIM_WAIT: Duration = Duration::from_millis(200);

/// Files that cannot be removed must not keep a process alive.
const CATCH_UP_ROUNDS: usize = 16;

const FIRST_PAUSE: Duration = Duration::from_millis(250);

/// So long can events stay in the queue after their destination is back.
const LONGEST_PAUSE: Duration = Duration::from_secs(10);

type Commit<'a> = &'a dyn Fn(&[Queued]) -> Result<()>;

/// The growing pauses between the attempts of one outage.
#[derive(Default)]
pub(super) struct Backoff(Duration);

impl Backoff {
    pub(super) fn next_pause(&mut self) -> Duration {
        self.0 = (self.0 * 2).clamp(FIRST_PAUSE, LONGEST_PAUSE);
        self.0
    }
}

impl Sink {
    /// Does all that callers who could not wait have left, unless another process is at it. It
    /// outlasts an outage of up to `retry_for`.
    pub(crate) fn catch_up(&self, retry_for: Duration) -> Result<()> {
        let queue = self.backend().queue();
        let start = Instant::now();
        for _ in 0..CATCH_UP_ROUNDS {
            let Some(claim) = queue.claim(CLAIM_WAIT)? else {
                // The other may be pausing, and whoever asks for one attempt wants its result.
                return if retry_for.is_zero() { self.backend().deliver() } else { Ok(()) };
            };
            self.retry_catch_up(retry_for.saturating_sub(start.elapsed()))?;
            // In this order: whoever queued while we had the claim counts on us.
            drop(claim);
            if queue.files().is_empty() {
                break;
            }
        }
        Ok(())
    }

    fn retry_catch_up(&self, retry_for: Duration) -> Result<()> {
        let start = Instant::now();
        let mut backoff = Backoff::default();
        loop {
            match self.backend().catch_up() {
                Err(error) if is_outage(&error) && start.elapsed() < retry_for => {
                    tracing::debug!(%error, "catching up is tried again");
                }
                outcome => return outcome,
            }
            thread::sleep(backoff.next_pause());
            // Another writer has delivered it, or the home folder is gone.
            if self.backend().queue().files().is_empty() {
                return Ok(());
            }
        }
    }
}

impl Writer {
    pub(super) fn store_queued(&self, patience: Patience) -> Result<()> {
        deliver_queue(self, &|events| {
            self.take_turn(patience, |transaction| self.append_queued(transaction, events))
        })
    }

    /// As if they came from their source: the log tells duplicates and erased events by that.
    fn append_queued(&self, transaction: &mut Transaction<'_>, events: &[Queued]) -> Result<()> {
        let mut prepared = Vec::with_capacity(events.len());
        for Queued { event, happened } in events {
            let now = happened.unwrap_or_else(|| self.site.now());
            let mut preparer =
                Preparer::for_log(self.site.config(), &self.redactor, transaction.keys(), now);
            prepared.push(preparer.prepare(event.clone(), Naming::Fresh)?);
        }
        let prepared: Vec<_> = prepared.iter().collect();
        for (at, event) in prepared.iter().enumerate() {
            let following = prepared.get(at + 1..).unwrap_or_default();
            supervise_event(|| transaction.append_before(event, following))?;
        }
        Ok(())
    }
}

/// Gives the queued events to `commit`, oldest first, and removes those that it takes.
pub(crate) fn deliver_queue(backend: &dyn Backend, commit: Commit<'_>) -> Result<()> {
    for batch in batches(&backend.queue().files()) {
        deliver(backend, batch, commit)?;
    }
    Ok(())
}

fn deliver(backend: &dyn Backend, files: &[QueueFile], commit: Commit<'_>) -> Result<()> {
    let queue = backend.queue();
    let mut events = Vec::new();
    for file in files {
        match supervise_event(|| queue.read(file)) {
            Ok(read) => events.extend(read),
            Err(error) => set_aside(backend, file, &queue.gaps_of(file), &error),
        }
    }
    let outcome = if events.is_empty() { Ok(()) } else { commit(&events) };
    match (outcome, files) {
        (Ok(()), _) => queue.remove(files),
        (Err(error @ Error::Rejected(_)), [file]) => {
            let refused = refused_among(&events, commit)?;
            if refused.is_empty() {
                queue.remove(files);
            } else {
                set_aside(backend, file, &Gap::of_events(&refused), &error);
            }
        }
        (Err(Error::Rejected(_)), _) => {
            for alone in files.chunks(1) {
                deliver(backend, alone, commit)?;
            }
        }
        (Err(error), _) => return Err(error),
    }
    Ok(())
}

/// Of events that were refused together, commits those that can be, and gives the others.
fn refused_among(events: &[Queued], commit: Commit<'_>) -> Result<Vec<Event>> {
    if events.len() <= 1 {
        return Ok(events.iter().map(|queued| queued.event.clone()).collect());
    }
    let mut refused = Vec::new();
    for half in events.chunks(events.len().div_ceil(2)) {
        match commit(half) {
            Err(Error::Rejected(_)) => refused.extend(refused_among(half, commit)?),
            outcome => outcome?,
        }
    }
    Ok(refused)
}

fn set_aside(backend: &dyn Backend, file: &QueueFile, gaps: &[Gap], cause: &Error) {
    let cause = format!("queued events were set aside: {cause}");
    let outcome = match backend.queue().set_aside(file) {
        Ok(()) => gaps.iter().try_for_each(|gap| backend.note_failure(gap, &cause)),
        // Another writer has done so, and left the marker.
        Err(error) if error.is_not_found() => Ok(()),
        Err(error) => Err(error),
    };
    if let Err(error) = outcome {
        tracing::warn!(%error, "queued events can be neither delivered nor reported");
    }
}
