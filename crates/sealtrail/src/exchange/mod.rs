//! Events in from other systems' files, and out again in their formats.

pub use sealtrail_formats::{
    BundleShape, Evidence, Exporter, FileSet, FileText, Finding, FolderExporter, Format, Item,
    Judgement, Keys, ReadOptions, Reader, Remark, Target, UnknownFormat, VeridexBundle, otlp,
};
