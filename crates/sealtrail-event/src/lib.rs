//! The event that Sealtrail records, and the JSON that it is made of.
//!
//! This crate does no I/O and knows nothing of the log.

// The input is hostile, and an offset that is off by one must not stop the process.
#![cfg_attr(not(test), deny(clippy::indexing_slicing, clippy::string_slice))]

mod builders;
pub mod catalogue;
mod event;
#[doc(hidden)]
pub mod hook_text;
#[doc(hidden)]
pub mod host;
pub mod json;
mod levels;
mod read;
#[doc(hidden)]
pub mod stored;
pub mod text;
mod timestamp;
mod write;

pub use event::{
    Actor, Approval, ErrorDetail, Event, Resource, RiskSignal, Source, Sovereignty, Truncation,
    Usage,
};
pub use json::{Json, JsonRef, Number};
pub use levels::{Outcome, Severity, UnknownName};
pub use read::EventError;
pub use timestamp::{TimeError, Timestamp};
