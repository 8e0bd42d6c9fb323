//! Joins what a line says when it is read again, alone, with what was known when it was sealed.

use sealtrail_event::{Event, Json};

use crate::context::{complete, severity_of};

/// Gives a sealed event the meaning that its line has `today`.
pub(super) fn correct(sealed: &mut Event, today: Event) {
    if sealed.kind != today.kind || today.outcome.is_some() {
        sealed.severity = today.severity.or(severity_of(today.outcome));
        sealed.kind = today.kind;
        sealed.actor = today.actor;
        sealed.outcome = today.outcome;
        sealed.error = today.error;
    }
    sealed.source.project = today.source.project;
    sealed.source.copied_from = today.source.copied_from;
}

/// Completes an event that was overlooked in the line of `sealed`.
pub(super) fn overlooked(mut event: Event, data: Json, sealed: &Event) -> Event {
    event.time = sealed.time;
    event.run_id.clone_from(&sealed.run_id);
    event.session_id.clone_from(&sealed.session_id);
    event.turn_id.clone_from(&sealed.turn_id);
    event.source.client.clone_from(&sealed.source.client);
    complete(event, sealed.source.format.as_deref().unwrap_or_default(), data)
}
