//! The summary of a period.

use sealtrail_activity::{Approvals, Relatives, Summary, SummaryTally};

use super::{configured_prices, relatives};
use crate::{Entry, Filter, Log, Result, Scan};

pub(crate) fn summary(log: &Log, filter: &Filter) -> Result<Summary> {
    let mut tally = SummaryTally::default().priced(configured_prices(log.config())?);
    let mut relatives = Relatives::default();
    let wants_relatives = relatives::names_only_runs(filter);
    for entry in log.query(filter)? {
        let entry = entry?;
        if tally.add(entry.as_record()) && wants_relatives {
            relatives.add(entry.as_record());
        }
    }
    relatives::read(log, relatives, |record| tally.add_context(record))?;
    if !filter.is_empty() {
        close_approvals(log, &mut tally)?;
    }
    Ok(tally.finish())
}

/// An approval is not open just because the filter leaves its decision out.
fn close_approvals(log: &Log, tally: &mut SummaryTally) -> Result<()> {
    let Some(oldest) = tally.oldest_open_approval() else { return Ok(()) };
    let decisions = Approvals::DECISIONS.iter().copied().fold(Filter::new(), Filter::kind);
    for entry in log.scan(&decisions, Scan::new().after(oldest))? {
        tally.add_outside_decision(entry?.as_record());
        if tally.oldest_open_approval().is_none() {
            break;
        }
    }
    Ok(())
}

/// The summary of these entries alone, with no look at the log that they came from. Its cost
/// is by the built-in prices.
pub fn summary_of(entries: &[Entry]) -> Summary {
    let mut tally = SummaryTally::default();
    for entry in entries {
        tally.add(entry.as_record());
    }
    tally.finish()
}
