//! The index of the newest records, in memory until it is written as a table.

use std::collections::HashMap;
use std::hash::BuildHasherDefault;
use std::ops::Range;
use std::path::Path;

use sealtrail_proof::{Class, Hash, Secret, SystemRecord, Tag};
use serde::Deserialize;

use super::blocks::Blocks;
use super::fingerprint::{Facts, GROUP, GROUP_LEVEL, Hasher, Key, Use};
use super::marks::Mark;
use super::table::{Edge, Head, node_position, nodes_before};
use super::write::TableWriter;
use crate::Result;

/// Keys and tags are random already.
#[derive(Default)]
struct Unmixed(u64);

impl std::hash::Hasher for Unmixed {
    fn write(&mut self, bytes: &[u8]) {
        if let Some(word) = bytes.first_chunk() {
            self.0 = self.finish() ^ u64::from_le_bytes(*word);
        }
    }

    fn finish(&self) -> u64 {
        self.0.wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(26)
    }
}

type Map<K, V> = HashMap<K, V, BuildHasherDefault<Unmixed>>;

/// What stands behind a record's header.
pub(crate) enum Content<F> {
    Event(F),
    Removed,
    /// It does not match its digest, or is no JSON.
    Unreadable,
    /// Only the tree and the system records are wanted.
    NotLookedAt,
}

/// One record, as the index sees it.
pub(crate) struct Indexed<'a> {
    pub(crate) leaf: Hash,
    pub(crate) bytes: usize,
    pub(crate) class: Class,
    pub(crate) run: Option<Tag>,
    pub(crate) recorded_millis: i64,
    pub(crate) content: Content<&'a Facts>,
    /// The event, if the class is `system` and it matches its digest.
    pub(crate) system: Option<&'a [u8]>,
}

pub(crate) struct Builder {
    hasher: Hasher,
    start: u64,
    pub(crate) edge: Edge,
    /// See `Block::settled`.
    settled: u64,
    pub(super) bytes: u64,
    pub(super) has_gaps: bool,
    pub(super) entries: Vec<u64>,
    pub(super) nodes: Vec<Hash>,
    pub(super) blocks: Blocks,
    pub(crate) marks: Vec<Mark>,
    runs: Map<Tag, u64>,
    /// The newest record with each identifying key, and the earlier ones where there are any.
    identified: Map<Key, u64>,
    repeated: Map<Key, Vec<u64>>,
    /// The group in which a search key was last met. It spares most of the sorting.
    recent: [(u64, u64); 64],
}

impl Builder {
    pub(crate) fn new(hasher: Hasher, edge: Edge, settled: u64) -> Builder {
        Builder {
            hasher,
            start: edge.tree.size(),
            edge,
            settled,
            bytes: 0,
            has_gaps: false,
            entries: Vec::new(),
            nodes: Vec::new(),
            blocks: Blocks::default(),
            marks: Vec::new(),
            runs: Map::default(),
            identified: Map::default(),
            repeated: Map::default(),
            recent: [(u64::MAX, 0); 64],
        }
    }

    /// An empty builder for the records after this one's.
    pub(crate) fn following(&self) -> Builder {
        Builder::new(self.hasher, self.edge.clone(), self.settled)
    }

    pub(crate) fn seqs(&self) -> Range<u64> {
        self.start..self.edge.tree.size()
    }

    pub(crate) fn len(&self) -> u64 {
        self.edge.tree.size() - self.start
    }

    /// Whether a process that starts afresh would notice the time that these records take.
    pub(crate) fn is_worth_a_table(&self) -> bool {
        self.len() >= GROUP || self.bytes >= 128 << 10
    }

    /// Whether one of these records is, or may be, a notice of removal.
    pub(crate) fn has_removal(&self) -> bool {
        self.marks.iter().any(|mark| !mark.removes.is_empty() || mark.kind.is_empty())
    }

    pub(crate) fn push(&mut self, record: &Indexed<'_>) {
        let seq = self.edge.tree.size();
        self.edge.last_leaf = record.leaf;
        self.edge.tree.push_with(record.leaf, |level, hash| {
            self.nodes.extend((level >= GROUP_LEVEL).then_some(hash));
        });
        self.bytes += record.bytes as u64;
        if record.class == Class::System {
            self.mark(seq, record);
        }
        let facet = match record.content {
            Content::NotLookedAt => return,
            Content::Removed => None,
            Content::Unreadable => {
                self.has_gaps = true;
                Some(self.blocks.facet(record.class, None))
            }
            Content::Event(facts) => {
                self.add_keys(seq, facts, record.recorded_millis);
                Some(self.blocks.facet(record.class, Some(facts)))
            }
        };
        self.blocks.push(seq, record.bytes, facet, self.settled);
        if let Some(tag) = record.run {
            let entry = self.hasher.run(&tag).entry(seq - self.start);
            self.runs.insert(tag, seq);
            self.entries.push(entry);
        }
    }

