//! Which records a filter must read: what the index cannot rule out, and all that it lacks.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use sealtrail_activity::Record;
use sealtrail_event::{Json, JsonRef};
use sealtrail_proof::Peek;

use super::matcher::{Matcher, Share};
use crate::Filter;
use crate::entry::parse_event;
use crate::index::{self, Blocks, Field, GROUP, Key, Table};
use crate::parallel::cut;
use crate::view::View;
use crate::{Error, Result, parallel};

/// The records that one thread reads at a time where there are no blocks to go by.
const UNINDEXED_RECORDS: u64 = 256;

/// Fewer groups than this are read without asking the blocks.
const FEW_GROUPS: usize = 32;

/// The records that are picked at a time, where the store is good at that.
const PICKED_RECORDS: usize = 128;

/// For more runs than this, looking them up costs more than it saves.
const MOST_RUNS_LOOKED_UP: usize = 1000;

/// A stretch of the log that is planned as one: a table's records, or those past the tables.
pub(super) struct Stretch {
    pub(super) seqs: Range<u64>,
    pub(super) table: Option<Arc<Table>>,
}

/// What one thread reads at a time.
#[derive(Clone)]
pub(super) enum Job {
    Range(Range<u64>),
    These(Vec<u64>),
}

fn within(seqs: &Range<u64>, bounds: &Range<u64>) -> Range<u64> {
    seqs.start.max(bounds.start)..seqs.end.min(bounds.end)
}

#[derive(Clone)]
pub(super) struct Plan {
    pub(super) view: View,
    pub(super) matcher: Matcher,
    /// A match has at least one key of each list.
    keys: Vec<Vec<Key>>,
}

impl Plan {
    /// `matcher` knows its sessions' runs as far as record `known` already.
    pub(super) fn from(view: View, mut matcher: Matcher, known: u64) -> Result<Plan> {
        if !matcher.filter.sessions.is_empty() {
            let filter = Filter { sessions: matcher.filter.sessions.clone(), ..Filter::new() };
            let naming = Plan::with_keys(view.clone(), Matcher::new(&filter)?);
            let jobs: Vec<_> = naming
                .stretches(known..view.size())
                .iter()
                .flat_map(|stretch| naming.jobs(stretch))
                .collect();
            parallel::ordered(
                &jobs,
                |job| naming.runs_in(job),
                |_, runs| runs.map(|runs| matcher.session_runs.extend(runs)),
            )?;
        }
        Ok(Plan::with_keys(view, matcher))
    }

    fn with_keys(view: View, matcher: Matcher) -> Plan {
        let Some(own) = view.keys.clone() else { return Plan { view, matcher, keys: Vec::new() } };
        let (hasher, filter) = (own.index.hasher, &matcher.filter);
        let search = |field, values: &[String]| {
            values.iter().map(|value| hasher.search(field, value)).collect::<Vec<_>>()
        };
        let run = |run: &String| hasher.run(&own.identity.run_tag(run));
        let mut sessions = search(Field::Session, &filter.sessions);
        sessions.extend(matcher.session_runs.iter().map(run));
        let mut actors = search(Field::Actor, &filter.actors);
        actors.extend(matcher.reach.credited_runs.iter().map(run));
        let mut keys = vec![
            search(Field::Request, &filter.requests),
            filter.runs.iter().map(run).collect(),
            search(Field::Trace, &filter.traces),
            sessions,
            search(Field::Resource, &filter.resources),
            actors,
        ];
        let reach = &matcher.reach;
        let few_runs = reach.runs.as_ref().filter(|runs| runs.len() <= MOST_RUNS_LOOKED_UP);
        if let Some(runs) = few_runs.filter(|_| reach.strays.is_empty() && !reach.has_met_damage) {
            keys.push(runs.iter().map(run).collect());
        }
        keys.retain(|list| !list.is_empty());
        Plan { view, matcher, keys }
    }

    fn runs_in(&self, job: &Job) -> Result<BTreeSet<String>> {
        let mut runs = BTreeSet::new();
        self.for_each_match(job, |_, record, event| {
            let event = event.or_else(|| parse_event(record.body.event()?));
            runs.extend(
                event.as_ref().and_then(|event| event.get("run_id")).and_then(JsonRef::as_name),
            );
            Ok(())
        })?;
        Ok(runs)
    }

    pub(super) fn stretches(&self, bounds: Range<u64>) -> Vec<Stretch> {
        let indexed = self.view.tables.iter().map(|table| (table.seqs(), Some(table.clone())));
        let all = indexed.chain([(index::end_of(&self.view.tables)..self.view.size(), None)]);
        let bounded = all.map(|(seqs, table)| Stretch { seqs: within(&seqs, &bounds), table });
        bounded.filter(|stretch| !stretch.seqs.is_empty()).collect()
    }

    /// What to read, in order. A table that fails is done without.
    pub(super) fn jobs(&self, stretch: &Stretch) -> Vec<Job> {
        let mut jobs = self.jobs_by_index(stretch);
        // Whoever asked must meet the damage too.
        if !self.matcher.reach.has_met_damage {
            jobs.retain(|job| match job {
                Job::Range(seqs) => self.matcher.reach.may_take_among(seqs),
                Job::These(_) => true,
            });
        }
        jobs
    }

