//! The events of one line, which a transcript and the headless output write nearly alike.

use sealtrail_event::{Event, Json, JsonRef};
use serde::{Deserialize, Serialize};

use super::usage::Answers;
use super::{AGENT, results, speaker};
use crate::context::Context;
use crate::fields::{self, Fields};
use crate::formats::transcripts::conversation::{Conversation, bookkeeping, prompt};
use crate::formats::transcripts::recent::Recent;

/// A further event of a line.
pub(super) struct Part {
    pub(super) event: Event,
    /// The part of the line that it stands for.
    pub(super) data: Json,
    /// What follows the line's id in its own. By default that is its place among the line's events.
    pub(super) suffix: Option<String>,
}

impl Part {
    pub(super) fn new(event: Event, data: JsonRef<'_>) -> Part {
        Part { event, data: data.to_json(), suffix: None }
    }

    pub(super) fn named(suffix: impl Into<String>, event: Event, data: JsonRef<'_>) -> Part {
        Part { event, data: data.to_json(), suffix: Some(suffix.into()) }
    }
}

/// The events of a line. The first keeps the line whole.
pub(super) struct Mapped {
    pub(super) first: Event,
    pub(super) others: Vec<Part>,
}

impl Mapped {
    pub(super) fn events_mut(&mut self) -> impl Iterator<Item = &mut Event> {
        let others = self.others.iter_mut().map(|part| &mut part.event);
        [&mut self.first].into_iter().chain(others)
    }

    /// Gives each event its id, and what else the whole line says of it.
    pub(super) fn label(&mut self, line: JsonRef<'_>) {
        if let Some(id) = line.name("uuid") {
            for (index, part) in self.others.iter_mut().enumerate() {
                let suffix = part.suffix.clone().unwrap_or_else(|| (index + 1).to_string());
                part.event.id = Some(format!("{id}#{suffix}"));
            }
            self.first.id = Some(id);
        }
        let kind = line.name("subtype").or(line.name("type"));
        let agent = match subagent(line) {
            Some(subagent) => format!("{AGENT}/{subagent}"),
            None => AGENT.to_owned(),
        };
        for event in self.events_mut() {
            event.source.kind.clone_from(&kind);
            if event.actor.id.is_none() {
                event.actor.kind = Some("agent".to_owned());
                event.actor.id = Some(agent.clone());
            } else {
                event.source.project = line.name("cwd");
            }
        }
    }
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Lines {
    pub(super) conversation: Conversation,
    answers: Answers,
    /// The prompts that were typed in mid-turn, by the id that a line of their own would have.
    queued: Recent<(), 16>,
    /// The calls that a fork copied, each with the run that made it.
    copied_calls: Recent<String, 32>,
}

impl Lines {
    pub(super) fn map(&mut self, line: JsonRef<'_>) -> Mapped {
        let mut mapped = match &*line.word("type") {
            "user" => {
                self.answers.note_input();
                let text = self.user_text(line);
                self.message(text, line)
            }
            "assistant" => {
                let mut mapped = self.message(answer_text(line), line);
                self.answers.count(line, &mut mapped);
                mapped
            }
            "attachment" => self.attachment(line),
            "system" => Mapped { first: system_event(line), others: Vec::new() },
            _ => Mapped { first: bookkeeping(), others: Vec::new() },
        };
        mapped.label(line);
        self.mark_copies(line, &mut mapped);
        mapped
    }

    pub(super) fn emit(&mut self, mapped: Mapped, line: Json, context: &mut Context) {
        self.conversation.emit(mapped.first, line, context);
        for part in mapped.others {
            self.conversation.emit(part.event, part.data, context);
        }
    }

    fn user_text(&self, line: JsonRef<'_>) -> Event {
        if line.name("uuid").is_some_and(|id| self.queued.get(&id).is_some()) {
            return Event::new("context.compiled");
        }
        speaker::of_user_line(line)
    }

