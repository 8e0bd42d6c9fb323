//! The list of runs.

use std::collections::HashMap;
use std::time::Duration;

use sealtrail_activity::{Place, Relatives, RunTally, Runs};
use sealtrail_event::Timestamp;

use super::{configured_prices, relatives};
use crate::{Filter, Log, Result, Scan};

/// For more runs than this, one pass over the log costs less than looking each of them up.
const MOST_LOOKUPS: usize = 1000;

/// How far back a day of coding agents' events is read, to find its latest runs by their times.
const MOST_READ_PAST_LIMIT: u64 = 50_000;

/// How many times as many runs are read, if too few have passed.
const GROWTH: usize = 8;

const DAY: Duration = Duration::from_secs(24 * 3600);

/// The runs that are to be listed.
struct Latest {
    runs: Vec<String>,
    /// Whether the limit left some out.
    more: bool,
}

/// A run's status and flags are known only once it is counted up, so more are read until enough pass.
pub(crate) fn runs(log: &Log, filter: &Filter, limit: Option<usize>) -> Result<Runs> {
    let of_events = Filter { statuses: Vec::new(), ..filter.clone() };
    let most = limit.unwrap_or(usize::MAX);
    let mut wanted = limit;
    loop {
        let Runs { mut runs, more, .. } = with_matching_event(log, &of_events, wanted)?;
        let count = runs.len();
        runs.retain(|run| {
            (filter.statuses.is_empty() || filter.statuses.contains(&run.status))
                // The calls that a fork has copied are not its own.
                && filter.actions.takes_flags(&run.flags)
        });
        if !more || runs.len() >= most || runs.len() == count {
            let more = more || runs.len() > most;
            runs.truncate(most);
            return Ok(Runs::new(runs, more));
        }
        wanted = wanted.map(|wanted| wanted * GROWTH).filter(|wanted| *wanted <= MOST_LOOKUPS);
    }
}

fn with_matching_event(log: &Log, filter: &Filter, limit: Option<usize>) -> Result<Runs> {
    if limit.is_none() && filter.is_empty() {
        return Ok(Runs::new(tally_all(log)?.finish(log.now(), None), false));
    }
    let Latest { runs, more } = latest_runs(log, filter, limit.unwrap_or(usize::MAX))?;
    let mut tally = match runs.len() {
        0 => RunTally::default(),
        1..=MOST_LOOKUPS => tally_with_relatives(log, &runs)?,
        _ => tally_all(log)?,
    };
    if !filter.is_empty() {
        tally.keep_idle_runs();
    }
    Ok(Runs::new(tally.finish(log.now(), Some(&runs)), more))
}

fn tally_all(log: &Log) -> Result<RunTally> {
    let mut tally = RunTally::default().priced(configured_prices(log.config())?);
    for entry in log.query(&Filter::new())? {
        tally.add(entry?.as_record());
    }
    Ok(tally)
}

fn tally_with_relatives(log: &Log, runs: &[String]) -> Result<RunTally> {
    let mut tally = RunTally::default().priced(configured_prices(log.config())?);
    let mut relatives = Relatives::default();
    for entry in log.query(&relatives::any_of(runs))? {
        let entry = entry?;
        if tally.add(entry.as_record()) {
            relatives.add(entry.as_record());
        }
    }
    relatives::read(log, relatives, |record| {
        tally.add(record);
    })?;
    Ok(tally)
}

/// The last `limit` runs that have a matching event.
fn latest_runs(log: &Log, filter: &Filter, limit: usize) -> Result<Latest> {
    let mut last_heard: HashMap<String, Option<Timestamp>> = HashMap::new();
    let mut more = false;
    // A period alone does not ask for the health checks in it.
    let is_narrowing = |name: &str| !matches!(name, "since" | "until" | "status");
    let wants_plain = filter.pairs().iter().any(|(name, _)| is_narrowing(name));
    for part in latest_first(log, filter)? {
        let mut has_agents = false;
        for (entry, count) in log.scan(&part, Scan::new().reverse())?.zip(0..) {
            let place = entry?.as_record().place().filter(|it| wants_plain || !it.is_plain);
            let Some(Place { run: Some(run), time, is_of_agent, .. }) = place else { continue };
            has_agents |= is_of_agent;
            more |= last_heard.len() >= limit && !last_heard.contains_key(&run);
            // Agents' histories are imported one after the other, whatever their times.
            if more && (!has_agents || count > MOST_READ_PAST_LIMIT) {
                break;
            }
            let latest = last_heard.entry(run).or_default();
            *latest = time.max(*latest);
        }
        if more {
            break;
        }
    }
    let mut runs: Vec<_> = last_heard.into_iter().collect();
    runs.sort_unstable_by(|left, right| right.1.cmp(&left.1).then_with(|| left.0.cmp(&right.0)));
    Ok(Latest { runs: runs.into_iter().take(limit).map(|(run, _)| run).collect(), more })
}

/// Old files can be imported in any order, so the whole log is taken a day at a time.
fn latest_first(log: &Log, filter: &Filter) -> Result<Vec<Filter>> {
    if !filter.is_empty() {
        return Ok(vec![filter.clone()]);
    }
    let days = log.count_by(filter, "day")?.into_iter().rev();
    Ok(days.filter_map(|(day, _)| one_day(&day?)).collect())
}

fn one_day(day: &str) -> Option<Filter> {
    let start: Timestamp = day.parse().ok()?;
    Some(start.checked_add(DAY).into_iter().fold(Filter::new().since(start), Filter::until))
}
