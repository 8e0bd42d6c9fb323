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

mod context;
mod export;
mod fields;
mod formats;
mod input;
mod integrity;
pub mod otlp;
mod reader;

pub use context::{Item, Remark};
pub use export::{BundleShape, Exporter, FileText, FolderExporter, Target, VeridexBundle};
pub use formats::{Format, UnknownFormat};
pub use integrity::{Evidence, FileSet, Finding, Judgement, Keys};
pub use reader::{ReadOptions, Reader};
