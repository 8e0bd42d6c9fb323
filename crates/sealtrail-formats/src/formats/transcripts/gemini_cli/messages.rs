//! What is new in a message, which is written again each time it grows.

use sealtrail_event::{Event, JsonRef};
use serde::{Deserialize, Serialize};

use super::results;
use crate::fields::Fields;
use crate::formats::transcripts::conversation::{Conversation, bookkeeping, prompt};
use crate::formats::transcripts::ending::interrupted_turn;
use crate::formats::transcripts::recent::Recent;
use crate::formats::transcripts::token_counts::TokenCounts;

/// How the summary of a compressed conversation starts.
const SUMMARY_OPENINGS: [&str; 2] = ["<state_snapshot>", "<scratchpad>"];

/// How the other messages start that Gemini CLI sends in the user's name.
const PROGRAMS_OPENINGS: [&str; 5] = [
    "<session_context>",
    "<hook_context>",
    "This is the Gemini CLI. We are setting up the context",
    "System: Please continue.",
    "System: Potential loop detected.",
];

/// The history that outlives a compression is written within this time of its summary.
const REPLAY_MILLIS: u64 = 1000;

/// One event of a message.
pub(super) struct Part<'a> {
    /// Tells it from the message's other events.
    pub(super) name: String,
    pub(super) event: Event,
    pub(super) data: JsonRef<'a>,
    /// Its own time, if it has one.
    pub(super) time: Option<JsonRef<'a>>,
    /// A whole line is taken to be about its first call, so it cannot stand for another.
    pub(super) may_hold_line: bool,
}

impl<'a> Part<'a> {
    pub(super) fn new(name: impl Into<String>, event: Event, data: JsonRef<'a>) -> Part<'a> {
        Part { name: name.into(), event, data, time: None, may_hold_line: true }
    }
}

/// What has been yielded of one message.
#[derive(Default, Serialize, Deserialize)]
struct Seen {
    text: bool,
    tokens: Option<TokenCounts>,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Messages {
    pub(super) conversation: Conversation,
    pub(super) project: Option<String>,
    pub(super) is_subagent: bool,
    seen: Recent<Seen, 32>,
    /// Whether each call's result has been yielded, by its id.
    calls: Recent<bool, 96>,
    /// When a summary was written, while the history after it is written again under new ids.
    replay_start: Option<i64>,
}

impl Messages {
    /// Whether it is known how much of `message` has been yielded.
    pub(super) fn remembers(&self, message: JsonRef<'_>) -> bool {
        let id = message.name("id").unwrap_or_default();
        let first_call = message.list("toolCalls").next();
        self.seen.get(&id).is_some()
            && first_call.is_none_or(|call| {
                self.calls.get(&call_key(&id, call, 0)).is_some() || !self.calls.is_full()
            })
    }

    pub(super) fn end_replay(&mut self) {
        self.replay_start = None;
    }

    pub(super) fn map<'a>(&mut self, message: JsonRef<'a>) -> Vec<Part<'a>> {
        if !message.has("type") {
            self.end_replay();
            return Vec::new();
        }
        let id = message.name("id");
        let mut seen = id.as_ref().and_then(|id| self.seen.remove(id)).unwrap_or_default();
        let mut parts = Vec::new();
        if !seen.text
            && let Some(event) = self.text(message)
        {
            seen.text = true;
            parts.push(Part::new("text", event, message));
        }
        if message.word("type") == "gemini" {
            parts.extend(model_call(message, &mut seen));
            self.tool_calls(message, &mut parts);
        }
        if let Some(id) = id {
            self.seen.insert(&id, seen);
        }
        parts
    }

    fn text(&mut self, message: JsonRef<'_>) -> Option<Event> {
        let text = message.name("content");
        let has_parts = message.list("content").next().is_some();
        match &*message.word("type") {
            "user" => self.user_text(message),
            // What the model really said is one string, and has its name.
            "gemini" if has_parts && !message.has("model") && !message.has("tokens") => {
                Some(Event::new("context.compiled"))
            }
            "gemini" if has_parts || text.is_some() => Some(Event::new("message.sent")),
            "error" => {
                let mut event = Event::new("error.raised");
                event.error.message = text;
                Some(event)
            }
            "info" => match text?.as_str() {
                "Request cancelled." | "User cancelled the request." => Some(interrupted_turn()),
                _ => None,
            },
            _ => None,
        }
    }

