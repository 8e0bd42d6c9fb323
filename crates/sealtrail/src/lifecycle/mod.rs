//! Expiry, erasure and legal holds: removing events without breaking the proof.
//!
//! A removal is first ordered by a signed notice, and then carried out. Whoever finds a notice
//! that was not carried out finishes it, so a crash at any point loses nothing else.
//!
//! ```
//! use sealtrail::lifecycle::MaintainOptions;
//! use sealtrail::{Event, Filter, Log};
//!
//! # let scratch = tempfile::tempdir()?;
//! # let log = Log::options().home(scratch.path().join("home")).open(scratch.path().join("log"))?;
//! log.record(Event::tool_call("search").agent("ada").run("run-6"))?;
//! log.record(Event::tool_call("refund").agent("ada").run("run-7"))?;
//! log.add_hold(&Filter::new().run("run-7"), "counsel", "Case 2026-114")?;
//!
//! let done = log.plan_erasure(&Filter::new().actor("ada"))?.commit("desk", "Request 31")?;
//! assert_eq!((done.erased, done.held.events), (1, 1));
//!
//! log.maintain(&MaintainOptions::new())?;
//! assert!(log.verify()?.is_verified());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod damage;
mod erasure;
mod expiry;
mod guard;
mod holds;
mod maintain;
mod policy;
mod ranges;

pub(crate) use self::erasure::plan_erasure;
pub use self::erasure::{Erased, Erasure};
pub use self::guard::Held;
pub use self::holds::Hold;
pub(crate) use self::holds::{add_hold, holds, release_hold};
pub use self::maintain::{MaintainOptions, MaintainReport};
pub(crate) use self::maintain::{check_retention, maintain};
