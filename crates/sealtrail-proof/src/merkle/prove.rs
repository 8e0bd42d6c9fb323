//! Roots and proofs from `node(level, index)`, a source of complete nodes.

use std::ops::Range;

use super::fold_subtrees;
use crate::Hash;

/// Why a proof could not be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ProofError<E> {
    /// The leaf, or the older tree, lies outside the tree.
    #[error("{wanted} is outside a log of {size} records")]
    OutOfRange {
        /// The leaf's index, or the older size.
        wanted: u64,
        /// The tree's size.
        size: u64,
    },
    /// The source of nodes failed.
    #[error(transparent)]
    Source(E),
}

/// The root of the tree of the first `size` leaves.
pub fn root_at<E>(size: u64, mut node: impl FnMut(u8, u64) -> Result<Hash, E>) -> Result<Hash, E> {
    range_root(0..size, &mut node)
}

/// The hashes that lead from leaf `index` to the root at `size`, its sibling first.
pub fn inclusion_proof<E>(
    index: u64,
    size: u64,
    node: impl FnMut(u8, u64) -> Result<Hash, E>,
) -> Result<Vec<Hash>, ProofError<E>> {
    if index >= size {
        return Err(ProofError::OutOfRange { wanted: index, size });
    }
    let (_, siblings) = descend(index, size, |range| range.end - range.start == 1);
    roots_upward(siblings, node)
}

/// The hashes which show that the tree at `size` extends the tree at `old_size`.
pub fn consistency_proof<E>(
    old_size: u64,
    size: u64,
    node: impl FnMut(u8, u64) -> Result<Hash, E>,
) -> Result<Vec<Hash>, ProofError<E>> {
    if old_size > size {
        return Err(ProofError::OutOfRange { wanted: old_size, size });
    }
    let Some(last) = old_size.checked_sub(1) else { return Ok(Vec::new()) };
    let (reached, mut ranges) = descend(last, size, |range| range.end == old_size);
    // A subtree that starts at 0 is the old tree, whose root the verifier has.
    if reached.start > 0 {
        ranges.push(reached);
    }
    roots_upward(ranges, node)
}

/// Walks from the root towards leaf `index` until `arrived`; gives that subtree and the siblings passed.
pub(super) fn descend(
    index: u64,
    size: u64,
    arrived: impl Fn(&Range<u64>) -> bool,
) -> (Range<u64>, Vec<Range<u64>>) {
    let (mut range, mut siblings) = (0..size, Vec::new());
    while !arrived(&range) {
        let split = range.start + (1 << (range.end - range.start - 1).ilog2());
        if index < split {
            siblings.push(split..range.end);
            range.end = split;
        } else {
            siblings.push(range.start..split);
            range.start = split;
        }
    }
    (range, siblings)
}

fn roots_upward<E>(
    ranges: Vec<Range<u64>>,
    mut node: impl FnMut(u8, u64) -> Result<Hash, E>,
) -> Result<Vec<Hash>, ProofError<E>> {
    ranges
        .into_iter()
        .rev()
        .map(|range| range_root(range, &mut node).map_err(ProofError::Source))
        .collect()
}

fn range_root<E>(
    range: Range<u64>,
    node: &mut impl FnMut(u8, u64) -> Result<Hash, E>,
) -> Result<Hash, E> {
    Ok(fold_subtrees(&subtrees(range, node)?))
}

/// The complete nodes that make up a subtree, largest first.
pub(super) fn subtrees<E>(
    mut range: Range<u64>,
    node: &mut impl FnMut(u8, u64) -> Result<Hash, E>,
) -> Result<Vec<Hash>, E> {
    let mut hashes = Vec::new();
    while let Some(level) = (range.end - range.start).checked_ilog2() {
        hashes.push(node(level as u8, range.start >> level)?);
        range.start += 1 << level;
    }
    Ok(hashes)
}
