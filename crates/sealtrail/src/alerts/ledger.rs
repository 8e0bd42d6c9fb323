//! The state of all alerts, as the log's system records give it. Times are in milliseconds.

use std::collections::{BTreeMap, HashMap, HashSet};

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::tracker::Position;
use crate::Result;
use crate::view::View;
use crate::writer::Transaction;

pub(super) const TYPE_PREFIX: &str = "sealtrail.alerts_";

/// A system record that changes the ledger. An alert is named by the `seq` of its event.
#[derive(Serialize, Deserialize)]
#[serde(tag = "type", content = "data")]
pub(super) enum Change {
    #[serde(rename = "sealtrail.alerts_raised")]
    Raised { alerts: Vec<Raised>, positions: BTreeMap<String, Position> },
    #[serde(rename = "sealtrail.alerts_acknowledged")]
    Acknowledged { alerts: Vec<u64>, note: u64 },
    /// One process has the channel to itself until it reports, or until it must be dead.
    #[serde(rename = "sealtrail.alerts_claimed")]
    Claimed { channel: String, until: i64 },
    #[serde(rename = "sealtrail.alerts_sent")]
    Sent { channel: String, delivered: Vec<u64>, failed: Vec<u64> },
}

impl Change {
    /// Gives the record's `seq`.
    pub(super) fn append(&self, tx: &mut Transaction<'_>) -> Result<u64> {
        let mut record = json!(self);
        let data = record["data"].take();
        tx.append_system(record["type"].as_str().unwrap_or_default(), data.into())
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Raised {
    /// The alert's own event.
    pub(super) note: u64,
    pub(super) id: String,
    pub(super) rule: String,
    /// When to send it, if at all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) due: Option<i64>,
    /// Whether it goes out together with the others that are due.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) in_summary: bool,
    /// The damage that it reports.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) causes: Vec<String>,
}

pub(super) struct Tracked {
    pub(super) raised: Raised,
    /// The note that acknowledges it, and when that was.
    pub(super) acknowledged: Option<(u64, i64)>,
    pub(super) attempts: BTreeMap<String, Attempts>,
}

impl Tracked {
    pub(super) fn is_open(&self) -> bool {
        self.acknowledged.is_none()
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Attempts {
    pub(super) count: u32,
    pub(super) last: i64,
    pub(super) delivered: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Claim {
    pub(super) until: i64,
    /// The last record about the channel. If it has moved, another process was quicker.
    pub(super) version: u64,
}

#[derive(Default)]
pub(super) struct Ledger {
    pub(super) origin: String,
    /// The first record that has not been read.
    next: u64,
    pub(super) alerts: BTreeMap<u64, Tracked>,
    pub(super) positions: BTreeMap<String, Position>,
    /// The last record that moved `positions`.
    pub(super) version: u64,
    pub(super) causes: HashSet<String>,
    claims: HashMap<String, Claim>,
}

impl Ledger {
    /// Reads the system records that are new.
    pub(super) fn catch_up(&mut self, view: &View) -> Result<()> {
        if self.origin != view.checkpoint.origin {
            *self = Ledger { origin: view.checkpoint.origin.clone(), ..Ledger::default() };
        }
        if view.size() <= self.next {
            return Ok(());
        }
        for entry in view.system_records(self.next, |kind| kind.starts_with(TYPE_PREFIX))? {
            if let Ok(change) = serde_json::from_str(entry.event_text()) {
                self.apply(entry.seq(), entry.recorded().unix_millis(), change);
            }
        }
        self.next = view.size();
        Ok(())
    }

    pub(super) fn claim(&self, channel: &str) -> Claim {
        self.claims.get(channel).copied().unwrap_or_default()
    }

    fn apply(&mut self, seq: u64, time: i64, change: Change) {
        match change {
            Change::Raised { alerts, positions } => {
                if !positions.is_empty() {
                    self.version = seq;
                }
                self.positions.extend(positions);
                for mut raised in alerts {
                    self.causes.extend(raised.causes.drain(..));
                    let tracked = Tracked { raised, acknowledged: None, attempts: BTreeMap::new() };
                    self.alerts.insert(tracked.raised.note, tracked);
                }
            }
            Change::Acknowledged { alerts, note } => {
                for alert in alerts {
                    if let Some(tracked) = self.alerts.get_mut(&alert) {
                        tracked.acknowledged.get_or_insert((note, time));
                    }
                }
            }
            Change::Claimed { channel, until } => {
                self.claims.insert(channel, Claim { until, version: seq });
            }
            Change::Sent { channel, delivered, failed } => {
                let delivered = delivered.into_iter().map(|alert| (alert, true));
                for (alert, done) in delivered.chain(failed.into_iter().map(|a| (a, false))) {
                    let Some(tracked) = self.alerts.get_mut(&alert) else { continue };
                    let attempts = tracked.attempts.entry(channel.clone()).or_default();
                    attempts.count += 1;
                    attempts.last = time;
                    attempts.delivered |= done;
                }
                self.claims.insert(channel, Claim { until: i64::MIN, version: seq });
            }
        }
    }
}
