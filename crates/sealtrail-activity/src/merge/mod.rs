//! Making one [`Happening`] of all that several sources said about the same thing.
//!
//! Only coding agents and traces tell of a thing more than once, so only their observations are
//! held here. The order in which they come plays no part.

mod account;
mod copies;
mod echoes;
mod family;
mod happening;
mod matching;
mod models;
mod proxy;
mod relatives;
mod sighting;
mod tools;
mod wrappers;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use sealtrail_event::stored::Field;

use self::account::Account;
pub use self::echoes::Echoes;
use self::family::Family;
pub use self::happening::Difference;
pub(crate) use self::happening::Happening;
use self::matching::{Likeness, correlate, key};
pub use self::relatives::{Lead, Relatives};
use self::sighting::Sighting;
pub(crate) use self::sighting::{bears_on_usage, for_each_reading, may_be_reread};
pub(crate) use self::wrappers::{is_wrapped, is_wrapper};
use crate::actions::{Call, acts};
pub(crate) use crate::observation::Detail;
use crate::observation::{Observation, owned};
use crate::record::{Parsed, Record};
use crate::traces::{self, Overview, Trace, Traces};

/// What the spans of tools ask for, by the positions of their records.
type TracedCalls = HashMap<u64, Box<Call>>;

/// Holds the observations of coding agents and of traces until all are there.
pub(crate) struct Merger {
    detail: Detail,
    sightings: Vec<Sighting>,
    /// The runs that were asked about. Others were only given as context.
    wanted: HashSet<String>,
    traces: Traces,
    traced_calls: TracedCalls,
}

/// What happened, by run. Observations that name no run are under the empty name.
pub(crate) struct Merged {
    /// Those of coding agents.
    pub(crate) runs: BTreeMap<String, Conversation>,
    traces: Traces,
    traced_calls: TracedCalls,
    family: Family,
}

/// What happened in one run.
#[derive(Default)]
pub(crate) struct Conversation {
    /// In the order of time, or of the tree of a trace.
    pub(crate) happenings: Vec<Happening>,
    pub(crate) forked_from: Option<String>,
    pub(crate) project: Option<String>,
    /// It is a proxy's, and every call that it had belongs to an agent's run.
    pub(crate) has_given_all_calls: bool,
    /// Of a trace, if the merger was asked for [overviews](Merger::with_overviews).
    pub(crate) overview: Option<Overview>,
}

/// The name of a project, from its path.
pub(crate) fn folder_name(path: &str) -> Option<String> {
    path.rsplit(['/', '\\']).find(|part| !part.is_empty()).map(str::to_owned)
}

impl Merger {
    pub(crate) fn new(detail: Detail) -> Merger {
        Merger {
            detail,
            sightings: Vec::new(),
            wanted: HashSet::new(),
            traces: Traces::new(detail),
            traced_calls: TracedCalls::new(),
        }
    }

    /// Also finds the title and the ending of each trace.
    pub(crate) fn with_overviews(mut self) -> Merger {
        self.traces.want_overviews();
        self
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.sightings.is_empty() && self.traces.is_empty()
    }

    /// Takes a record whose observation, `seen`, has a lane, and says whether it is of a coding
    /// agent. `parsed` need not hold the payload.
    pub(crate) fn add(
        &mut self,
        record: Record<'_>,
        parsed: &Parsed,
        seen: Observation<'_>,
    ) -> bool {
        if seen.is_of_trace() {
            let call = traces::call_of(&seen, &parsed.json);
            self.traced_calls.extend(call.map(|call| (seen.seq, call)));
            self.traces.add(record, parsed, seen);
            return false;
        }
        let run = Field::Run.find(&parsed.json).text();
        if !self.wanted.contains(&*run) {
            self.wanted.insert(run.into_owned());
        }
        self.sightings.extend(Sighting::read(record, parsed, self.detail));
        true
    }

    /// Takes any record that only serves to understand the others.
    pub(crate) fn add_context(&mut self, record: Record<'_>) {
        self.sightings.extend(Sighting::of(record, self.detail));
    }

    /// What happened in the runs that were asked about.
    pub(crate) fn into_happenings(self) -> impl Iterator<Item = Happening> {
        self.into_conversations().flat_map(|(_, conversation)| conversation.happenings)
    }

    /// The runs that were asked about.
    pub(crate) fn into_conversations(mut self) -> impl Iterator<Item = (String, Conversation)> {
        let wanted = std::mem::take(&mut self.wanted);
        let Merged { mut runs, mut traces, mut traced_calls, family } = self.finish();
        let wanted: HashSet<&str> = wanted.iter().map(|run| family.root_of(run)).collect();
        runs.retain(|run, _| wanted.contains(run.as_str()));
        let traced = traces.runs().into_iter().filter_map(move |run| {
            let conversation = Conversation::of(traces.take(&run)?, &mut traced_calls);
            Some((run, conversation))
        });
        runs.into_iter().chain(traced)
    }

