//! Today's reading of what an earlier release sealed of a transcript.

use sealtrail_event::{Event, JsonRef};

use super::lines::Lines;
use super::{results, usage};
use crate::fields::Fields;
use crate::formats::transcripts::correction::{correct, overlooked};

pub(crate) fn may_reread(head: &Event) -> bool {
    matches!(head.source.kind.as_deref(), Some("user" | "assistant" | "attachment"))
}

pub(crate) fn reread(mut event: Event) -> Vec<Event> {
    let Some(data) = event.data.clone() else { return vec![event] };
    let data = data.root();
    if data.has("message") || data.has("attachment") {
        return reread_line(event, data);
    }
    match event.kind.as_str() {
        "model.call_completed" => usage::counts(data).write_to(&mut event.usage),
        "tool.executed" => results::ending(data, None).correct(&mut event),
        _ => {}
    }
    vec![event]
}

/// `event` is the first of `line`. Its other events were sealed on their own.
fn reread_line(mut event: Event, line: JsonRef<'_>) -> Vec<Event> {
    let mapped = Lines::default().map(line);
    correct(&mut event, mapped.first);
    let mut found = Vec::new();
    for part in mapped.others {
        if part.suffix.is_some() {
            found.push(overlooked(part.event, part.data, &event));
        } else if part.event.kind == "model.call_completed" && is_other_answer(&event, line) {
            event.usage = Default::default();
            found.push(overlooked(part.event, part.data, &event));
        }
    }
    found.insert(0, event);
    found
}

/// Whether an answer was taken for more of an earlier one with the same id. The input of one
/// answer grows only from nothing, or while the provider runs a tool for it.
fn is_other_answer(event: &Event, line: JsonRef<'_>) -> bool {
    let Some(usage) = line.field("message").field("usage") else { return false };
    let growth = event.usage.input_tokens.unwrap_or_default();
    let mut server_calls = usage.field("server_tool_use").into_iter().flat_map(JsonRef::entries);
    growth > 0
        && growth < usage::counts(usage).input
        && usage.list("iterations").count() < 2
        && server_calls.all(|(_, count)| count.as_u64() == Some(0))
}
