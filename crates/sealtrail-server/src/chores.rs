//! What a server does besides answering: its own records, maintenance, alerts and witnesses.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use sealtrail::lifecycle::MaintainOptions;
use sealtrail::{Event, Log};
use tokio::sync::watch;
use tokio::task::{JoinHandle, spawn_blocking};
use tokio::time::timeout;

use crate::Error;
use crate::metrics::Counter;
use crate::state::AppState;
use crate::witness::Submitter;

/// `auth.*` events that are kept while the log takes no writes.
const MAX_UNRECORDED: usize = 1000;
/// The pause before work that failed is started again.
const RETRY: Duration = Duration::from_secs(5);

pub(crate) struct Chores {
    /// Dropped once the last request has been answered.
    serving: watch::Sender<()>,
    /// Dropped once the last event has been recorded.
    recording: watch::Sender<()>,
    stop: Arc<AtomicBool>,
    recorders: Vec<JoinHandle<()>>,
    followers: Vec<JoinHandle<()>>,
}

impl Chores {
    pub(crate) fn start(state: &AppState) -> Result<Chores, Error> {
        let (serving, recording) = (watch::Sender::new(()), watch::Sender::new(()));
        let stop = Arc::<AtomicBool>::default();
        // Maintenance is safe to cut short, so nothing waits for it.
        tokio::spawn(maintain(state.clone(), serving.subscribe()));
        let recorders = vec![
            tokio::spawn(keep_journal(state.clone(), serving.subscribe())),
            tokio::spawn(raise_alerts(state.clone(), stop.clone(), serving.subscribe())),
        ];
        let mut followers = Vec::new();
        if let Some(submitter) = Submitter::new(&state.settings.witnesses) {
            followers.push(tokio::spawn(submit(state.clone(), submitter, recording.subscribe())));
        }
        Ok(Chores { serving, recording, stop, recorders, followers })
    }

    /// Records what is still counted, and then has the last checkpoint witnessed.
    pub(crate) async fn finish(self) {
        self.stop.store(true, Ordering::Relaxed);
        for (signal, tasks) in [(self.serving, self.recorders), (self.recording, self.followers)] {
            drop(signal);
            for task in tasks {
                let _ = task.await;
            }
        }
    }
}

/// Waits for `pause`, and gives `false` at once when the sender of `alive` is gone.
async fn rest(alive: &mut watch::Receiver<()>, pause: Duration) -> bool {
    timeout(pause, alive.changed()).await.is_err()
}

async fn attempt(
    state: &AppState,
    what: &str,
    job: impl FnOnce(&Log) -> sealtrail::Result<()> + Send + 'static,
) {
    let log = state.log().clone();
    match spawn_blocking(move || job(&log)).await {
        Ok(Ok(())) => {}
        Ok(Err(error)) => report(state, &format!("{what} failed: {error}")),
        Err(error) => report(state, &format!("{what} failed: {error}")),
    }
}

fn report(state: &AppState, failure: &str) {
    state.metrics.add(Counter::FailedChores, 1);
    state.warnings.say(failure);
}

async fn keep_journal(state: AppState, mut serving: watch::Receiver<()>) {
    let mut events: Vec<Event> = Vec::new();
    loop {
        let last = tokio::select! {
            () = state.access.journal.until_due() => false,
            _ = serving.changed() => true,
        };
        events.extend(state.access.journal.take(last));
        match state.record(events.clone()).await {
            Ok(()) => events.clear(),
            Err(problem) => {
                let cause = problem.cause().unwrap_or(problem.detail());
                report(&state, &format!("cannot record who was let in: {cause}"));
                events.truncate(MAX_UNRECORDED);
            }
        }
        if last {
            return;
        }
    }
}

async fn maintain(state: AppState, mut serving: watch::Receiver<()>) {
    loop {
        attempt(&state, "maintenance", |log| log.maintain(&MaintainOptions::new()).map(drop)).await;
        if !rest(&mut serving, state.settings.maintain_every).await {
            return;
        }
    }
}

async fn raise_alerts(state: AppState, stop: Arc<AtomicBool>, mut serving: watch::Receiver<()>) {
    loop {
        let (shared, stop) = (state.clone(), stop.clone());
        attempt(&state, "watching for alerts", move |_| {
            shared.alerts.watch(&stop, |activity| shared.warnings.say(&activity.to_string()))
        })
        .await;
        if !rest(&mut serving, RETRY).await {
            return;
        }
    }
}

async fn submit(state: AppState, mut submitter: Submitter, mut recording: watch::Receiver<()>) {
    let mut last = false;
    loop {
        let shared = state.clone();
        let round = spawn_blocking(move || {
            submitter.round(shared.log(), |failure| report(&shared, failure));
            submitter
        });
        let (Ok(returned), false) = (round.await, last) else { return };
        submitter = returned;
        last = !rest(&mut recording, state.settings.witness_every).await;
    }
}
