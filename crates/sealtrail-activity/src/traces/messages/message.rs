//! One thing that was said to a model or by it, whatever shape it came in.

use sealtrail_event::{Json, JsonRef, catalogue};

use crate::key::key;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::traces) enum Voice {
    System,
    User,
    Assistant,
    /// The assistant asks for a tool call. The text is its arguments.
    Call,
    /// What a tool gave back.
    Result,
}

impl Voice {
    /// From a role, a type of LangChain's, or the name of a GenAI event.
    pub(super) fn named(name: &str) -> Option<Voice> {
        let name = name.to_ascii_lowercase();
        let role = name.trim_start_matches("gen_ai.").trim_start_matches("messagerole.");
        let role = role.trim_end_matches("chunk").trim_end_matches("message").trim_end_matches('.');
        Some(match role {
            "system" | "developer" => Voice::System,
            "user" | "human" => Voice::User,
            "assistant" | "ai" | "model" | "agent" | "chatbot" | "choice" => Voice::Assistant,
            "tool-call" | "tool_call" => Voice::Assistant,
            "tool" | "function" | "tool-response" | "tool_response" => Voice::Result,
            _ => return None,
        })
    }

    pub(in crate::traces) fn is_models(self) -> bool {
        matches!(self, Voice::Assistant | Voice::Call)
    }
}

#[derive(Clone, Debug)]
pub(in crate::traces) struct Message {
    pub(in crate::traces) voice: Voice,
    pub(in crate::traces) text: String,
    pub(in crate::traces) call_id: Option<String>,
    pub(in crate::traces) tool: Option<String>,
    /// Its record, if it has one of its own.
    pub(in crate::traces) seq: Option<u64>,
}

impl Message {
    pub(super) fn new(voice: Voice, text: impl Into<String>) -> Message {
        Message { voice, text: text.into(), call_id: None, tool: None, seq: None }
    }
}

/// What a model or an agent was given, and what it gave.
#[derive(Clone, Default)]
pub(in crate::traces) struct Said {
    pub(in crate::traces) input: Vec<Message>,
    pub(in crate::traces) output: Vec<Message>,
    /// A hash of the messages that were dropped from the input as history.
    pub(in crate::traces) history: u64,
}

impl Said {
    /// Where the input starts that the model has not answered before.
    pub(in crate::traces) fn news_start(&self) -> usize {
        self.input.iter().rposition(|message| message.voice.is_models()).map_or(0, |at| at + 1)
    }

    /// Whether it repeats an earlier answer or what a tool gave back.
    pub(in crate::traces) fn has_history(&self) -> bool {
        let mut messages = self.input.iter().chain(&self.output);
        self.news_start() > 0 || messages.any(|message| message.voice == Voice::Result)
    }

    /// Of all that came before the news, keeps the instructions and the last word of each side.
    pub(in crate::traces) fn drop_history(&mut self) {
        let news = self.input.split_off(self.news_start());
        let history = std::mem::take(&mut self.input);
        let last_prompt = history.iter().rposition(|message| message.voice == Voice::User);
        let length = history.len();
        for (at, message) in history.into_iter().enumerate() {
            if message.voice != Voice::System {
                self.history = key((self.history, &message.text));
            }
            if message.voice == Voice::System || Some(at) == last_prompt || at + 1 == length {
                self.input.push(message);
            }
        }
        self.input.extend(news);
    }

    /// Keeps only what a title is made of.
    pub(in crate::traces) fn keep_opening(&mut self) {
        let prompt = self.input.iter().rposition(|message| message.voice == Voice::User);
        let prompt = prompt.and_then(|at| catalogue::excerpt(&self.input.get(at)?.text));
        self.input = Vec::from_iter(prompt.map(|words| Message::new(Voice::User, words)));
        self.output =
            Vec::from_iter(self.output.first().map(|_| Message::new(Voice::Assistant, "")));
    }

    /// What it ends with, if that is an answer in words.
    pub(in crate::traces) fn answer(&self) -> Option<&Message> {
        self.output.last().filter(|last| last.voice == Voice::Assistant && !last.text.is_empty())
    }
}

/// The same of a tool.
#[derive(Clone, Default)]
pub(in crate::traces) struct ToolCall {
    pub(in crate::traces) arguments: Option<Json>,
    pub(in crate::traces) result: Option<Message>,
}

/// The value of the first of `keys` that an object has and that is not `null`.
pub(super) fn any<'a>(object: JsonRef<'a>, keys: &[&str]) -> Option<JsonRef<'a>> {
    keys.iter().find_map(|key| object.get(key).filter(|value| !value.is_null()))
}
