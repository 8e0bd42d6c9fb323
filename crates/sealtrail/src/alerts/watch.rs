//! The loop that keeps rules, deliveries and verification going.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use std::{fmt, thread};

use sealtrail_proof::Problem;

use super::{Alert, Alerts, Attempt};
use crate::{Error, Result};

/// How often the log is looked at.
const POLL: Duration = Duration::from_millis(500);
/// How soon a request to stop is noticed.
const NAP: Duration = Duration::from_millis(50);
/// Verification is tried again this soon when it could not run or be reported.
const VERIFY_RETRY: Duration = Duration::from_secs(60);

/// Something that the watch loop did.
#[derive(Debug)]
#[non_exhaustive]
pub enum Activity {
    /// It raised an alert.
    Raised(Box<Alert>),
    /// It tried to send one.
    Attempted(Attempt),
    /// It could not read or write the log, and will try again. A lasting fault is told once.
    Trouble(Error),
}

impl fmt::Display for Activity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Activity::Raised(alert) => write!(f, "raised alert {}: {alert}", alert.alert_id),
            Activity::Attempted(attempt) => attempt.fmt(f),
            Activity::Trouble(error) => write!(f, "alerts are held up: {error}"),
        }
    }
}

impl Alerts {
    /// Runs the rules, sends what is due and verifies the log now and then, until `stop` is set.
    ///
    /// It blocks, and calls `report` from threads of its own. Any number of processes may watch
    /// one log. It fails only at the start, when a channel cannot work.
    pub fn watch(&self, stop: &AtomicBool, report: impl Fn(Activity) + Sync) -> Result<()> {
        self.check_channels()?;
        let raised = |alert| Activity::Raised(Box::new(alert));
        let (report, suspect) = (&report, &AtomicBool::new(false));
        // A thread each, so that a receiver that hangs holds up no other and no rule.
        thread::scope(|scope| {
            for (name, channel) in &self.settings.channels {
                let round = || self.round(name, channel);
                scope.spawn(move || repeat(stop, report, Activity::Attempted, round));
            }
            if let Some(period) = self.settings.verify_every {
                let mut verifier =
                    Verifier { alerts: self, suspect, period, last: None, running: None };
                scope.spawn(move || repeat(stop, report, raised, || verifier.step()));
            }
            let heed = |activity| {
                let is_damage =
                    matches!(activity, Activity::Trouble(Error::Damaged(_) | Error::Loss(_)));
                suspect.fetch_or(is_damage, Ordering::Relaxed);
                report(activity);
            };
            repeat(stop, &heed, raised, || self.check());
        });
        Ok(())
    }
}

fn repeat<T>(
    stop: &AtomicBool,
    report: &impl Fn(Activity),
    wrap: impl Fn(T) -> Activity,
    mut step: impl FnMut() -> Result<Vec<T>>,
) {
    let mut last_trouble = None;
    while !stop.load(Ordering::Relaxed) {
        match step() {
            Ok(done) => {
                last_trouble = None;
                done.into_iter().map(&wrap).for_each(report);
            }
            // The first write will make one.
            Err(Error::NoLog(_)) => {}
            Err(error) => {
                let text = Some(error.to_string());
                if std::mem::replace(&mut last_trouble, text.clone()) != text {
                    report(Activity::Trouble(error));
                }
            }
        }
        let start = Instant::now();
        while start.elapsed() < POLL && !stop.load(Ordering::Relaxed) {
            thread::sleep(NAP);
        }
    }
}

/// Verifies on a thread that nobody waits for: on a large log it would hold up a shutdown.
struct Verifier<'a> {
    alerts: &'a Alerts,
    /// Set when the rules have run into damage, which should not wait for its turn.
    suspect: &'a AtomicBool,
    period: Duration,
    /// When the last one started, and how long to wait from then.
    last: Option<(Instant, Duration)>,
    running: Option<thread::JoinHandle<Result<Vec<Problem>>>>,
}

impl Verifier<'_> {
    fn step(&mut self) -> Result<Vec<Alert>> {
        if let Some(finished) = self.running.take_if(|thread| thread.is_finished()) {
            self.last = Some((Instant::now(), self.period.min(VERIFY_RETRY)));
            let Ok(problems) = finished.join() else { return Ok(Vec::new()) };
            let alert = self.alerts.report_problems(&problems?)?;
            self.last = Some((Instant::now(), self.period));
            return Ok(Vec::from_iter(alert));
        }
        let is_due = self.last.is_none_or(|(time, wait)| time.elapsed() >= wait);
        if self.running.is_none() && (self.suspect.swap(false, Ordering::Relaxed) || is_due) {
            let log = self.alerts.log.clone();
            // To `verify`, a log that has not been started yet is a missing one.
            if let Err(error @ Error::NoLog(_)) = log.view() {
                return Err(error);
            }
            self.running = Some(thread::spawn(move || Ok(log.verify()?.report.problems)));
        }
        Ok(Vec::new())
    }
}
