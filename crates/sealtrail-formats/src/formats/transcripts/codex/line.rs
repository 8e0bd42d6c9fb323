//! What one line of a transcript says by itself.

use sealtrail_event::{Event, JsonRef};

use super::item;
use crate::completion::Completion;
use crate::completion::codex::completion_of_output;
use crate::fields::{self, Fields};
use crate::formats::transcripts::conversation::{bookkeeping, prompt};

/// Codex sends the model these as if the user had typed them.
const INJECTED: &[&str] = &[
    "# AGENTS.md instructions",
    "<codex_internal_context",
    "<environment_context>",
    "<goal_context>",
    "<hook_prompt",
    "<recommended_plugins>",
    "<skill>",
    "<subagent_notification>",
    "<turn_aborted>",
    "<user_action>",
    "<user_instructions>",
    "<user_shell_command>",
    "Warning: apply_patch was requested via",
    "Warning: The maximum number of unified exec processes",
];

/// What Codex calls the line.
pub(super) fn kind(line: JsonRef<'_>) -> Option<String> {
    line.field("payload").name("type").or(line.name("type"))
}

/// Whether release 0.1.0 took lines of this kind for bookkeeping, which they may not be.
pub(super) fn was_overlooked(kind: &str) -> bool {
    matches!(kind, "item_completed" | "token_usage_record") || kind.ends_with("_end")
}

pub(super) fn event(line: JsonRef<'_>) -> Event {
    let payload = line.field("payload");
    match &*line.word("type") {
        "session_meta" => {
            let mut event = Event::new("run.started");
            event.source.project = payload.name("cwd");
            event
        }
        "turn_context" | "compacted" => Event::new("context.compiled"),
        "response_item" => response_item(payload),
        "event_msg" => progress(payload),
        "token_usage_record" => usage_record(payload).unwrap_or_else(bookkeeping),
        _ => bookkeeping(),
    }
}

fn response_item(item: Option<JsonRef<'_>>) -> Event {
    let mut event = match &*item.word("type") {
        "message" => {
            return match &*item.word("role") {
                "assistant" => Event::new("message.sent"),
                "user" if is_typed(item) => prompt(),
                _ => Event::new("context.compiled"),
            };
        }
        "web_search_call" => {
            let mut event = Event::tool_call("web_search");
            match &*item.word("status") {
                "failed" => Completion::Failed,
                "in_progress" | "searching" | "incomplete" => Completion::Unknown,
                _ => Completion::Succeeded,
            }
            .apply(&mut event);
            return event;
        }
        kind if kind.ends_with("_call") => {
            let tool = item.name("name");
            Event::tool_proposed(tool.as_deref().or(kind.strip_suffix("_call")).unwrap_or(kind))
        }
        kind if kind.ends_with("_output") => {
            let parts = item.list("output").filter_map(|part| part.name("text"));
            let text = item.name("output").unwrap_or_else(|| parts.collect::<Vec<_>>().join("\n"));
            match completion_of_output(&text) {
                // Without an error code, as release 0.1.0 sealed it, so that it is a duplicate of that.
                Completion::NonZeroExit => Completion::Failed,
                completion => completion,
            }
            .event("tool.executed")
        }
        _ => return bookkeeping(),
    };
    event.request_id = item.name("call_id");
    event
}

fn is_typed(message: Option<JsonRef<'_>>) -> bool {
    let text = message.list("content").find_map(|part| part.field("text"));
    let text = text.map_or("", JsonRef::escaped);
    let metadata = message.field("internal_chat_message_metadata_passthrough");
    let mut authors = metadata
        .list("content_item_metadata")
        .filter_map(|part| part.field("provenance").name("type"))
        .peekable();
    if authors.peek().is_some() {
        return authors.any(|author| author == "user");
    }
    !INJECTED.iter().any(|start| text.starts_with(start))
}

/// The lines for the user interface. Those that only repeat a response item are bookkeeping.
fn progress(payload: Option<JsonRef<'_>>) -> Event {
    let mut event = match &*payload.word("type") {
        "task_started" => Event::new("turn.started"),
        "task_complete" if fields::is_error(payload.field("error")) => {
            let mut event = Completion::Failed.event("turn.completed");
            event.error = fields::error(payload.field("error"));
            event
        }
        "task_complete" => Completion::Succeeded.event("turn.completed"),
        "turn_aborted" => Completion::Interrupted.event("turn.completed"),
        "token_count" => return running_count(payload).unwrap_or_else(bookkeeping),
        "error" | "stream_error" => {
            let mut event = Event::new("error.raised");
            event.error = fields::error(payload);
            event
        }
        _ => return item::call(payload).unwrap_or_else(bookkeeping),
    };
    event.duration_ms = payload.number("duration_ms");
    event
}

fn usage_record(record: Option<JsonRef<'_>>) -> Option<Event> {
    let mut event = model_call(record.name("model"), record.field("usage"))?;
    event.request_id = record.name("response_id");
    Some(event)
}

fn running_count(payload: Option<JsonRef<'_>>) -> Option<Event> {
    let mut event = model_call(None, payload.field("info").field("last_token_usage"))?;
    // After a compaction it holds an estimate of the context, and no call.
    if event.usage.input_tokens == Some(0) && event.usage.output_tokens == Some(0) {
        return None;
    }
    // A repeat of the count has the same total.
    event.request_id = total_tokens(payload).map(|total| format!("total-{total}"));
    Some(event)
}

pub(super) fn total_tokens(payload: Option<JsonRef<'_>>) -> Option<u64> {
    payload.field("info").field("total_token_usage").count("total_tokens")
}

fn model_call(model: Option<String>, usage: Option<JsonRef<'_>>) -> Option<Event> {
    let mut event = Event::model_call(model.as_deref().unwrap_or("unknown"));
    set_tokens(&mut event, usage);
    event.usage.input_tokens.and(event.usage.output_tokens)?;
    Some(event)
}

pub(super) fn set_tokens(event: &mut Event, usage: Option<JsonRef<'_>>) {
    event.usage.input_tokens = usage.count("input_tokens");
    event.usage.output_tokens = usage.count("output_tokens");
    event.usage.cached_input_tokens = usage.count("cached_input_tokens");
    event.usage.cache_write_tokens = usage.count("cache_write_input_tokens");
    event.usage.reasoning_tokens = usage.count("reasoning_output_tokens");
}
