//! Reads, checks and writes the logs of other agent systems.
//!
//! A [`Reader`] turns bytes into events in bounded memory, telling each value's format by its keys
//! and checking that format's hashes on the way. A [`FileSet`] judges what spans files or needs a
//! key. An [`Exporter`] writes events out again. This crate knows nothing of the Sealtrail log and opens no file.
//!
//! ```
//! use sealtrail_formats::{Item, ReadOptions, Reader};
//!
//! let line = r#"{"ts":"2026-01-26T14:32:15Z","actor":"tool","act":"tool_call","status":"ok"}"#;
//! for item in Reader::new(line.as_bytes(), &ReadOptions::default()) {
//!     if let Item::Event { event, .. } = item? {
//!         assert_eq!(event.kind, "tool.executed");
//!     }
//! }
//! # Ok::<(), std::io::Error>(())
//! ```

// The input is hostile, and an offset that is off by one must not stop the process.
#![cfg_attr(not(test), deny(clippy::indexing_slicing, clippy::string_slice))]

mod bookmark;
mod completion;
mod context;
mod dialect;
mod export;
mod fields;
mod format;
mod formats;
mod hooks;
mod input;
mod integrity;
mod link;
mod options;
pub mod otlp;
mod panics;
mod reader;
mod reread;
mod table;
mod times;

pub use bookmark::{Bookmark, InvalidBookmark};
pub use context::{Item, Remark};
pub use export::{
    BundleShape, Exporter, FileText, FolderExporter, OtlpRecord, OtlpSpan, Target, VeridexBundle,
};
#[doc(hidden)]
pub use format::READING;
pub use format::{Format, UnknownFormat};
#[doc(hidden)]
pub use formats::transcripts::opencode::opencode_events;
pub use integrity::{Evidence, FileSet, Finding, Judgement, Keys};
pub use options::{DateOrder, DecimalMark, ReadOptions};
pub use reader::Reader;
#[doc(hidden)]
pub use reread::{first_reading, may_reread, reread};
