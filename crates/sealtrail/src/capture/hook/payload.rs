//! The fields that the payloads of all command hooks share.

use jiff::tz::TimeZone;
use sealtrail_event::{Event, Json, JsonRef, Timestamp};

use super::agent::{Agent, Sender};
use super::{Fired, meaning, tool_result};

/// Keys that fill a field of the event, and so are not repeated in `data`.
#[rustfmt::skip]
pub(super) const PLACED: &[&str] = &[
    "hook_event_name", "session_id", "conversation_id", "prompt_id", "turn_id", "generation_id",
    "tool_name", "tool_use_id", "hookName", "sessionId", "toolName",
];

/// The keys that become `data.input` and `data.output`. Of each list the first one present does.
const INPUTS: &[&str] = &["tool_input", "toolInput", "prompt", "llm_request"];
#[rustfmt::skip]
const OUTPUTS: &[&str] = &[
    "tool_response", "tool_output", "tool_result", "last_assistant_message", "prompt_response",
    "llm_response", "text",
];

pub(super) fn read(payload: JsonRef<'_>, claimed: Option<&str>) -> Fired {
    let hook = name(payload, &["hook_event_name", "hookName"]);
    let hook_name = hook.as_deref().unwrap_or_default();
    let sender = Sender::of(payload, hook_name, claimed);
    let mut events = Vec::new();
    if hook_name == "PostToolBatch" {
        events.extend(
            payload.get("tool_calls").into_iter().flat_map(JsonRef::items).filter_map(batched),
        );
    }
    if events.is_empty() {
        let mut event = meaning::of(sender, hook_name, payload).data(data(payload));
        event.request_id = name(payload, &["tool_use_id"]);
        events.push(event);
    }
    let is_repeatable = claimed.is_some() || sender.is(Agent::Cursor) || sender.is(Agent::Copilot);
    for event in &mut events {
        event.source.kind.clone_from(&hook);
        place(event, sender, payload);
        if is_repeatable {
            event.id = id_of(event);
        }
    }
    let agent = match sender {
        Sender::Known(agent) => Some(agent),
        Sender::Other(_) => None,
    };
    Fired { events, agent }
}

pub(super) fn name(payload: JsonRef<'_>, keys: &[&str]) -> Option<String> {
    keys.iter().find_map(|key| payload.get(key)?.as_name())
}

/// Only its id keeps such a result from counting beside that of the call's own hook.
fn batched(call: JsonRef<'_>) -> Option<Event> {
    let mut event = Event::tool_call(meaning::tool_of(call)).data(data(call));
    event.request_id = Some(name(call, &["tool_use_id"])?);
    Some(tool_result::judge_by_words(event, call))
}

/// Says who did it, when, and in which run.
fn place(event: &mut Event, sender: Sender<'_>, payload: JsonRef<'_>) {
    event.session_id = name(payload, &["session_id", "conversation_id", "sessionId"]);
    event.run_id.clone_from(&event.session_id);
    let mut subagent = name(payload, &["agent_type", "subagent_type"]);
    if let Some(parent) = parent(sender, payload)
        && event.session_id.as_ref() != Some(&parent)
    {
        event.run_id = Some(parent);
        subagent.get_or_insert_with(|| "subagent".to_owned());
        // Its prompt, start and end are not the run's.
        if matches!(&*event.kind, "message.sent" | "run.started" | "run.completed") {
            let kind =
                if event.kind == "message.sent" { "context.compiled" } else { "system.event" };
            event.kind = kind.to_owned();
            event.actor.kind = None;
        }
    }
    if event.actor.kind.is_none() {
        if sender.is(Agent::Codex) {
            event.session_id = name(payload, &["agent_id"]).or(event.session_id.take());
        }
        event.actor.kind = Some("agent".to_owned());
        event.actor.id = Some(match subagent {
            Some(subagent) => format!("{sender}/{subagent}"),
            None => sender.name().to_owned(),
        });
    }
    event.turn_id = name(payload, &["prompt_id", "turn_id", "generation_id"]);
    event.time = name(payload, &["timestamp"])
        .and_then(|time| Some(Timestamp::parse_in(&time, &TimeZone::UTC).ok()?.0));
    event.duration_ms =
        ["duration_ms", "duration"].iter().find_map(|key| payload.get(key)?.as_number());
    if matches!(&*event.kind, "run.started" | "message.sent") {
        event.source.project =
            name(payload, &["cwd"]).or_else(|| payload.at("workspace_roots.0")?.as_name());
    }
    set_source(event, sender);
}

pub(super) fn set_source(event: &mut Event, sender: Sender<'_>) {
    event.source.format = Some(format!("{sender}-hook"));
    #[cfg(feature = "formats")]
    {
        event.source.reading = Some(sealtrail_formats::READING);
    }
}

/// The session that started this one, for the agents whose subagents have sessions of their own.
fn parent(sender: Sender<'_>, payload: JsonRef<'_>) -> Option<String> {
    match sender {
        Sender::Known(Agent::GeminiCli) => gemini_parent(payload),
        Sender::Known(Agent::Copilot) => name(payload, &["parent_agent_id"]),
        _ => None,
    }
}

/// A subagent's transcript lies in a folder that is named for its parent.
fn gemini_parent(payload: JsonRef<'_>) -> Option<String> {
    let path = payload.get("transcript_path")?.as_str()?;
    let mut folders = path.rsplit(['/', '\\']).skip(1);
    let parent = folders.next()?;
    (parent != "chats" && folders.next()? == "chats").then(|| parent.to_owned())
}

/// An agent sends one payload to each of our hooks that it finds: the user's, the project's, and
/// perhaps Claude Code's. With an id, the log keeps one of those that are equal in all else.
fn id_of(event: &Event) -> Option<String> {
    let hook = event.source.kind.as_deref()?;
    if let Some(call) = &event.request_id {
        return Some(format!("{hook}:{}", call.replace('\n', ":")));
    }
    if let Some(time) = event.time {
        return Some(format!("{hook}:{}", time.unix_millis()));
    }
    let is_once_a_turn =
        matches!(&*event.kind, "message.sent" | "turn.completed" | "agent.handoff");
    let turn = event.turn_id.as_deref()?;
    is_once_a_turn.then(|| format!("{hook}:{turn}"))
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