    fn add_keys(&mut self, seq: u64, facts: &Facts, recorded_millis: i64) {
        self.identify(facts.timed, seq);
        if facts.may_be_untimed(recorded_millis) {
            self.identify(facts.untimed, seq);
        }
        for key in facts.search.iter().flatten() {
            let met = (key.0, seq / GROUP);
            if std::mem::replace(&mut self.recent[(key.0 >> 2) as usize % 64], met) != met {
                self.entries.push(key.entry(seq - self.start));
            }
        }
    }

    fn identify(&mut self, key: Key, seq: u64) {
        self.entries.push(key.entry(seq - self.start));
        if let Some(earlier) = self.identified.insert(key, seq) {
            self.repeated.entry(key).or_default().push(earlier);
        }
    }

    fn mark(&mut self, seq: u64, record: &Indexed<'_>) {
        let event = record.system.unwrap_or_default();
        let system = SystemRecord::parse(event).ok();
        let ranges = system.as_ref().and_then(SystemRecord::notice).map(|notice| &notice.ranges);
        let bounds =
            ranges.and_then(|ranges| Some(ranges.first()?.0..ranges.last()?.1.saturating_add(1)));
        match system {
            Some(SystemRecord::KeyRotated(_)) => self.edge.rotations += 1,
            Some(SystemRecord::Erased(_)) => {
                self.edge.erasures += 1;
                erased_ids(event)
                    .iter()
                    .for_each(|tag| self.identify(self.hasher.erased(tag), seq));
            }
            Some(SystemRecord::Unsupported(_)) => self.edge.unsupported = Some(seq),
            // An unreadable record may have been an erasure.
            None => self.edge.erasures += 1,
            _ => {}
        }
        let kind =
            serde_json::from_slice(event).map_or_else(|_| "".into(), |typed: Typed| typed.kind);
        self.marks.push(Mark { seq, kind, leaf: record.leaf, removes: bounds.unwrap_or(0..0) });
    }

    /// The last record here of the run with this tag.
    pub(crate) fn last_of_run(&self, tag: &Tag) -> Option<u64> {
        self.runs.get(tag).copied()
    }

    /// The records here with an identifying key, newest first.
    pub(crate) fn find(&self, key: Key) -> impl Iterator<Item = u64> {
        let newest = self.identified.get(&key);
        let earlier = newest.and_then(|_| self.repeated.get(&key)).into_iter().flatten().rev();
        newest.into_iter().chain(earlier).copied()
    }

    /// A node that one of these records completed.
    pub(crate) fn node(&self, level: u8, index: u64) -> Option<Hash> {
        let place = node_position(level, index).checked_sub(nodes_before(self.start))?;
        self.nodes.get(place as usize).copied()
    }

    pub(super) fn sort(&mut self) {
        self.entries.sort_unstable();
        self.blocks.close();
    }

    pub(super) fn write(&mut self, path: &Path, secret: &Secret) -> Result<()> {
        self.sort();
        let is_filtered = |entry: &&u64| Key::of_entry(**entry).is(Use::Identify);
        let bloom_keys = self.entries.iter().filter(is_filtered).count() + self.runs.len();
        let (start, has_gaps) = (self.start, self.has_gaps);
        let head = Head { start, edge: self.edge.clone(), has_gaps, ..Head::default() };
        let mut writer = TableWriter::create(path, secret, head, bloom_keys as u64)?;
        self.entries.iter().try_for_each(|entry| writer.push(*entry))?;
        writer.finish(self.nodes.as_flattened(), &self.blocks, &self.marks)
    }
}

#[derive(Deserialize)]
struct Typed {
    #[serde(rename = "type")]
    kind: Box<str>,
}

/// The tags of the ids that an erasure's notice lists.
fn erased_ids(notice: &[u8]) -> Vec<Tag> {
    #[derive(Deserialize)]
    struct Erasure<'a> {
        #[serde(borrow)]
        data: Data<'a>,
    }
    #[derive(Deserialize)]
    struct Data<'a> {
        #[serde(borrow)]
        ids: Vec<&'a str>,
    }
    let ids =
        serde_json::from_slice(notice).map_or(Vec::new(), |erasure: Erasure<'_>| erasure.data.ids);
    ids.into_iter().filter_map(|id| hex::FromHex::from_hex(id).ok()).collect()
}