    /// One event for each call and result, and `text` for all else that was said.
    fn message(&mut self, text: Event, line: JsonRef<'_>) -> Mapped {
        let message = line.field("message");
        if message.name("content").is_some() {
            return Mapped { first: text, others: Vec::new() };
        }
        let mut text = Some(text);
        let mut first = None;
        let mut others = Vec::new();
        for block in message.list("content") {
            let event = match &*block.word("type") {
                "tool_use" | "server_tool_use" | "mcp_tool_use" => {
                    Some(self.conversation.tool_proposed(block.name("id"), block.name("name")))
                }
                kind if kind.ends_with("tool_result") => Some(self.tool_result(block, line)),
                "thinking" | "redacted_thinking" => None,
                _ => text.take(),
            };
            match event {
                Some(event) if first.is_some() => others.push(Part::new(event, block)),
                Some(event) => first = Some(event),
                None => {}
            }
        }
        Mapped { first: first.unwrap_or_else(bookkeeping), others }
    }

    fn tool_result(&mut self, block: JsonRef<'_>, line: JsonRef<'_>) -> Event {
        let ending = results::ending(block, Some(line));
        let mut event = self.conversation.tool_executed(block.name("tool_use_id"), ending.outcome);
        event.error = ending.error;
        event
    }

    fn attachment(&mut self, line: JsonRef<'_>) -> Mapped {
        let attachment = line.field("attachment");
        let mut mapped = Mapped { first: bookkeeping(), others: Vec::new() };
        match &*attachment.word("type") {
            "queued_command" if speaker::is_queued_prompt(line) => {
                let source = attachment.name("source_uuid");
                if source.is_none_or(|source| self.queued.insert(&source, ()).is_none()) {
                    mapped.first = prompt();
                }
            }
            "model_call" => mapped.others.extend(self.answers.side_call(attachment)),
            _ => {}
        }
        mapped
    }

    /// A fork names the origin of some lines. A result is a copy if its call is.
    fn mark_copies(&mut self, line: JsonRef<'_>, mapped: &mut Mapped) {
        let origin = line.field("forkedFrom").name("sessionId").or(line.name("requestSessionId"));
        let origin = origin.filter(|origin| line.name("sessionId").as_ref() != Some(origin));
        for event in mapped.events_mut() {
            event.source.copied_from.clone_from(&origin);
            let Some(call) = &event.request_id else { continue };
            match (event.kind.as_str(), &origin) {
                ("tool.proposed", Some(origin)) => {
                    _ = self.copied_calls.insert(call, origin.clone())
                }
                ("tool.proposed", None) => _ = self.copied_calls.remove(call),
                ("tool.executed", None) => {
                    event.source.copied_from = self.copied_calls.remove(call)
                }
                _ => {}
            }
        }
    }
}

/// The headless output names a subagent only by the call that started it.
fn subagent(line: JsonRef<'_>) -> Option<String> {
    if line.flag("isSidechain") == Some(true) {
        return line.name("agentId");
    }
    line.name("parent_tool_use_id")
}

fn answer_text(line: JsonRef<'_>) -> Event {
    let message = line.field("message");
    let is_notice = message.word("model") == "<synthetic>";
    if line.flag("isApiErrorMessage") == Some(true) || (is_notice && line.has("error")) {
        let mut event = Event::new("error.raised");
        event.error.message = message.list("content").find_map(|block| block.name("text"));
        return event;
    }
    Event::new(if is_notice { "context.compiled" } else { "message.sent" })
}

fn system_event(line: JsonRef<'_>) -> Event {
    let mut event = match &*line.word("subtype") {
        "turn_duration" => Event::new("turn.completed"),
        "compact_boundary" => Event::new("context.compiled"),
        "api_error" | "api_retry" => Event::new("error.raised"),
        _ => bookkeeping(),
    };
    event.duration_ms = line.number("durationMs");
    event.error = fields::error(line.field("error"));
    event
}
