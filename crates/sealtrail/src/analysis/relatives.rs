//! Reading the runs that others cannot be understood without.

use sealtrail_activity::{Record, Relatives};

use crate::{Filter, Log, Result};

/// A fork's parent can be a fork with subagents. Further than this, nothing changes a count.
const MOST_ROUNDS: usize = 4;

/// Whether `filter` names whole runs and nothing else. Only then do relatives belong to it.
pub(super) fn names_only_runs(filter: &Filter) -> bool {
    let pairs = filter.pairs();
    !pairs.is_empty() && pairs.iter().all(|(name, _)| *name == "run")
}

pub(super) fn any_of(runs: &[String]) -> Filter {
    runs.iter().fold(Filter::new(), |filter, run| filter.run(run))
}

/// Gives `visit` every record of the runs that are related to those in `relatives`.
pub(super) fn read(
    log: &Log,
    mut relatives: Relatives,
    mut visit: impl FnMut(Record<'_>),
) -> Result<()> {
    for _ in 0..MOST_ROUNDS {
        for lead in relatives.leads() {
            let period = Filter::new().since(lead.since).until(lead.until);
            for entry in log.query(&lead.kinds.iter().copied().fold(period, Filter::kind))? {
                relatives.consider(entry?.as_record());
            }
        }
        let found = relatives.take();
        if found.is_empty() {
            break;
        }
        for entry in log.query(&any_of(&found))? {
            let entry = entry?;
            relatives.add(entry.as_record());
            visit(entry.as_record());
        }
    }
    Ok(())
}
