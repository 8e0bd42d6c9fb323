//! The spans that an agent is credited with, though they name only their service.

use std::collections::BTreeSet;
use std::ops::Range;

use sealtrail_activity::{Record, Step, Timeline};

use super::matcher::Matcher;
use super::plan::Plan;
use super::reach::Reach;
use crate::view::View;
use crate::{Error, Filter, Result};

/// In a stretch of at most this many records, its own traces are looked at.
const SHORT_STRETCH: u64 = 2000;

/// How many traces are held at once.
const RUNS_AT_ONCE: usize = 200;

impl View {
    /// Adds to `reach` the records of the traces among `seqs` whose steps are of these `agents`.
    pub(super) fn credit(
        &self,
        agents: &[String],
        seqs: Range<u64>,
        reach: &mut Reach,
    ) -> Result<()> {
        // Every span has an actor of this type already.
        let agents: Vec<String> = agents.iter().filter(|name| *name != "agent").cloned().collect();
        if agents.is_empty() {
            return Ok(());
        }
        let mut runs = BTreeSet::new();
        let note_run = &mut |record: Record<'_>| {
            runs.extend(record.place().filter(|place| place.is_of_trace).and_then(|it| it.run));
        };
        let whole = 0..self.size();
        if seqs.start > 0 && seqs.end.min(whole.end).saturating_sub(seqs.start) <= SHORT_STRETCH {
            self.visit(&Filter::new(), seqs, reach, note_run)?;
        } else {
            let named = Filter { actors: agents.clone(), ..Filter::new() }.resource("span");
            let named = named.kind("run.completed").kind("agent.completed");
            self.visit(&named, whole.clone(), reach, note_run)?;
            // A graph is the agent, and has that name only as its span's.
            let graphs = Filter { resources: agents.clone(), ..Filter::new() };
            self.visit(&graphs.kind("span.completed"), whole.clone(), reach, note_run)?;
        }
        let runs: Vec<String> = runs.into_iter().collect();
        for runs in runs.chunks(RUNS_AT_ONCE) {
            let mut timeline = Timeline::default();
            let filter = Filter { runs: runs.to_vec(), ..Filter::new() };
            self.visit(&filter, whole.clone(), reach, &mut |record| _ = timeline.add(record))?;
            let steps = timeline.finish();
            let own = steps.iter().filter(|step| is_of(step, &agents));
            reach.credited.extend(own.flat_map(records));
        }
        reach.credited_runs = runs;
        Ok(())
    }

    /// It goes on past damage, which the scan that follows reports in its place.
    fn visit(
        &self,
        filter: &Filter,
        seqs: Range<u64>,
        reach: &mut Reach,
        each: &mut dyn FnMut(Record<'_>),
    ) -> Result<()> {
        let plan = Plan::from(self.clone(), Matcher::new(filter)?, 0)?;
        for job in plan.stretches(seqs).iter().flat_map(|stretch| plan.jobs(stretch)) {
            match plan.for_each_record(&job, &mut *each) {
                Err(Error::Damaged(_)) => reach.has_met_damage = true,
                read => read?,
            }
        }
        Ok(())
    }
}

fn is_of(step: &Step, agents: &[String]) -> bool {
    step.event.actor.as_ref().is_some_and(|actor| agents.contains(actor))
}

fn records(step: &Step) -> impl Iterator<Item = u64> {
    [step.event.seq, step.last().seq].into_iter().chain(step.other_records.iter().copied())
}
