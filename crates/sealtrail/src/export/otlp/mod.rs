//! OTLP for tracing back ends, which want protobuf, and a run as one tree of spans.

#[cfg(feature = "http")]
pub(super) mod collector;
#[cfg(feature = "http")]
pub(super) mod sender;
mod span;
mod tree;

use std::collections::BTreeMap;

use sealtrail_event::Event;
use sealtrail_formats::OtlpRecord;
use sealtrail_formats::otlp::Signal;

use crate::analysis::{self, Timeline};
use crate::{Filter, Log, Result};

/// What became of an export's spans and log records.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct OtlpReport {
    /// The spans that were written or sent.
    pub spans: u64,
    /// The log records that were sent.
    pub log_records: u64,
    /// The log records that were left out, because only traces are taken.
    pub left_out: u64,
    /// How many of those that were sent the collector rejected.
    pub rejected: u64,
    /// The collector's reason for the first of them.
    pub rejection: Option<String>,
}

/// What a run's events came as.
#[derive(Default)]
struct Origin {
    has_span: bool,
    /// An event that is not a record of the run's own trace.
    has_other: bool,
}

/// Gives each run as a tree. A run that came as a trace, and an event of no run, go as they are.
pub(super) fn each_record(
    log: &Log,
    filter: &Filter,
    mut take: impl FnMut(OtlpRecord) -> Result<()>,
) -> Result<()> {
    let mut origins: BTreeMap<String, Origin> = BTreeMap::new();
    for entry in log.query(filter)? {
        let event = entry?.event()?;
        match &event.run_id {
            Some(run) => origins.entry(run.clone()).or_default().add(&event),
            None => take(OtlpRecord::of_event(&event))?,
        }
    }
    for run in analysis::runs(log, filter, None)?.runs.iter().rev() {
        if origins.get(&run.run_id).is_none_or(Origin::is_tree) {
            continue;
        }
        origins.remove(&run.run_id);
        let mut tree = tree::Tree::new(run);
        let filter = within(filter, &run.run_id);
        for step in analysis::replay_where(log, &filter, Timeline::in_full())? {
            tree.add(&step?).iter().map(OtlpRecord::of_span).try_for_each(&mut take)?;
        }
        tree.finish().iter().map(OtlpRecord::of_span).try_for_each(&mut take)?;
    }
    // Also the traces that `runs` does not list, because no agent is in them.
    for (run, _) in origins.iter().filter(|(_, origin)| !origin.has_other) {
        for entry in log.query(&within(filter, run))? {
            take(OtlpRecord::of_event(&entry?.event()?))?;
        }
    }
    Ok(())
}

fn within(filter: &Filter, run: &str) -> Filter {
    let mut narrower = filter.clone();
    narrower.runs = vec![run.to_owned()];
    narrower
}

impl Origin {
    /// Whether the run is a tree of spans already.
    fn is_tree(&self) -> bool {
        self.has_span && !self.has_other
    }

    fn add(&mut self, event: &Event) {
        match OtlpRecord::as_received(event) {
            Some(record) if event.run_id == event.trace_id => {
                self.has_span |= record.signal() == Signal::Traces;
            }
            _ => self.has_other = true,
        }
    }
}
