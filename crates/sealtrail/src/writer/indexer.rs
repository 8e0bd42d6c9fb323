//! The thread that merges the index, and completes it for a writer that is running.
//!
//! It exists only while there is such work, and takes none of the locks that a commit needs.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::index::{IsCancelled, Merges};
use crate::parallel::lock;
use crate::view::{Keyring, Site};
use crate::{Error, Result};

/// Work that has failed is not tried again sooner.
const RETRY_PAUSE: Duration = Duration::from_secs(10);

/// Each round indexes what was written during the one before.
const CATCH_UP_ROUNDS: usize = 16;

/// Raising it cancels every thread that is running.
static GENERATION: AtomicU64 = AtomicU64::new(0);

/// The id of the process in the upper half, so that a forked child starts from none, and its
/// number of threads in the lower half.
static RUNNING: AtomicU64 = AtomicU64::new(0);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Job {
    Merge,
    CatchUpAndMerge,
}

#[derive(Default)]
pub(super) struct Indexer(Mutex<State>);

#[derive(Default)]
struct State {
    worker: Option<Worker>,
    /// The log whose index this writer has had to merge.
    keys: Option<Arc<Keyring>>,
    failed: Option<Instant>,
}

struct Worker {
    /// Gives whether it has failed.
    thread: JoinHandle<bool>,
    must_stop: Arc<AtomicBool>,
}

impl Indexer {
    /// Starts the thread, unless it is running. A later commit asks again for what is still due.
    pub(super) fn start(&self, site: &Arc<Site>, keys: Arc<Keyring>, job: Job) {
        let mut state = lock(&self.0);
        state.keys = Some(keys.clone());
        if let Some(ended) = state.worker.take_if(|worker| worker.thread.is_finished()) {
            state.failed = ended.join().then(Instant::now);
        }
        let is_pausing = state.failed.is_some_and(|at| at.elapsed() < RETRY_PAUSE);
        if state.worker.is_none() && !is_pausing {
            state.worker = Worker::spawn(site.clone(), keys, job)
                .inspect_err(|error| tracing::warn!(%error, "the index got no thread"))
                .ok();
        }
    }

    /// Waits for the thread, and then does every merge that is due on this one.
    pub(super) fn finish(&self, keys: &Keyring) {
        let worker = lock(&self.0).worker.take();
        worker.map(Worker::join);
        merge_here(keys, Merges::All);
    }

    /// Cancels the thread, and does only `merges` of those that it leaves. Says whether any is
    /// still due.
    pub(super) fn stop(&self, merges: Merges) -> bool {
        let State { worker, keys, .. } = std::mem::take(&mut *lock(&self.0));
        if let Some(worker) = worker {
            worker.must_stop.store(true, SeqCst);
            worker.join();
        }
        let Some(keys) = keys else { return false };
        merge_here(&keys, merges);
        keys.index.is_merge_due()
    }
}

/// The index is a cache: what cannot be merged now is merged later.
pub(super) fn merge_here(keys: &Keyring, merges: Merges) {
    if let Err(error) = keys.index.tidy(merges, &|| false) {
        tracing::warn!(%error, "the index could not be merged");
    }
}

impl Worker {
    fn spawn(site: Arc<Site>, keys: Arc<Keyring>, job: Job) -> std::io::Result<Worker> {
        let must_stop = Arc::new(AtomicBool::new(false));
        let is_stopped = must_stop.clone();
        let generation = GENERATION.load(SeqCst);
        let running = Running::count();
        let thread = thread::Builder::new().name("sealtrail-index".into()).spawn(move || {
            let _running = running;
            let is_cancelled = || is_stopped.load(SeqCst) || GENERATION.load(SeqCst) != generation;
            match work(&site, &keys, job, &is_cancelled) {
                Err(error) if !is_cancelled() => {
                    tracing::warn!(%error, "the index could not be brought up to date");
                    true
                }
                _ => false,
            }
        })?;
        Ok(Worker { thread, must_stop })
    }

    fn join(self) -> bool {
        self.thread.join().unwrap_or_else(|_| {
            tracing::error!("the index's thread panicked");
            true
        })
    }
}

fn work(site: &Site, keys: &Keyring, job: Job, is_cancelled: IsCancelled<'_>) -> Result<()> {
    if job == Job::CatchUpAndMerge {
        for _ in 0..CATCH_UP_ROUNDS {
            match site.catch_up_index(&site.view()?, is_cancelled) {
                Ok(true) => {}
                Ok(false) => break,
                // Another is at it, and will merge too.
                Err(Error::Busy(_)) => return Ok(()),
                Err(error) => return Err(error),
            }
        }
    }
    keys.index.tidy(Merges::All, is_cancelled)
}

/// One thread's share of [`RUNNING`].
struct Running;

impl Running {
    fn none() -> u64 {
        u64::from(std::process::id()) << 32
    }

    fn threads(word: u64) -> u64 {
        if word >> 32 == Running::none() >> 32 { word - Running::none() } else { 0 }
    }

    fn count() -> Running {
        let mut seen = RUNNING.load(SeqCst);
        while let Err(changed) = RUNNING.compare_exchange(
            seen,
            Running::none() + Running::threads(seen) + 1,
            SeqCst,
            SeqCst,
        ) {
            seen = changed;
        }
        Running
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        RUNNING.fetch_sub(1, SeqCst);
    }
}

/// Cancels the work on every log's index in this process, and waits until it has ended. Later
/// commits take it up again. For the Python package, so that no lock is held at a `fork`.
#[doc(hidden)]
pub fn stop_index_threads() {
    while Running::threads(RUNNING.load(SeqCst)) > 0 {
        GENERATION.fetch_add(1, SeqCst);
        thread::sleep(Duration::from_micros(200));
    }
}
