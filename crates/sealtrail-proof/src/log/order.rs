//! Follows `seq` and `prev`, and finds its footing again after damage, so that one edit is one problem.

use std::collections::BTreeMap;

use super::findings::{Findings, MAX_PROBLEMS, Place, records_are};
use super::line::{CheckedLine, Facts};
use crate::{Hash, Problem, ProblemKind, RecordError};

/// Where a line stands in the log.
pub(super) enum Standing {
    /// It is the next record, perhaps after a gap.
    Next(Facts),
    /// It has been reported, and counts for nothing.
    Rejected,
    /// It follows all that the checkpoint covers.
    Unsigned,
}

/// Adjacent lines that are wrong in the same way.
#[derive(Debug)]
struct Stray {
    why: Why,
    first: u64,
    lines: u64,
    place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Why {
    Unreadable(RecordError),
    Late,
    Extra,
}

#[derive(Debug)]
pub(super) struct Order {
    /// The checkpoint's size, if there is one.
    size: Option<u64>,
    next: u64,
    /// The leaf hash that the next record must name, if known.
    prev: Option<Hash>,
    /// The leaf hash of a second line that claims the newest `seq`; either may be the real one.
    rival: Option<Hash>,
    /// A record whose `prev` is wrong. The link after it tells whether it or the one before was changed.
    unlinked: Option<u64>,
    /// How many absent records the damaged lines just passed account for.
    excused: u64,
    /// Absent records by first `seq`, with the last and the place of the gap. They may yet turn up.
    gaps: BTreeMap<u64, (u64, Place)>,
    stray: Option<Stray>,
    after_damage: bool,
    last_place: Option<Place>,
    /// No header is in doubt so far, so the tree over them is worth comparing.
    pub(super) intact: bool,
}

impl Order {
    pub(super) fn new(size: Option<u64>) -> Self {
        Self {
            size,
            next: 0,
            prev: Some([0; 32]),
            rival: None,
            unlinked: None,
            excused: 0,
            gaps: BTreeMap::new(),
            stray: None,
            after_damage: false,
            last_place: None,
            intact: true,
        }
    }

    pub(super) fn push(
        &mut self,
        line: CheckedLine,
        place: Place,
        findings: &mut Findings,
    ) -> Standing {
        let end = self.size.unwrap_or(u64::MAX);
        let after_damage = std::mem::replace(&mut self.after_damage, line.remains > 0);
        match line.record {
            Ok(record) if record.seq < self.next && self.fill_gap(record.seq) => {
                self.add_stray(Why::Late, record.seq, place, findings);
            }
            _ if self.next >= end => return Standing::Unsigned,
            Err(error) => {
                // A stray LF cuts a record in two, and the first half has been reported.
                if !after_damage || self.stray.is_some() {
                    self.add_stray(Why::Unreadable(error), self.next, place, findings);
                }
                self.excused += line.remains;
            }
            Ok(record)
                if record.seq != self.next
                    && self.excused == 0
                    && self.prev == Some(record.prev) =>
            {
                let text = format!(
                    "record {} was changed: it now carries the number {}",
                    self.next, record.seq
                );
                findings.add_at(place, Problem::new(ProblemKind::Changed, text).at_seq(self.next));
                (self.next, self.prev, self.unlinked, self.intact) =
                    (self.next + 1, None, None, false);
            }
            Ok(record) if record.seq >= end && self.next.saturating_add(self.excused) >= end => {
                return Standing::Unsigned;
            }
            Ok(record) if record.seq < self.next || record.seq >= end => {
                self.rival = (self.next.checked_sub(1) == Some(record.seq)).then_some(record.leaf);
                self.add_stray(Why::Extra, record.seq, place, findings);
            }
            Ok(record) => {
                self.advance(&record, place, findings);
                self.excused = line.remains.saturating_sub(1);
                return Standing::Next(record);
            }
        }
        Standing::Rejected
    }

