//! What a channel is handed, in each of its forms.

use sealtrail_event::Timestamp;
use serde_json::{Value, json};
#[cfg(feature = "http")]
use sha2::{Digest, Sha256};

use crate::alerts::Alert;

/// Slack cuts a longer message short.
#[cfg(feature = "http")]
const SLACK_ALERTS: usize = 20;

/// One alert, or a summary of those that were saved up.
pub(in crate::alerts) struct Message {
    /// The origin of the log.
    origin: String,
    alerts: Vec<Alert>,
    is_summary: bool,
}

impl Message {
    pub(in crate::alerts) fn single(origin: &str, alert: Alert) -> Message {
        Message { origin: origin.to_owned(), alerts: vec![alert], is_summary: false }
    }

    pub(in crate::alerts) fn summary(origin: &str, alerts: Vec<Alert>) -> Message {
        Message { origin: origin.to_owned(), alerts, is_summary: true }
    }

    pub(in crate::alerts) fn alerts(&self) -> &[Alert] {
        &self.alerts
    }

    /// The same on every attempt, so that a receiver can drop repeats.
    #[cfg(feature = "http")]
    pub(super) fn id(&self) -> String {
        match &self.alerts[..] {
            [alert] if !self.is_summary => alert.alert_id.clone(),
            alerts => {
                let ids = alerts.iter().map(|alert| &alert.alert_id);
                let digest = ids.fold(Sha256::new(), Sha256::chain_update).finalize();
                format!("summary-{}", hex::encode(&digest[..16]))
            }
        }
    }

    /// The payload that Standard Webhooks recommends: `type`, `timestamp` and `data`.
    pub(super) fn json(&self) -> String {
        let mut alerts: Vec<Value> = self.alerts.iter().map(|alert| json!(alert)).collect();
        for alert in alerts.iter_mut().filter_map(Value::as_object_mut) {
            alert.shift_remove("deliveries");
        }
        let (kind, data) = match self.is_summary {
            true => ("alert.summary", json!({ "alerts": alerts })),
            false => ("alert.raised", alerts.pop().unwrap_or_default()),
        };
        let timestamp: Option<Timestamp> = self.alerts.last().map(|alert| alert.timestamp);
        json!({ "type": kind, "timestamp": timestamp, "log": self.origin, "data": data })
            .to_string()
    }

    /// The body of a Slack incoming webhook. Event text can neither format, link nor mention.
    #[cfg(feature = "http")]
    pub(super) fn slack(&self) -> String {
        let mut lines = Vec::new();
        if self.is_summary {
            lines.push(format!("Summary of alerts: {}", self.alerts.len()));
        }
        lines.extend(self.alerts.iter().take(SLACK_ALERTS).map(Alert::to_string));
        match &self.alerts[..] {
            [alert] => lines.push(alert.suggested_action.clone()),
            alerts if alerts.len() > SLACK_ALERTS => {
                lines.push(format!("and {} more", alerts.len() - SLACK_ALERTS));
            }
            _ => {}
        }
        lines.push(format!("Log: {}", self.origin));
        let text = lines.join("\n").replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        json!({ "text": text, "mrkdwn": false, "unfurl_links": false, "unfurl_media": false })
            .to_string()
    }

    pub(super) fn lines(&self) -> String {
        self.alerts.iter().map(|alert| format!("sealtrail alert: {alert}\n")).collect()
    }
}
