//! When agents were at work, from the index alone.

use sealtrail::{Filter, Group, Log, Timestamp};

use super::frame::Visitor;
use super::period::Period;
use super::query::Query;
use crate::problem::Problem;

/// How the types begin of what Sealtrail records about itself, such as who signed in.
const OWN_TYPES: [&str; 7] =
    ["alert.", "auth.", "bundle.", "client.", "erasure.", "hold.", "sealtrail."];

fn is_own(kind: &str) -> bool {
    OWN_TYPES.iter().any(|start| kind.starts_with(start))
}

/// The period that a page shows. A log that cannot be read has no activity.
pub(super) async fn period_for(visitor: &Visitor, query: &Query) -> Result<Period, Problem> {
    let zone = visitor.zone.clone();
    let query = query.clone();
    let choose = move |log: &Log| Ok(zone.apply(|| Period::choose(&query, &times(log), log.now())));
    visitor.web.state.read(choose).await
}

/// The start of each day with activity, and on the first and the last of them, of each hour.
fn times(log: &Log) -> Vec<Timestamp> {
    let days = starts(log, &Filter::new(), "day");
    let (first, later) = days.split_at(days.len().min(1));
    let (between, last) = later.split_at(later.len().saturating_sub(1));
    let hours = |day: &Timestamp| {
        let end = day.checked_add(std::time::Duration::from_secs(24 * 3600));
        starts(log, &end.into_iter().fold(Filter::new().since(*day), Filter::until), "hour")
    };
    let first_hours = first.iter().flat_map(hours);
    first_hours.chain(between.iter().copied()).chain(last.iter().flat_map(hours)).collect()
}

fn starts(log: &Log, filter: &Filter, unit: &str) -> Vec<Timestamp> {
    let start = |group: &Group| match &group.values[..] {
        [Some(start), Some(kind)] if !is_own(kind) => start.parse().ok(),
        _ => None,
    };
    let groups = log.count_by_all(filter, &[unit, "type"]).unwrap_or_default();
    let mut starts: Vec<_> = groups.iter().filter_map(start).collect();
    starts.dedup();
    starts
}
