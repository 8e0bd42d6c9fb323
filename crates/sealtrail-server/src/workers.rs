//! Work on the log that would block, run off the async threads.

use std::sync::Arc;
use std::time::Duration;

use sealtrail::Log;
use tokio::sync::Semaphore;

use crate::error::JobFailed;
use crate::problem::Problem;

/// Runs jobs on threads of their own, so many at a time.
#[derive(Clone)]
pub(crate) struct Workers {
    log: Log,
    turns: Arc<Semaphore>,
    /// How long a job may wait for its turn.
    patience: Duration,
}

impl Workers {
    pub(crate) fn new(log: &Log, at_once: usize, patience: Duration) -> Workers {
        Workers { log: log.clone(), turns: Arc::new(Semaphore::new(at_once)), patience }
    }

    pub(crate) async fn run<T: Send + 'static>(
        &self,
        job: impl FnOnce(&Log) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let turn = tokio::time::timeout(self.patience, self.turns.clone().acquire_owned()).await;
        let Ok(Ok(turn)) = turn else {
            return Err(Problem::busy("the server is busy; send this again shortly"));
        };
        run_now(&self.log, move |log| {
            let _turn = turn;
            job(log)
        })
        .await
    }
}

/// Runs a short job that must not queue behind queries, such as one that authentication needs.
pub(crate) async fn run_now<T: Send + 'static>(
    log: &Log,
    job: impl FnOnce(&Log) -> Result<T, Problem> + Send + 'static,
) -> Result<T, Problem> {
    let log = log.clone();
    let done = tokio::task::spawn_blocking(move || job(&log)).await;
    done.unwrap_or_else(|_| Err(Problem::unavailable(&JobFailed)))
}
