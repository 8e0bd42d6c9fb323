//! The first pass of a filter that cannot judge a record alone.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

use sealtrail_activity::{Mention, Record, RunStatus, RunTally};
use sealtrail_event::Timestamp;

use super::matcher::Matcher;
use super::mentions::Mentions;
use super::plan::Plan;
use super::reach::Reach;
use crate::view::View;
use crate::{Error, Filter, Result};

/// For a stretch of at most this many records, only the runs in it are read.
const SHORT_STRETCH: u64 = 20_000;

/// For more runs than this, one pass over the log costs less than looking each of them up.
const MOST_LOOKUPS: usize = 500;

impl View {
    /// The plan for reading the matches among `seqs`.
    pub(super) fn plan(&self, filter: &Filter, seqs: Range<u64>) -> Result<Plan> {
        let mut matcher = Matcher::new(filter)?;
        matcher.set_reach(self.reach(filter, seqs)?);
        Plan::from(self.clone(), matcher, 0)
    }

    /// What the filter's projects, statuses and actions allow among `seqs`.
    pub(crate) fn reach(&self, filter: &Filter, seqs: Range<u64>) -> Result<Reach> {
        let mut reach = Reach::default();
        if !filter.projects.is_empty() || !filter.actions.is_empty() {
            let test = filter.actions.compile()?;
            let mut pass = Pass { view: self, filter, has_met_damage: false };
            reach = pass.mentions(seqs.start..seqs.end.min(self.size()))?.into_reach(filter, &test);
            reach.has_met_damage = pass.has_met_damage;
        }
        if !filter.statuses.is_empty() {
            let mut runs = self.runs_with(&filter.statuses)?;
            runs.retain(|run| reach.takes_run(0, Some(run)));
            reach.runs = Some(runs);
            reach.strays.clear();
        }
        self.credit(&filter.actors, seqs, &mut reach)?;
        Ok(reach)
    }

    fn runs_with(&self, statuses: &[RunStatus]) -> Result<HashSet<String>> {
        let mut tally = RunTally::default();
        let plan = Plan::from(self.clone(), Matcher::new(&Filter::new())?, 0)?;
        for job in plan.stretches(0..self.size()).iter().flat_map(|stretch| plan.jobs(stretch)) {
            plan.for_each_record(&job, |record| _ = tally.add(record))?;
        }
        let runs = tally.finish(Timestamp::now(), None).into_iter();
        Ok(runs.filter(|run| statuses.contains(&run.status)).map(|run| run.run_id).collect())
    }
}

struct Pass<'a> {
    view: &'a View,
    filter: &'a Filter,
    has_met_damage: bool,
}

impl Pass<'_> {
    /// All that bears on the records among `seqs`.
    fn mentions(&mut self, seqs: Range<u64>) -> Result<Mentions> {
        let mut mentions = Mentions::default();
        let whole = 0..self.view.size();
        let mut runs = self.filter.runs.clone();
        if runs.is_empty() && seqs != whole && seqs.end.saturating_sub(seqs.start) <= SHORT_STRETCH
        {
            let mut found = BTreeSet::new();
            let run_of = |record: Record<'_>| Some(record.place()?.run);
            let signs =
                if self.filter.actions.is_empty() { &["{"] } else { Mention::SIGNS_OF_CALLS };
            self.sift(&Filter::new(), seqs.clone(), signs, run_of, |run| _ = found.insert(run))?;
            if found.len() <= MOST_LOOKUPS {
                if found.contains(&None) {
                    let nearby = seqs.start.saturating_sub(SHORT_STRETCH)..seqs.end;
                    self.read(&Filter::new(), nearby, |it| it.run.is_none(), &mut mentions)?;
                }
                runs.extend(found.into_iter().flatten());
                if runs.is_empty() {
                    return Ok(mentions);
                }
            }
        }
        self.read(&Filter { runs, ..Filter::new() }, whole, |_| true, &mut mentions)?;
        Ok(mentions)
    }

    fn read(
        &mut self,
        within: &Filter,
        seqs: Range<u64>,
        is_wanted: fn(&Mention) -> bool,
        mentions: &mut Mentions,
    ) -> Result<()> {
        let wants_calls = !self.filter.actions.is_empty();
        let mut signs = Mention::SIGNS_OF_PROJECTS.to_vec();
        if wants_calls {
            signs.extend(Mention::SIGNS_OF_CALLS);
        }
        let pick = |record: Record<'_>| match wants_calls {
            true => Some(Mention::of(record)),
            false => Some(vec![Mention::of_project(record)?]),
        };
        self.sift(within, seqs, &signs, pick, |found| {
            found.into_iter().filter(is_wanted).for_each(|mention| mentions.add(mention));
        })
    }

    /// It goes on past damage, which the scan that follows reports in its place.
    fn sift<T: Send>(
        &mut self,
        within: &Filter,
        seqs: Range<u64>,
        signs: &[&str],
        pick: impl Fn(Record<'_>) -> Option<T> + Sync,
        mut consume: impl FnMut(T),
    ) -> Result<()> {
        let plan = Plan::from(self.view.clone(), Matcher::new(within)?, 0)?;
        plan.sift(seqs, signs, pick, |picked| {
            match picked {
                Err(Error::Damaged(_)) => self.has_met_damage = true,
                picked => picked?.into_iter().for_each(&mut consume),
            }
            Ok(())
        })
    }
}
