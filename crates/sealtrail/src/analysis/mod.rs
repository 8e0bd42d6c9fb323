//! Answers made from many events: the list of runs, one run as a timeline, a period's summary.
//!
//! Each is a method of [`Log`](crate::Log) that gives plain, serialisable values, so the command
//! line, the server and the bindings all show the same figures. This module finds the records, and
//! `sealtrail-activity` says what they mean.

mod actions;
mod prices;
mod relatives;
mod replay;
mod roster;
mod runs;
mod summary;
mod usage;

pub(crate) use actions::actions;
pub use prices::configured_prices;
pub(crate) use replay::conversation_among;
pub use replay::{conversation_of, steps_of};
pub use roster::Roster;
pub use sealtrail_activity::{
    Action, ActionKind, Flag, RecordedAction, Setback, Touch, Touched, UnknownActionKind,
    UnknownFlag, relative_path,
};
pub use sealtrail_activity::{
    Approvals, Change, Content, Destination, DiffLine, Difference, Edit, Kernels, Locality,
    ModelUse, Models, Moment, OpenApproval, Run, RunStatus, Runs, Sovereignty, Step, Summary,
    ToolUse, Tools, Unfinished,
};
pub use sealtrail_activity::{Dollars, Price, Prices, UnknownGrouping, UsageBy, UsageGroup};
pub(crate) use sealtrail_activity::{Timeline, endpoint_host};
pub use summary::summary_of;
pub(crate) use usage::ledger;
pub use usage::{Grouping, Ledger};

pub use crate::Zone;
pub(crate) use {replay::replay_where, runs::runs, summary::summary};
