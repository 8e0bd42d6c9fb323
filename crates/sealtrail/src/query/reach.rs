//! The records that a filter takes for what other records say: of their call, or of their run.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

use sealtrail_activity::Record;

use crate::Entry;

/// What a filter's projects, statuses, actions and actors allow, in one view of a log.
#[derive(Debug, Default)]
pub(crate) struct Reach {
    /// A match is of one of these runs, or is among the `strays`.
    pub(super) runs: Option<HashSet<String>>,
    /// Records of no run that name one of the projects themselves.
    pub(super) strays: HashSet<u64>,
    /// A match is one of these.
    pub(super) records: Option<BTreeSet<u64>>,
    /// The spans that count as an actor's without naming it, and the runs that they can be in.
    pub(crate) credited: BTreeSet<u64>,
    pub(super) credited_runs: Vec<String>,
    /// The records that all this was learnt from.
    pub(crate) grounds: BTreeSet<u64>,
    /// Some records could not be read, so it may lack some.
    pub(crate) has_met_damage: bool,
}

impl Reach {
    pub(super) fn takes_seq(&self, seq: u64) -> bool {
        self.records.as_ref().is_none_or(|records| records.contains(&seq))
    }

    pub(super) fn may_take_among(&self, seqs: &Range<u64>) -> bool {
        let has_no_run =
            self.runs.as_ref().is_some_and(HashSet::is_empty) && self.strays.is_empty();
        let has_record = |records: &BTreeSet<u64>| records.range(seqs.clone()).next().is_some();
        !has_no_run && self.records.as_ref().is_none_or(has_record)
    }

    pub(super) fn takes_run(&self, seq: u64, run: Option<&str>) -> bool {
        match (&self.runs, run) {
            (None, _) => true,
            (Some(runs), Some(run)) => runs.contains(run),
            (Some(_), None) => self.strays.contains(&seq),
        }
    }

    pub(crate) fn takes(&self, entry: &Entry) -> bool {
        let run = || Record::place(entry.as_record())?.run;
        self.takes_seq(entry.seq())
            && (self.runs.is_none() || self.takes_run(entry.seq(), run().as_deref()))
    }

    /// Whether it may take a record before `end` that the `earlier` one does not.
    pub(crate) fn adds_to(&self, earlier: &Reach, end: u64) -> bool {
        let has_new_run =
            self.runs.iter().flatten().any(|run| !earlier.takes_run(0, Some(run.as_str())));
        let mut records = self.records.iter().flat_map(|records| records.range(..end));
        has_new_run
            || records.any(|seq| !earlier.takes_seq(*seq))
            || self.credited.range(..end).any(|seq| !earlier.credited.contains(seq))
    }
}
