//! Shows that a run has no hole, by following `parent` from its last record to its first.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::{RunClaim, RunReport};
use crate::{Header, Problem, ProblemKind};

/// What the check needs of one of the chosen records.
pub(super) struct Member {
    pub(super) header: Header,
    pub(super) event: Option<EventFacts>,
}

#[derive(Deserialize)]
pub(super) struct EventFacts {
    #[serde(rename = "type")]
    pub(super) kind: String,
    run_id: Option<String>,
}

/// The runs that are whole. Every record must belong to one of them, unless none is claimed.
pub(super) fn follow_all(
    claims: &[RunClaim],
    mut members: BTreeMap<u64, Member>,
    problems: &mut Vec<Problem>,
) -> Vec<RunReport> {
    let mut runs = Vec::new();
    for claim in claims {
        match follow(claim, &mut members) {
            Ok(run) => runs.push(run),
            Err(problem) => problems.push(problem),
        }
    }
    // A broken run leaves its earlier records over, and has been reported.
    if !claims.is_empty() && runs.len() == claims.len() {
        problems.extend(members.into_keys().map(|seq| {
            let text = format!("record {seq} is no part of a run that the manifest names");
            Problem::new(ProblemKind::Misplaced, text).at_seq(seq)
        }));
    }
    runs
}

/// Takes the run's records out of `members`, so that none counts twice and no walk can loop.
fn follow(claim: &RunClaim, members: &mut BTreeMap<u64, Member>) -> Result<RunReport, Problem> {
    let RunClaim { id, last } = claim.clone();
    let tag = members.get(&last).and_then(|member| member.header.run);
    let mut run = RunReport {
        id,
        first: last,
        last,
        records: 0,
        events: 0,
        completed: None,
        gaps: Vec::new(),
    };
    let mut next = Some(last);
    while let Some(seq) = next {
        let Some(Member { header, event }) = members.remove(&seq) else {
            let text = format!("run {:?} has a hole: its record {seq} is missing", run.id);
            return Err(Problem::new(ProblemKind::Missing, text).at_seq(seq));
        };
        let is_named = event.as_ref().is_none_or(|event| event.run_id.as_ref() == Some(&run.id));
        if tag.is_none() || header.run != tag || !is_named || seq > run.first {
            let text = format!("record {seq} does not belong to run {:?}", run.id);
            return Err(Problem::new(ProblemKind::Misplaced, text).at_seq(seq));
        }
        run.first = seq;
        run.records += 1;
        run.events += u64::from(event.is_some());
        match event.as_ref().map(|event| event.kind.as_str()) {
            Some("run.completed") => run.completed = run.completed.or(Some(seq)),
            Some("audit.log_failure") => run.gaps.push(seq),
            _ => {}
        }
        next = header.parent;
    }
    run.gaps.reverse();
    Ok(run)
}
