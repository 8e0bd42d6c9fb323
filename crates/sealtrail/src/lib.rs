//! A tamper-evident flight recorder for AI agents.
//!
//! Events are redacted, sealed in a signed Merkle log, and durable by the time their receipt comes.
//!
//! ```
//! use sealtrail::{Event, Filter, Log, Outcome};
//!
//! # let scratch = tempfile::tempdir()?;
//! # let (home, folder) = (scratch.path().join("home"), scratch.path().join("log"));
//! let log = Log::options().home(home).open(folder)?; // or Log::open("audit")?
//! log.record(Event::tool_call("refund").run("r-1").agent("billing").outcome(Outcome::Ok))?;
//!
//! for entry in log.query(&Filter::new().run("r-1").kind("tool.*"))? {
//!     println!("{}", entry?.event()?.summary.unwrap_or_default());
//! }
//! assert!(log.verify()?.is_verified());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Everything blocks, and nothing needs an async runtime.

pub mod alerts;
pub mod analysis;
pub mod capture;
#[cfg(feature = "http")]
pub mod client;
mod compat;
mod config;
mod disk;
mod entry;
mod error;
pub mod evidence;
#[cfg(feature = "formats")]
pub mod export;
mod filter;
#[cfg(feature = "html")]
#[doc(hidden)]
pub mod html;
#[doc(hidden)]
pub mod http;
#[cfg(feature = "formats")]
pub mod import;
mod index;
mod keys;
pub mod lifecycle;
mod location;
mod log;
#[cfg(all(test, feature = "formats"))]
mod mishaps;
mod parallel;
mod period;
#[cfg(test)]
mod power_loss;
mod query;
mod random;
mod repair;
pub mod replication;
mod shortcuts;
mod store;
mod verify;
mod view;
mod writer;
mod zone;

pub use sealtrail_event::{
    self as event, Event, Json, JsonRef, Number, Outcome, Severity, Timestamp, catalogue, json,
    text,
};
pub use sealtrail_proof::{
    self as proof, Checkpoint, Class, LogReport, Problem, ProblemKind, Verdict, VerifierKey,
};
pub use sealtrail_redact as redaction;

pub use crate::compat::*;
pub use crate::config::{ClassRule, Config, Limits, RecordConfig, Rotation, StorageConfig};
pub use crate::entry::Entry;
pub use crate::error::{Error, Result};
pub use crate::filter::{Filter, FilterParameter};
pub use crate::keys::Home;
pub use crate::location::Location;
pub use crate::log::{Log, Options};
pub use crate::period::TimeSpan;
pub use crate::query::{Entries, Extent, Group, Scan, Subscription};
pub use crate::repair::Repair;
pub use crate::verify::{Verification, VerifyOptions};
pub use crate::writer::{
    BulkWriter, Committer, Fate, Imported, Prepared, QueueStatus, Receipt, Sink, stop_index_threads,
};
pub use crate::zone::Zone;
