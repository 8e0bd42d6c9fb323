//! Bundles and proofs for an outsider.
