//! Moving a log between stores: copy it, follow it, then promote the copy.
//!
//! ```
//! use sealtrail::{Event, Log};
//!
//! # let scratch = tempfile::tempdir()?;
//! # let (home, old, new) = (scratch.path().join("home"), scratch.path().join("a"), scratch.path().join("b"));
//! let log = Log::options().home(&home).open(old)?;
//! log.record(Event::tool_call("refund"))?;
//!
//! let copy = Log::options().home(&home).open(new)?;
//! log.copy_to(&copy)?;
//! copy.promote()?;
//! assert!(log.record(Event::tool_call("refund")).is_err());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod batch;
mod copy;
mod mirror;
mod promote;

pub use self::copy::{Copied, Copier};
pub(crate) use self::mirror::{configured_mirror, mirror};
pub use self::promote::PromoteOptions;
pub(crate) use self::promote::promote_with;
