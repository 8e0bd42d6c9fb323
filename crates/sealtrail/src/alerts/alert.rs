//! An alert as callers see it.

use std::fmt;

use sealtrail_event::Timestamp;
use sealtrail_event::text::one_line;
use serde::{Deserialize, Serialize};

/// How urgent an alert is, least first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "UPPERCASE")]
pub enum AlertSeverity {
    /// For the record; no action is required.
    #[serde(alias = "low")]
    Low,
    /// Worth a look today.
    #[default]
    #[serde(alias = "medium")]
    Medium,
    /// Worth a look within the hour.
    #[serde(alias = "high")]
    High,
    /// Worth a look now.
    #[serde(alias = "critical")]
    Critical,
}

impl fmt::Display for AlertSeverity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Low => "LOW",
            Self::Medium => "MEDIUM",
            Self::High => "HIGH",
            Self::Critical => "CRITICAL",
        })
    }
}

/// Something that a person should know of.
///
/// The stored alert repeats no text of the event that caused it, so that erasing the event leaves
/// no copy. `event_summary` and `run_id` are looked up, and are absent once that event is gone.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Alert {
    /// Also the id of the alert's own event.
    pub alert_id: String,
    /// When it was raised.
    #[cfg_attr(feature = "schema", schemars(with = "sealtrail_activity::schema::Timestamp"))]
    pub timestamp: Timestamp,
    /// How urgent it is.
    pub severity: AlertSeverity,
    /// What kind of thing happened.
    pub title: String,
    /// What happened, and in which record.
    pub description: String,
    /// The id of the event that caused it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub event_id: Option<String>,
    /// False for severity `LOW` and for history.
    pub action_required: bool,
    /// What to do about it.
    pub suggested_action: String,
    /// The alert's own record. A test has none, nor has an alert that a damaged log refused.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seq: Option<u64>,
    /// The rule that raised it.
    pub rule: String,
    /// The record that caused it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub event_seq: Option<u64>,
    /// That event's summary.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub event_summary: Option<String>,
    /// That event's run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub run_id: Option<String>,
    /// How many events or problems it stands for.
    pub count: u64,
    /// Its cause was long past when it reached the log. Such an alert is sent nowhere.
    pub historical: bool,
    /// Set once somebody has acknowledged it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub acknowledged: Option<Acknowledgement>,
    /// How far it has got on each channel.
    pub deliveries: Vec<Delivery>,
}

impl fmt::Display for Alert {
    /// One line, free of control characters.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut line = format!("[{}] {}: {}", self.severity, self.title, self.description);
        line.extend(self.event_summary.iter().flat_map(|summary| [" ", summary]));
        f.write_str(&one_line(&line))
    }
}

/// Who took note of an alert.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Acknowledgement {
    /// Absent once the note that names them has expired or was erased.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub by: Option<String>,
    /// When.
    #[cfg_attr(feature = "schema", schemars(with = "sealtrail_activity::schema::Timestamp"))]
    pub time: Timestamp,
    /// What they said.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub comment: Option<String>,
}

/// An alert on its way through one channel.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Delivery {
    /// The channel's name in the configuration.
    pub channel: String,
    /// How far it has got.
    pub status: DeliveryStatus,
    /// How often it was taken up. Each time makes up to three quick tries.
    pub attempts: u32,
}

/// How far a delivery has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum DeliveryStatus {
    /// Not yet due, or waiting for another attempt.
    Pending,
    /// The channel took it.
    Delivered,
    /// No further attempt will be made.
    Failed,
}

/// Which alerts to list.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct AlertQuery {
    pub(super) open_only: bool,
    pub(super) before: Option<u64>,
    pub(super) limit: Option<usize>,
}

impl AlertQuery {
    /// Every alert.
    pub fn new() -> Self {
        Self::default()
    }

    /// Leaves out those that were acknowledged.
    pub fn open_only(self, open_only: bool) -> Self {
        Self { open_only, ..self }
    }

    /// Starts below this `seq`: that of the last alert of the page before.
    pub fn before(self, seq: u64) -> Self {
        Self { before: Some(seq), ..self }
    }

    /// Gives no more than this many.
    pub fn limit(self, limit: usize) -> Self {
        Self { limit: Some(limit), ..self }
    }
}

/// Some alerts, newest first.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct AlertPage {
    /// This page.
    pub alerts: Vec<Alert>,
    /// How many there are on all pages.
    pub total: u64,
}

/// What came of acknowledging alerts.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Acknowledged {
    /// The alerts that were named, as they now stand.
    pub alerts: Vec<Alert>,
    /// The names that fit no alert.
    pub unknown: Vec<String>,
}
