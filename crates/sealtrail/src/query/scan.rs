//! Reading the matches in order, lazily at first and on all cores once many are wanted.

use std::collections::VecDeque;
use std::ops::Range;

use super::plan::{Job, Plan, Stretch};
use crate::Filter;
use crate::view::View;
use crate::{Entry, Error, Result, parallel};

/// A round of reading ends once this much waits to be taken.
const ROUND_BYTES: usize = 4 << 20;
const MOST_JOBS_IN_ROUND: usize = 512;

/// Which stretch of the log to read, and in which direction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scan {
    seqs: Range<u64>,
    is_reversed: bool,
}

impl Default for Scan {
    fn default() -> Scan {
        Scan { seqs: 0..u64::MAX, is_reversed: false }
    }
}

impl Scan {
    /// The whole log, oldest first.
    pub fn new() -> Scan {
        Scan::default()
    }

    /// Only records after this one.
    #[must_use]
    pub fn after(self, seq: u64) -> Scan {
        Scan { seqs: seq.saturating_add(1)..self.seqs.end, ..self }
    }

    /// Only records before this one.
    #[must_use]
    pub fn before(self, seq: u64) -> Scan {
        Scan { seqs: self.seqs.start..seq, ..self }
    }

    /// Newest first.
    #[must_use]
    pub fn reverse(self) -> Scan {
        Scan { is_reversed: true, ..self }
    }
}

/// The matches of a filter, in a log as it stood when the query began.
///
/// Where records are damaged it gives an error, and then goes on.
pub struct Entries {
    pub(super) plan: Plan,
    is_reversed: bool,
    stretches: VecDeque<Stretch>,
    jobs: VecDeque<Job>,
    ready: VecDeque<Result<Entry>>,
    round: usize,
}

impl View {
    pub(crate) fn scan(&self, filter: &Filter, scan: Scan) -> Result<Entries> {
        Ok(Entries::new(self.plan(filter, scan.seqs.clone())?, scan.seqs, scan.is_reversed))
    }
}

fn in_order<T>(mut items: Vec<T>, is_reversed: bool) -> VecDeque<T> {
    if is_reversed {
        items.reverse();
    }
    items.into()
}

impl Entries {
    pub(super) fn new(plan: Plan, seqs: Range<u64>, is_reversed: bool) -> Entries {
        let stretches = in_order(plan.stretches(seqs), is_reversed);
        Entries {
            plan,
            is_reversed,
            stretches,
            jobs: VecDeque::new(),
            ready: VecDeque::new(),
            round: 1,
        }
    }

    /// The size of the log when the query began. Later records are not among the results.
    pub fn log_size(&self) -> u64 {
        self.plan.view.size()
    }

    fn read_round(&mut self) {
        let Entries { plan, is_reversed, stretches, jobs, ready, round } = self;
        while jobs.len() < *round
            && let Some(stretch) = stretches.pop_front()
        {
            jobs.extend(in_order(plan.jobs(&stretch), *is_reversed));
        }
        let batch: Vec<_> = jobs.iter().take(*round).cloned().collect();
        let mut bytes = 0;
        let finished = parallel::ordered(
            &batch,
            |job| read(plan, job),
            |_, found| {
                jobs.pop_front();
                bytes += found.iter().flatten().map(|entry| entry.line().len()).sum::<usize>();
                ready.extend(in_order(found, *is_reversed));
                if bytes < ROUND_BYTES { Ok(()) } else { Err(()) }
            },
        );
        // What was read past the stop is read again, so the next round is made to fit.
        *round = match finished {
            Ok(()) if bytes < ROUND_BYTES / 2 => (*round * 2).min(MOST_JOBS_IN_ROUND),
            Ok(()) => *round,
            Err(()) => round.div_ceil(2),
        };
    }
}

fn read(plan: &Plan, job: &Job) -> Vec<Result<Entry>> {
    let mut found = Vec::new();
    let outcome = plan.for_each_match(job, |line, record, _| {
        found.push(Entry::new(line, record).ok_or_else(|| Error::missing_record(record.seq)));
        Ok(())
    });
    found.extend(outcome.err().map(Err));
    found
}

impl Iterator for Entries {
    type Item = Result<Entry>;

    fn next(&mut self) -> Option<Result<Entry>> {
        while self.ready.is_empty() && !(self.jobs.is_empty() && self.stretches.is_empty()) {
            self.read_round();
        }
        self.ready.pop_front()
    }
}
