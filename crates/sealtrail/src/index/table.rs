//! One immutable file of the index, for a range of records.
//!
//! Its sections are: sorted entries (a key and a record, 8 bytes), a Bloom filter, the tree's
//! nodes from level 6 up, the blocks, and the system records. The head, in the last page, says
//! where they are.

use std::borrow::Cow;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use sealtrail_proof::{Frontier, Hash, Secret};

use super::blocks::Blocks;
use super::codec::{Decoder, put};
use super::fingerprint::{GROUP_LEVEL, Key, Use, offset_of};
use super::marks::{self, Mark};
use super::pages::{PAGE, Pages};
use crate::{Error, Result};

/// What a writer must know to go on after some record.
#[derive(Clone, Default)]
pub(crate) struct Edge {
    pub(crate) tree: Frontier,
    pub(crate) last_leaf: Hash,
    pub(crate) rotations: u64,
    pub(crate) erasures: u64,
    /// A system record that only a later release understands.
    pub(crate) unsupported: Option<u64>,
}

#[derive(Clone, Default)]
pub(super) struct Head {
    pub(super) start: u64,
    pub(super) edge: Edge,
    /// Some event could not be read, so a key that is absent proves nothing.
    pub(super) has_gaps: bool,
    /// Where each section ends. The entries start at 0; the others at the next multiple of 64.
    pub(super) ends: [u64; 5],
}

/// All searches share their first steps, so those pages are kept. Keeping the others too would
/// leave no room for the Bloom filters, which every write needs.
const POPULAR_STEPS: u32 = 7;

pub(super) const ENTRIES: usize = 0;
pub(super) const BLOOM: usize = 1;
pub(super) const NODES: usize = 2;
pub(super) const BLOCKS: usize = 3;
pub(super) const MARKS: usize = 4;

impl Head {
    pub(super) fn encode(&self) -> Vec<u8> {
        let Edge { tree, last_leaf, rotations, erasures, unsupported } = &self.edge;
        let unsupported = unsupported.map_or(0, |seq| seq + 1);
        let mut out = last_leaf.to_vec();
        let numbers =
            [self.start, tree.size(), *rotations, *erasures, unsupported, self.has_gaps.into()];
        numbers.iter().chain(&self.ends).for_each(|number| put(&mut out, *number));
        put(&mut out, tree.hashes().len() as u64);
        out.extend(tree.hashes().iter().flatten());
        out
    }

    fn decode(bytes: &[u8]) -> Result<Head> {
        let mut input = Decoder(bytes);
        let (last_leaf, mut numbers) = (input.bytes()?, [0; 11]);
        for number in &mut numbers {
            *number = input.number()?;
        }
        let [start, size, rotations, erasures, unsupported, has_gaps, ends @ ..] = numbers;
        let tree =
            Frontier::from_hashes(size, input.list(Decoder::bytes)?).ok_or(Error::IndexDamaged)?;
        let edge =
            Edge { tree, last_leaf, rotations, erasures, unsupported: unsupported.checked_sub(1) };
        Ok(Head { start, edge, has_gaps: has_gaps > 0, ends })
    }
}

/// How many stored nodes a tree of `size` leaves has.
pub(super) fn nodes_before(size: u64) -> u64 {
    let groups = size >> GROUP_LEVEL;
    2 * groups - u64::from(groups.count_ones())
}

/// A stored node's place in the order in which nodes are completed.
pub(super) fn node_position(level: u8, index: u64) -> u64 {
    nodes_before(((index + 1) << level) - 1) + u64::from(level - GROUP_LEVEL)
}

/// A key's block in a Bloom filter of `blocks` times 64 bytes, and its bit in each word.
pub(super) fn bloom_place(key: Key, blocks: u64) -> (u64, [u32; 8]) {
    let mixed = key.0.wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let bits = std::array::from_fn(|word| (mixed >> (16 + 6 * word)) as u32 & 63);
    (((key.0 >> 10) * blocks) >> 32, bits)
}

pub(crate) struct Table {
    pub(super) path: PathBuf,
    pub(super) head: Head,
    pages: Pages,
    blocks: OnceLock<Arc<Blocks>>,
    marks: OnceLock<Vec<Mark>>,
    is_damaged: AtomicBool,
}

impl Table {
    pub(super) fn open(path: &Path, secret: &Secret) -> Result<Table> {
        let (pages, head) = Pages::open(path, secret)?;
        let (head, is_damaged) = (Head::decode(&head)?, AtomicBool::new(false));
        let (blocks, marks) = Default::default();
        Ok(Table { path: path.to_owned(), head, pages, blocks, marks, is_damaged })
    }

    pub(crate) fn seqs(&self) -> Range<u64> {
        self.head.start..self.head.edge.tree.size()
    }

    pub(crate) fn edge(&self) -> &Edge {
        &self.head.edge
    }

