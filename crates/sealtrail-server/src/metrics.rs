//! What this process has done, in Prometheus's text format.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use axum::http::StatusCode;

#[derive(Clone, Copy)]
pub(crate) enum Counter {
    Stored,
    Duplicates,
    Rejected,
    Commits,
    FailedCommits,
    Denials,
    FailedBackgroundTasks,
}

/// In the order of [`Counter`].
const COUNTERS: [(&str, &str); 7] = [
    ("events_stored_total", "Events stored."),
    ("events_duplicate_total", "Events that were in the log already."),
    ("events_rejected_total", "Events refused as invalid."),
    ("commits_total", "Commits; concurrent requests share one."),
    ("commit_failures_total", "Commits that failed."),
    ("auth_denials_total", "Requests refused by access control."),
    ("background_failures_total", "Failed rounds of maintenance, alerts, witnesses or mirroring."),
];
const STATUSES: usize = 600;
/// A load balancer sends nothing to an unhealthy server, so no later commit would clear the mark.
const UNHEALTHY_FOR: Duration = Duration::from_secs(15);

#[derive(Clone)]
pub(crate) struct Metrics(Arc<Values>);

struct Values {
    counters: [AtomicU64; COUNTERS.len()],
    responses: [AtomicU64; STATUSES],
    /// When the last commit failed, if it did.
    failed: Mutex<Option<Instant>>,
}

/// A value that is read when it is asked for: its name, its help and itself.
pub(crate) type Gauge = (&'static str, &'static str, u64);

impl Metrics {
    pub(crate) fn new() -> Metrics {
        Metrics(Arc::new(Values {
            counters: [const { AtomicU64::new(0) }; COUNTERS.len()],
            responses: [const { AtomicU64::new(0) }; STATUSES],
            failed: Mutex::default(),
        }))
    }

    pub(crate) fn add(&self, counter: Counter, amount: usize) {
        self.0.counters[counter as usize].fetch_add(amount as u64, Relaxed);
    }

    pub(crate) fn note_response(&self, status: StatusCode) {
        if let Some(count) = self.0.responses.get(usize::from(status.as_u16())) {
            count.fetch_add(1, Relaxed);
        }
    }

    pub(crate) fn note_commit(&self, succeeded: bool) {
        self.add(if succeeded { Counter::Commits } else { Counter::FailedCommits }, 1);
        *self.0.failed.lock().unwrap_or_else(PoisonError::into_inner) =
            (!succeeded).then(Instant::now);
    }

    pub(crate) fn commit_failed_lately(&self) -> bool {
        let failed = self.0.failed.lock().unwrap_or_else(PoisonError::into_inner);
        failed.is_some_and(|when| when.elapsed() < UNHEALTHY_FOR)
    }

    pub(crate) fn render(&self, gauges: &[Gauge]) -> String {
        let mut text = String::new();
        let mut family = |name: &str, kind: &str, help: &str, samples: &[(String, u64)]| {
            text.push_str(&format!("# HELP sealtrail_{name} {help}\n"));
            text.push_str(&format!("# TYPE sealtrail_{name} {kind}\n"));
            for (labels, value) in samples {
                text.push_str(&format!("sealtrail_{name}{labels} {value}\n"));
            }
        };
        for ((name, help), value) in COUNTERS.iter().zip(&self.0.counters) {
            family(name, "counter", help, &[(String::new(), value.load(Relaxed))]);
        }
        let responses: Vec<_> = (self.0.responses.iter().map(|count| count.load(Relaxed)))
            .enumerate()
            .filter(|(_, count)| *count > 0)
            .map(|(status, count)| (format!("{{status=\"{status}\"}}"), count))
            .collect();
        family("http_responses_total", "counter", "Responses by status.", &responses);
        for (name, help, value) in gauges {
            family(name, "gauge", help, &[(String::new(), *value)]);
        }
        text
    }
}