    pub(super) fn finish(&mut self, findings: &mut Findings) {
        self.report_stray(findings);
        self.report_unlinked(findings);
        for (first, (last, place)) in std::mem::take(&mut self.gaps) {
            findings.add_at(place, gap(first, last));
        }
        let Some(size) = self.size.filter(|size| self.next < *size) else { return };
        self.intact = false;
        let first = self.next.saturating_add(self.excused);
        if first < size {
            let absent = records_are(first, size - 1);
            let text =
                format!("{absent} missing from the end: the checkpoint covers {size} records");
            let problem = Problem::new(ProblemKind::Missing, text).at_seq(first);
            match self.last_place {
                Some(place) => findings.add_at(place, problem),
                None => findings.add(problem),
            }
        }
    }

    fn advance(&mut self, record: &Facts, place: Place, findings: &mut Findings) {
        let seq = record.seq;
        self.report_stray(findings);
        findings.saw(seq, place);
        if seq > self.next {
            self.intact = false;
            self.report_unlinked(findings);
            let first = self.next.saturating_add(self.excused);
            if first < seq && self.gaps.len() < MAX_PROBLEMS {
                self.gaps.insert(first, (seq - 1, place));
            } else if first < seq {
                findings.add_at(place, gap(first, seq - 1));
            }
        } else if self.prev.is_none_or(|prev| prev == record.prev) {
            self.report_unlinked(findings);
        } else {
            self.intact = false;
            if let Some(changed) = self.unlinked.take() {
                let text = format!(
                    "record {changed} was changed or replaced: it links to neither of its neighbours"
                );
                findings.add_for(changed, ProblemKind::Changed, text);
            } else if self.rival != Some(record.prev) {
                self.unlinked = Some(seq);
            }
        }
        (self.next, self.prev, self.rival, self.last_place) =
            (seq + 1, Some(record.leaf), None, Some(place));
    }

    fn report_unlinked(&mut self, findings: &mut Findings) {
        let Some(seq) = self.unlinked.take() else { return };
        let Some(before) = seq.checked_sub(1) else {
            return findings.add_for(
                0,
                ProblemKind::Changed,
                "record 0 was changed: its `prev` is not all zeros",
            );
        };
        let text = format!(
            "record {before} does not have the hash that record {seq} holds of it: one of them was changed"
        );
        findings.add_for(before, ProblemKind::Changed, text);
    }

    /// Takes `seq` out of the gap that holds it, if one does.
    fn fill_gap(&mut self, seq: u64) -> bool {
        let found = self.gaps.range(..=seq).next_back().filter(|(_, (last, _))| seq <= *last);
        let Some((&first, &(last, place))) = found else { return false };
        self.gaps.remove(&first);
        if first < seq {
            self.gaps.insert(first, (seq - 1, place));
        }
        if seq < last {
            self.gaps.insert(seq + 1, (last, place));
        }
        true
    }

    fn add_stray(&mut self, why: Why, seq: u64, place: Place, findings: &mut Findings) {
        if let Some(stray) = &mut self.stray {
            let both_unreadable =
                matches!((stray.why, why), (Why::Unreadable(_), Why::Unreadable(_)));
            if both_unreadable
                || (stray.why == why && stray.first.checked_add(stray.lines) == Some(seq))
            {
                stray.lines += 1;
                return;
            }
        }
        self.report_stray(findings);
        self.stray = Some(Stray { why, first: seq, lines: 1, place });
    }

    fn report_stray(&mut self, findings: &mut Findings) {
        let Some(Stray { why, first, lines, place }) = self.stray.take() else { return };
        let subject = || records_are(first, first.saturating_add(lines - 1));
        let (kind, text) = match why {
            Why::Unreadable(error) if lines == 1 => (
                ProblemKind::Unreadable,
                format!("the line where record {first} belongs is not a record: {error}"),
            ),
            Why::Unreadable(error) => (
                ProblemKind::Unreadable,
                format!(
                    "{lines} lines from where record {first} belongs are not records; of the first, {error}"
                ),
            ),
            Why::Late => {
                (ProblemKind::Misplaced, format!("{} out of order, after later records", subject()))
            }
            Why::Extra => {
                (ProblemKind::Misplaced, format!("{} repeated or inserted here", subject()))
            }
        };
        findings.add_at(place, Problem::new(kind, text).at_seq(first));
    }
}

fn gap(first: u64, last: u64) -> Problem {
    Problem::new(
        ProblemKind::Missing,
        format!("{} missing before this line", records_are(first, last)),
    )
    .at_seq(first)
}
