//! Takes secrets and personal data out of events.
//!
//! ```
//! use sealtrail_redact::{RedactionConfig, Redactor};
//!
//! let redactor = Redactor::new(&RedactionConfig::default(), |name| std::env::var(name).ok())?;
//! let clean = redactor.redact_text("PGPASSWORD=Walrus42 psql -h db");
//! assert_eq!(clean, "PGPASSWORD=[REDACTED_PASSWORD] psql -h db");
//! # Ok::<(), sealtrail_redact::ConfigError>(())
//! ```
//!
//! This crate does no I/O and knows nothing of the log.

// The input is hostile, and an offset that is off by one must not stop the process.
#![cfg_attr(not(test), deny(clippy::indexing_slicing, clippy::string_slice))]

mod config;
mod detect;
mod judge;
mod policy;
mod redactor;
mod rule;
mod scrub;
mod splice;
mod text;
mod words;

pub use config::{ConfigError, ContentPolicy, Pattern, RedactionConfig};
pub use redactor::{Redacted, Redactor};
pub use rule::{Rule, Tally};