    pub(crate) fn finish(self) -> Merged {
        let family = Family::of(&self.sightings);
        let mut sightings = self.sightings;
        family.bring_home(&mut sightings);
        let forks = copies::remove(&mut sightings);

        let mut by_run: BTreeMap<String, Topics> = BTreeMap::new();
        for sighting in sightings {
            let run = owned(&sighting.seen.run).unwrap_or_default();
            by_run.entry(run).or_default().add(sighting);
        }
        let mut calls = BTreeMap::new();
        for (run, topics) in &mut by_run {
            topics.had_calls = !topics.tools.is_empty();
            calls.insert(run.clone(), tools::accounts(std::mem::take(&mut topics.tools)));
        }
        proxy::move_to_callers(&mut calls);

        let mut runs: BTreeMap<String, Conversation> = BTreeMap::new();
        for ((run, topics), calls) in by_run.into_iter().zip(calls.into_values()) {
            runs.insert(run, topics.merge(calls));
        }
        for (run, parent) in forks {
            runs.entry(run).or_default().forked_from = Some(parent);
        }
        Merged { runs, traces: self.traces, traced_calls: self.traced_calls, family }
    }
}

impl Conversation {
    fn of(trace: Trace, calls: &mut TracedCalls) -> Conversation {
        let mut happenings: Vec<_> = trace.steps.into_iter().map(Happening::traced).collect();
        for happening in happenings.iter_mut().filter(|it| acts(&it.event.kind)) {
            happening.event.call = happening.seqs.iter().find_map(|seq| calls.remove(seq));
        }
        Conversation { happenings, overview: trace.overview, ..Conversation::default() }
    }
}

impl Merged {
    /// What happened in a run's trace. There can be very many, so each is put together on request.
    pub(crate) fn take_trace(&mut self, run: &str) -> Option<Conversation> {
        Some(Conversation::of(self.traces.take(run)?, &mut self.traced_calls))
    }

    /// The run that the observations filed under `run` belong to: a subagent's are its parent's.
    pub(crate) fn home_of<'a>(&'a self, run: &'a str) -> &'a str {
        self.family.root_of(run)
    }
}

/// One run's sightings, by what can be the same thing.
#[derive(Default)]
struct Topics {
    tools: Vec<Sighting>,
    had_calls: bool,
    models: models::Usage,
    /// Of the kinds that are told apart by their order, words or turn.
    milestones: HashMap<&'static str, Vec<Sighting>>,
    /// Of the kinds that only one source reports.
    singles: Vec<Sighting>,
    project: Option<String>,
}

impl Topics {
    fn add(&mut self, mut sighting: Sighting) {
        self.project = self.project.take().or(sighting.project.take());
        self.tools.extend(tools::denial(&sighting));
        let Some(sighting) = self.models.take(sighting) else { return };
        let milestone = match &*sighting.seen.kind {
            "tool.proposed" | "tool.executed" => return self.tools.push(sighting),
            "message.sent" if sighting.seen.is_prompt() => "prompt",
            "message.sent" => "answer",
            "run.started" => "run start",
            "run.completed" => "run end",
            "turn.started" => "turn start",
            "turn.completed" => "turn end",
            "error.raised" => "error",
            _ => return self.singles.push(sighting),
        };
        self.milestones.entry(milestone).or_default().push(sighting);
    }

    fn merge(self, calls: Vec<Account>) -> Conversation {
        let has_given_all_calls = self.had_calls && calls.is_empty();
        let mut happenings = tools::merge(calls);
        happenings.extend(self.models.merge());
        for sightings in self.milestones.into_values() {
            let accounts = sightings.into_iter().map(milestone_account).collect();
            happenings
                .extend(correlate(accounts, Likeness::Loose).into_iter().flat_map(Happening::of));
        }
        for sighting in self.singles {
            happenings.extend(Happening::of(vec![Account::single(sighting)]));
        }
        tools::fold_permissions(&mut happenings);
        happenings.sort_by_key(|it| (it.event.time, it.event.seq));
        mark_repeated_failures(&mut happenings);
        let project = self.project.as_deref().map(Arc::from);
        let calls = happenings.iter_mut().filter_map(|it| it.event.call.as_mut());
        calls.for_each(|call| call.set_project(project.clone()));
        Conversation {
            happenings,
            project: self.project,
            has_given_all_calls,
            ..Conversation::default()
        }
    }
}

fn milestone_account(sighting: Sighting) -> Account {
    let seen = &sighting.seen;
    let id = if seen.kind.starts_with("turn.") { seen.turn.as_deref().map(key) } else { None };
    let fingerprint = sighting.fingerprint;
    Account { id, is_id_shared: id.is_some(), fingerprint, ..Account::single(sighting) }
}

/// A turn that ends because something in it failed is no second failure.
fn mark_repeated_failures(happenings: &mut [Happening]) {
    let mut has_just_failed = false;
    for happening in happenings {
        let last = happening.last();
        let is_failure = last.is_failure();
        if last.is_end() {
            happening.repeats_failure = is_failure && (has_just_failed || last.is_interrupted);
            has_just_failed |= is_failure;
        } else if last.kind == "error.raised" {
            has_just_failed = true;
        } else if last.is_prompt() || last.kind.starts_with("tool.") {
            has_just_failed = false;
        }
    }
}