    fn user_text(&mut self, message: JsonRef<'_>) -> Option<Event> {
        if message.list("content").any(|part| part.has("functionResponse")) {
            return None;
        }
        self.conversation.turn = message.name("id");
        let parts = message.list("content").filter_map(|part| part.name("text"));
        let texts: Vec<String> = message.name("content").into_iter().chain(parts).collect();
        let now = self.conversation.time().map_or(0, |time| time.unix_millis());
        if let Some(first) = texts.first() {
            if starts_with_any(first, &SUMMARY_OPENINGS) {
                self.replay_start = Some(now);
            }
            if let Some(folder) = workspace(first) {
                self.project = Some(folder.to_owned());
            }
        }
        let is_replayed =
            self.replay_start.is_some_and(|start| now.abs_diff(start) < REPLAY_MILLIS);
        let is_programs =
            !texts.is_empty() && texts.iter().all(|text| starts_with_any(text, &PROGRAMS_OPENINGS));
        if is_programs || is_replayed || self.is_subagent {
            return Some(Event::new("context.compiled"));
        }
        let mut event = prompt();
        event.source.project.clone_from(&self.project);
        Some(event)
    }

    fn tool_calls<'a>(&mut self, message: JsonRef<'a>, parts: &mut Vec<Part<'a>>) {
        let message_id = message.name("id").unwrap_or_default();
        for (index, call) in message.list("toolCalls").enumerate() {
            let id = call.name("id");
            let key = call_key(&message_id, call, index);
            let had_result = self.calls.get(&key).copied();
            if had_result.is_none() {
                let event = self.conversation.tool_proposed(id.clone(), call.name("name"));
                let data = call.field("args").unwrap_or(call);
                let mut part = Part::new(format!("call{index}"), event, data);
                part.may_hold_line = index == 0;
                parts.push(part);
                self.calls.insert(&key, false);
            }
            if had_result != Some(true)
                && let Some(ending) = results::ending(call)
            {
                let mut event = self.conversation.tool_executed(id, ending.outcome);
                // The time of a call is overwritten with that of its end.
                event.duration_ms = None;
                event.error = ending.error;
                let mut part = Part::new(format!("result{index}"), event, call);
                part.time = call.field("timestamp");
                part.may_hold_line = index == 0;
                parts.push(part);
                self.calls.insert(&key, true);
            }
        }
    }
}

fn call_key(message_id: &str, call: JsonRef<'_>, index: usize) -> String {
    call.name("id").unwrap_or_else(|| format!("{message_id}#{index}"))
}

/// Gemini counts the model's thoughts apart from its output, and its own tools' apart from the input.
pub(super) fn counts(tokens: JsonRef<'_>) -> TokenCounts {
    let input = tokens.count("input").unwrap_or_default();
    let output = tokens.count("output").unwrap_or_default();
    let reasoning = tokens.count("thoughts");
    TokenCounts {
        input: input.saturating_add(tokens.count("tool").unwrap_or_default()),
        output: output.saturating_add(reasoning.unwrap_or_default()),
        cached: tokens.count("cached"),
        cache_write: None,
        reasoning,
    }
}

/// The call behind a message's first counts, or what later counts add to them.
fn model_call<'a>(message: JsonRef<'a>, seen: &mut Seen) -> Option<Part<'a>> {
    let tokens = message.field("tokens")?;
    let latest = counts(tokens);
    if latest.is_zero() {
        return None;
    }
    let model = message.name("model");
    let Some(counted) = &mut seen.tokens else {
        seen.tokens = Some(latest);
        return Some(Part::new("tokens", latest.model_call(model.as_deref()), tokens));
    };
    let growth = counted.grow_to(latest);
    if growth.is_zero() {
        return None;
    }
    let mut event = bookkeeping();
    event.usage = growth.model_call(model.as_deref()).usage;
    Some(Part::new(format!("tokens{}", latest.output), event, tokens))
}

fn starts_with_any(text: &str, openings: &[&str]) -> bool {
    openings.iter().any(|opening| text.trim_start().starts_with(opening))
}

/// The first working folder that a session's context lists.
fn workspace(text: &str) -> Option<&str> {
    let context = text.strip_prefix("<session_context>")?;
    let (_, list) = context.split_once("Workspace Directories:**")?;
    list.lines().nth(1)?.trim().strip_prefix("- ")
}
