//! What an outsider may see of a log: types, times, outcomes and metrics.
//!
//! The view lists what it shows, so a field that is added to events stays hidden. It shows no ids
//! or names, because senders put paths and addresses in them.

use sealtrail_event::Event;

use crate::Filter;

/// The paths of the fields that the view shows.
pub const FIELDS: &[&str] = &[
    "time",
    "type",
    "severity",
    "outcome",
    "duration_ms",
    "usage.input_tokens",
    "usage.output_tokens",
    "usage.cache_hit",
    "sovereignty.local_only",
];

/// The filters that look only at what the view shows.
const FILTERS: &[&str] = &["type", "severity", "outcome", "since", "until"];

/// A question whose answer would tell something that the view hides.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the external view hides what {asked} looks at; it shows {}", FIELDS.join(", "))]
pub struct HiddenField {
    asked: String,
}

/// The part of `event` that an outsider may see.
pub fn view(event: &Event) -> Event {
    let mut shown = Event::new(&event.kind);
    shown.time = event.time;
    shown.severity = event.severity;
    shown.outcome = event.outcome;
    shown.duration_ms.clone_from(&event.duration_ms);
    shown.usage.input_tokens = event.usage.input_tokens;
    shown.usage.output_tokens = event.usage.output_tokens;
    shown.usage.cache_hit = event.usage.cache_hit;
    shown.sovereignty.local_only = event.sovereignty.local_only;
    shown
}

/// Refuses a filter from whose matches an outsider could learn a hidden field.
pub fn check_filter(filter: &Filter) -> Result<(), HiddenField> {
    for (name, _) in filter.pairs() {
        if name != "where" && !FILTERS.contains(&name) {
            return Err(HiddenField { asked: format!("the filter {name:?}") });
        }
    }
    for condition in &filter.conditions {
        check_field(condition.path())?;
    }
    Ok(())
}

/// Refuses a field by which an outsider may not count or compare events.
pub fn check_field(path: &str) -> Result<(), HiddenField> {
    if FIELDS.contains(&path) {
        Ok(())
    } else {
        Err(HiddenField { asked: format!("the path {path:?}") })
    }
}
