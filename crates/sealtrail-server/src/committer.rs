//! The one thread that commits what requests bring, so that concurrent requests share a commit.

use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;
use std::time::Duration;

use sealtrail::{Log, Prepared, Receipt};
use tokio::sync::oneshot;
use tokio::time::timeout;

use crate::Error;
use crate::metrics::{Counter, Metrics};
use crate::problem::Problem;
use crate::transport::body::Reservation;

/// Requests that may wait for the committer.
const QUEUE_LENGTH: usize = 4096;
/// A commit takes no further request once it has this many events, which bounds the others' wait.
const GROUP_EVENTS: usize = 20_000;
/// A sender is told to try again after this long, though its events may yet be stored.
const MAX_WAIT: Duration = Duration::from_secs(60);

/// The way to the committing thread, which ends when this is dropped.
pub(crate) struct Committer {
    queue: SyncSender<Job>,
}

struct Job {
    events: Vec<Prepared>,
    reply: oneshot::Sender<Result<Vec<Receipt>, Problem>>,
    /// Held here, so that a sender who hangs up cannot free the budget while its events wait.
    _memory: Option<Reservation>,
}

impl Committer {
    pub(crate) fn start(log: Log, metrics: Metrics) -> Result<Committer, Error> {
        let (queue, jobs) = mpsc::sync_channel(QUEUE_LENGTH);
        thread::Builder::new()
            .name("committer".into())
            .spawn(move || commit_all(&log, &jobs, &metrics))
            .map_err(Error::System)?;
        Ok(Committer { queue })
    }

    /// Gives the receipts once the events are durable.
    pub(crate) async fn commit(
        &self,
        events: Vec<Prepared>,
        memory: Option<Reservation>,
    ) -> Result<Vec<Receipt>, Problem> {
        if events.is_empty() {
            return Ok(Vec::new());
        }
        let (reply, receipts) = oneshot::channel();
        let behind = || Problem::busy("writes are lagging behind; send this again shortly");
        self.queue.try_send(Job { events, reply, _memory: memory }).map_err(|_| behind())?;
        timeout(MAX_WAIT, receipts).await.map_err(|_| behind())?.map_err(|_| behind())?
    }
}

fn commit_all(log: &Log, jobs: &Receiver<Job>, metrics: &Metrics) {
    while let Ok(first) = jobs.recv() {
        let (mut events, mut group) = (Vec::new(), Vec::new());
        for mut job in std::iter::once(first).chain(jobs.try_iter()) {
            let count = job.events.len();
            events.extend(std::mem::take(&mut job.events));
            group.push((count, job));
            if events.len() >= GROUP_EVENTS {
                break;
            }
        }
        let committed = log.commit(events);
        metrics.note_commit(committed.is_ok());
        match committed {
            Ok(receipts) => {
                let duplicates = receipts.iter().filter(|receipt| receipt.duplicate).count();
                metrics.add(Counter::Stored, receipts.len() - duplicates);
                metrics.add(Counter::Duplicates, duplicates);
                let mut receipts = receipts.into_iter();
                for (count, job) in group {
                    let _ = job.reply.send(Ok(receipts.by_ref().take(count).collect()));
                }
            }
            Err(error) => {
                let problem = Problem::unavailable(&error);
                for (_, job) in group {
                    let _ = job.reply.send(Err(problem.clone()));
                }
            }
        }
    }
}
