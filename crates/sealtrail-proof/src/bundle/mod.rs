//! Bundle format 1: chosen records with their proofs, signed as a whole.

mod canonical;
mod check;
mod document;
mod manifest;
mod report;
mod runs;
mod signature;

pub use canonical::canonical_json;
pub use document::{BUNDLE_FORMAT, Bundle, BundleContent, MAX_BUNDLE_RECORDS, ProvenRecord};
pub use manifest::{Manifest, RunClaim};
pub use report::{BundleReport, Removal, RunReport};
pub use signature::{Algorithm, BundleSignature};
