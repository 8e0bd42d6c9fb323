//! What tool calls touched.

use std::collections::{BTreeSet, HashSet};
use std::convert::Infallible;

use sealtrail_activity::{CallTally, RecordedAction, RecordedCall, Relatives};

use super::relatives;
use crate::filter::ActionTest;
use crate::{Filter, Log, Result, parallel};

/// For more runs than this, one pass over the log costs less than looking each of them up.
const MOST_LOOKUPS: usize = 1000;

/// How many calls one thread works out at a time.
const CALLS_IN_JOB: usize = 256;

/// A call's records say different things of it, so each call is read whole, however few of them
/// the filter takes.
pub(crate) fn actions(log: &Log, filter: &Filter) -> Result<Vec<RecordedAction>> {
    let test = filter.actions.compile()?;
    // A call has one outcome, which not all its records need state.
    let of_records = Filter { outcomes: Vec::new(), ..filter.clone() };
    let mut calls = if of_records.is_empty() {
        all_calls(log)?
    } else if relatives::names_only_runs(&of_records) {
        calls_of_runs(log, &of_records)?
    } else {
        matching_calls(log, &of_records)?
    };
    if !filter.outcomes.is_empty() {
        calls.retain(|call| call.outcome.is_some_and(|it| filter.outcomes.contains(&it)));
    }
    let jobs: Vec<&[RecordedCall]> = calls.chunks(CALLS_IN_JOB).collect();
    let mut actions = Vec::new();
    let Ok(()) = parallel::ordered(
        &jobs,
        |job| selected(job, &test),
        |_, found| {
            actions.extend(found);
            Ok::<(), Infallible>(())
        },
    );
    Ok(actions)
}

fn selected(calls: &[RecordedCall], test: &ActionTest) -> Vec<RecordedAction> {
    let mut actions = Vec::new();
    for call in calls.iter().filter(|call| test.may_take(call.call.as_deref())) {
        actions.extend(test.select(call.actions()).into_iter().map(|action| call.place(action)));
    }
    actions
}

fn all_calls(log: &Log) -> Result<Vec<RecordedCall>> {
    let mut tally = CallTally::default();
    for entry in log.query(&Filter::new())? {
        tally.add(entry?.as_record());
    }
    Ok(tally.finish())
}

fn calls_of_runs(log: &Log, runs: &Filter) -> Result<Vec<RecordedCall>> {
    let mut tally = CallTally::default();
    let mut relatives = Relatives::default();
    for entry in log.query(runs)? {
        let entry = entry?;
        if tally.add(entry.as_record()) {
            relatives.add(entry.as_record());
        }
    }
    relatives::read(log, relatives, |record| tally.add_context(record))?;
    Ok(tally.finish())
}

/// The calls of which the filter takes any record.
fn matching_calls(log: &Log, filter: &Filter) -> Result<Vec<RecordedCall>> {
    let mut records = HashSet::new();
    let mut runs = BTreeSet::new();
    for entry in log.query(filter)? {
        let entry = entry?;
        records.insert(entry.seq());
        if runs.len() <= MOST_LOOKUPS {
            runs.extend(entry.as_record().place().map(|place| place.run));
        }
    }
    let mut calls = match runs.into_iter().collect::<Option<Vec<String>>>() {
        Some(runs) if runs.is_empty() => Vec::new(),
        Some(runs) if runs.len() <= MOST_LOOKUPS => calls_of_runs(log, &relatives::any_of(&runs))?,
        _ => all_calls(log)?,
    };
    calls.retain(|call| call.records.iter().any(|seq| records.contains(seq)));
    Ok(calls)
}
