use super::prove::descend;
use super::{fold_subtrees, node_hash};
use crate::Hash;

/// Whether `proof` shows that `leaf` is number `index` in the tree of `size` leaves with this `root`.
#[must_use]
pub fn verify_inclusion(leaf: &Hash, index: u64, size: u64, proof: &[Hash], root: &Hash) -> bool {
    if index >= size {
        return false;
    }
    let (_, siblings) = descend(index, size, |range| range.end - range.start == 1);
    let reached = siblings.iter().rev().zip(proof).fold(*leaf, |hash, (range, sibling)| {
        if range.start > index { node_hash(&hash, sibling) } else { node_hash(sibling, &hash) }
    });
    siblings.len() == proof.len() && reached == *root
}

/// Whether `proof` shows that the tree of `size` leaves extends the tree of `old_size` leaves.
/// Every tree extends the empty one, with an empty proof.
#[must_use]
pub fn verify_consistency(
    old_size: u64,
    old_root: &Hash,
    size: u64,
    root: &Hash,
    proof: &[Hash],
) -> bool {
    if old_size > size {
        return false;
    }
    let Some(last) = old_size.checked_sub(1) else {
        return proof.is_empty()
            && *old_root == fold_subtrees(&[])
            && (size > 0 || root == old_root);
    };
    let (reached, siblings) = descend(last, size, |range| range.end == old_size);
    let start = if reached.start == 0 { Some((old_root, proof)) } else { proof.split_first() };
    let Some((&start, proof)) = start else { return false };
    let (mut old, mut new) = (start, start);
    for (range, sibling) in siblings.iter().rev().zip(proof) {
        if range.start > last {
            new = node_hash(&new, sibling);
        } else {
            old = node_hash(sibling, &old);
            new = node_hash(sibling, &new);
        }
    }
    siblings.len() == proof.len() && old == *old_root && new == *root
}
