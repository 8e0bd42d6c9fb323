//! The figures of runs.

mod spending;
mod status;
mod tally;

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use sealtrail_event::Timestamp;
use serde::Serialize;

use self::spending::Spending;
use self::tally::{Tally, opening_words};
use crate::actions::Flag;
use crate::cost::Prices;
use crate::merge::{Detail, Merger};
use crate::record::Record;

/// Runs, the one with the latest activity first.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Runs {
    /// At most as many as were asked for.
    pub runs: Vec<Run>,
    /// Whether the limit left some out.
    pub more: bool,
}

/// The figures of one run.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Run {
    /// The `run_id` of its events.
    pub run_id: String,
    /// The first session that an event names.
    pub session_id: Option<String>,
    /// The first agent, else the first actor of any kind.
    pub actor: Option<String>,
    /// The start of the first thing that a user said.
    pub title: Option<String>,
    /// The earliest time of its events, or start of its spans.
    #[cfg_attr(feature = "schema", schemars(with = "Option<crate::schema::Timestamp>"))]
    pub start: Option<Timestamp>,
    /// The latest time of its events.
    #[cfg_attr(feature = "schema", schemars(with = "Option<crate::schema::Timestamp>"))]
    pub end: Option<Timestamp>,
    /// From start to end, or what `run.completed` says if that is longer.
    pub duration_ms: f64,
    /// How it ended.
    pub status: RunStatus,
    /// How many events it has, from all sources together.
    pub events: u64,
    /// Tool calls that ended.
    pub tool_calls: u64,
    /// Model calls that ended, those served from a cache included.
    pub model_calls: u64,
    /// Tokens sent to models.
    pub input_tokens: u64,
    /// Tokens received from models.
    pub output_tokens: u64,
    /// Steps with the outcome `failed` or a severity of at least `error`.
    pub failures: u64,
    /// The position of its first record.
    pub first_seq: u64,
    /// The position of its last record.
    pub last_seq: u64,
    // New fields go last: they are the columns of `runs --format csv`.
    /// Those of the input that came from a provider's cache.
    pub cached_input_tokens: u64,
    /// Those of the input that were written to that cache.
    pub cache_write_tokens: u64,
    /// Those of the output that were reasoning.
    pub reasoning_tokens: u64,
    /// The name of the folder that a coding agent worked in.
    pub project: Option<String>,
    /// The run whose history this one began with. That history counts there alone.
    pub forked_from: Option<String>,
    /// How it was observed: `transcript`, `output`, `hook`, `proxy`, `telemetry`, or a file's format.
    pub sources: Vec<String>,
    /// The clients that a server took its events from.
    pub senders: Vec<String>,
    /// How often something of it could not be recorded.
    pub gaps: u64,
    /// The estimated cost of its model calls in US dollars. Null when none has a price.
    pub cost_usd: Option<f64>,
    /// How many calls the cost leaves out, for want of a price or of token counts.
    pub unpriced_calls: u64,
    /// Those of all its actions.
    pub flags: Vec<Flag>,
    /// The whole path of its project, where a source gives that.
    pub folder: Option<String>,
    /// Why it counts as failed, where no event tells of a failure that ended it.
    pub unfinished: Option<Unfinished>,
}

/// What a run still waited for when it ended, or fell silent for good.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Unfinished {
    /// The model's answer.
    NoAnswer,
    /// The result of a tool call.
    NoResult,
}

impl Unfinished {
    /// A sentence that says so.
    pub fn meaning(self) -> &'static str {
        match self {
            Unfinished::NoAnswer => "It counts as failed because it ended without an answer.",
            Unfinished::NoResult => "It counts as failed because a call never got its result.",
        }
    }
}

/// What the run's last `run.completed` says, or else how its last turn ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum RunStatus {
    /// Something in it is under way, or its source writes no ends.
    #[default]
    Open,
    /// It ended without a sign of failure.
    Ok,
    /// It failed or was stopped.
    Failed,
}

impl RunStatus {
    /// Every status.
    pub const ALL: &[RunStatus] = &[RunStatus::Open, RunStatus::Ok, RunStatus::Failed];

