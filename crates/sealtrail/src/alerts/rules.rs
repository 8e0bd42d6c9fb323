//! What raises an alert: the built-in rules, and the form that users' rules take.

use sealtrail_event::{Event, Outcome, Severity};
use serde::Deserialize;

use super::AlertSeverity;
use super::endings::takes_only_failed_runs;
use super::locality::is_remote;
use super::tracker::Trigger;
use crate::Filter;
use crate::period::{DAY, HOUR, Period};

pub(super) const CRITICAL_EVENT: &str = "critical-event";
pub(super) const SECURITY_RISK: &str = "security-risk";
pub(super) const REMOTE_MODEL: &str = "remote-model";
pub(super) const VERIFICATION_FAILED: &str = "verification-failed";

/// The score of ARI's risk level `HIGH`.
const HIGH_RISK: f64 = 0.75;

pub(super) struct Rule {
    pub(super) name: String,
    /// An event must pass one of them. The rule that verification raises has none.
    pub(super) filters: Vec<Filter>,
    pub(super) condition: Condition,
    pub(super) trigger: Trigger,
    pub(super) severity: AlertSeverity,
    pub(super) schedule: Schedule,
    /// Absent means all of them.
    pub(super) channels: Option<Vec<String>>,
    pub(super) title: String,
    pub(super) suggested_action: String,
}

/// What a filter cannot say.
pub(super) enum Condition {
    Always,
    /// With `but_critical`, critical events are left to their own rule.
    HighRisk {
        but_critical: bool,
    },
    Remote {
        local_hosts: Vec<String>,
    },
}

/// When an alert is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Schedule {
    Now,
    Hourly,
    Daily,
    Never,
}

impl Schedule {
    /// When an alert raised at `now` is due. Summaries go out on the hour, or at midnight UTC.
    pub(super) fn due(self, now: i64) -> Option<i64> {
        let next = |length: i64| (now.div_euclid(length) + 1) * length;
        match self {
            Schedule::Now => Some(now),
            Schedule::Hourly => Some(next(HOUR)),
            Schedule::Daily => Some(next(DAY)),
            Schedule::Never => None,
        }
    }
}

impl Rule {
    /// A rule that pages at once for every event.
    pub(super) fn new(name: &str, filters: Vec<Filter>, title: &str, action: &str) -> Rule {
        Rule {
            name: name.to_owned(),
            filters,
            condition: Condition::Always,
            trigger: Trigger::Each,
            severity: AlertSeverity::Medium,
            schedule: Schedule::Now,
            channels: None,
            title: title.to_owned(),
            suggested_action: action.to_owned(),
        }
    }

    /// Whether an event that passed the filter counts.
    pub(super) fn accepts(&self, event: &Event) -> bool {
        match &self.condition {
            Condition::Always => true,
            Condition::HighRisk { but_critical } => match event.severity.unwrap_or_default() {
                Severity::Critical => !but_critical,
                Severity::Error => true,
                _ => (event.risk_signals.iter().filter_map(|risk| risk.score.as_ref()))
                    .any(|score| score.as_f64() >= HIGH_RISK),
            },
            Condition::Remote { local_hosts } => is_remote(&event.sovereignty, local_hosts),
        }
    }

    pub(super) fn names_actions(&self) -> bool {
        self.filters.iter().any(|filter| !filter.actions.is_empty())
    }

    pub(super) fn sends_to(&self, channel: &str) -> bool {
        self.channels.as_ref().is_none_or(|names| names.iter().any(|name| name == channel))
    }

    /// How many events one finding stands for.
    pub(super) fn weight(&self) -> u64 {
        if let Trigger::Burst { threshold, .. } = self.trigger { threshold } else { 1 }
    }

    /// Says what was found at a record, without a word of the event.
    pub(super) fn describe(&self, seq: u64) -> String {
        match (self.trigger, &self.condition) {
            (Trigger::Burst { threshold, window }, _) if threshold > 1 => {
                let window = Period::from_millis(window);
                format!("{threshold} matching events within {window}, the last in record {seq}.")
            }
            (Trigger::Unanswered { window }, _) => {
                let window = Period::from_millis(window);
                format!("The request in record {seq} had no answer within {window}.")
            }
            (_, Condition::Remote { .. }) => format!("The call in record {seq} was not local."),
            // The record itself may say that all went well.
            _ if self.filters.iter().any(takes_only_failed_runs) => {
                format!("The run that ended with record {seq} failed.")
            }
            _ => format!("See record {seq}."),
        }
    }
}

/// The rules that hold unless the configuration changes them.
pub(super) fn built_in(local_hosts: &[String]) -> Vec<Rule> {
    let critical = Rule::new(
        CRITICAL_EVENT,
        vec![Filter::new().severity(Severity::Critical)],
        "Critical event",
        "Read the event and the rest of its run.",
    );
    let security = Rule::new(
        SECURITY_RISK,
        vec![Filter::new().class(crate::Class::Security)],
        "Security event of high risk",
        "Review the input that the agent was given, and block its source if it is hostile.",
    );
    let errors = Rule::new(
        "error-rate",
        vec![Filter::new().severity(Severity::Error), Filter::new().outcome(Outcome::Failed)],
        "Many errors",
        "Find what fails most: sealtrail summary --since 1d",
    );
    let approvals = Rule::new(
        "approval-overdue",
        vec![sealtrail_activity::approval_types().fold(Filter::new(), Filter::kind)],
        "Approval left open",
        "Approve or deny the request.",
    );
    let remote = Rule::new(
        REMOTE_MODEL,
        vec![Filter::new().kind("model.*")],
        "Model call to a remote endpoint",
        "Check what was sent. If the host is yours, add it to `local_hosts`.",
    );
    let verification = Rule::new(
        VERIFICATION_FAILED,
        Vec::new(),
        "The log fails verification",
        "Keep a copy of the log as it is, then run `sealtrail verify` for the details.",
    );
    vec![
        Rule { severity: AlertSeverity::Critical, ..critical },
        Rule {
            severity: AlertSeverity::High,
            condition: Condition::HighRisk { but_critical: true },
            ..security
        },
        Rule {
            trigger: Trigger::Burst { threshold: 11, window: HOUR },
            schedule: Schedule::Daily,
            ..errors
        },
        Rule {
            severity: AlertSeverity::Low,
            trigger: Trigger::Unanswered { window: HOUR },
            schedule: Schedule::Never,
            ..approvals
        },
        Rule {
            severity: AlertSeverity::High,
            condition: Condition::Remote { local_hosts: local_hosts.to_vec() },
            ..remote
        },
        Rule { severity: AlertSeverity::Critical, ..verification },
    ]
}
