//! What counts as use of a model. Runs, summaries and usage all count by this, and so agree.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};

use sealtrail_event::Timestamp;

use crate::by_name::shortened;
use crate::cost::{Cost, Pricer, Work, model_of};
use crate::locality::Locality;
use crate::observation::{Observation, owned};
use crate::pairing::{Exchange, Reference, Waiting};
use crate::tokens::Tokens;

/// In every time zone, the times within one of these are of one day.
const QUARTER_HOUR_MILLIS: i64 = 15 * 60 * 1000;

/// A model call, as one or both of its events tell it, or tokens that are stated apart from one.
#[derive(Clone)]
pub(crate) struct Charge {
    pub(crate) seq: u64,
    pub(crate) time: Option<Timestamp>,
    pub(crate) run: Option<String>,
    pub(crate) agent: Option<String>,
    pub(crate) model: Option<String>,
    pub(crate) endpoint: Option<String>,
    pub(crate) locality: Locality,
    pub(crate) claims_local: bool,
    pub(crate) is_cached: bool,
    pub(crate) work: Work,
    pub(crate) tokens: Tokens,
    /// It came through a merger, which can give it again.
    is_merged: bool,
}

impl Charge {
    fn new(seen: &Observation<'_>) -> Charge {
        let short = |text: &str| shortened(text).to_owned();
        let work = Work::of(seen);
        // A coding agent's subagents are named after it, with a slash.
        let agent = match seen.actor.as_deref() {
            Some(actor) if seen.is_of_coding_agent() => actor.split('/').next(),
            actor => actor,
        };
        Charge {
            seq: seen.seq,
            time: seen.time,
            run: owned(&seen.run),
            agent: agent.map(short),
            model: model_of(seen, work).map(short),
            endpoint: seen.endpoint.as_deref().map(short),
            locality: seen.endpoint.as_deref().map_or(Locality::Unstated, Locality::of),
            claims_local: seen.claims_local == Some(true),
            is_cached: seen.cache_hit == Some(true) || seen.kind == "model.cache_hit",
            work,
            tokens: seen.tokens,
            is_merged: seen.lane.is_some(),
        }
    }

    /// If the two events name different endpoints, the farther one counts.
    fn ended_by(self, end: Charge) -> Charge {
        let places = [(end.locality, end.endpoint), (self.locality, self.endpoint)];
        let stated = places.into_iter().filter(|(_, endpoint)| endpoint.is_some());
        let (locality, endpoint) = stated.min().unwrap_or((Locality::Unstated, None));
        Charge {
            seq: self.seq,
            time: end.time.or(self.time),
            run: end.run.or(self.run),
            agent: self.agent.or(end.agent),
            model: end.model.or(self.model),
            endpoint,
            locality,
            claims_local: self.claims_local || end.claims_local,
            is_cached: self.is_cached || end.is_cached,
            work: end.work,
            tokens: self.tokens.max(end.tokens),
            is_merged: end.is_merged,
        }
    }

    pub(crate) fn is_call(&self) -> bool {
        self.work != Work::Tokens
    }

    pub(crate) fn cost(&self, pricer: &mut Pricer) -> Cost {
        pricer.cost(self.model.as_deref(), self.time, self.tokens, self.work)
    }

    fn hour(&self) -> i64 {
        self.time.map_or(0, Timestamp::unix_millis).div_euclid(4 * QUARTER_HOUR_MILLIS)
    }

    /// Whether no report could tell it from `other`.
    fn is_like(&self, other: &Charge) -> bool {
        let quarter = |it: &Charge| Some(it.time?.unix_millis().div_euclid(QUARTER_HOUR_MILLIS));
        self.model == other.model
            && self.agent == other.agent
            && self.is_merged == other.is_merged
            && quarter(self) == quarter(other)
            && self.tokens.terms.cost.is_some() == other.tokens.terms.cost.is_some()
    }
}

