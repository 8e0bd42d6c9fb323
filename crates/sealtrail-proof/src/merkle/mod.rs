//! The Merkle tree of RFC 6962.
//!
//! A node is named by its level (0 for leaves) and its index in that level. It is complete once all of the
//! `2^level` leaves from `index * 2^level` on exist, and then never changes.

mod frontier;
mod prove;
mod verify;

use sha2::{Digest, Sha256};

use crate::Hash;
pub use frontier::Frontier;
pub use prove::{ProofError, consistency_proof, inclusion_proof, root_at};
pub use verify::{verify_consistency, verify_inclusion};

/// The hash of a leaf that holds `entry`.
pub fn leaf_hash(entry: &[u8]) -> Hash {
    Sha256::new().chain_update([0]).chain_update(entry).finalize().into()
}

/// The hash of the node over two others.
pub fn node_hash(left: &Hash, right: &Hash) -> Hash {
    Sha256::new().chain_update([1]).chain_update(left).chain_update(right).finalize().into()
}

/// The root over adjacent complete subtrees, given largest first.
fn fold_subtrees(subtrees: &[Hash]) -> Hash {
    let root = subtrees.iter().rev().copied().reduce(|right, left| node_hash(&left, &right));
    root.unwrap_or_else(|| Sha256::digest([]).into())
}
