//! Codex: `~/.codex/sessions/<year>/<month>/<day>/rollout-*.jsonl`.

use sealtrail_event::{Event, Json, JsonRef, Outcome};
use serde::{Deserialize, Serialize};

use super::conversation::{Conversation, bookkeeping, prompt};
use crate::bookmark::{InvalidBookmark, State};
use crate::context::{Cause, Context, Value};
use crate::dialect::Dialect;
use crate::fields::{self, Fields};

/// Codex sends the model these as if the user had typed them.
const INJECTED: [&str; 4] =
    ["<environment_context>", "<user_instructions>", "# AGENTS.md instructions", "<turn_aborted>"];

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Transcript {
    conversation: Conversation,
    model: Option<String>,
    /// The session's running total of tokens, which tells a new count from a repeated one.
    total_tokens: Option<u64>,
}

impl Dialect for Transcript {
    fn recognises(line: JsonRef<'_>) -> bool {
        let kind = line.word("type");
        matches!(&*kind, "session_meta" | "response_item" | "event_msg" | "turn_context")
            && line.has("payload")
    }

    fn owns_file(&self) -> bool {
        true
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let line = value.json.root();
        let payload = line.field("payload");
        let conversation = &mut self.conversation;
        conversation.set_time(line.field("timestamp"), context)?;
        conversation.turn = payload.name("turn_id").or(conversation.turn.take());
        let mut event = match &*line.word("type") {
            "session_meta" => {
                *self = Transcript {
                    conversation: std::mem::take(conversation),
                    ..Transcript::default()
                };
                self.conversation.session = payload.name("id");
                self.conversation.turn = None;
                Event::new("run.started")
            }
            "turn_context" => {
                self.model = payload.name("model").or(self.model.take());
                Event::new("context.compiled")
            }
            "compacted" => Event::new("context.compiled"),
            "response_item" => self.response_item(payload),
            "event_msg" => self.progress(payload),
            _ => bookkeeping(),
        };
        event.source.kind = payload.name("type").or(line.name("type"));
        self.conversation.emit(event, value.json, context);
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
    fn response_item(&mut self, item: Option<JsonRef<'_>>) -> Event {
        let call = item.name("call_id");
        match &*item.word("type") {
            "message" => {
                let text = item.list("content").find_map(|part| part.field("text"));
                let text = text.map_or("", JsonRef::escaped);
                match &*item.word("role") {
                    "assistant" => Event::new("message.sent"),
                    "user" if !INJECTED.iter().any(|start| text.starts_with(start)) => prompt(),
                    _ => Event::new("context.compiled"),
                }
            }
            "web_search_call" => Event::tool_call("web_search")
                .outcome(fields::success(item.word("status") != "failed")),
            kind if kind.ends_with("_call") => {
                let tool = item.name("name").or(kind.strip_suffix("_call").map(str::to_owned));
                self.conversation.tool_proposed(call, tool)
            }
            kind if kind.ends_with("_output") => {
                let text =
                    item.name("output").or(item.list("output").find_map(|part| part.name("text")));
                self.conversation.tool_executed(call, outcome(&text.unwrap_or_default()))
            }
            _ => bookkeeping(),
        }
    }

    /// The lines for the user interface. Those that repeat a response item are bookkeeping.
    fn progress(&mut self, payload: Option<JsonRef<'_>>) -> Event {
        let mut event = match &*payload.word("type") {
            "task_started" => Event::new("turn.started"),
            "task_complete" => Event::new("turn.completed").outcome(Outcome::Ok),
            "turn_aborted" => Event::new("turn.completed").outcome(Outcome::Failed),
            "token_count" => {
                return self.model_call(payload.field("info")).unwrap_or_else(bookkeeping);
            }
            "error" | "stream_error" => {
                let mut event = Event::new("error.raised");
                event.error = fields::error(payload);
                event
            }
            _ => return bookkeeping(),
        };
        event.duration_ms = payload.number("duration_ms");
        event
    }

    fn model_call(&mut self, info: Option<JsonRef<'_>>) -> Option<Event> {
        let usage = info.field("last_token_usage")?;
        let total = info.field("total_token_usage").count("total_tokens");
        if total.is_some() && std::mem::replace(&mut self.total_tokens, total) == total {
            return None;
        }
        let event = Event::model_call(self.model.as_deref().unwrap_or("unknown"));
        Some(event.tokens(usage.count("input_tokens")?, usage.count("output_tokens")?))
    }
}

/// Codex has no field for a tool's failure; the first lines of the output tell.
fn outcome(output: &str) -> Outcome {
    if output.starts_with('{')
        && let Ok(wrapped) = Json::parse(output)
        && let Some(code) = wrapped.root().field("metadata").field("exit_code")
    {
        return fields::success(code.text() == "0");
    }
    if output.contains("rejected by user") && output.lines().count() == 1 {
        return Outcome::Blocked;
    }
    let header = output.lines().take(6).take_while(|line| *line != "Output:");
    let mut codes = header.filter_map(|line| {
        line.strip_prefix("Process exited with code ").or(line.strip_prefix("Exit code: "))
    });
    let starts_badly =
        ["Script failed", "apply_patch verification failed", "failed to ", "exec_command failed"]
            .iter()
            .any(|start| output.starts_with(start));
    fields::success(!starts_badly && codes.all(|code| code.trim() == "0"))
}
