//! The end of a traced run, for the rules that ask for `run.completed`.
//!
//! A root is sealed for what it says itself: it may be a mere chain, or marked OK above an agent
//! that crashed. Such a rule takes it for the run's end, with the run's status as its outcome.

use std::collections::{HashMap, HashSet};

use sealtrail_activity::{RunStatus, RunTally};
use sealtrail_event::{Outcome, Timestamp};

use super::listing::unless_damaged;
use crate::filter::wildcard_matches;
use crate::view::View;
use crate::{Entry, Filter, Result, Scan};

const RUN_END: &str = "run.completed";

/// How many runs are counted up in one pass.
const RUNS_AT_ONCE: usize = 500;

/// Entries in the order of the log.
pub(super) type Selection = Box<dyn Iterator<Item = Result<Entry>>>;

struct Root {
    seq: u64,
    run: String,
    recorded: Timestamp,
}

/// What a rule's `filter` takes, in parts that share no entry.
pub(super) fn select(view: &View, filter: &Filter, scan: &Scan) -> Result<Vec<Selection>> {
    let as_sealed = view.scan(filter, scan.clone())?;
    if !filter.kinds.iter().any(|kind| kind.starts_with("run.") && wildcard_matches(kind, RUN_END))
    {
        return Ok(vec![Box::new(as_sealed)]);
    }
    let candidates = Filter {
        kinds: vec![RUN_END.to_owned(), "span.completed".to_owned()],
        outcomes: Vec::new(),
        ..filter.clone()
    };
    let mut judged = HashSet::new();
    let mut wanted = HashSet::new();
    for roots in roots(view, &candidates, scan)?.chunks(RUNS_AT_ONCE) {
        let outcomes = outcomes(view, roots)?;
        for root in roots {
            let Some(outcome) = outcomes.get(&root.run) else { continue };
            judged.insert(root.seq);
            if filter.outcomes.is_empty() || filter.outcomes.contains(outcome) {
                wanted.insert(root.seq);
            }
        }
    }
    let others = keep(as_sealed, move |seq| !judged.contains(&seq));
    if wanted.is_empty() {
        return Ok(vec![others]);
    }
    let ends = keep(view.scan(&candidates, scan.clone())?, move |seq| wanted.contains(&seq));
    Ok(vec![others, ends])
}

/// Whether all that `filter` takes is the end of a run that failed.
pub(super) fn takes_only_failed_runs(filter: &Filter) -> bool {
    filter.kinds == [RUN_END] && filter.outcomes == [Outcome::Failed]
}

fn keep(entries: crate::Entries, test: impl Fn(u64) -> bool + 'static) -> Selection {
    Box::new(entries.filter(move |entry| entry.as_ref().map_or(true, |entry| test(entry.seq()))))
}

fn roots(view: &View, candidates: &Filter, scan: &Scan) -> Result<Vec<Root>> {
    let mut roots = Vec::new();
    for entry in view.scan(candidates, scan.clone())? {
        let Some(entry) = unless_damaged(entry)? else { continue };
        if !entry.as_record().place().is_some_and(|place| place.is_of_trace) {
            continue;
        }
        let Some(event) = unless_damaged(entry.event())? else { continue };
        // In an export the run is a record of its own, which its spans need not name as a parent.
        let may_end_run = event.kind == RUN_END || event.source.format.as_deref() == Some("otlp");
        if let Some(run) = event.run_id.filter(|_| may_end_run && event.parent_span_id.is_none()) {
            roots.push(Root { seq: entry.seq(), run, recorded: entry.recorded() });
        }
    }
    Ok(roots)
}

/// How those of their runs ended that are over and have an agent in them.
fn outcomes(view: &View, roots: &[Root]) -> Result<HashMap<String, Outcome>> {
    let Some(last) = roots.last() else { return Ok(HashMap::new()) };
    let runs = roots.iter().map(|root| &root.run).fold(Filter::new(), Filter::run);
    let mut tally = RunTally::default();
    for entry in view.scan(&runs, Scan::new())? {
        if let Some(entry) = unless_damaged(entry)? {
            tally.add(entry.as_record());
        }
    }
    let runs = tally.finish(last.recorded, None).into_iter();
    let outcomes = runs.filter_map(|run| match run.status {
        RunStatus::Ok => Some((run.run_id, Outcome::Ok)),
        RunStatus::Failed => Some((run.run_id, Outcome::Failed)),
        RunStatus::Open => None,
    });
    Ok(outcomes.collect())
}
