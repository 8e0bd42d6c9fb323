//! The one thread that commits what requests bring, so that concurrent requests share a commit.

use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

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
/// With this many events the syncs are a small part of a commit, and nothing is gained by waiting.
const ENOUGH_EVENTS: usize = 500;
/// A commit waits for more requests at most this long, and no longer than the last one took.
const MAX_GATHER: Duration = Duration::from_millis(5);
/// Looking now and then costs less than being woken by every request.
const GATHER_STEP: Duration = Duration::from_micros(50);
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
    let mut group = Group::default();
    let (mut expected, mut deadline) = (0, Instant::now());
    loop {
        if group.jobs.is_empty() {
            let Ok(job) = jobs.recv() else { return };
            group.add(job);
        }
        // Senders who were just answered mostly send again at once. Without this wait they would
        // just miss the next commit, and everyone would wait for two commits instead of one.
        group.add_queued(jobs);
        while group.jobs.len() < expected
            && group.events.len() < ENOUGH_EVENTS
            && Instant::now() < deadline
        {
            thread::sleep(GATHER_STEP);
            group.add_queued(jobs);
        }

        let Group { events, jobs: senders } = std::mem::take(&mut group);
        let began = Instant::now();
        let committed = log.commit(events);
        deadline = Instant::now() + began.elapsed().min(MAX_GATHER);
        group.add_queued(jobs);
        expected = senders.len() + group.jobs.len();
        answer(senders, committed, metrics);
    }
}

/// The requests of one commit, each with the number of its events.
#[derive(Default)]
struct Group {
    events: Vec<Prepared>,
    jobs: Vec<(usize, Job)>,
}

impl Group {
    fn add(&mut self, mut job: Job) {
        let events = std::mem::take(&mut job.events);
        self.jobs.push((events.len(), job));
        self.events.extend(events);
    }

    fn add_queued(&mut self, jobs: &Receiver<Job>) {
        while self.events.len() < GROUP_EVENTS
            && let Ok(job) = jobs.try_recv()
        {
            self.add(job);
        }
    }
}

fn answer(jobs: Vec<(usize, Job)>, committed: sealtrail::Result<Vec<Receipt>>, metrics: &Metrics) {
    metrics.note_commit(committed.is_ok());
    if let Ok(receipts) = &committed {
        let duplicates = receipts.iter().filter(|receipt| receipt.duplicate).count();
        let stored = receipts.iter().filter(|receipt| receipt.seq.is_some() && !receipt.duplicate);
        metrics.add(Counter::Stored, stored.count());
        metrics.add(Counter::Duplicates, duplicates);
    }
    let mut receipts = committed.map(Vec::into_iter).map_err(|error| Problem::unavailable(&error));
    for (count, job) in jobs {
        let share = receipts.as_mut().map(|receipts| receipts.take(count).collect());
        let _ = job.reply.send(share.map_err(|problem| problem.clone()));
    }
}
