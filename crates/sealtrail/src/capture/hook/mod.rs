//! One hook payload becomes one event.

mod agent;
mod meaning;
mod tool_result;

use std::borrow::Cow;
use std::io::{self, Read};

use jiff::tz::TimeZone;
use sealtrail_event::json::{JsonError, JsonErrorKind};
use sealtrail_event::{Event, Json, JsonRef, Severity, Timestamp, text};

pub use self::agent::Agent;
use super::outline::{OMITTED_BYTES, OMITTED_TAG, outline, parse_message};

/// How far past the limit a payload is still read, to find its ids and not to break the pipe.
const SKIMMED_BYTES: u64 = 256 << 20;

/// Marks an event in which bytes that were not UTF-8 became U+FFFD. Refusing would lose all of it.
const MANGLED_TAG: &str = "invalid_utf8";

/// Keys that fill a field of the event, and so are not repeated in `data`.
#[rustfmt::skip]
const PLACED: &[&str] = &[
    "hook_event_name", "session_id", "conversation_id", "prompt_id", "turn_id", "generation_id",
    "tool_name", "tool_use_id",
];

/// What an oversized payload is searched for, beside [`PLACED`].
const TELLING: &[&str] = &["cursor_version", "transcript_path", "timestamp", "cwd"];

/// The keys that become `data.input` and `data.output`. Of each list the first one present does.
const INPUTS: &[&str] = &["tool_input", "prompt", "llm_request"];
#[rustfmt::skip]
const OUTPUTS: &[&str] = &[
    "tool_response", "tool_output", "last_assistant_message", "prompt_response", "llm_response",
    "text",
];

/// Why a payload gave no event. It never quotes the payload.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum HookError {
    /// Reading failed.
    #[error("cannot read the payload: {0}")]
    Read(io::Error),
    /// Nothing was sent.
    #[error("no payload on standard input; an agent sends one JSON object there")]
    Empty,
    /// The payload is not JSON.
    #[error("the payload is not one JSON object: {0}")]
    Json(JsonError),
    /// The payload is JSON, but from no hook.
    #[error("the payload has no \"hook_event_name\"; record your own events with `append`")]
    NotAHook,
}

/// Reads what Claude Code, Codex, Gemini CLI or Cursor sends to a hook.
///
/// A payload of more than `limit` bytes gives an event with its ids and without its content,
/// tagged `content_omitted`.
pub fn read_hook(mut input: impl Read, limit: usize) -> Result<Event, HookError> {
    let mut bytes = Vec::new();
    let enough = (limit as u64).saturating_add(1);
    input.by_ref().take(enough).read_to_end(&mut bytes).map_err(HookError::Read)?;
    if bytes.len() <= limit {
        // PowerShell puts a byte-order mark before what it pipes, and may recode it as UTF-16.
        let text = text::decode_lossy(&bytes);
        let is_mangled =
            matches!(&text, Cow::Owned(text) if text.contains(char::REPLACEMENT_CHARACTER));
        if text.trim().is_empty() {
            return Err(HookError::Empty);
        }
        match parse_message(&text) {
            Ok(payload) if payload.get("hook_event_name").is_some() => {
                let event = to_event(payload.root());
                return Ok(if is_mangled { event.tag(MANGLED_TAG) } else { event });
            }
            Ok(_) => return Err(HookError::NotAHook),
            Err(error) if matches!(error.kind, JsonErrorKind::TooDeep(_)) => {}
            Err(error) => return Err(HookError::Json(error)),
        }
    }
    Ok(without_content(&bytes, input))
}

fn without_content(start: &[u8], rest: impl Read) -> Event {
    let mut rest = rest.take(SKIMMED_BYTES);
    let names = outline(start.chain(&mut rest), &[PLACED, TELLING].concat());
    if let Err(error) = io::copy(&mut rest, &mut io::sink()) {
        tracing::debug!(%error, "the rest of an oversized hook payload could not be read");
    }
    let size = start.len() as u64 + (SKIMMED_BYTES - rest.limit());
    let mut event = to_event(names.root()).with(OMITTED_BYTES, size).tag(OMITTED_TAG);
    // How it ended was in the part that is gone.
    event.outcome = None;
    event.severity = event.severity.max(Some(Severity::Warn));
    let hook = event.source.kind.as_deref().unwrap_or("hook");
    let summary = format!("A {hook} payload of {size} bytes was too large to keep.");
    event.summary(summary)
}

fn to_event(payload: JsonRef<'_>) -> Event {
    let agent = Agent::sender_of(payload);
    let name = |keys: &[&str]| keys.iter().find_map(|key| payload.get(key)?.as_name());
    let hook = name(&["hook_event_name"]);
    let mut event = meaning::of(agent, hook.as_deref().unwrap_or_default(), payload);

    if event.actor.kind.is_none() {
        event = match name(&["agent_type", "subagent_type"]) {
            Some(subagent) => event.agent(format!("{agent}/{subagent}")),
            None => event.agent(agent.name()),
        };
    }
    event.session_id = name(&["session_id", "conversation_id"]);
    event.run_id.clone_from(&event.session_id);
    event.turn_id = name(&["prompt_id", "turn_id", "generation_id"]);
    event.request_id = name(&["tool_use_id"]);
    event.time = name(&["timestamp"])
        .and_then(|time| Some(Timestamp::parse_in(&time, &TimeZone::UTC).ok()?.0));
    event.duration_ms =
        ["duration_ms", "duration"].iter().find_map(|key| payload.get(key)?.as_number());
    if let (Agent::Cursor, Some(call), Some(hook)) = (agent, &event.request_id, &hook) {
        // With hooks in its own settings and in Claude Code's, Cursor sends each payload twice.
        event.id = Some(format!("{hook}:{}", call.replace('\n', ":")));
    }
    event.source.format = Some(format!("{agent}-hook"));
    event.source.kind = hook;
    event.data(data(payload))
}

/// The rest of the payload, with what went in and came out under the names that all sources use.
fn data(payload: JsonRef<'_>) -> Json {
    let first = |keys: &[&'static str]| keys.iter().copied().find(|key| payload.get(key).is_some());
    let (input, output) = (first(INPUTS), first(OUTPUTS));
    Json::build(|out| {
        out.object(|out| {
            for (key, value) in payload.entries() {
                match &*key.to_text() {
                    key if PLACED.contains(&key) => {}
                    // Gemini CLI repeats it at the end of a turn, which is about the answer.
                    "prompt" if output.is_some() => out.key("in_reply_to").value(value),
                    key if Some(key) == input => out.key("input").value(value),
                    key if Some(key) == output => match tool_result::unwrapped(key, value) {
                        Some(inner) => out.key("output").value(inner.root()),
                        None => out.key("output").value(value),
                    },
                    key => out.key(key).value(value),
                }
            }
        });
    })
}
