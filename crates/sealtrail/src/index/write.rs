//! Writing a table, from new records or from smaller tables.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::path::Path;
use std::sync::Arc;

use sealtrail_proof::Secret;

use super::blocks::Blocks;
use super::fingerprint::{GROUP, Key, Use, offset_of};
use super::marks::{self, Mark};
use super::pages::PageWriter;
use super::table::{ENTRIES, Head, NODES, Table, bloom_place};
use super::{IsCancelled, check};
use crate::Result;

/// Sixteen bits a key: about one look-up in a thousand goes on to the entries in vain.
pub(super) const KEYS_PER_BLOOM_BLOCK: u64 = 32;

pub(super) struct TableWriter<'a> {
    pages: PageWriter<'a>,
    head: Head,
    bloom: Vec<[u64; 8]>,
    held: Option<u64>,
}

/// Whether `next`, the entry after `entry`, says all that `entry` does.
pub(super) fn supersedes(next: u64, entry: u64, start: u64) -> bool {
    let (key, group) = (Key::of_entry(entry), |entry| (start + offset_of(entry)) / GROUP);
    key == Key::of_entry(next) && key.is(Use::Search) && group(entry) == group(next)
}

impl<'a> TableWriter<'a> {
    pub(super) fn create(
        path: &'a Path,
        secret: &Secret,
        head: Head,
        bloom_keys: u64,
    ) -> Result<Self> {
        let bloom = vec![[0; 8]; bloom_keys.div_ceil(KEYS_PER_BLOOM_BLOCK).max(1) as usize];
        Ok(TableWriter { pages: PageWriter::create(path, secret)?, head, bloom, held: None })
    }

    /// Takes the entries in order.
    #[inline]
    pub(super) fn push(&mut self, entry: u64) -> Result<()> {
        match self.held.replace(entry) {
            Some(held) if !supersedes(entry, held, self.head.start) => self.write(held),
            _ => Ok(()),
        }
    }

    #[inline]
    fn write(&mut self, entry: u64) -> Result<()> {
        let key = Key::of_entry(entry);
        if !key.is(Use::Search) {
            let (block, bits) = bloom_place(key, self.bloom.len() as u64);
            self.bloom[block as usize]
                .iter_mut()
                .zip(bits)
                .for_each(|(word, bit)| *word |= 1 << bit);
        }
        self.pages.write(&entry.to_le_bytes())
    }

    pub(super) fn finish(mut self, nodes: &[u8], blocks: &Blocks, marks: &[Mark]) -> Result<()> {
        if let Some(held) = self.held {
            self.write(held)?;
        }
        self.head.ends[ENTRIES] = self.pages.position();
        let bloom: Vec<u8> =
            self.bloom.iter().flatten().flat_map(|word| word.to_le_bytes()).collect();
        let sections = [&bloom, nodes, &blocks.encode(), &marks::encode(marks)];
        for (section, end) in sections.into_iter().zip(&mut self.head.ends[1..]) {
            let position = self.pages.position();
            self.pages.write(&[0; 64][..(position.next_multiple_of(64) - position) as usize])?;
            self.pages.write(section)?;
            *end = self.pages.position();
        }
        self.pages.finish(&self.head.encode())
    }
}

/// Writes one table in place of several that follow one another.
pub(super) fn merge(
    tables: &[Arc<Table>],
    path: &Path,
    secret: &Secret,
    is_cancelled: IsCancelled<'_>,
) -> Result<()> {
    let (Some(first), Some(last)) = (tables.first(), tables.last()) else { return Ok(()) };
    let (start, has_gaps) = (first.head.start, tables.iter().any(|table| table.has_gaps()));
    let head = Head { start, edge: last.edge().clone(), has_gaps, ..Head::default() };
    let bloom_keys = tables.iter().map(|table| table.bloom_keys()).sum();
    let mut writer = TableWriter::create(path, secret, head, bloom_keys)?;

    let source = |table: &'_ Arc<Table>| (Vec::new().into_iter(), table.head.start - start);
    let mut sources: Vec<_> = tables.iter().map(|table| (table.entries(), source(table))).collect();
    let mut next = |number: usize| -> Result<Option<Reverse<(u64, usize)>>> {
        let (stretches, (stretch, shift)) = &mut sources[number];
        if stretch.len() == 0 {
            check(is_cancelled, path)?;
            *stretch = stretches.next().transpose()?.unwrap_or_default().into_iter();
        }
        Ok(stretch.next().map(|entry| Reverse((entry + *shift, number))))
    };
    let mut heap = BinaryHeap::new();
    for number in 0..tables.len() {
        heap.extend(next(number)?);
    }
    while let Some(mut least) = heap.peek_mut() {
        let Reverse((entry, number)) = *least;
        writer.push(entry)?;
        match next(number)? {
            Some(following) => *least = following,
            None => drop(std::collections::binary_heap::PeekMut::pop(least)),
        }
    }

    let (mut nodes, mut blocks, mut marks) = (Vec::new(), Blocks::default(), Vec::new());
    for table in tables {
        nodes.extend(table.read_section(NODES)?);
        blocks.append(table.read_blocks()?);
        marks.extend_from_slice(table.marks()?);
    }
    writer.finish(&nodes, &blocks, &marks)
}
