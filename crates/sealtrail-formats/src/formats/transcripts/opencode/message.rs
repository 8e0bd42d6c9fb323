//! An answer of OpenCode's is one model call. Its words and its tool calls are parts.

use sealtrail_event::{Event, JsonRef};

use super::{id_with, mark_copies, sorted, time};
use crate::completion::Completion;
use crate::fields::Fields;

const ABORTED: &str = "MessageAbortedError";
/// The errors that end an answer, which then holds them.
const ERRORS_OF_ANSWERS: [&str; 4] =
    [ABORTED, "APIError", "ProviderAuthError", "MessageOutputLengthError"];

pub(super) fn events(message: JsonRef<'_>) -> Vec<Event> {
    let end = time(Some(message), "completed");
    if message.word("role") != "assistant" || end.is_none() {
        return Vec::new();
    }
    let mut events = Vec::from_iter(model_call(message));
    let error = message.field("error");
    let completion = match error.name("name").as_deref() {
        Some(ABORTED) => Some(Completion::Interrupted),
        _ if error.is_some() => Some(Completion::Failed),
        _ if is_last_of_turn(message) => Some(Completion::Succeeded),
        _ => None,
    };
    if completion == Some(Completion::Failed) {
        let mut event = error_raised(error);
        event.id = id_with(message, "error");
        events.push(event);
    }
    if let Some(completion) = completion {
        let mut event = completion.event("turn.completed");
        event.id = id_with(message, "turn");
        events.push(event);
    }
    for event in &mut events {
        event.time = end;
        event.turn_id = message.name("parentID");
        event.source.kind = Some("message".to_owned());
        event.data = Some(sorted(message));
    }
    mark_copies(&mut events, message, end);
    events
}

fn is_last_of_turn(message: JsonRef<'_>) -> bool {
    let is_compaction = message.flag("summary") == Some(true);
    !is_compaction && !matches!(&*message.word("finish"), "" | "tool-calls" | "unknown")
}

/// OpenCode counts the cache apart from the input, and the reasoning apart from the output.
fn model_call(message: JsonRef<'_>) -> Option<Event> {
    let tokens = message.field("tokens");
    let cached = tokens.field("cache").count("read");
    let written = tokens.field("cache").count("write");
    let reasoning = tokens.count("reasoning");
    let input = sum([tokens.count("input"), cached, written]);
    let mut output = sum([tokens.count("output"), reasoning]);
    // Earlier releases had the reasoning in the output too, as their total shows.
    if let Some(plain) = tokens.count("output")
        && tokens.count("total") == input.checked_add(plain)
    {
        output = plain;
    }
    if input == 0 && output == 0 && (message.has("error") || !message.has("finish")) {
        return None;
    }
    let model = message.name("modelID").unwrap_or_else(|| "unknown".to_owned());
    let mut event = Event::model_call(model).tokens(input, output);
    event.id = message.name("id");
    event.usage.cached_input_tokens = cached;
    event.usage.cache_write_tokens = written;
    event.usage.reasoning_tokens = reasoning;
    // It writes 0 for a model whose price it does not know.
    event.usage.cost_usd = message.number("cost").filter(|cost| cost.as_f64() > 0.0);
    Some(event)
}

fn sum<const N: usize>(counts: [Option<u64>; N]) -> u64 {
    counts.into_iter().flatten().fold(0, u64::saturating_add)
}

pub(super) fn is_told_by_message(error: Option<JsonRef<'_>>) -> bool {
    error.name("name").is_some_and(|name| ERRORS_OF_ANSWERS.contains(&name.as_str()))
}

pub(super) fn error_raised(error: Option<JsonRef<'_>>) -> Event {
    let mut event = Event::new("error.raised");
    event.error.code = error.name("name");
    event.error.message = error.field("data").name("message");
    event
}
