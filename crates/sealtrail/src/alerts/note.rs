//! An alert as it is stored: an ordinary event, whose `data` has the fields of ARI's alerts.

use sealtrail_event::{Event, Severity, Timestamp};
use serde::{Deserialize, Serialize};
use serde_json::json;
use ulid::Ulid;

use super::ledger::Raised;
use super::rules::{Rule, Schedule};
use super::{Alert, AlertSeverity};

pub(super) const RAISED: &str = "alert.raised";
pub(super) const ACKNOWLEDGED: &str = "alert.acknowledged";

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Note {
    alert_id: String,
    timestamp: String,
    severity: AlertSeverity,
    title: String,
    description: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    event_id: Option<String>,
    action_required: bool,
    suggested_action: String,
    rule: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    event_seq: Option<u64>,
    count: u64,
    historical: bool,
}

impl Note {
    pub(super) fn new(rule: &Rule, now: Timestamp, description: String, count: u64) -> Note {
        let mut random = [0; 16];
        // The system's generator, since a forked process would repeat any other.
        let random = getrandom::fill(&mut random)
            .map_or_else(|_| fastrand::u128(..), |()| u128::from_le_bytes(random));
        let id = Ulid::from_parts(now.unix_millis().unsigned_abs(), random);
        Note {
            alert_id: id.array_to_str(&mut [0; ulid::ULID_LEN]).to_owned(),
            timestamp: now.to_string(),
            severity: rule.severity,
            title: rule.title.clone(),
            description,
            action_required: rule.severity > AlertSeverity::Low,
            suggested_action: rule.suggested_action.clone(),
            rule: rule.name.clone(),
            count,
            ..Note::default()
        }
    }

    /// Names the cause. Its id is copied only if it is random: other ids may hold a person's name.
    pub(super) fn caused_by(self, seq: u64, id: Option<String>, historical: bool) -> Note {
        let is_uuid = |id: &str| id.len() == 36 && hex::decode(id.replace('-', "")).is_ok();
        Note {
            event_seq: Some(seq),
            event_id: id.filter(|id| is_uuid(id) || Ulid::from_string(id).is_ok()),
            action_required: self.action_required && !historical,
            historical,
            ..self
        }
    }

    pub(super) fn from_event(event: &Event) -> Note {
        event.data.as_ref().and_then(|d| serde_json::from_str(d.text()).ok()).unwrap_or_default()
    }

    /// Its severity is `warn` at most, or every count of errors would count the alert as well.
    pub(super) fn to_event(&self) -> Event {
        let severity = if self.action_required { Severity::Warn } else { Severity::Info };
        let mut event = (Event::new(RAISED).severity(severity).data(json!(self)))
            .actor("system", "sealtrail")
            .resource("rule", &self.rule);
        let summary = format!("{}: {}", self.title, self.description);
        event.summary = Some(summary.chars().take(200).collect());
        event.id = Some(self.alert_id.clone());
        event
    }

    /// What the ledger keeps of it, once it stands at `seq`.
    pub(super) fn raised(&self, seq: u64, schedule: Schedule, now: Timestamp) -> Raised {
        let due = schedule.due(now.unix_millis()).filter(|_| !self.historical);
        Raised {
            note: seq,
            id: self.alert_id.clone(),
            rule: self.rule.clone(),
            due,
            in_summary: due.is_some() && schedule != Schedule::Now,
            causes: Vec::new(),
        }
    }

    pub(super) fn into_alert(self, timestamp: Timestamp) -> Alert {
        Alert {
            alert_id: self.alert_id,
            timestamp,
            severity: self.severity,
            title: self.title,
            description: self.description,
            event_id: self.event_id,
            action_required: self.action_required,
            suggested_action: self.suggested_action,
            seq: None,
            rule: self.rule,
            event_seq: self.event_seq,
            event_summary: None,
            run_id: None,
            count: self.count,
            historical: self.historical,
            acknowledged: None,
            deliveries: Vec::new(),
        }
    }
}