/// What the ends of a run and of its turns state.
#[derive(Default)]
struct Totals {
    of_run: Vec<Charge>,
    of_turns: Vec<Charge>,
}

/// Makes charges of steps.
#[derive(Default)]
pub(crate) struct Charges {
    started: Waiting<Charge>,
    /// By a hash of the run. They count only in a run where nothing else states tokens.
    totals: HashMap<u64, Totals>,
    runs_with_tokens: HashSet<u64>,
    hours_of_runless_tokens: HashSet<i64>,
    hasher: RandomState,
}

impl Charges {
    /// Whether [`add`](Self::add) has any use for it.
    pub(crate) fn takes(seen: &Observation<'_>) -> bool {
        !seen.tokens.is_nothing() || Work::of(seen) != Work::Tokens
    }

    /// Gives the charge that is certain now, if there is one.
    pub(crate) fn add(&mut self, seen: &Observation<'_>) -> Option<Charge> {
        if !Charges::takes(seen) {
            return None;
        }
        let charge = Charge::new(seen);
        let run = seen.run.as_deref().map(|run| self.hasher.hash_one(run));
        if seen.is_end() {
            self.hold_total(run?, charge, seen.kind == "run.completed");
            return None;
        }
        match run {
            _ if seen.tokens.is_zero() => {}
            Some(run) => {
                self.runs_with_tokens.insert(run);
                self.totals.remove(&run);
            }
            None => _ = self.hours_of_runless_tokens.insert(charge.hour()),
        }
        let reference = || Reference::new(Exchange::Model, seen);
        match &*seen.kind {
            "model.call_started" => self.started.add(&reference(), charge),
            "model.call_completed" => Some(match self.started.answer(&reference()) {
                Some(start) => start.ended_by(charge),
                None => charge,
            }),
            _ => Some(charge),
        }
    }

    fn hold_total(&mut self, run: u64, total: Charge, is_of_run: bool) {
        if self.runs_with_tokens.contains(&run) {
            return;
        }
        let totals = self.totals.entry(run).or_default();
        let held = if is_of_run { &mut totals.of_run } else { &mut totals.of_turns };
        match held.last_mut().filter(|last| last.is_like(&total)) {
            Some(last) => last.tokens = last.tokens.plus(total.tokens),
            None => {
                // Most runs have one, and there can be very many runs.
                held.reserve_exact(usize::from(held.is_empty()));
                held.push(total);
            }
        }
    }

    /// Makes room for the merged steps of a run to be added again.
    pub(crate) fn forget_merged_totals(&mut self, run: &str) {
        if let Some(totals) = self.totals.get_mut(&self.hasher.hash_one(run)) {
            totals.of_run.retain(|total| !total.is_merged);
            totals.of_turns.retain(|total| !total.is_merged);
        }
    }

    /// What counts if nothing more comes: calls that never ended, which have still left the
    /// machine, and the totals of runs that state no other tokens.
    pub(crate) fn pending_in_runs(&self) -> impl Iterator<Item = &Charge> {
        self.started.unanswered().chain(self.sole_totals())
    }

    /// As [`pending_in_runs`](Self::pending_in_runs), for a sum that also has the calls of no run.
    /// A total may be of those, and then does not count.
    pub(crate) fn pending(&self) -> impl Iterator<Item = &Charge> {
        let may_repeat = |total: &Charge| {
            let hours = [total.hour() - 1, total.hour()];
            hours.iter().any(|hour| self.hours_of_runless_tokens.contains(hour))
        };
        self.started.unanswered().chain(self.sole_totals().filter(move |total| !may_repeat(total)))
    }

    fn sole_totals(&self) -> impl Iterator<Item = &Charge> {
        self.totals.values().flat_map(|Totals { of_run, of_turns }| {
            let has_tokens = of_run.iter().any(|total| !total.tokens.is_zero());
            if has_tokens || of_turns.is_empty() { of_run } else { of_turns }
        })
    }
}
