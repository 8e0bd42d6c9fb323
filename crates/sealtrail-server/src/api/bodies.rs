//! The bodies that only the API has. Their comments go into its description.

use schemars::JsonSchema;
use sealtrail::alerts::Alert;
use sealtrail::analysis::{RecordedAction, Step, UsageGroup};
use serde::{Deserialize, Serialize};

/// How many records match.
#[derive(Serialize, JsonSchema)]
pub(super) struct Count {
    pub(super) count: u64,
    /// Only with `count_by`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) groups: Option<Vec<Group>>,
}

/// The records that have one value in the field that they are counted by.
#[derive(Serialize, JsonSchema)]
pub(super) struct Group {
    /// Null for those that lack the field.
    pub(super) value: Option<String>,
    pub(super) count: u64,
}

/// A page of a run's steps.
#[derive(Serialize, JsonSchema)]
pub(super) struct Steps {
    pub(super) steps: Vec<Step>,
    /// Null on the last page.
    pub(super) next_cursor: Option<String>,
}

/// A page of actions.
#[derive(Serialize, JsonSchema)]
pub(super) struct Actions {
    pub(super) actions: Vec<RecordedAction>,
    /// Null on the last page.
    pub(super) next_cursor: Option<String>,
}

/// Tokens and estimated cost.
#[derive(Serialize, JsonSchema)]
pub(super) struct Usage {
    /// Days and months in their order, all else with the dearest first.
    pub(super) groups: Vec<UsageGroup>,
    pub(super) total: UsageGroup,
}

/// A page of alerts.
#[derive(Serialize, JsonSchema)]
pub(super) struct Alerts {
    pub(super) alerts: Vec<Alert>,
    pub(super) total: u64,
    /// Null on the last page.
    pub(super) next_cursor: Option<String>,
}

/// What to record with the acknowledgement of an alert.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Comment {
    pub(super) comment: Option<String>,
}