    pub(crate) fn has_gaps(&self) -> bool {
        self.head.has_gaps
    }

    pub(super) fn is_damaged(&self) -> bool {
        self.is_damaged.load(Relaxed)
    }

    /// A table that fails once is deleted, so that the next reader or writer rebuilds it.
    fn or_drop<T>(&self, result: Result<T>) -> Result<T> {
        result.inspect_err(|_| {
            self.is_damaged.store(true, Relaxed);
            tracing::warn!(table = %self.path.display(), "a damaged index table is dropped");
            super::delete(&self.path);
        })
    }

    fn section(&self, number: usize) -> Range<u64> {
        let start = number.checked_sub(1).map_or(0, |before| self.head.ends[before]);
        start.next_multiple_of(64)..self.head.ends[number]
    }

    pub(super) fn read_section(&self, number: usize) -> Result<Vec<u8>> {
        self.or_drop(self.pages.read(self.section(number)))
    }

    pub(super) fn read_blocks(&self) -> Result<Blocks> {
        self.or_drop(Blocks::decode(&self.read_section(BLOCKS)?))
    }

    pub(crate) fn blocks(&self) -> Result<Arc<Blocks>> {
        if let Some(blocks) = self.blocks.get() {
            return Ok(blocks.clone());
        }
        let blocks = Arc::new(self.read_blocks()?);
        Ok(self.blocks.get_or_init(|| blocks).clone())
    }

    pub(crate) fn marks(&self) -> Result<&[Mark]> {
        if let Some(marks) = self.marks.get() {
            return Ok(marks);
        }
        let marks = self.or_drop(marks::decode(&self.read_section(MARKS)?))?;
        Ok(self.marks.get_or_init(|| marks))
    }

    /// A node that one of this table's records completed.
    pub(crate) fn node(&self, level: u8, index: u64) -> Result<Hash> {
        let place = node_position(level, index) - nodes_before(self.head.start);
        self.or_drop(self.pages.peek(self.section(NODES).start + place * 32))
    }

    /// Up to `most` records that have `key`, newest first.
    #[inline]
    pub(crate) fn find(&self, key: Key, most: usize) -> Result<Vec<u64>> {
        if !self.may_hold(key)? {
            return Ok(Vec::new());
        }
        self.or_drop(self.search(key, most))
    }

    #[inline]
    pub(super) fn may_hold(&self, key: Key) -> Result<bool> {
        if key.is(Use::Search) {
            return Ok(true);
        }
        let bloom = self.section(BLOOM);
        let (block, bits) = bloom_place(key, (bloom.end - bloom.start) / 64);
        let block: [u8; 64] = self.or_drop(self.pages.peek(bloom.start + block * 64))?;
        let words = block.as_chunks().0.iter().copied().map(u64::from_le_bytes);
        Ok(words.zip(bits).all(|(word, bit)| word >> bit & 1 == 1))
    }

    fn search(&self, key: Key, most: usize) -> Result<Vec<u64>> {
        let (mut held, mut loads) = ((usize::MAX, Cow::default()), 0);
        let mut entry = |at: u64| {
            let (number, offset) = (at as usize * 8 / PAGE, at as usize * 8 % PAGE);
            if held.0 != number {
                held = (number, self.pages.page(number, loads < POPULAR_STEPS)?);
                loads += 1;
            }
            let bytes = held.1[offset..].first_chunk().ok_or(Error::IndexDamaged)?;
            Ok::<_, Error>(u64::from_le_bytes(*bytes))
        };
        let mut after = 0..self.section(ENTRIES).end / 8;
        while !after.is_empty() {
            let middle = after.start.midpoint(after.end);
            match Key::of_entry(entry(middle)?).0 <= key.0 {
                true => after.start = middle + 1,
                false => after.end = middle,
            }
        }
        let mut found = Vec::new();
        for at in (0..after.start).rev().take(most) {
            match entry(at)? {
                entry if Key::of_entry(entry) == key => {
                    found.push(self.head.start + offset_of(entry))
                }
                _ => break,
            }
        }
        Ok(found)
    }

    /// All entries in order, a stretch at a time.
    pub(super) fn entries(&self) -> impl Iterator<Item = Result<Vec<u64>>> {
        let (bytes, step) = (self.section(ENTRIES), 4 * PAGE);
        bytes.clone().step_by(step).map(move |start| {
            let bytes = self.or_drop(self.pages.read(start..bytes.end.min(start + step as u64)))?;
            Ok(bytes.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect())
        })
    }

    /// How many keys the Bloom filter was made for.
    pub(super) fn bloom_keys(&self) -> u64 {
        let bloom = self.section(BLOOM);
        (bloom.end - bloom.start) / 64 * super::write::KEYS_PER_BLOOM_BLOCK
    }
}
