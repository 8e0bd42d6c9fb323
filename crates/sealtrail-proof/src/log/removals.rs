//! Matches removed records with the notices that come after them.
//!
//! This is the only state that grows with a log: six bits a record, and about a byte for each removed record
//! until its notice is reached.

use std::collections::BTreeMap;

use super::findings::{Findings, records_are};
use crate::{Class, Notice, ProblemKind};

/// The classes that can be removed are the first of [`Class::ALL`].
const REMOVABLE: usize = Class::System as usize;

/// Of 64 records, by class, those that no notice has covered yet.
#[derive(Debug)]
struct Block {
    index: u64,
    uncovered: [u64; REMOVABLE],
}

#[derive(Debug, Default)]
pub(super) struct Removals {
    blocks: Vec<Block>,
    /// The removed records, by the notice that they name.
    claims: BTreeMap<u64, RisingSeqs>,
    /// Records that a notice covers and that still hold their event.
    pub(super) pending: u64,
}

impl Removals {
    /// Notes a record, removed or not. Records come in rising order.
    pub(super) fn saw(&mut self, seq: u64, class: Class) {
        if self.blocks.last().is_none_or(|block| block.index != seq / 64) {
            self.blocks.push(Block { index: seq / 64, uncovered: [0; REMOVABLE] });
        }
        if let Some(bits) =
            self.blocks.last_mut().and_then(|block| block.uncovered.get_mut(class as usize))
        {
            *bits |= 1 << (seq % 64);
        }
    }

    pub(super) fn claim(&mut self, seq: u64, notice: u64) {
        self.claims.entry(notice).or_default().push(seq);
    }

    /// Judges the records that name the intact record `seq`, which may be a notice.
    pub(super) fn settle(&mut self, seq: u64, notice: Option<&Notice>, findings: &mut Findings) {
        // Claims on records that were skipped or damaged cannot be judged; those records have been reported.
        let mut claims = RisingSeqs::default();
        while let Some(entry) = self.claims.first_entry().filter(|entry| *entry.key() <= seq) {
            if let (named, found) = entry.remove_entry()
                && named == seq
            {
                claims = found;
            }
        }
        let Some(notice) = notice else {
            if !claims.deltas.is_empty() {
                let cause = format!("record {seq}, which is no removal notice");
                report(claims.iter(), ProblemKind::Removal, &cause, findings);
            }
            return;
        };
        let mut upheld = 0;
        let refused = claims.iter().filter(|&claimed| {
            let covered =
                self.uncovered_class(claimed).is_some_and(|class| notice.covers(claimed, class));
            upheld += u64::from(covered);
            !covered
        });
        report(
            refused,
            ProblemKind::Removal,
            &format!("notice {seq}, which did not order that"),
            findings,
        );
        self.pending += self.cover(notice).saturating_sub(upheld);
    }

    /// Reports the records that name a notice at or past `size`.
    pub(super) fn finish(&self, size: u64, findings: &mut Findings) {
        for (notice, claims) in self.claims.range(size..) {
            let cause = format!("record {notice}, which the checkpoint does not cover");
            report(claims.iter(), ProblemKind::NoticePastCheckpoint, &cause, findings);
        }
    }

    fn uncovered_class(&self, seq: u64) -> Option<Class> {
        let position = self.blocks.binary_search_by_key(&(seq / 64), |block| block.index).ok()?;
        let block = self.blocks.get(position)?;
        block
            .uncovered
            .iter()
            .zip(Class::ALL)
            .find_map(|(bits, class)| (bits >> (seq % 64) & 1 == 1).then_some(class))
    }

    /// Marks what `notice` covers, and counts the records that no earlier notice did.
    fn cover(&mut self, notice: &Notice) -> u64 {
        let wanted = Class::ALL.map(|class| notice.covers_class(class));
        let mut count = 0;
        for &(first, last) in &notice.ranges {
            let start = self.blocks.partition_point(|block| block.index < first / 64);
            for block in
                self.blocks.iter_mut().skip(start).take_while(|block| block.index <= last / 64)
            {
                let base = block.index * 64;
                let mask = (u64::MAX << first.saturating_sub(base))
                    & (u64::MAX >> (63 - (last - base).min(63)));
                for (bits, _) in
                    block.uncovered.iter_mut().zip(wanted).filter(|(_, wanted)| *wanted)
                {
                    count += u64::from((*bits & mask).count_ones());
                    *bits &= !mask;
                }
            }
        }
        count
    }
}

/// One problem for each stretch of adjacent records.
fn report(
    seqs: impl Iterator<Item = u64>,
    kind: ProblemKind,
    cause: &str,
    findings: &mut Findings,
) {
    let mut seqs = seqs.peekable();
    while let Some(first) = seqs.next() {
        let mut last = first;
        while let Some(next) = seqs.next_if_eq(&(last + 1)) {
            last = next;
        }
        findings.add_for(
            first,
            kind,
            format!("{} marked as removed by {cause}", records_are(first, last)),
        );
    }
}

/// Rising numbers, kept as their differences in LEB128.
#[derive(Debug, Default)]
struct RisingSeqs {
    last: u64,
    deltas: Vec<u8>,
}

impl RisingSeqs {
    fn push(&mut self, seq: u64) {
        let mut delta = seq - std::mem::replace(&mut self.last, seq);
        while delta >= 0x80 {
            self.deltas.push(delta as u8 | 0x80);
            delta >>= 7;
        }
        self.deltas.push(delta as u8);
    }

    fn iter(&self) -> impl Iterator<Item = u64> {
        self.deltas.split_inclusive(|byte| *byte < 0x80).scan(0, |seq, bytes| {
            *seq += bytes.iter().rev().fold(0, |delta, byte| delta << 7 | u64::from(byte & 0x7f));
            Some(*seq)
        })
    }
}
