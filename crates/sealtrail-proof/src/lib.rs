//! All that an auditor must trust: Sealtrail's records, Merkle tree, signed notes and the checks over them.
//!
//! Nothing here reads a file, a clock or a random source. `docs/format.md` specifies the bytes.

// The input is hostile, and an offset that is off by one must not stop the process.
#![cfg_attr(not(test), deny(clippy::indexing_slicing, clippy::string_slice))]

mod bundle;
mod encoding;
mod hmac_key;
mod key_chain;
mod log;
mod merkle;
mod note;
mod proof_file;
mod record;
mod secret;
mod system;
mod trust;
mod verdict;

pub use bundle::{
    Algorithm, BUNDLE_FORMAT, Bundle, BundleContent, BundleReport, BundleSignature,
    MAX_BUNDLE_RECORDS, Manifest, ProvenRecord, Removal, RunClaim, RunReport, canonical_json,
};
pub use hmac_key::HmacKey;
pub use log::{CheckedLine, LogChecker, LogReport};
pub use merkle::{
    Frontier, ProofError, consistency_proof, inclusion_proof, leaf_hash, node_hash, root_at,
    verify_consistency, verify_inclusion,
};
pub use note::{Checkpoint, Endorsement, KeyError, Note, NoteError, SigningKey, VerifierKey};
pub use proof_file::{ConsistencyProof, InclusionProof, MalformedProof, ProofReport};
pub use record::{Body, Class, Header, Peek, Record, RecordError, UnknownClass, event_digest};
pub use secret::Secret;
pub use system::{Created, FORMAT, KeyRotated, Notice, SystemRecord, UpgradeNeeded};
pub use trust::Trust;
pub use verdict::{Problem, ProblemKind, Verdict};

/// A SHA-256 hash.
pub type Hash = [u8; 32];

/// A keyed fingerprint made by [`Secret::tag`].
pub type Tag = [u8; 16];
