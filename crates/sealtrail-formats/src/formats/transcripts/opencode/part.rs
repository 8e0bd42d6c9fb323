//! The parts of OpenCode's messages: words, tool calls and bookkeeping.

use sealtrail_event::{Event, Json, JsonRef, Number, Timestamp};

use super::{id_with, mark_copies, message, millis, sorted, time, time_of_id};
use crate::completion::opencode::{completion_of_error, completion_of_result};
use crate::fields::Fields;
use crate::formats::transcripts::conversation::{bookkeeping, prompt};

pub(super) fn events(part: JsonRef<'_>, bus_event: JsonRef<'_>) -> Vec<Event> {
    let kind = part.word("type");
    let timed = if kind == "tool" { part.field("state") } else { Some(part) };
    let end = time(timed, "end");
    let mut events = match &*kind {
        "tool" => tool_call(part),
        "text" | "reasoning" if is_streaming(part, bus_event.field("message")) => Vec::new(),
        "text" => vec![words(part, bus_event)],
        "compaction" => vec![Event::new("context.compiled")],
        "retry" => vec![message::error_raised(part.field("error"))],
        _ => vec![bookkeeping()],
    };
    let reported = millis(bus_event.field("properties").field("time"));
    let made = time_of_id(part, reported.unwrap_or_else(Timestamp::now)).or(reported);
    for event in &mut events {
        event.id = event.id.take().or_else(|| part.name("id"));
        event.time = event.time.or(end).or(made);
        event.source.kind = part.name("type");
        event.data.get_or_insert_with(|| sorted(part));
    }
    mark_copies(&mut events, part, end);
    events
}

/// The words of an answer that was cut short never get an end of their own.
fn is_streaming(part: JsonRef<'_>, message: Option<JsonRef<'_>>) -> bool {
    time(Some(part), "start").is_some()
        && time(Some(part), "end").is_none()
        && time(message, "completed").is_none()
}

fn words(part: JsonRef<'_>, bus_event: JsonRef<'_>) -> Event {
    let message = bus_event.field("message");
    let session = bus_event.field("session");
    let is_answer = match &*message.word("role") {
        // Only what a model streamed has times.
        "" => time(Some(part), "start").is_some(),
        role => role == "assistant",
    };
    if part.flag("synthetic") == Some(true) || message.flag("summary") == Some(true) {
        return Event::new("context.compiled");
    }
    if is_answer {
        return if part.name("text").is_some() {
            Event::new("message.sent")
        } else {
            bookkeeping()
        };
    }
    // A subagent is prompted by its parent.
    let mut event = if session.has("parentID") { Event::new("context.compiled") } else { prompt() };
    event.turn_id = part.name("messageID");
    event.source.project = session.name("directory");
    event
}

fn tool_call(part: JsonRef<'_>) -> Vec<Event> {
    let state = part.field("state");
    let tool = part.name("tool").unwrap_or_else(|| "unknown".to_owned());
    let completion = match &*state.word("status") {
        "running" => return vec![proposal(part, &tool)],
        "completed" => completion_of_result(&tool, state),
        "error" => completion_of_error(state),
        _ => return Vec::new(),
    };
    let mut result = completion.event("tool.executed").resource("tool", &tool);
    result.request_id = part.name("callID");
    result.error.message = state.name("error");
    if let (Some(start), Some(end)) = (time(state, "start"), time(state, "end")) {
        let elapsed = u64::try_from(end.unix_millis() - start.unix_millis());
        result.duration_ms = elapsed.ok().map(Number::from);
    }
    vec![proposal(part, &tool), result]
}

/// It holds only what every report of the call repeats.
fn proposal(part: JsonRef<'_>, tool: &str) -> Event {
    let state = part.field("state");
    let mut event = Event::tool_proposed(tool);
    event.id = id_with(part, "proposed");
    event.time = time(state, "start");
    event.request_id = part.name("callID");
    event.data(Json::build(|out| {
        out.object(|out| {
            for key in ["id", "messageID", "callID", "tool"] {
                out.optional(key, part.name(key).as_deref());
            }
            if let Some(input) = state.field("input") {
                out.key("input").value(input);
            }
        });
    }))
}