    /// The name used in JSON and in filters.
    pub fn as_str(self) -> &'static str {
        match self {
            RunStatus::Open => "open",
            RunStatus::Ok => "ok",
            RunStatus::Failed => "failed",
        }
    }
}

/// Counts up the runs of the records that it is given.
pub struct RunTally {
    /// Boxed, so that the table's spare room stays small however many runs there are.
    tallies: HashMap<String, Box<Tally>>,
    merger: Merger,
    spending: Spending,
    keeps_idle: bool,
}

impl Default for RunTally {
    fn default() -> RunTally {
        RunTally {
            tallies: HashMap::new(),
            merger: Merger::new(Detail::Figures).with_overviews(),
            spending: Spending::default(),
            keeps_idle: false,
        }
    }
}

impl RunTally {
    /// Puts `prices` before the built-in ones.
    #[must_use]
    pub fn priced(mut self, prices: Prices) -> RunTally {
        self.spending.set_prices(prices);
        self
    }

    /// Takes a record, and says whether it is of a coding agent, whose runs can have
    /// [`Relatives`](crate::Relatives).
    pub fn add(&mut self, record: Record<'_>) -> bool {
        let Some(parsed) = record.with_arguments() else { return false };
        let seen = parsed.observation();
        if seen.lane.is_none() {
            self.spending.add(&seen);
        }
        let Some(run) = seen.run.as_deref() else { return false };
        let tally = match self.tallies.get_mut(run) {
            Some(tally) => tally,
            None => self.tallies.entry(run.to_owned()).or_default(),
        };
        tally.count_record(&seen);
        if seen.lane.is_some() {
            return self.merger.add(record, &parsed, seen);
        }
        tally.has_steps = true;
        tally.count_step(&seen);
        tally.count_own_call(&seen, &parsed.json);
        tally.follow_status(&seen);
        if tally.run.title.is_none() && seen.is_prompt() {
            tally.run.title = opening_words(record);
        }
        false
    }

    /// Also gives the runs that hold nothing but an agent's bookkeeping, such as that of a session
    /// which it dropped at its start, and the traces that have no agent in them.
    pub fn keep_idle_runs(&mut self) {
        self.keeps_idle = true;
    }

    /// The runs, the one with the latest activity first. `now` tells a pause from an end.
    ///
    /// With `only`, it gives the runs of those names; for a subagent's name, its parent's run.
    pub fn finish(mut self, now: Timestamp, only: Option<&[String]>) -> Vec<Run> {
        let mut merged = self.merger.finish();
        let mut tallies = self.tallies;
        for (run, tally) in &mut tallies {
            if let Some(trace) = merged.take_trace(run) {
                trace.happenings.iter().for_each(|happening| self.spending.add(&happening.event));
                tally.count_trace(trace, now);
            }
        }
        let spending = self.spending.finish(&merged);
        let strays: Vec<String> =
            tallies.keys().filter(|run| merged.home_of(run) != *run).cloned().collect();
        for run in strays {
            if let Some(stray) = tallies.remove(&run) {
                tallies.entry(merged.home_of(&run).to_owned()).or_default().absorb(*stray);
            }
        }
        if let Some(only) = only {
            let wanted: HashSet<&str> = only.iter().map(|run| merged.home_of(run)).collect();
            tallies.retain(|run, _| wanted.contains(run.as_str()));
        }
        let mut runs = Vec::with_capacity(tallies.len());
        for (id, mut tally) in tallies {
            if let Some(conversation) = merged.runs.remove(&id) {
                tally.count_conversation(conversation, now);
            }
            if tally.has_steps || self.keeps_idle {
                runs.push(tally.finish(id));
            }
        }
        runs.iter_mut().for_each(|run| spending.write_to(run));
        runs.sort_unstable_by_key(|run| Reverse((run.end, run.last_seq)));
        runs
    }
}

impl Runs {
    /// These runs, and whether a limit left out `more`.
    pub fn new(runs: Vec<Run>, more: bool) -> Runs {
        Runs { runs, more }
    }
}
