//! Whether the record holds: the last check of the whole log, repeated while somebody looks.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use maud::{Markup, html};
use sealtrail::evidence::Report;
use sealtrail::{Checkpoint, Log, Timestamp, Verdict, VerifyOptions};

use super::widgets::{Grouped, time};
use crate::problem::Problem;
use crate::state::AppState;

/// A result counts for this long, or for [`REST_FACTOR`] times as long as the check took.
const LEAST_REST: Duration = Duration::from_secs(30);
const REST_FACTOR: u32 = 100;

#[derive(Clone, Default)]
pub(super) struct Integrity(Arc<Mutex<State>>);

#[derive(Clone, Default)]
pub(super) struct State {
    /// Records done, and in all.
    running: Option<(u64, u64)>,
    /// A check was asked for that began after the running one.
    is_wanted_again: bool,
    pub(super) last: Option<Arc<Check>>,
}

pub(super) struct Check {
    pub(super) outcome: Result<Report, Problem>,
    at: Timestamp,
    /// How many records witnesses have cosigned.
    witnessed: Option<u64>,
    stale_at: Instant,
}

impl Integrity {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What is known now. It starts a check if that is old.
    pub(super) fn current(&self, app: &AppState) -> State {
        let mut state = self.state();
        if state.running.is_none()
            && state.last.as_ref().is_none_or(|last| last.stale_at <= Instant::now())
        {
            self.spawn(&mut state, app);
        }
        state.clone()
    }

    pub(super) fn start(&self, app: &AppState) {
        let mut state = self.state();
        match state.running {
            Some(_) => state.is_wanted_again = true,
            None => self.spawn(&mut state, app),
        }
    }

    fn spawn(&self, state: &mut State, app: &AppState) {
        state.running = Some((0, 1));
        let (integrity, app) = (self.clone(), app.clone());
        tokio::spawn(async move {
            let (start, job) = (Instant::now(), (integrity.clone(), app.clone()));
            let checked = app.read_alone(move |log| job.0.check(log, &job.1)).await;
            let witnessed = checked.as_ref().ok().and_then(|(_, witnessed)| *witnessed);
            let stale_at = Instant::now() + LEAST_REST.max(start.elapsed() * REST_FACTOR);
            let outcome = checked.map(|(report, _)| report);
            let mut state = integrity.state();
            state.last =
                Some(Arc::new(Check { outcome, at: Timestamp::now(), witnessed, stale_at }));
            state.running = None;
            if std::mem::take(&mut state.is_wanted_again) {
                integrity.spawn(&mut state, &app);
            }
        });
    }

    fn check(&self, log: &Log, app: &AppState) -> Result<(Report, Option<u64>), Problem> {
        let (mut options, integrity, cosigned) =
            (VerifyOptions::default(), self.clone(), log.cosigned_checkpoint()?);
        options.progress =
            Some(Arc::new(move |done, all| integrity.state().running = Some((done, all))));
        options
            .checkpoints
            .extend(cosigned.clone().map(|note| ("the cosigned checkpoint".to_owned(), note)));
        let found = log.verify_with(&options)?;
        if let Err(error) = app.alerts.report_problems(&found.problems) {
            app.warnings.say(&format!("cannot raise an alert for a failed check: {error}"));
        }
        let witnessed = cosigned.and_then(|note| Checkpoint::read_unverified(&note).ok());
        Ok((found.into(), witnessed.map(|checkpoint| checkpoint.size)))
    }
}

pub(super) fn tone(verdict: Verdict) -> (&'static str, &'static str) {
    match verdict {
        Verdict::Verified => ("good", "Verified"),
        Verdict::Failed => ("bad", "Verification failed"),
        Verdict::Untrusted => ("warn", "No trusted key"),
    }
}

impl State {
    fn tone(&self) -> (&'static str, &'static str) {
        match self.last.as_ref().map(|last| &last.outcome) {
            None => ("idle", "Checking…"),
            Some(Err(_)) => ("warn", "Could not check"),
            Some(Ok(report)) => tone(report.verdict),
        }
    }

    /// The state in a word, for the top of every page.
    pub(super) fn pill(&self) -> Markup {
        let (tone, word) = self.tone();
        html! { a #integrity-pill .pill.(tone) href="/verify" data-busy[self.running.is_some()] { (word) } }
    }

    pub(super) fn card(&self) -> Markup {
        let (tone, word) = self.tone();
        html! {
            section #integrity .card.integrity.(tone) aria-label="Integrity" {
                span.seal aria-hidden="true" { (match tone { "good" => "✓", "idle" => "…", _ => "!" }) }
                div {
                    h2 { (word) }
                    @match &self.last {
                        Some(last) => p { (last.sentence()) },
                        None => p { "Every record is being checked against the signed checkpoint." },
                    }
                    @if let Some((done, all)) = self.running {
                        progress value=(done) max=(all) aria-label="Records checked" {}
                    }
                }
                form method="post" action="/verify" { button #check-now { "Check now" } }
            }
        }
    }
}

impl Check {
    fn sentence(&self) -> Markup {
        html! {
            @match &self.outcome {
                Err(problem) => { (problem.cause().unwrap_or(problem.detail())) "." }
                Ok(Report { problems, .. }) if !problems.is_empty() => {
                    @for problem in &problems[..1] { "The log is not what was signed: " (problem.problem) ". " }
                    a href="/verify" { "See all that is wrong" } "."
                }
                Ok(report) => {
                    "Unchanged up to record " (Grouped(report.records.saturating_sub(1))) ". "
                    @match self.witnessed {
                        Some(size) => { "Witnessed up to record " (Grouped(size.saturating_sub(1))) "." }
                        None => "Not witnessed.",
                    }
                }
            }
            " Checked " (time(self.at)) "."
        }
    }
}
