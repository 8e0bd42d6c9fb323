//! All the runs of a log, kept current at the cost of those that change.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use sealtrail_activity::{Record, Relatives, Run, RunStatus, RunTally};
use sealtrail_event::Timestamp;

use super::{configured_prices, relatives};
use crate::filter::is_among_projects;
use crate::{Extent, Filter, Log, Result, Scan};

/// With news of more runs than this, one pass over the log costs less than looking each of them up.
const MOST_LOOKUPS: usize = 500;

/// After this long, silence no longer changes the status of a run.
const LONGEST_WAIT: Duration = Duration::from_secs(25 * 3600);

/// Every run of a log with its figures, as [`Log::runs`] gives them without a filter or a limit.
#[derive(Clone, Debug)]
pub struct Roster {
    runs: Vec<Arc<Run>>,
    extent: Extent,
    made: Timestamp,
}

impl Roster {
    /// Reads the whole log.
    pub fn of(log: &Log) -> Result<Roster> {
        let extent = log.extent()?;
        let made = log.now();
        let runs = super::runs(log, &Filter::new(), None)?.runs;
        Ok(Roster { runs: runs.into_iter().map(Arc::new).collect(), extent, made })
    }

    /// The runs, the one with the latest activity first.
    pub fn runs(&self) -> impl Iterator<Item = &Run> + Clone {
        self.runs.iter().map(|run| &**run)
    }

    /// The names of the filters that a run's own figures decide.
    pub const FILTERS: &[&str] = &["project", "status", "flag"];

    /// The runs that pass those of `filter` that are among [`FILTERS`](Self::FILTERS).
    pub fn matching<'a>(&'a self, filter: &'a Filter) -> impl Iterator<Item = &'a Run> {
        let Filter { projects, statuses, actions, .. } = filter;
        self.runs().filter(|run| {
            let folder = run.folder.as_deref().or(run.project.as_deref());
            (projects.is_empty() || folder.is_some_and(|it| is_among_projects(projects, it)))
                && (statuses.is_empty() || statuses.contains(&run.status))
                && actions.takes_flags(&run.flags)
        })
    }

    /// The roster of the log as it is now. It reads only the runs that have new records or may
    /// have fallen silent, and their relatives; after a removal, the whole log.
    pub fn renewed(&self, log: &Log) -> Result<Roster> {
        let extent = log.extent()?;
        let made = log.now();
        let changed = if self.extent.is_start_of(&extent) { self.changed(log)? } else { None };
        let Some(mut changed) = changed else { return Roster::of(log) };
        let fresh = read_again(log, &mut changed)?;
        let unchanged = self.runs.iter().filter(|run| !changed.contains(&run.run_id)).cloned();
        let mut runs: Vec<_> = fresh.into_iter().map(Arc::new).chain(unchanged).collect();
        runs.sort_by_key(|run| Reverse((run.end, run.last_seq)));
        Ok(Roster { runs, extent, made })
    }

    /// `None` if they are too many.
    fn changed(&self, log: &Log) -> Result<Option<BTreeSet<String>>> {
        let waiting = self.runs().filter(|run| self.may_fall_silent(run));
        let mut changed: BTreeSet<String> = waiting.map(|run| run.run_id.clone()).collect();
        let newer = Scan::new().after(self.extent.size().saturating_sub(1));
        for entry in log.scan(&Filter::new(), newer)? {
            changed.extend(run_of(entry?.as_record()));
            if changed.len() > MOST_LOOKUPS {
                return Ok(None);
            }
        }
        Ok((changed.len() <= MOST_LOOKUPS).then_some(changed))
    }

    /// A program that sends Sealtrail's own events states its ends.
    fn may_fall_silent(&self, run: &Run) -> bool {
        run.status == RunStatus::Open
            && run.end > self.made.checked_sub(LONGEST_WAIT)
            && !run.sources.is_empty()
    }
}

fn run_of(record: Record<'_>) -> Option<String> {
    record.place()?.run
}

/// The figures of the runs in `names` and of their relatives, which it adds to `names`.
fn read_again(log: &Log, names: &mut BTreeSet<String>) -> Result<Vec<Run>> {
    if names.is_empty() {
        return Ok(Vec::new());
    }
    let mut tally = RunTally::default().priced(configured_prices(log.config())?);
    let mut relatives = Relatives::default();
    for entry in log.query(&names.iter().fold(Filter::new(), Filter::run))? {
        let entry = entry?;
        if tally.add(entry.as_record()) {
            relatives.add(entry.as_record());
        }
    }
    relatives::read(log, relatives, |record| {
        tally.add(record);
        names.extend(run_of(record));
    })?;
    Ok(tally.finish(log.now(), None))
}
