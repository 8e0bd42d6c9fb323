//! Awaiting the log's group commit, with a bound on how many wait and for how long.

use std::sync::Arc;
use std::time::Duration;

use sealtrail::{Fate, Log, Prepared, Receipt};
use tokio::sync::{Semaphore, oneshot};
use tokio::time::timeout;

use crate::Error;
use crate::metrics::{Counter, Metrics};
use crate::problem::Problem;
use crate::transport::body::Reservation;

/// Requests that may wait for a commit.
const QUEUE_LENGTH: usize = 4096;
/// A sender is told to try again after this long, though its events may yet be stored.
const MAX_WAIT: Duration = Duration::from_secs(60);

pub(crate) struct Committer {
    committer: sealtrail::Committer,
    places: Arc<Semaphore>,
    metrics: Metrics,
}

impl Committer {
    pub(crate) fn start(log: Log, metrics: Metrics) -> Result<Committer, Error> {
        let observer = metrics.clone();
        let committer = log.committer(move |succeeded| observer.note_commit(succeeded))?;
        Ok(Committer { committer, places: Arc::new(Semaphore::new(QUEUE_LENGTH)), metrics })
    }

    /// Gives the receipts once the events are durable. They are stored together or not at all.
    pub(crate) async fn commit(
        &self,
        events: Vec<Prepared>,
        memory: Option<Reservation>,
    ) -> Result<Vec<Receipt>, Problem> {
        let place = self.places.clone().try_acquire_owned().map_err(|_| behind())?;
        let (reply, answer) = oneshot::channel();
        let metrics = self.metrics.clone();
        self.committer.submit(events, move |outcome| {
            // Held until now, so that a sender who hangs up frees nothing while its events wait.
            drop((place, memory));
            if let Ok(receipts) = &outcome {
                count(receipts, &metrics);
            }
            if reply.send(outcome).is_err() {
                tracing::debug!("a sender left before its receipts came");
            }
        });
        match timeout(MAX_WAIT, answer).await {
            Ok(Ok(Ok(receipts))) => Ok(receipts),
            Ok(Ok(Err(error @ sealtrail::Error::Rejected(_)))) => Err(error.into()),
            Ok(Ok(Err(error))) => Err(Problem::unavailable(&error)),
            Ok(Err(_)) | Err(_) => Err(behind()),
        }
    }
}

fn behind() -> Problem {
    Problem::busy("writes are lagging behind; send this again shortly")
}

fn count(receipts: &[Receipt], metrics: &Metrics) {
    let stored = receipts.iter().filter(|receipt| receipt.fate() == Fate::Stored);
    metrics.add(Counter::Stored, stored.count());
    metrics.add(Counter::Duplicates, receipts.iter().filter(|receipt| receipt.duplicate).count());
}
