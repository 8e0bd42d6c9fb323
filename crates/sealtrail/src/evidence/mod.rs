//! Evidence for outsiders: bundles, proofs, the report for people, and checking all of them.
//!
//! ```
//! use sealtrail::evidence::{BundleOptions, Trust, verify_bundle};
//! use sealtrail::{Event, Filter, Log, Verdict};
//!
//! # let scratch = tempfile::tempdir()?;
//! # let log = Log::options().home(scratch.path().join("home")).open(scratch.path().join("log"))?;
//! log.record(Event::tool_call("refund").run("r-1"))?;
//! let json = log.bundle(&Filter::new().run("r-1"), &BundleOptions::new())?.to_json();
//!
//! // The auditor needs only that text and the log's key.
//! let report = verify_bundle(json.as_bytes(), &Trust::new([log.verifier_key()?]))?;
//! assert_eq!(report.verdict, Verdict::Verified);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bundle;
mod command_signer;
mod error;
mod explain;
mod files;
#[cfg(feature = "html")]
mod html;
mod lookup;
mod prove;
mod provenance;
mod selection;
mod signer;
#[cfg(feature = "formats")]
mod veridex;

#[cfg(feature = "formats")]
pub use sealtrail_formats::BundleShape;
pub use sealtrail_proof::{
    Algorithm, Bundle, BundleContent, BundleReport, BundleSignature, ConsistencyProof, HmacKey,
    InclusionProof, MAX_BUNDLE_RECORDS, Manifest, ProofReport, ProvenRecord, Removal, RunClaim,
    RunReport, SigningKey, Trust,
};

pub use bundle::BundleOptions;
pub(crate) use bundle::bundle;
pub use command_signer::CommandSigner;
pub use error::EvidenceError;
pub use explain::{EvidenceFile, Report, Subject, Verifier, verify_bundle};
pub use files::{read_checkpoint, read_key, read_record, read_secret};
#[cfg(feature = "html")]
pub use html::html_report;
pub(crate) use lookup::record_at;
pub use lookup::{RemovedRecord, StoredRecord};
pub(crate) use prove::{prove, prove_consistency};
pub use provenance::{ProvenanceInput, inputs_merkle_root};
pub use signer::{SignError, Signer};
#[cfg(feature = "formats")]
pub(crate) use veridex::veridex_bundle;

/// The size of the largest bundle file that is read. A bundle is held in memory whole.
pub const MAX_BUNDLE_BYTES: u64 = 512 << 20;