    fn jobs_by_index(&self, stretch: &Stretch) -> Vec<Job> {
        let table = stretch.table.as_deref();
        if let Some(mut seqs) = table.and_then(|table| self.records_of_runs(table)) {
            seqs.retain(|seq| stretch.seqs.contains(seq));
            return seqs.chunks(PICKED_RECORDS).map(|seqs| Job::These(seqs.to_vec())).collect();
        }
        let candidates = table.and_then(|table| self.candidates(table).ok());
        let candidates = candidates.unwrap_or_else(|| cut(stretch.seqs.clone(), UNINDEXED_RECORDS));
        let bounded = candidates.iter().map(|seqs| within(seqs, &stretch.seqs));
        bounded.filter(|seqs| !seqs.is_empty()).map(Job::Range).collect()
    }

    /// Calls `each` for a job's matches, with the event if it had to be parsed.
    pub(super) fn for_each_match(
        &self,
        job: &Job,
        mut each: impl FnMut(&[u8], &Peek<'_>, Option<Json>) -> Result<()>,
    ) -> Result<()> {
        let (records, filter) = (&self.view.records, &self.matcher.filter);
        let sink = &mut |chunk: &[u8]| self.matcher.for_each_match(chunk, &mut each);
        match job {
            Job::Range(seqs) if !self.matcher.reach.credited.is_empty() => {
                records.read_matching(seqs.clone(), &filter.without_actors(), sink)
            }
            Job::Range(seqs) => records.read_matching(seqs.clone(), filter, sink),
            Job::These(seqs) => records.read_these(seqs, sink),
        }
    }

    pub(super) fn for_each_record(
        &self,
        job: &Job,
        mut each: impl FnMut(Record<'_>),
    ) -> Result<()> {
        self.for_each_match(job, |_, record, _| {
            let event = record.body.event().and_then(|event| std::str::from_utf8(event).ok());
            each(Record::new(record.seq, event.ok_or_else(|| Error::missing_record(record.seq))?));
            Ok(())
        })
    }

    /// Gives `consume`, job by job and in order, what `pick` makes of the matches among `seqs`.
    pub(super) fn sift<T: Send>(
        mut self,
        seqs: Range<u64>,
        signs: &[&str],
        pick: impl Fn(Record<'_>) -> Option<T> + Sync,
        mut consume: impl FnMut(Result<Vec<T>>) -> Result<()>,
    ) -> Result<()> {
        self.matcher.skip_lines_without(signs)?;
        let jobs: Vec<Job> = self.stretches(seqs).iter().flat_map(|it| self.jobs(it)).collect();
        let read = |job: &Job| -> Result<Vec<T>> {
            let mut picked = Vec::new();
            self.for_each_record(job, |record| picked.extend(pick(record)))?;
            Ok(picked)
        };
        parallel::ordered(&jobs, read, |_, picked| consume(picked))
    }

    /// Of a run, the index knows each record.
    fn records_of_runs(&self, table: &Table) -> Option<Vec<u64>> {
        let is_of_use = self.view.records.is_good_at_picking() && self.keys.len() == 1;
        let keys =
            self.keys.first().filter(|_| is_of_use && !self.matcher.filter.runs.is_empty())?;
        let mut seqs = BTreeSet::new();
        for key in keys {
            seqs.extend(table.find(*key, usize::MAX).ok()?);
        }
        Some(seqs.into_iter().collect())
    }

    fn candidates(&self, table: &Table) -> Result<Vec<Range<u64>>> {
        let groups = if table.has_gaps() { None } else { self.groups(table)? };
        let whole = |group: &u64| group * GROUP..(group + 1) * GROUP;
        if let Some(groups) = groups.as_ref().filter(|groups| groups.len() < FEW_GROUPS) {
            return Ok(groups.iter().map(whole).collect());
        }
        let blocks = table.blocks()?;
        let (kinds, mut ranges) = (self.kinds_taken(&blocks), Vec::<Range<u64>>::new());
        for block in &blocks.list {
            if block
                .facets
                .iter()
                .all(|(facet, _)| self.matcher.share(facet, &kinds) == Share::None)
            {
                continue;
            }
            let Some(groups) = &groups else {
                ranges.push(block.seqs.clone());
                continue;
            };
            for group in groups.range(block.seqs.start / GROUP..block.seqs.end.div_ceil(GROUP)) {
                let seqs = within(&whole(group), &block.seqs);
                match ranges
                    .last_mut()
                    .filter(|last| last.end == seqs.start && seqs.start > block.seqs.start)
                {
                    Some(last) => last.end = seqs.end,
                    None => ranges.push(seqs),
                }
            }
        }
        Ok(ranges)
    }

    pub(super) fn kinds_taken(&self, blocks: &Blocks) -> Vec<bool> {
        blocks.kinds.iter().map(|kind| self.matcher.takes_kind(kind)).collect()
    }

    /// The groups that have a key of each list. `None` if the filter has no keys.
    fn groups(&self, table: &Table) -> Result<Option<BTreeSet<u64>>> {
        let mut common: Option<BTreeSet<u64>> = None;
        for list in &self.keys {
            if common.as_ref().is_some_and(|groups| groups.len() < FEW_GROUPS) {
                break;
            }
            let mut groups = BTreeSet::new();
            for key in list {
                groups.extend(table.find(*key, usize::MAX)?.iter().map(|seq| seq / GROUP));
            }
            groups.retain(|group| common.as_ref().is_none_or(|common| common.contains(group)));
            common = Some(groups);
        }
        Ok(common)
    }
}
