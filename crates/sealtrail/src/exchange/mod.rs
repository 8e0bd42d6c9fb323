//! Events in from other systems' files, and out again in their formats.
//!
//! [`Log::import`](crate::Log::import) and [`Log::export`](crate::Log::export) do the common
//! cases; [`Import`] and [`Export`] have the options. [`check_files`] checks another system's own
//! hashes and signatures. A [`Reader`] and an [`Exporter`] convert without any log.

mod arrivals;
mod check;
mod export;
pub mod external;
mod files;
mod import;
mod note;

pub use arrivals::Arrivals;
pub use check::{FileCheck, check_files};
pub use export::Export;
pub use import::{Import, ImportReport, Update};
pub use note::{Note, NoteKind};
pub use sealtrail_formats::{
    BundleShape, Evidence, Exporter, FileSet, FileText, Finding, FolderExporter, Format, Item,
    Judgement, Keys, ReadOptions, Reader, Remark, Target, UnknownFormat, VeridexBundle, otlp,
};

impl From<&crate::Limits> for ReadOptions {
    fn from(limits: &crate::Limits) -> ReadOptions {
        let mut options = ReadOptions::default();
        (options.max_value_bytes, options.max_depth) = (limits.event_bytes, limits.depth);
        options
    }
}
