//! How release 0.1.0 mapped a line, mistakes and all. Nothing here may ever be corrected.
//!
//! Codex's lines have no ids, so an event's id is derived from its mapping, and an erasure
//! remembers that id. A better mapping must not give the line another.

use sealtrail_event::{Actor, Event, Json, JsonRef, Outcome};

use super::{NAME, line};
use crate::context::complete;
use crate::fields::{Fields, success};
use crate::formats::transcripts::conversation::{bookkeeping, prompt};

const INJECTED: [&str; 4] =
    ["<environment_context>", "<user_instructions>", "# AGENTS.md instructions", "<turn_aborted>"];
const FAILURES: [&str; 4] =
    ["Script failed", "apply_patch verification failed", "failed to ", "exec_command failed"];

/// What that release made of the line of `today`.
pub(crate) fn first_reading(today: &Event) -> Option<Event> {
    let data = today.data.clone()?;
    let payload = data.root().field("payload");
    let mut first = match (&*data.root().word("type"), &*payload.word("type")) {
        ("response_item", "message") if payload.word("role") == "user" => user_message(payload),
        ("response_item", "web_search_call") => {
            Event::tool_call("web_search").outcome(success(payload.word("status") != "failed"))
        }
        ("response_item", kind) if kind.ends_with("_output") => tool_result(today, payload),
        ("event_msg", kind @ ("task_complete" | "turn_aborted")) => {
            let mut event = Event::new("turn.completed").outcome(success(kind == "task_complete"));
            event.duration_ms.clone_from(&today.duration_ms);
            event
        }
        ("event_msg", "token_count") => running_count(today),
        _ if today.source.kind.as_deref().is_some_and(line::was_overlooked) => bookkeeping(),
        _ => Event::clone(today).agent(NAME),
    };
    if first.actor == Actor::default() {
        first = first.agent(NAME);
    }
    // It filed a copy under the `session_meta` before it, which was the parent's.
    let parent = today.source.copied_from.clone().filter(|parent| !parent.is_empty());
    first.session_id = parent.or_else(|| today.session_id.clone());
    first.run_id.clone_from(&first.session_id);
    first.time = today.time;
    first.turn_id.clone_from(&today.turn_id);
    first.redactions.clone_from(&today.redactions);
    first.truncated.clone_from(&today.truncated);
    first.source.clone_from(&today.source);
    first.source.reading = None;
    first.source.project = None;
    first.source.copied_from = None;
    Some(complete(first, NAME, data))
}

fn user_message(message: Option<JsonRef<'_>>) -> Event {
    let text = message.list("content").find_map(|part| part.field("text"));
    let text = text.map_or("", JsonRef::escaped);
    let is_injected = INJECTED.iter().any(|start| text.starts_with(start));
    if is_injected { Event::new("context.compiled") } else { prompt() }
}

/// A count that is bookkeeping today holds nothing that was said, and takes a new id.
fn running_count(today: &Event) -> Event {
    match (&today.usage.model, today.usage.input_tokens, today.usage.output_tokens) {
        (Some(model), Some(input), Some(output)) => Event::model_call(model).tokens(input, output),
        _ => bookkeeping(),
    }
}

fn tool_result(today: &Event, item: Option<JsonRef<'_>>) -> Event {
    let text = item.name("output").or(item.list("output").find_map(|part| part.name("text")));
    let mut event = Event::new("tool.executed").outcome(outcome(&text.unwrap_or_default()));
    event.resource.clone_from(&today.resource);
    event.request_id.clone_from(&today.request_id);
    event.duration_ms.clone_from(&today.duration_ms);
    event
}

fn outcome(output: &str) -> Outcome {
    if output.starts_with('{')
        && let Ok(wrapped) = Json::parse(output)
        && let Some(code) = wrapped.root().field("metadata").field("exit_code")
    {
        return success(code.text() == "0");
    }
    if output.contains("rejected by user") && output.lines().count() == 1 {
        return Outcome::Blocked;
    }
    let header = output.lines().take(6).take_while(|line| *line != "Output:");
    let mut codes = header.filter_map(|line| {
        line.strip_prefix("Process exited with code ").or(line.strip_prefix("Exit code: "))
    });
    let starts_badly = FAILURES.iter().any(|start| output.starts_with(start));
    success(!starts_badly && codes.all(|code| code.trim() == "0"))
}
