//! Results that take a pass over the log: made in the background, and kept for the next visit.
//!
//! A page waits a moment for them. After that it is sent with the earlier result or with none, and
//! its figures follow.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use maud::{Markup, html};
use sealtrail::{Extent, Log};
use tokio::time::{Instant, timeout_at};

use super::frame::trouble;
use super::query::Query;
use crate::error::JobFailed;
use crate::problem::Problem;
use crate::state::AppState;

/// How long a page waits for its figures.
const MOMENT: Duration = Duration::from_millis(100);
/// How long it waits when it is told to, or the log is small.
const PATIENCE: Duration = Duration::from_secs(20);
const SMALL_LOG: u64 = 10_000;

/// Results age without a new record too: a silent run fails, and `since=2h` moves on.
const LIFETIME: Duration = Duration::from_secs(60);
const MOST_RESULTS: usize = 16;

/// The results of one kind that were asked for last, the oldest first.
pub(super) struct Kept<T>(Mutex<Vec<Arc<Slot<T>>>>);

struct Slot<T> {
    question: String,
    answer: Mutex<Option<Answer<T>>>,
    /// Held while it is counted, so that visitors share one pass.
    turn: tokio::sync::Mutex<()>,
}

struct Answer<T> {
    value: Arc<T>,
    extent: Extent,
    stale_at: Instant,
}

/// What a page has of a result.
pub(super) enum Known<T> {
    Current(Arc<T>),
    /// Whole, but for the newest records.
    Earlier(Arc<T>),
    Pending,
    Failed(Problem),
}

/// One page's wait for all its results.
pub(super) struct Wait {
    app: AppState,
    extent: Result<Extent, Problem>,
    deadline: Instant,
}

impl Wait {
    pub(super) async fn begin(app: &AppState, query: &Query) -> Wait {
        let start = Instant::now();
        let extent = app.read(|log| Ok(log.extent()?)).await;
        let is_small = extent.as_ref().is_ok_and(|extent| extent.size() <= SMALL_LOG);
        let is_patient = is_small || query.get("wait").is_some();
        let deadline = start + if is_patient { PATIENCE } else { MOMENT };
        Wait { app: app.clone(), extent, deadline }
    }
}

impl<T> Default for Kept<T> {
    fn default() -> Kept<T> {
        Kept(Mutex::default())
    }
}

impl<T: Send + Sync + 'static> Kept<T> {
    /// The answer to `question`. `count` makes it, and is given the earlier one to build on.
    pub(super) async fn get(
        &self,
        wait: &Wait,
        question: String,
        count: impl FnOnce(&Log, Option<&T>) -> Result<T, Problem> + Send + 'static,
    ) -> Known<T> {
        let extent = match &wait.extent {
            Ok(extent) => extent,
            Err(problem) => return Known::Failed(problem.clone()),
        };
        let slot = self.slot(question);
        if let Some(value) = slot.current(extent) {
            return Known::Current(value);
        }
        let job = tokio::spawn(slot.clone().renew(wait.app.clone(), extent.clone(), count));
        match timeout_at(wait.deadline, job).await {
            Ok(Ok(Ok(value))) => Known::Current(value),
            Ok(Ok(Err(problem))) => Known::Failed(problem),
            Ok(Err(_)) => Known::Failed(Problem::unavailable(&JobFailed)),
            Err(_) => slot.earlier(extent).map_or(Known::Pending, Known::Earlier),
        }
    }

    /// The answer as it was last counted, if it has been.
    pub(super) fn earlier(&self, wait: &Wait, question: String) -> Option<Arc<T>> {
        self.slot(question).earlier(wait.extent.as_ref().ok()?)
    }

    fn slot(&self, question: String) -> Arc<Slot<T>> {
        let mut slots = lock(&self.0);
        let slot = match slots.iter().position(|slot| slot.question == question) {
            Some(at) => slots.remove(at),
            None => Arc::new(Slot { question, answer: Mutex::default(), turn: Default::default() }),
        };
        if slots.len() >= MOST_RESULTS {
            slots.remove(0);
        }
        slots.push(slot.clone());
        slot
    }
}

impl<T: Send + Sync + 'static> Slot<T> {
    fn current(&self, asked: &Extent) -> Option<Arc<T>> {
        let answer = lock(&self.answer);
        let answer = answer.as_ref()?;
        let is_current = asked.is_start_of(&answer.extent) && Instant::now() < answer.stale_at;
        is_current.then(|| answer.value.clone())
    }

    /// The kept answer, unless an event has been erased or has expired since. Then it is dropped.
    fn earlier(&self, now: &Extent) -> Option<Arc<T>> {
        let mut answer = lock(&self.answer);
        answer
            .take_if(|answer| !answer.extent.is_start_of(now) && !now.is_start_of(&answer.extent));
        answer.as_ref().map(|answer| answer.value.clone())
    }

    async fn renew(
        self: Arc<Self>,
        app: AppState,
        asked: Extent,
        count: impl FnOnce(&Log, Option<&T>) -> Result<T, Problem> + Send + 'static,
    ) -> Result<Arc<T>, Problem> {
        let _turn = self.turn.lock().await;
        if let Some(value) = self.current(&asked) {
            return Ok(value);
        }
        let slot = self.clone();
        app.read(move |log| {
            let extent = log.extent()?;
            let value = Arc::new(count(log, slot.earlier(&extent).as_deref())?);
            let stale_at = Instant::now() + LIFETIME;
            *lock(&slot.answer) = Some(Answer { value: value.clone(), extent, stale_at });
            Ok(value)
        })
        .await
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<T> Known<T> {
    pub(super) fn value(&self) -> Option<&T> {
        match self {
            Known::Current(value) | Known::Earlier(value) => Some(value),
            Known::Pending | Known::Failed(_) => None,
        }
    }

    /// Whether a newer result is on its way.
    pub(super) fn follows(&self) -> bool {
        matches!(self, Known::Earlier(_) | Known::Pending)
    }

    /// The result, or what stands in its place.
    pub(super) fn show(&self, render: impl FnOnce(&T) -> Markup) -> Markup {
        match self {
            Known::Current(value) | Known::Earlier(value) => render(value),
            Known::Pending => html! { p.none.pending { "Counting…" } },
            Known::Failed(problem) => trouble(problem),
        }
    }
}

/// The part of the page at `path` that has its figures. If newer ones follow, the script fetches it again.
pub(super) fn figures(path: &str, query: &Query, follows: bool, content: Markup) -> Markup {
    html! {
        div #figures {
            (content)
            @if follows {
                p.following role="status" {
                    "Counting the newest records… "
                    a #follow href=(query.with(path, "wait", "1")) { "Wait for them" }
                }
            }
        }
    }
}
