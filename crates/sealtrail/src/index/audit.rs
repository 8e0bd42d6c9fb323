//! Checking a table against its records, for `verify --deep`.

use xxhash_rust::xxh3::xxh3_64;

use super::blocks::Blocks;
use super::builder::Builder;
use super::fingerprint::{GROUP, Hasher, Key, Use, offset_of};
use super::table::{Edge, NODES, Table};
use super::write::supersedes;
use super::{PIECE_RECORDS, replay};
use crate::Result;
use crate::store::Records;

/// What a range of records puts in the index, in a form that does not depend on how it was cut.
#[derive(Default)]
struct Sums {
    entries: u64,
    facets: u64,
    has_unknown_types: bool,
}

impl Sums {
    fn add_entry(&mut self, entry: u64, start: u64) {
        let (key, seq) = (Key::of_entry(entry), start + offset_of(entry));
        let place = if key.is(Use::Search) { seq / GROUP } else { seq };
        let hash = xxh3_64([key.0, place].map(u64::to_le_bytes).as_flattened());
        self.entries = self.entries.wrapping_add(hash);
    }

    fn add_blocks(&mut self, blocks: &Blocks) {
        for (facet, count) in blocks.list.iter().flat_map(|block| &block.facets) {
            let kind = blocks.kind(facet);
            let text =
                format!("{:?}", (kind, facet.hour, facet.class, facet.severity, facet.outcome));
            self.facets =
                self.facets.wrapping_add(xxh3_64(text.as_bytes()).wrapping_mul((*count).into()));
            self.has_unknown_types |= kind.is_none();
        }
    }
}

/// Whether a table says what its records do. One that is `outdated` by a removal may say more.
pub(crate) fn audit(
    table: &Table,
    before: Edge,
    records: &dyn Records,
    hasher: Hasher,
    is_outdated: bool,
) -> Result<bool> {
    let (seqs, mut stored, mut is_filtered) = (table.seqs(), Sums::default(), true);
    for entries in table.entries() {
        for entry in entries? {
            stored.add_entry(entry, seqs.start);
            is_filtered &= table.may_hold(Key::of_entry(entry))?;
        }
    }
    stored.add_blocks(&table.read_blocks()?);

    let (mut actual, mut nodes, mut marks) = (Sums::default(), Vec::<u8>::new(), Vec::new());
    let mut builder = Builder::new(hasher, before, 0);
    replay(&mut builder, records, seqs.end, Some(hasher), |builder| {
        if builder.len() >= PIECE_RECORDS || builder.seqs().end == seqs.end {
            builder.sort();
            let (entries, start) = (&builder.entries, builder.seqs().start);
            for (at, entry) in entries.iter().enumerate() {
                if entries.get(at + 1).is_none_or(|next| !supersedes(*next, *entry, start)) {
                    actual.add_entry(*entry, start);
                }
            }
            actual.add_blocks(&builder.blocks);
            nodes.extend(builder.nodes.iter().flatten());
            marks.append(&mut builder.marks);
            *builder = builder.following();
        }
        Ok(())
    })?;
    let has_unknown_types = stored.has_unknown_types || actual.has_unknown_types;
    let is_same =
        stored.entries == actual.entries && (stored.facets == actual.facets || has_unknown_types);
    Ok((is_same || is_outdated || table.has_gaps())
        && is_filtered
        && builder.edge.tree == table.edge().tree
        && table.read_section(NODES)? == nodes
        && table.marks()? == marks)
}
