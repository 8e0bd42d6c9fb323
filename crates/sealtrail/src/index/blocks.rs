//! What each block of records holds, counted by hour, class, severity, outcome and type.

use std::collections::HashMap;
use std::ops::Range;

use sealtrail_event::{Outcome, Severity};
use sealtrail_proof::Class;

use super::codec::{Decoder, put, put_text};
use super::fingerprint::Facts;
use crate::Result;

const BLOCK_RECORDS: u64 = 1024;
const BLOCK_BYTES: u64 = 1 << 20;

/// Past this many types, or for one longer than [`LONGEST_TYPE`], the index knows no type.
const MOST_TYPES: usize = 4096;
const LONGEST_TYPE: usize = 128;
const UNKNOWN_TYPE: u16 = u16::MAX;

/// What a set of events has in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Facet {
    /// Hours since 1970.
    pub(crate) hour: i32,
    /// See [`Blocks::kind`].
    pub(crate) kind: u16,
    pub(crate) class: Class,
    pub(crate) severity: Severity,
    pub(crate) outcome: Option<Outcome>,
}

#[derive(Clone)]
pub(crate) struct Block {
    pub(crate) seqs: Range<u64>,
    bytes: u64,
    /// The counts are as they stood once all notices before this record were carried out.
    pub(crate) settled: u64,
    /// The events that are there, removed ones left out.
    pub(crate) facets: Vec<(Facet, u32)>,
}

impl Block {
    fn compact(&mut self) {
        self.facets.sort_unstable();
        self.facets.dedup_by(|next, kept| {
            let is_same = next.0 == kept.0;
            kept.1 += if is_same { next.1 } else { 0 };
            is_same
        });
    }
}

/// The blocks of one table.
#[derive(Clone, Default)]
pub(crate) struct Blocks {
    pub(crate) list: Vec<Block>,
    /// The types that facets refer to by number.
    pub(crate) kinds: Vec<Box<str>>,
    numbers: HashMap<Box<str>, u16>,
}

impl Blocks {
    /// A facet's type; `None` if the index does not know it, or anything else of the facet.
    pub(crate) fn kind(&self, facet: &Facet) -> Option<&str> {
        self.kinds.get(usize::from(facet.kind)).map(|kind| &**kind)
    }

    fn number(&mut self, kind: &str) -> u16 {
        if let Some(number) = self.numbers.get(kind) {
            return *number;
        }
        if self.kinds.len() >= MOST_TYPES || kind.len() > LONGEST_TYPE {
            return UNKNOWN_TYPE;
        }
        let number = self.kinds.len() as u16;
        self.kinds.push(kind.into());
        self.numbers.insert(kind.into(), number);
        number
    }

    pub(super) fn facet(&mut self, class: Class, facts: Option<&Facts>) -> Facet {
        match facts.and_then(|facts| Some((facts, facts.hour()?))) {
            Some((Facts { kind, severity, outcome, .. }, hour)) => Facet {
                hour,
                kind: self.number(kind),
                class,
                severity: *severity,
                outcome: *outcome,
            },
            None => Facet {
                hour: 0,
                kind: UNKNOWN_TYPE,
                class,
                severity: Severity::Info,
                outcome: None,
            },
        }
    }

    /// Adds the next record. A removed one has no facet.
    pub(super) fn push(&mut self, seq: u64, bytes: usize, facet: Option<Facet>, settled: u64) {
        let is_full =
            |block: &Block| seq - block.seqs.start >= BLOCK_RECORDS || block.bytes >= BLOCK_BYTES;
        if self.list.last().is_none_or(is_full) {
            self.close();
            self.list.push(Block { seqs: seq..seq, bytes: 0, settled, facets: Vec::new() });
        }
        if let Some(block) = self.list.last_mut() {
            block.seqs.end = seq + 1;
            block.bytes += bytes as u64;
            block.facets.extend(facet.map(|facet| (facet, 1)));
        }
    }

    pub(super) fn close(&mut self) {
        if let Some(block) = self.list.last_mut() {
            block.compact();
            block.facets.shrink_to_fit();
        }
    }

    /// Adds the blocks of the next table, joining small ones.
    pub(super) fn append(&mut self, next: Blocks) {
        let numbers: Vec<u16> = next.kinds.iter().map(|kind| self.number(kind)).collect();
        for mut block in next.list {
            for (facet, _) in &mut block.facets {
                facet.kind = numbers.get(usize::from(facet.kind)).copied().unwrap_or(UNKNOWN_TYPE);
            }
            let has_room = |last: &&mut Block| {
                block.seqs.end - last.seqs.start <= BLOCK_RECORDS
                    && last.bytes + block.bytes <= BLOCK_BYTES
            };
            match self.list.last_mut().filter(has_room) {
                Some(last) => {
                    last.seqs.end = block.seqs.end;
                    last.bytes += block.bytes;
                    last.settled = last.settled.min(block.settled);
                    last.facets.extend(block.facets);
                    last.compact();
                }
                None => self.list.push(block),
            }
        }
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        let mut out = Vec::new();
        put(&mut out, self.kinds.len() as u64);
        self.kinds.iter().for_each(|kind| put_text(&mut out, kind));
        put(&mut out, self.list.len() as u64);
        for Block { seqs, bytes, settled, facets } in &self.list {
            for number in [seqs.start, seqs.end, *bytes, *settled, facets.len() as u64] {
                put(&mut out, number);
            }
            let mut hour = 0i32;
            for (facet, count) in facets {
                let outcome = facet.outcome.map_or(5, |outcome| outcome as u8);
                out.push((facet.class as u8 * 5 + facet.severity as u8) * 6 + outcome);
                let step = facet.hour.wrapping_sub(std::mem::replace(&mut hour, facet.hour));
                for number in [step as u32, facet.kind.into(), *count] {
                    put(&mut out, number.into());
                }
            }
        }
        out
    }

    /// The result is for reading and for [`append`](Self::append)ing to another.
    pub(super) fn decode(bytes: &[u8]) -> Result<Blocks> {
        let mut input = Decoder(bytes);
        let kinds = input.list(|input| input.text().map(Box::from))?;
        let list = input.list(|input| {
            let (seqs, bytes) = (input.number()?..input.number()?, input.number()?);
            let (settled, mut hour) = (input.number()?, 0i32);
            let facets = input.list(|input| {
                let levels = usize::from(input.bytes::<1>()?[0]);
                hour = hour.wrapping_add(input.number()? as i32);
                let facet = Facet {
                    hour,
                    kind: input.number()? as u16,
                    class: Class::ALL[levels / 30 % 6],
                    severity: Severity::ALL[levels / 6 % 5],
                    outcome: Outcome::ALL.get(levels % 6).copied(),
                };
                Ok((facet, input.number()? as u32))
            })?;
            Ok(Block { seqs, bytes, settled, facets })
        })?;
        Ok(Blocks { list, kinds, numbers: HashMap::new() })
    }
}
