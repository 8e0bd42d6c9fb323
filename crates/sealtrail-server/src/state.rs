//! What every handler shares.

use std::ops::Deref;
use std::sync::Arc;

use sealtrail::alerts::Alerts;
use sealtrail::{Event, Log};
use tokio::sync::{Semaphore, watch};

use crate::Error;
use crate::access::Access;
use crate::committer::Committer;
use crate::metrics::Metrics;
use crate::problem::Problem;
use crate::settings::Settings;
use crate::transport::body::Budget;
use crate::warnings::Warnings;
use crate::witness::Cosigner;

/// Queries that run at once. Writes have a pool of their own, so that reading cannot starve them.
const READERS: usize = 8;
/// Live streams, each of which has a thread.
const STREAMS: usize = 128;

#[derive(Clone)]
pub(crate) struct AppState(Arc<Shared>);

pub(crate) struct Shared {
    log: Log,
    pub(crate) settings: Settings,
    pub(crate) access: Access,
    pub(crate) alerts: Alerts,
    pub(crate) committer: Committer,
    pub(crate) cosigner: Option<Cosigner>,
    pub(crate) budget: Budget,
    pub(crate) metrics: Metrics,
    pub(crate) warnings: Warnings,
    pub(crate) streams: Arc<Semaphore>,
    /// Turns true when the server is to stop.
    pub(crate) stopping: watch::Sender<bool>,
    readers: Arc<Semaphore>,
    preparers: Arc<Semaphore>,
    verifier: Arc<Semaphore>,
}

impl AppState {
    pub(crate) fn new(
        log: Log,
        settings: Settings,
        access: Access,
        warnings: Warnings,
    ) -> Result<AppState, Error> {
        let metrics = Metrics::new();
        let cores = std::thread::available_parallelism().map_or(2, usize::from);
        Ok(AppState(Arc::new(Shared {
            committer: Committer::start(log.clone(), metrics.clone())?,
            cosigner: Cosigner::open(&log, &settings.witness_for)?,
            budget: Budget::new(log.config().limits.request_bytes),
            streams: Arc::new(Semaphore::new(STREAMS)),
            stopping: watch::Sender::new(false),
            readers: Arc::new(Semaphore::new(READERS)),
            preparers: Arc::new(Semaphore::new(cores.max(2))),
            verifier: Arc::new(Semaphore::new(1)),
            alerts: log.alerts()?,
            log,
            settings,
            access,
            metrics,
            warnings,
        })))
    }

    pub(crate) fn log(&self) -> &Log {
        &self.log
    }

    /// Runs a job that reads the log, off the async threads.
    pub(crate) async fn read<T: Send + 'static>(
        &self,
        job: impl FnOnce(&Log) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        self.in_pool(&self.readers, job).await
    }

    /// Runs a job that reads the whole log on every core, one at a time.
    pub(crate) async fn read_alone<T: Send + 'static>(
        &self,
        job: impl FnOnce(&Log) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        self.in_pool(&self.verifier, job).await
    }

    /// Runs a job that inflates, parses or redacts a large body, off the async threads.
    pub(crate) async fn compute<T: Send + 'static>(
        &self,
        job: impl FnOnce(&Log) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        self.in_pool(&self.preparers, job).await
    }

    /// Runs a short job that must not queue behind queries, such as one that authentication needs.
    pub(crate) async fn blocking<T: Send + 'static>(
        &self,
        job: impl FnOnce(&Log) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let log = self.log.clone();
        let done = tokio::task::spawn_blocking(move || job(&log)).await;
        done.map_err(|error| Problem::unavailable(&error))?
    }

    /// Records events of the server's own.
    pub(crate) async fn record(&self, events: Vec<Event>) -> Result<(), Problem> {
        let prepared = events.into_iter().map(|event| self.log.prepare(event));
        self.committer.commit(prepared.collect::<Result<_, _>>()?, None).await.map(drop)
    }

    pub(crate) async fn until_stopping(&self) {
        let _ = self.stopping.subscribe().wait_for(|stopping| *stopping).await;
    }

    async fn in_pool<T: Send + 'static>(
        &self,
        pool: &Arc<Semaphore>,
        job: impl FnOnce(&Log) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let turn = tokio::time::timeout(self.settings.timeout, pool.clone().acquire_owned()).await;
        let Ok(Ok(turn)) = turn else {
            return Err(Problem::busy("the server is busy; send this again shortly"));
        };
        self.blocking(move |log| {
            let _turn = turn;
            job(log)
        })
        .await
    }
}

impl Deref for AppState {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}
