//! Keeps an erased run from coming back out of its transcript.
//!
//! The log refuses the very events that it erased. But a hook's events tell of lines that were
//! never taken in, and those must stay out as well.

use std::collections::{BTreeSet, HashMap};
use std::time::Duration;

use sealtrail_event::{Event, Timestamp};
use sealtrail_proof::{Body, Record};

use crate::view::View;
use crate::{Error, Log, Result, index};

/// When each erasure was recorded, by the position of its notice.
type Erasures = HashMap<u64, Timestamp>;

/// Leaves out what happened in a run before all of that run was erased. [`Error::Busy`] if
/// finding that out means reading more than `most_unindexed` records.
pub(super) fn leave_out(log: &Log, events: &mut Vec<Event>, most_unindexed: u64) -> Result<()> {
    let Some(earliest) = events.iter().filter_map(|event| event.time).min() else { return Ok(()) };
    let view = match log.view() {
        Err(Error::NoLog(_)) => return Ok(()),
        view => view?,
    };
    if view.size().saturating_sub(index::end_of(&view.tables)) > most_unindexed {
        return Err(Error::Busy(Duration::ZERO));
    }
    let notices = view.system_records(0, |kind| kind == "sealtrail.erased")?;
    let erasures: Erasures = notices.iter().map(|it| (it.seq(), it.recorded())).collect();
    if erasures.values().all(|erased| *erased < earliest) {
        return Ok(());
    }
    let runs: BTreeSet<String> = events.iter().filter_map(run_of).cloned().collect();
    for run in runs {
        let Some(erased) = wholly_erased(&view, &run, &erasures)? else { continue };
        events.retain(|event| {
            run_of(event) != Some(&run) || event.time.is_none_or(|time| time > erased)
        });
    }
    Ok(())
}

fn run_of(event: &Event) -> Option<&String> {
    event.run_id.as_ref().or(event.session_id.as_ref())
}

/// The time of the last erasure that left nothing of the run.
fn wholly_erased(view: &View, run: &str, erasures: &Erasures) -> Result<Option<Timestamp>> {
    let mut oldest_kept = u64::MAX;
    let mut notices = BTreeSet::new();
    let mut next = view.last_of_run(run)?;
    while let Some(seq) = next {
        let line = view.line(seq)?;
        let record = Record::parse(line.as_bytes()).map_err(|_| Error::missing_record(seq))?;
        match record.body {
            Body::RemovedBy(notice) => drop(notices.insert(notice)),
            Body::Event(_) | Body::Withheld => oldest_kept = seq,
        }
        next = record.header.parent.filter(|parent| *parent < seq);
    }
    Ok(notices.range(..oldest_kept).filter_map(|notice| erasures.get(notice)).max().copied())
}
