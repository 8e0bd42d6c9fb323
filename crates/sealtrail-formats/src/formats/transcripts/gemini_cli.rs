//! Gemini CLI: `~/.gemini/tmp/<project>/chats/session-*.jsonl`, and the older `.json`.

use sealtrail_event::{Event, Json, JsonRef, Outcome};
use serde::{Deserialize, Serialize};

use super::conversation::{Conversation, bookkeeping, prompt};
use super::recent::Recent;
use crate::bookmark::{InvalidBookmark, State};
use crate::context::{Cause, Context, Value};
use crate::dialect::Dialect;
use crate::fields::{self, Fields};

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Transcript {
    conversation: Conversation,
    /// The texts, calls and results yielded so far: a message is written again each time it grows.
    seen: Recent<()>,
}

impl Dialect for Transcript {
    fn recognises(line: JsonRef<'_>) -> bool {
        let [session, project, patch] = line.pick(["sessionId", "projectHash", "$set"]);
        session.and(project).is_some() || patch.has("lastUpdated") || line.word("type") == "gemini"
    }

    fn owns_file(&self) -> bool {
        true
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let line = value.json.root();
        if line.has("projectHash") {
            return self.header(line, context);
        }
        let time = line.field("timestamp").or(line.field("$set").field("lastUpdated"));
        self.conversation.set_time(time, context)?;
        let id = line.name("id").unwrap_or_default();
        let kind = line.word("type");
        let mut events = Vec::new();
        match &*kind {
            "user" if line.list("content").any(|part| part.has("functionResponse")) => {}
            "user" if self.is_new("text", &id) => {
                self.conversation.turn = line.name("id");
                events.push((prompt(), line));
            }
            "gemini" => self.answer(&id, line, &mut events),
            "error" => {
                let mut event = Event::new("error.raised");
                event.error.message = line.name("content");
                events.push((event, line));
            }
            _ => {}
        }
        if events.is_empty() {
            events.push((bookkeeping(), line));
        }
        // The line is kept whole once; further events from it hold only their own part.
        for (index, (mut event, part)) in events.into_iter().enumerate() {
            event.source.kind = line.name("type").or(line.field("$set").map(|_| "$set".to_owned()));
            if event.kind == "tool.executed" {
                self.conversation.set_time(part.field("timestamp"), context)?;
            }
            self.conversation.emit(event, if index == 0 { line } else { part }.to_json(), context);
        }
        Ok(())
    }

    fn save(&self) -> Option<State> {
        self.conversation.save(self)
    }

    fn restore(&mut self, state: &State) -> Result<(), InvalidBookmark> {
        *self = state.load()?;
        Ok(())
    }

    fn finish(&mut self, context: &mut Context) {
        self.conversation.flush(context);
    }
}

impl Transcript {
    fn is_new(&mut self, what: &str, id: &str) -> bool {
        id.is_empty() || self.seen.insert(&format!("{what} {id}"), ()).is_none()
    }

    fn header(&mut self, header: JsonRef<'_>, context: &mut Context) -> Result<(), Cause> {
        self.conversation.session = header.name("sessionId");
        self.conversation.turn = None;
        self.conversation.set_time(header.field("startTime"), context)?;
        context.nested.extend(header.list("messages").map(JsonRef::to_json));
        // The older files are rewritten whole; without these two keys a header stays the same.
        let is_whole = header.has("messages");
        let kept = header
            .entries()
            .filter(|(key, _)| !(is_whole && matches!(key.escaped(), "messages" | "lastUpdated")));
        let data = Json::build(|out| {
            out.object(|out| kept.for_each(|(key, value)| out.key(&key.to_text()).value(value)));
        });
        self.conversation.emit(Event::new("run.started"), data, context);
        Ok(())
    }

    fn answer<'a>(&mut self, id: &str, line: JsonRef<'a>, events: &mut Vec<(Event, JsonRef<'a>)>) {
        let has_text = line.name("content").is_some() || line.list("content").next().is_some();
        if has_text && self.is_new("text", id) {
            events.push((Event::new("message.sent"), line));
        }
        if let Some(tokens) = line.field("tokens") {
            let count = |key| tokens.count(key).unwrap_or_default();
            let (_, (input, output)) =
                self.conversation.count_tokens(id, count("input"), count("output"));
            if (input, output) != (0, 0) {
                let model = line.name("model").unwrap_or_else(|| "unknown".to_owned());
                events.push((Event::model_call(model).tokens(input, output), tokens));
            }
        }
        for call in line.list("toolCalls") {
            let id = call.name("id");
            if self.is_new("call", id.as_deref().unwrap_or_default()) {
                let event = self.conversation.tool_proposed(id.clone(), call.name("name"));
                events.push((event, call.field("args").unwrap_or(call)));
            }
            let response = call.list("result").next().field("functionResponse").field("response");
            let outcome = match &*call.word("status") {
                "success" => fields::success(!exited_badly(response.name("output"))),
                "error" => Outcome::Failed,
                "cancelled" => Outcome::Blocked,
                _ => continue,
            };
            if self.is_new("result", id.as_deref().unwrap_or_default()) {
                let mut event = self.conversation.tool_executed(id, outcome);
                // A call is written when it has ended, and its start is not on record.
                event.duration_ms = None;
                event.error = fields::error(response.field("error"));
                events.push((event, call));
            }
        }
    }
}

/// A shell command that fails still has the status `success`; the end of its output tells.
fn exited_badly(output: Option<String>) -> bool {
    let output = output.unwrap_or_default();
    let mut codes =
        output.lines().rev().take(5).filter_map(|line| line.strip_prefix("Exit Code: "));
    codes.any(|code| code.trim().parse().is_ok_and(|code: i32| code != 0))
}
