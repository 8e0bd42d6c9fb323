//! The record of who was let in and who was turned away.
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
    /// By client, and then by the reason for the denial if there was one.
    kinds: Mutex<HashMap<String, HashMap<Option<&'static str>, Kind>>>,
    news: Notify,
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
        denial: Option<Denial>,
        new_event: impl FnOnce(&str) -> Event,
    ) {
        let (mut clients, now) = (self.lock(), Timestamp::now());
        let kinds = match clients.get_mut(id) {
            Some(kinds) => kinds,
            None => clients.entry(id.to_owned()).or_default(),
        };
        let kind = kinds.entry(denial.map(Denial::reason)).or_insert_with(|| {
            self.news.notify_one();
            Kind { recorded: None, tally: None }
        });
        let tally = kind.tally.get_or_insert_with(|| {
            let event = describe(new_event, denial).time(now);
            Tally { event, count: 0, last: now, addresses: BTreeSet::new() }
        });
        tally.count += 1;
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

impl Tally {
    fn into_event(self) -> Event {
        let addresses: Vec<_> = self.addresses.iter().map(IpAddr::to_string).collect();
        let who = self.event.actor.id.as_deref().unwrap_or("an unknown client");
        let requests = if self.count == 1 { "request" } else { "requests" };
        let summary = match &self.event.error.code {
            Some(reason) => format!("Refused {} {requests} from {who}: {reason}", self.count),
            None => format!("Allowed {} {requests} from {who}", self.count),
        };
        (self.event.summary(summary))
            .with("count", serde_json::json!(self.count))
            .with("last", self.last.to_string())
            .with("addresses", serde_json::json!(addresses))
    }
}

fn describe(new_event: impl FnOnce(&str) -> Event, denial: Option<Denial>) -> Event {
    let Some(denial) = denial else {
        return new_event("auth.success").outcome(Outcome::Allowed);
    };
    let limited = matches!(denial, Denial::RateLimited(_));
    let outcome = if limited { Outcome::RateLimited } else { Outcome::Blocked };
    let mut event = new_event("auth.failed").outcome(outcome).severity(Severity::Warn);
    event.error.code = Some(denial.reason().to_owned());
    event
}
