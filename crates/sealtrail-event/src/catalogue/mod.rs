//! The known event types.

use crate::{Event, Severity};

/// The severity of an event of this type that states none.
pub fn default_severity(kind: &str) -> Severity {
    match kind {
        "error.raised" => Severity::Error,
        "security.event" | "policy.violation" | "auth.failed" => Severity::Warn,
        _ => Severity::Info,
    }
}

/// One sentence that says who did what to what, and how it ended.
pub fn summarise(event: &Event) -> String {
    let parts = [event.actor.id.as_deref(), Some(&*event.kind), event.resource.id.as_deref()];
    let subject = parts.into_iter().flatten().collect::<Vec<_>>().join(" ");
    match event.outcome {
        Some(outcome) => format!("{subject}: {outcome}."),
        None => format!("{subject}."),
    }
}
