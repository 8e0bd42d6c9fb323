//! The record of who was let in, who was turned away, and whose events were refused.
//!
//! The first request of a kind is recorded at once. Like ones are counted and recorded as one event
//! a period. A kind is a client and a reason, never anything that a stranger can vary, so a flood
//! cannot fill the disk.

use std::collections::{BTreeSet, HashMap};
use std::net::IpAddr;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use sealtrail::{Event, Outcome, Severity, Timestamp};
use tokio::sync::Notify;

use super::denial::Denial;

/// Addresses that one event lists.
const MAX_ADDRESSES: usize = 16;

pub(crate) struct Journal {
    period: Duration,
    /// By client, and then by the reason for the refusal if there was one.
    kinds: Mutex<HashMap<String, HashMap<Option<&'static str>, Kind>>>,
    news: Notify,
}

/// What became of a request.
#[derive(Clone, Copy)]
pub(super) enum Verdict<'a> {
    Allowed,
    Denied(Denial),
    Lost(Loss<'a>),
}

/// Events that a client sent, and that will not be stored.
#[derive(Clone, Copy)]
pub(crate) struct Loss<'a> {
    pub(crate) reason: &'static str,
    pub(crate) cause: &'a str,
    /// How many spans or log records, if the request could be read.
    pub(crate) records: Option<u64>,
}

struct Kind {
    /// When the last event of this kind was taken.
    recorded: Option<Instant>,
    tally: Option<Tally>,
}

struct Tally {
    /// Describes the first request.
    event: Event,
    count: u64,
    lost_records: u64,
    last: Timestamp,
    addresses: BTreeSet<IpAddr>,
}

impl Journal {
    pub(super) fn new(period: Duration) -> Journal {
        Journal { period, kinds: Mutex::default(), news: Notify::new() }
    }

    /// `id` is the client's, or empty. `new_event` makes an event of a type about this request.
    pub(super) fn note(
        &self,
        id: &str,
        address: IpAddr,
        verdict: Verdict<'_>,
        new_event: impl FnOnce(&str) -> Event,
    ) {
        let (mut clients, now) = (self.lock(), Timestamp::now());
        let kinds = match clients.get_mut(id) {
            Some(kinds) => kinds,
            None => clients.entry(id.to_owned()).or_default(),
        };
        let kind = kinds.entry(verdict.reason()).or_insert_with(|| {
            self.news.notify_one();
            Kind { recorded: None, tally: None }
        });
        let tally = kind.tally.get_or_insert_with(|| {
            let event = describe(new_event, verdict).time(now);
            Tally { event, count: 0, lost_records: 0, last: now, addresses: BTreeSet::new() }
        });
        tally.count += 1;
        if let Verdict::Lost(Loss { records: Some(records), .. }) = verdict {
            tally.lost_records += records;
        }
        tally.last = now;
        if tally.addresses.len() < MAX_ADDRESSES {
            tally.addresses.insert(address);
        }
    }

    /// Waits until there may be something to take.
    pub(crate) async fn until_due(&self) {
        tokio::select! {
            () = self.news.notified() => {}
            () = tokio::time::sleep(Duration::from_secs(1)) => {}
        }
    }

    /// Takes the events whose time has come, or all of them.
    pub(crate) fn take(&self, all: bool) -> Vec<Event> {
        let mut events = Vec::new();
        for kinds in self.lock().values_mut() {
            kinds.retain(|_, kind| {
                if !all && kind.recorded.is_some_and(|when| when.elapsed() < self.period) {
                    return true;
                }
                let Some(tally) = kind.tally.take() else { return false };
                events.push(tally.into_event());
                kind.recorded = Some(Instant::now());
                true
            });
        }
        events.sort_by_key(|event| event.time);
        events
    }

    fn lock(&self) -> MutexGuard<'_, HashMap<String, HashMap<Option<&'static str>, Kind>>> {
        self.kinds.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Verdict<'_> {
    fn reason(self) -> Option<&'static str> {
        match self {
            Verdict::Allowed => None,
            Verdict::Denied(denial) => Some(denial.reason()),
            Verdict::Lost(loss) => Some(loss.reason),
        }
    }
}

impl Tally {
    fn into_event(self) -> Event {
        let addresses: Vec<_> = self.addresses.iter().map(IpAddr::to_string).collect();
        let who = self.event.actor.id.as_deref().unwrap_or("an unknown client");
        let what = match (self.lost_records, self.count) {
            (0, 1) => "1 request".to_owned(),
            (0, requests) => format!("{requests} requests"),
            (1, _) => "1 span or log record".to_owned(),
            (records, _) => format!("{records} spans or log records"),
        };
        let summary = match &self.event.error.code {
            Some(reason) => format!("Refused {what} from {who}: {reason}"),
            None => format!("Allowed {what} from {who}"),
        };
        let event = (self.event.summary(summary))
            .with("count", serde_json::json!(self.count))
            .with("last", self.last.to_string())
            .with("addresses", serde_json::json!(addresses));
        match self.lost_records {
            0 => event,
            records => event.with("records", serde_json::json!(records)),
        }
    }
}

fn describe(new_event: impl FnOnce(&str) -> Event, verdict: Verdict<'_>) -> Event {
    let mut event = match verdict {
        Verdict::Allowed => new_event("auth.success").outcome(Outcome::Allowed),
        Verdict::Denied(denial) => {
            let limited = matches!(denial, Denial::RateLimited(_));
            let outcome = if limited { Outcome::RateLimited } else { Outcome::Blocked };
            new_event("auth.failed").outcome(outcome).severity(Severity::Warn)
        }
        Verdict::Lost(loss) => {
            new_event("audit.log_failure").severity(Severity::Error).failed(loss.cause)
        }
    };
    event.error.code = verdict.reason().map(str::to_owned);
    event
}
