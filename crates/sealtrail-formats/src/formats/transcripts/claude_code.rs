//! Claude Code: `~/.claude/projects/<project>/<session>.jsonl`.

use sealtrail_event::{Event, Json, JsonRef, Outcome};
use serde::{Deserialize, Serialize};

use super::conversation::{Conversation, bookkeeping, prompt};
use crate::bookmark::{InvalidBookmark, State};
use crate::context::{Cause, Context, Value};
use crate::dialect::Dialect;
use crate::fields::{self, Fields};

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Transcript {
    conversation: Conversation,
}

impl Dialect for Transcript {
    fn recognises(line: JsonRef<'_>) -> bool {
        let [kind, session, time, operation, leaf, snapshot] =
            line.pick(["type", "sessionId", "timestamp", "operation", "leafUuid", "snapshot"]);
        let has_uuid_session = session.is_some_and(|session| session.escaped().len() == 36);
        kind.is_some()
            && (line.get_any_case("parentUuid").is_some()
                || (has_uuid_session && (time.is_none() || operation.is_some()))
                || leaf.is_some()
                || snapshot.has("messageId"))
    }

    fn owns_file(&self) -> bool {
        true
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let line = value.json.root();
        let conversation = &mut self.conversation;
        conversation.set_time(line.field("timestamp"), context)?;
        conversation.session = line.name("sessionId").or(conversation.session.take());
        conversation.turn = line.name("promptId").or(conversation.turn.take());

        let mut events = self.events(line).into_iter();
        let mut first = events.next().map_or_else(bookkeeping, |(event, _)| event);
        let mut others: Vec<_> = events.map(|(event, block)| (event, block.to_json())).collect();
        others.extend(self.model_call(line, &mut first));

        let (id, kind) = (line.name("uuid"), line.name("subtype").or(line.name("type")));
        let subagent = line.name("agentId").filter(|_| line.flag("isSidechain") == Some(true));
        // The line is kept whole once; further events from it hold only their own part.
        for (index, (mut event, data)) in
            [(first, value.json)].into_iter().chain(others).enumerate()
        {
            event.id =
                id.as_ref().map(|id| if index == 0 { id.clone() } else { format!("{id}#{index}") });
            event.source.kind.clone_from(&kind);
            if let Some(subagent) = &subagent {
                event = event.agent(format!("{}/{subagent}", context.format));
            }
            self.conversation.emit(event, data, context);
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
    /// The events of a line, each with the part of the line that it stands for.
    fn events<'a>(&mut self, line: JsonRef<'a>) -> Vec<(Event, JsonRef<'a>)> {
        let message = line.field("message");
        let text = match &*line.word("type") {
            "user" if line.flag("isMeta").or(line.flag("isCompactSummary")) == Some(true) => {
                Event::new("context.compiled")
            }
            "user" => prompt(),
            "assistant" if line.flag("isApiErrorMessage") == Some(true) => {
                let mut event = Event::new("error.raised");
                event.error.message = message.list("content").find_map(|block| block.name("text"));
                event
            }
            "assistant" => Event::new("message.sent"),
            "system" => return vec![(system_event(line), line)],
            _ => return Vec::new(),
        };
        let mut text = Some(text);
        let mut events = Vec::new();
        if message.name("content").is_some() {
            events.extend(text.take().map(|event| (event, line)));
        }
        for block in message.list("content") {
            let event = match &*block.word("type") {
                "tool_use" | "server_tool_use" => {
                    Some(self.conversation.tool_proposed(block.name("id"), block.name("name")))
                }
                kind if kind.ends_with("tool_result") => Some(self.tool_result(block)),
                "thinking" | "redacted_thinking" => None,
                _ => text.take(),
            };
            events.extend(event.map(|event| (event, block)));
        }
        events
    }

    fn tool_result(&mut self, block: JsonRef<'_>) -> Event {
        let call = block.name("tool_use_id");
        if block.flag("is_error") != Some(true) {
            return self.conversation.tool_executed(call, Outcome::Ok);
        }
        let message =
            block.name("content").or(block.list("content").find_map(|part| part.name("text")));
        let was_refused =
            message.as_ref().is_some_and(|text| text.starts_with("The user doesn't want to"));
        let outcome = if was_refused { Outcome::Blocked } else { Outcome::Failed };
        let mut event = self.conversation.tool_executed(call, outcome);
        event.error.message = message;
        event
    }

    /// The model call behind an answer's first line. Tokens that a later line adds go to `event`.
    fn model_call(&mut self, line: JsonRef<'_>, event: &mut Event) -> Option<(Event, Json)> {
        let message = line.field("message");
        let usage = message.field("usage")?;
        // Claude Code's own notices name a model that does not exist.
        let model = message.name("model").filter(|model| model != "<synthetic>")?;
        let answer = message.name("id").or(line.name("uuid"))?;
        let input = ["input_tokens", "cache_creation_input_tokens", "cache_read_input_tokens"]
            .iter()
            .filter_map(|key| usage.count(key))
            .fold(0, u64::saturating_add);
        let output = usage.count("output_tokens").unwrap_or_default();
        let (is_first, (input, output)) = self.conversation.count_tokens(&answer, input, output);
        if is_first {
            let mut call = Event::model_call(model).tokens(input, output);
            call.request_id = Some(answer);
            return Some((call, usage.to_json()));
        }
        if (input, output) != (0, 0) {
            event.usage.model = Some(model);
            (event.usage.input_tokens, event.usage.output_tokens) = (Some(input), Some(output));
        }
        None
    }
}

fn system_event(line: JsonRef<'_>) -> Event {
    let mut event = match &*line.word("subtype") {
        "turn_duration" => Event::new("turn.completed"),
        "compact_boundary" => Event::new("context.compiled"),
        "api_error" => Event::new("error.raised"),
        _ => bookkeeping(),
    };
    event.duration_ms = line.number("durationMs");
    event.error = fields::error(line.field("error"));
    event
}
