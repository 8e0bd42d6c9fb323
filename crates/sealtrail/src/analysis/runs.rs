//! The list of runs.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::time::Duration;

use sealtrail_event::{Outcome, Timestamp, catalogue};
use serde::Serialize;

use super::facts::{Facts, Parsed, millis_between, owned, widen};
use crate::{Entry, Filter, Log, Result, Scan};

/// For more runs than this, one pass over the log costs less than looking each of them up.
const MOST_LOOKUPS: usize = 1000;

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
    /// How many events it has.
    pub events: u64,
    /// Tool calls that ended.
    pub tool_calls: u64,
    /// Model calls that ended, those served from a cache included.
    pub model_calls: u64,
    /// Tokens sent to models.
    pub input_tokens: u64,
    /// Tokens received from models.
    pub output_tokens: u64,
    /// Events with the outcome `failed` or a severity of at least `error`.
    pub failures: u64,
    /// The position of its first record.
    pub first_seq: u64,
    /// The position of its last record.
    pub last_seq: u64,
}

/// What the run's last `run.completed` says.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum RunStatus {
    /// No end is on record. Many sources never write one.
    #[default]
    Open,
    /// It ended without a sign of failure.
    Ok,
    /// It failed or was stopped.
    Failed,
}

pub(crate) fn runs(log: &Log, filter: &Filter, limit: Option<usize>) -> Result<Runs> {
    let takes_all = limit.is_none() && filter.is_empty();
    let (mut tallies, more) = match takes_all {
        true => (HashMap::new(), false),
        false => latest_runs(log, filter, limit.unwrap_or(usize::MAX))?,
    };
    let whole_runs = match tallies.len() {
        0 if !takes_all => return Ok(Runs { runs: Vec::new(), more }),
        1..=MOST_LOOKUPS => tallies.keys().fold(Filter::new(), |runs, id| runs.run(id)),
        _ => Filter::new(),
    };
    for entry in log.query(&whole_runs)? {
        let entry = entry?;
        let Some(parsed) = Parsed::without_payload(&entry) else { continue };
        let facts = parsed.facts();
        let Some(id) = facts.run.as_deref() else { continue };
        match tallies.get_mut(id) {
            Some(tally) => tally.add(&facts, &entry),
            None if takes_all => tallies.entry(id.to_owned()).or_default().add(&facts, &entry),
            None => {}
        }
    }
    let mut runs: Vec<_> = tallies.into_iter().map(|(id, tally)| tally.finish(id)).collect();
    runs.sort_unstable_by_key(|run| Reverse((run.end, run.last_seq)));
    Ok(Runs { runs, more })
}

/// An empty tally for each of the last `limit` runs that match, and whether there are more.
fn latest_runs(log: &Log, filter: &Filter, limit: usize) -> Result<(Tallies, bool)> {
    let mut found = HashMap::new();
    for part in latest_first(log, filter)? {
        for entry in log.scan(&part, Scan::new().reverse())? {
            let entry = entry?;
            let Some(parsed) = Parsed::without_payload(&entry) else { continue };
            if let Some(id) = parsed.facts().run.filter(|id| !found.contains_key(&**id)) {
                if found.len() == limit {
                    return Ok((found, true));
                }
                found.insert(id.into_owned(), Box::default());
            }
        }
    }
    Ok((found, false))
}

/// Old files can be imported in any order, so the whole log is taken a day at a time.
fn latest_first(log: &Log, filter: &Filter) -> Result<Vec<Filter>> {
    if !filter.is_empty() {
        return Ok(vec![filter.clone()]);
    }
    let one_day = |(day, _): (Option<String>, u64)| {
        let start: Timestamp = day?.parse().ok()?;
        let end = start.checked_add(Duration::from_secs(24 * 3600));
        Some(end.into_iter().fold(Filter::new().since(start), Filter::until))
    };
    Ok(log.count_by(filter, "day")?.into_iter().rev().filter_map(one_day).collect())
}

/// Boxed, so that the table's spare room stays small however many runs there are.
type Tallies = HashMap<String, Box<Tally>>;

#[derive(Default)]
struct Tally {
    run: Run,
    has_agent: bool,
    /// The tokens that ended turns and the ended run state; used when no call states any.
    turn_totals: (u64, u64),
    run_totals: (u64, u64),
}

impl Tally {
    fn add(&mut self, facts: &Facts<'_>, entry: &Entry) {
        let run = &mut self.run;
        if run.events == 0 {
            run.first_seq = facts.seq;
        }
        run.last_seq = facts.seq;
        run.events += 1;
        run.failures += u64::from(facts.is_failure());
        widen(&mut run.start, &mut run.end, facts.time);
        widen(&mut run.start, &mut run.end, facts.start());
        if run.session_id.is_none() {
            run.session_id = owned(&facts.session);
        }
        let is_agent = facts.actor.is_some() && facts.actor_kind.as_deref() == Some("agent");
        if run.actor.is_none() || (is_agent && !self.has_agent) {
            (run.actor, self.has_agent) = (owned(&facts.actor), is_agent);
        }
        let (input, output) = facts.tokens();
        let plus = |sums: (u64, u64)| (sums.0.saturating_add(input), sums.1.saturating_add(output));
        if !facts.holds_totals() {
            (run.input_tokens, run.output_tokens) = plus((run.input_tokens, run.output_tokens));
        }
        match &*facts.kind {
            "tool.executed" => run.tool_calls += 1,
            "model.call_completed" | "model.cache_hit" => run.model_calls += 1,
            "turn.completed" => self.turn_totals = plus(self.turn_totals),
            "run.started" => run.status = RunStatus::Open,
            "run.completed" => {
                let was_stopped = facts.is_failure() || facts.outcome == Some(Outcome::Blocked);
                run.status = if was_stopped { RunStatus::Failed } else { RunStatus::Ok };
                run.duration_ms = run.duration_ms.max(facts.duration_ms.unwrap_or(0.0));
                self.run_totals = plus(self.run_totals);
            }
            "message.sent"
                if run.title.is_none() && facts.actor_kind.as_deref() == Some("user") =>
            {
                run.title = opening_words(entry);
            }
            _ => {}
        }
    }

    fn finish(self, run_id: String) -> Run {
        let run = self.run;
        let stated = [(run.input_tokens, run.output_tokens), self.run_totals, self.turn_totals];
        let (input_tokens, output_tokens) =
            stated.into_iter().find(|tokens| *tokens != (0, 0)).unwrap_or_default();
        let duration_ms = run.duration_ms.max(millis_between(run.start, run.end).unwrap_or(0.0));
        Run { run_id, duration_ms, input_tokens, output_tokens, ..run }
    }
}

fn opening_words(entry: &Entry) -> Option<String> {
    let parsed = Parsed::whole(entry)?;
    let data = parsed.facts().data?;
    catalogue::output_excerpt(data).or_else(|| catalogue::input_excerpt(data))
}
