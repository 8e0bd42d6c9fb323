//! What a server does besides answering: its own records, maintenance, alerts, witnesses and the mirror.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use sealtrail::Event;
use sealtrail::lifecycle::MaintainOptions;
use tokio::sync::watch;
use tokio::task::{JoinHandle, spawn_blocking};
use tokio::time::timeout;

use crate::error::JobFailed;
use crate::metrics::Counter;
use crate::state::AppState;
use crate::witness::Submitter;

/// `auth.*` events that are kept while the log takes no writes.
const MAX_UNRECORDED: usize = 1000;
/// The pause before work that failed is started again.
const RETRY: Duration = Duration::from_secs(5);

pub(crate) struct Background {
    /// What adds records. It ends once the last request has been answered.
    recorders: Shift,
    /// What passes records on. It ends once the last of them has been added.
    followers: Shift,
}

/// Tasks that are told to stop together.
#[derive(Default)]
struct Shift {
    /// Dropped to stop what sleeps.
    alive: watch::Sender<()>,
    /// Set to stop what blocks.
    stop: Arc<AtomicBool>,
    tasks: Vec<JoinHandle<()>>,
}

impl Background {
    pub(crate) fn start(state: &AppState) -> Background {
        let (mut recorders, mut followers) = (Shift::default(), Shift::default());
        // Maintenance is safe to cut short, so nothing waits for it.
        tokio::spawn(maintain(state.clone(), recorders.alive.subscribe()));
        recorders
            .tasks
            .push(tokio::spawn(keep_journal(state.clone(), recorders.alive.subscribe())));
        recorders.keep_running(state, "watching for alerts", |state, stop| {
            state.alerts.watch(stop, |activity| state.warnings.say(&activity.to_string()))
        });
        followers.keep_running(state, "mirroring", |state, stop| state.log().mirror(stop));
        if let Some(submitter) = Submitter::new(&state.settings.witnesses) {
            let alive = followers.alive.subscribe();
            followers.tasks.push(tokio::spawn(submit(state.clone(), submitter, alive)));
        }
        Background { recorders, followers }
    }

    /// Records what is still counted, and then has the whole log witnessed and mirrored.
    pub(crate) async fn finish(self, grace: Duration) {
        for Shift { alive, stop, tasks } in [self.recorders, self.followers] {
            stop.store(true, Ordering::Relaxed);
            drop(alive);
            let all_ended = async {
                for task in tasks {
                    if task.await.is_err() {
                        tracing::warn!("a background task ended unexpectedly");
                    }
                }
            };
            if timeout(grace, all_ended).await.is_err() {
                tracing::warn!("stopping before all background work has ended");
            }
        }
    }
}

impl Shift {
    /// Runs a blocking job until it ends well, starting it again after each failure.
    fn keep_running(
        &mut self,
        state: &AppState,
        what: &'static str,
        job: fn(&AppState, &AtomicBool) -> sealtrail::Result<()>,
    ) {
        let (state, stop, mut alive) = (state.clone(), self.stop.clone(), self.alive.subscribe());
        self.tasks.push(tokio::spawn(async move {
            loop {
                let stop = stop.clone();
                let ended_well = attempt(&state, what, move |state| job(state, &stop)).await;
                if ended_well || !rest(&mut alive, RETRY).await {
                    return;
                }
            }
        }));
    }
}

/// Waits for `pause`, and gives `false` at once when the sender of `alive` is gone.
async fn rest(alive: &mut watch::Receiver<()>, pause: Duration) -> bool {
    timeout(pause, alive.changed()).await.is_err()
}

/// Runs a blocking job, and says whether it succeeded.
async fn attempt(
    state: &AppState,
    what: &str,
    job: impl FnOnce(&AppState) -> sealtrail::Result<()> + Send + 'static,
) -> bool {
    let shared = state.clone();
    let cause = match spawn_blocking(move || job(&shared)).await {
        Ok(Ok(())) => return true,
        Ok(Err(error)) => error.to_string(),
        Err(_) => JobFailed.to_string(),
    };
    report(state, &format!("{what} failed: {cause}"));
    false
}

fn report(state: &AppState, failure: &str) {
    state.metrics.add(Counter::FailedBackgroundTasks, 1);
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
        attempt(&state, "maintenance", |state| {
            state.log().maintain(&MaintainOptions::new()).map(drop)
        })
        .await;
        if !rest(&mut serving, state.settings.maintain_every).await {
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
        let Ok(returned) = round.await else {
            return report(
                &state,
                "checkpoints are no longer sent to witnesses; restart the server",
            );
        };
        if last {
            return;
        }
        submitter = returned;
        last = !rest(&mut recording, state.settings.witness_every).await;
    }
}
