//! The list of runs.

use std::collections::HashSet;
use std::time::Duration;

use sealtrail_activity::{Relatives, RunTally, Runs};
use sealtrail_event::Timestamp;

use super::relatives;
use crate::{Filter, Log, Result, Scan};

/// For more runs than this, one pass over the log costs less than looking each of them up.
const MOST_LOOKUPS: usize = 1000;

const DAY: Duration = Duration::from_secs(24 * 3600);

/// The runs that are to be listed.
struct Latest {
    runs: Vec<String>,
    /// Whether the limit left some out.
    more: bool,
}

pub(crate) fn runs(log: &Log, filter: &Filter, limit: Option<usize>) -> Result<Runs> {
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
    let mut tally = RunTally::default();
    for entry in log.query(&Filter::new())? {
        tally.add(entry?.as_record());
    }
    Ok(tally)
}

fn tally_with_relatives(log: &Log, runs: &[String]) -> Result<RunTally> {
    let mut tally = RunTally::default();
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
    let mut found = HashSet::new();
    for part in latest_first(log, filter)? {
        for entry in log.scan(&part, Scan::new().reverse())? {
            let Some(run) = entry?.as_record().run_id() else { continue };
            if found.len() == limit && !found.contains(&run) {
                return Ok(Latest { runs: found.into_iter().collect(), more: true });
            }
            found.insert(run);
        }
    }
    Ok(Latest { runs: found.into_iter().collect(), more: false })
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
