//! What an agent did, derived from what was recorded of it: observations in, steps out.
//!
//! A log holds *observations*: what some source said. One tool call can be observed by a hook, a
//! transcript, a proxy and telemetry. This crate merges those, pairs requests with their answers,
//! and decides how a run ended. It does no I/O, and nothing that it derives is ever sealed, so a
//! later release can read old runs better.
//!
//! [`RunTally`], [`SummaryTally`], [`UsageTally`] and [`Timeline`] each take [`Record`]s in the
//! order of the log.
//!
//! Programs use it through `sealtrail::analysis`. What that does not re-export may change.

mod actions;
mod approvals;
mod by_name;
mod calls;
mod content;
mod cost;
mod key;
mod locality;
mod merge;
mod observation;
mod origin;
mod pairing;
mod place;
mod projects;
mod record;
mod runs;
#[cfg(feature = "schema")]
#[doc(hidden)]
pub mod schema;
mod summary;
mod terms;
mod timeline;
mod tokens;
mod touched;
mod traces;
mod usage;

pub use crate::actions::{
    Action, ActionKind, Call, Flag, UnknownActionKind, UnknownFlag, from_home, relative_path,
};
pub use crate::approvals::{ApprovalChange, PendingApprovals, approval_types};
pub use crate::calls::{
    CallKey, CallRepeats, CallTally, Mention, Part, RecordedAction, RecordedCall,
};
pub use crate::content::{Change, Content, DiffLine, Edit};
pub use crate::cost::{Dollars, Price, Prices};
pub use crate::locality::{Locality, endpoint_host};
pub use crate::merge::{Difference, Echoes, Lead, Relatives};
pub use crate::place::Place;
pub use crate::record::Record;
pub use crate::runs::{Run, RunStatus, RunTally, Runs, Unfinished};
pub use crate::summary::{
    Approvals, Destination, Kernels, ModelUse, Models, OpenApproval, Sovereignty, Summary,
    SummaryTally, ToolUse, Tools,
};
pub use crate::timeline::{Moment, Step, Timeline};
pub use crate::touched::{Setback, Touch, Touched};
pub use crate::usage::{Breakdown, UnknownGrouping, UsageBy, UsageGroup, UsageRecord, UsageTally};
