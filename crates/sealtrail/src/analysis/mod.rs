//! Answers made from many events: the list of runs, one run as a timeline, a period's summary.
//!
//! Each is a method of [`Log`](crate::Log) that gives plain, serialisable values, so the command
//! line, the server and the bindings all show the same figures.

mod facts;
mod locality;
mod pairing;
mod replay;
mod runs;
mod summary;

pub use locality::Locality;
pub(crate) use locality::endpoint_host;
pub use replay::{Moment, Step, steps_of};
pub use runs::{Run, RunStatus, Runs};
pub use summary::{
    Approvals, Destination, Kernels, ModelUse, Models, OpenApproval, Sovereignty, Summary, ToolUse,
    Tools, summary_of,
};
pub(crate) use {replay::replay_where, runs::runs, summary::summary};
