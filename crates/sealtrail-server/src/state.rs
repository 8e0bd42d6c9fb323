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
use crate::workers::Workers;

/// Queries that run at once. Writes have a pool of their own, so that reading cannot starve them.
const READERS: usize = 8;
/// Live streams, each of which has a thread.
const STREAMS: usize = 128;

#[derive(Clone)]
pub(crate) struct AppState(Arc<Shared>);

pub(crate) struct Shared {
    log: Log,
    pub(crate) settings: Settings,
    pub(crate) access: Arc<Access>,
    pub(crate) alerts: Alerts,
    pub(crate) committer: Committer,
    pub(crate) cosigner: Option<Cosigner>,
    pub(crate) budget: Arc<Budget>,
    pub(crate) metrics: Metrics,
    pub(crate) warnings: Warnings,
    pub(crate) streams: Arc<Semaphore>,
    /// Turns true when the server is to stop.
    pub(crate) stopping: watch::Sender<bool>,
    readers: Workers,
    preparers: Workers,
    verifier: Workers,
}

impl AppState {
    pub(crate) fn new(
        log: Log,
        settings: Settings,
        open: bool,
        warnings: Warnings,
    ) -> Result<AppState, Error> {
        let metrics = Metrics::new();
        let cores = std::thread::available_parallelism().map_or(2, usize::from);
        let preparers = Workers::new(&log, cores.max(2), settings.timeout);
        let budget = Arc::new(Budget::new(log.config().limits.request_bytes));
        let access = Access::new(&log, &settings, open, &budget, &preparers, &metrics);
        Ok(AppState(Arc::new(Shared {
            committer: Committer::start(log.clone(), metrics.clone())?,
            cosigner: Cosigner::open(&log, &settings.witness_for)?,
            budget,
            streams: Arc::new(Semaphore::new(STREAMS)),
            stopping: watch::Sender::new(false),
            readers: Workers::new(&log, READERS, settings.timeout),
            preparers,
            verifier: Workers::new(&log, 1, settings.timeout),
            alerts: log.alerts()?,
            log,
            settings,
            access: Arc::new(access),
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
        self.readers.run(job).await
    }

    /// Runs a job that reads the whole log on every core, one at a time.
    pub(crate) async fn read_alone<T: Send + 'static>(
        &self,
        job: impl FnOnce(&Log) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        self.verifier.run(job).await
    }

    /// Runs a job that inflates, parses or redacts a large body, off the async threads.
    pub(crate) async fn compute<T: Send + 'static>(
        &self,
        job: impl FnOnce(&Log) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        self.preparers.run(job).await
    }

    /// Records events of the server's own.
    pub(crate) async fn record(&self, events: Vec<Event>) -> Result<(), Problem> {
        let prepared = events.into_iter().map(|event| self.log.prepare(event));
        self.committer.commit(prepared.collect::<Result<_, _>>()?, None).await.map(drop)
    }

    pub(crate) async fn until_stopping(&self) {
        if self.stopping.subscribe().wait_for(|stopping| *stopping).await.is_err() {
            tracing::debug!("the server is gone without having been told to stop");
        }
    }
}

impl Deref for AppState {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}
