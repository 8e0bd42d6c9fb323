use super::{fold_subtrees, node_hash};
use crate::Hash;

/// The right edge of a tree: at most 64 hashes, enough to append to it and to know its root.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Frontier {
    size: u64,
    subtrees: Vec<Hash>,
}

impl Frontier {
    /// The empty tree.
    pub fn new() -> Self {
        Self::default()
    }

    /// Restores what [`hashes`](Self::hashes) gave; `None` if their number does not fit `size`.
    /// Compare the [`root`](Self::root) with a signed one before building on it.
    pub fn from_hashes(size: u64, hashes: Vec<Hash>) -> Option<Self> {
        (hashes.len() == size.count_ones() as usize).then_some(Self { size, subtrees: hashes })
    }

    /// The edge of the tree of `size` leaves, from `node(level, index)`, which gives complete nodes.
    pub fn from_nodes<E>(
        size: u64,
        mut node: impl FnMut(u8, u64) -> Result<Hash, E>,
    ) -> Result<Self, E> {
        Ok(Self { size, subtrees: super::prove::subtrees(0..size, &mut node)? })
    }

    /// The roots of the complete subtrees, largest first: one for each set bit of the size.
    pub fn hashes(&self) -> &[Hash] {
        &self.subtrees
    }

    /// The number of leaves.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The root hash.
    pub fn root(&self) -> Hash {
        fold_subtrees(&self.subtrees)
    }

    /// Appends a leaf hash.
    pub fn push(&mut self, leaf: Hash) {
        self.push_with(leaf, |_, _| {});
    }

    /// Appends a leaf hash and calls `completed(level, hash)` for it (level 0) and each node that it completes.
    /// A node's index is the size before the push, shifted right by its level.
    pub fn push_with(&mut self, leaf: Hash, mut completed: impl FnMut(u8, &Hash)) {
        let mut hash = leaf;
        completed(0, &hash);
        for level in 1..=self.size.trailing_ones() as u8 {
            let Some(left) = self.subtrees.pop() else { break };
            hash = node_hash(&left, &hash);
            completed(level, &hash);
        }
        self.subtrees.push(hash);
        self.size = self.size.saturating_add(1);
    }
}
