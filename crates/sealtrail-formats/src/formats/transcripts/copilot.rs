//! Copilot CLI: `~/.copilot/session-state/<session>/events.jsonl`.

use std::collections::BTreeMap;

use sealtrail_event::{Event, Json, JsonRef, Outcome};
use serde::{Deserialize, Serialize};

use super::conversation::{Conversation, bookkeeping, prompt};
use crate::bookmark::{InvalidBookmark, State};
use crate::completion::Completion;
use crate::completion::copilot::{completion_of_error, completion_of_output, is_shell};
use crate::context::{Cause, Context, Value};
use crate::dialect::Dialect;
use crate::fields::{self, Fields};

pub(crate) const NAME: &str = "copilot";

/// Subagents that never ended must not make the bookmark grow.
const MOST_SUBAGENTS: usize = 64;

/// What Copilot calls a turn is one model call. Ours is all the work on one prompt.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
enum Turn {
    #[default]
    Over,
    Working,
    /// The last answer asked for no tool.
    Answered,
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Transcript {
    conversation: Conversation,
    project: Option<String>,
    model: Option<String>,
    turn: Turn,
    /// Earlier releases wrote only the session's totals.
    has_usage_records: bool,
    /// The name of each subagent at work, by its id and by that of the call that started it.
    subagents: BTreeMap<String, String>,
}

impl Dialect for Transcript {
    fn recognises(line: JsonRef<'_>) -> bool {
        let [kind, data, parent, time] = line.pick(["type", "data", "parentId", "timestamp"]);
        let is_chained = parent.and(time).is_some();
        match &*fields::word(kind) {
            "session.start" => data.has("sessionId") && data.has("copilotVersion"),
            "tool.execution_start" | "tool.execution_complete" => {
                is_chained && data.has("toolCallId")
            }
            "user.message" | "assistant.message" => is_chained && data.has("interactionId"),
            _ => false,
        }
    }

    fn owns_file(&self) -> bool {
        true
    }

    fn claims(&self, line: JsonRef<'_>) -> bool {
        line.has("type") && line.has("data")
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let line = value.json.root();
        self.conversation.set_time(line.field("timestamp"), context)?;
        let subagent = self.subagent_of(line);
        let events = self.events(line, subagent.is_some());
        for (index, mut event) in events.into_iter().enumerate() {
            event.id = line.name("id").map(|id| numbered(id, index));
            event.source.kind = line.name("type");
            if let Some(name) = &subagent {
                event = event.agent(format!("{NAME}/{name}"));
            }
            self.conversation.emit(event, Json::clone(&value.json), context);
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
    fn subagent_of(&self, line: JsonRef<'_>) -> Option<String> {
        if line.word("type") == "subagent.started" {
            return None;
        }
        let id = line.name("agentId").or_else(|| line.field("data").name("parentToolCallId"))?;
        Some(self.subagents.get(&id).map_or("subagent", String::as_str).to_owned())
    }

    fn events(&mut self, line: JsonRef<'_>, is_subagent: bool) -> Vec<Event> {
        let data = line.field("data");
        self.model = data.name("newModel").or(data.name("selectedModel")).or(self.model.take());
        self.project = data.field("context").name("cwd").or(self.project.take());
        let event = match &*line.word("type") {
            "session.start" => self.start(data),
            "session.shutdown" => shutdown(data),
            "user.message" if !is_subagent && is_typed(data) => self.prompt(line),
            "user.message" | "system.message" | "system.notification" | "skill.invoked" => {
                Event::new("context.compiled")
            }
            "session.compaction_complete" => Event::new("context.compiled"),
            "assistant.message" => return self.answer(data, is_subagent),
            "assistant.turn_start" if !is_subagent => self.start_model_call(),
            "assistant.turn_end" if !is_subagent && self.turn == Turn::Answered => {
                self.end_turn(Completion::Succeeded)
            }
            "abort" if !is_subagent && self.turn != Turn::Over => {
                self.end_turn(Completion::Interrupted)
            }
            "session.error" if !is_subagent && self.turn != Turn::Over => {
                return vec![error_raised(data), self.end_turn(Completion::Failed)];
            }
            "session.error" => error_raised(data),
            "session.usage_record" => {
                self.has_usage_records = true;
                self.model_call(data.field("usage"))
            }
            "tool.execution_start" => {
                self.conversation.tool_proposed(data.name("toolCallId"), data.name("toolName"))
            }
            "tool.execution_complete" => self.tool_result(data),
            "permission.requested" => permission_request(data),
            "permission.completed" => permission_answer(data),
            "subagent.started" => self.start_subagent(line),
            "subagent.completed" => self.end_subagent(line, Completion::Succeeded),
            "subagent.failed" => self.end_subagent(line, Completion::Failed),
            _ => bookkeeping(),
        };
        vec![event]
    }

    fn start(&mut self, data: Option<JsonRef<'_>>) -> Event {
        self.conversation.session = data.name("sessionId");
        self.conversation.turn = None;
        self.turn = Turn::Over;
        self.has_usage_records = false;
        let mut event = Event::new("run.started");
        event.source.project.clone_from(&self.project);
        event
    }

    fn prompt(&mut self, line: JsonRef<'_>) -> Event {
        self.conversation.turn = line.field("data").name("interactionId").or(line.name("id"));
        let mut event = prompt();
        event.source.project.clone_from(&self.project);
        event
    }

    fn start_model_call(&mut self) -> Event {
        match std::mem::replace(&mut self.turn, Turn::Working) {
            Turn::Over => Event::new("turn.started"),
            Turn::Working | Turn::Answered => bookkeeping(),
        }
    }

    fn end_turn(&mut self, completion: Completion) -> Event {
        self.turn = Turn::Over;
        completion.event("turn.completed")
    }

    fn answer(&mut self, data: Option<JsonRef<'_>>, is_subagent: bool) -> Vec<Event> {
        if !is_subagent {
            let wants_tools = data.list("toolRequests").next().is_some();
            self.turn = if wants_tools { Turn::Working } else { Turn::Answered };
        }
        let has_words = data.name("content").is_some();
        let mut events = vec![if has_words { Event::new("message.sent") } else { bookkeeping() }];
        if !self.has_usage_records {
            let mut call = self.model_call(data);
            // It would pass for the whole count, and hide the totals.
            call.usage.output_tokens = None;
            events.push(call);
        }
        events
    }

    /// Its `cost` is in premium requests, and not in dollars.
    fn model_call(&self, usage: Option<JsonRef<'_>>) -> Event {
        let model = usage.name("model").or_else(|| self.model.clone());
        let mut event = Event::model_call(model.unwrap_or_else(|| "unknown".to_owned()));
        event.request_id = usage.name("apiCallId");
        event.duration_ms = usage.number("duration");
        add_tokens(&mut event, usage);
        event
    }

    fn tool_result(&mut self, data: Option<JsonRef<'_>>) -> Event {
        let mut event = self.conversation.tool_executed(data.name("toolCallId"), Outcome::Ok);
        event.error = fields::error(data.field("error"));
        let is_shell = event.resource.id.as_deref().is_some_and(is_shell);
        let completion = if data.flag("success") == Some(false) {
            completion_of_error(event.error.code.as_deref().unwrap_or_default())
        } else if let Some(code) = data.field("shellExecution").field("exitCode") {
            Completion::of_exit_code(code)
        } else if is_shell {
            completion_of_output(&data.field("result").name("content").unwrap_or_default())
        } else if data.has("success") {
            Completion::Succeeded
        } else {
            Completion::Unknown
        };
        completion.apply(&mut event);
        event
    }

    fn start_subagent(&mut self, line: JsonRef<'_>) -> Event {
        let data = line.field("data");
        let name = data.name("agentName").unwrap_or_else(|| "subagent".to_owned());
        for id in line.name("agentId").into_iter().chain(data.name("toolCallId")) {
            if self.subagents.len() >= MOST_SUBAGENTS {
                self.subagents.pop_first();
            }
            self.subagents.insert(id, name.clone());
        }
        Event::new("agent.handoff").resource("agent", name)
    }

    fn end_subagent(&mut self, line: JsonRef<'_>, completion: Completion) -> Event {
        let data = line.field("data");
        for id in line.name("agentId").into_iter().chain(data.name("toolCallId")) {
            self.subagents.remove(&id);
        }
        let name = data.name("agentName").unwrap_or_else(|| "subagent".to_owned());
        let mut event = completion.event("agent.completed").agent(format!("{NAME}/{name}"));
        event.error.message = data.name("error");
        event.duration_ms = data.number("durationMs");
        event
    }
}

fn numbered(id: String, index: usize) -> String {
    if index == 0 { id } else { format!("{id}#{index}") }
}

/// Skills, hooks and the autopilot write messages in the user's name too.
fn is_typed(message: Option<JsonRef<'_>>) -> bool {
    matches!(&*message.word("source"), "" | "user")
        && message.flag("isAutopilotContinuation") != Some(true)
}

fn add_tokens(event: &mut Event, usage: Option<JsonRef<'_>>) {
    let totals = &mut event.usage;
    for (total, key) in [
        (&mut totals.input_tokens, "inputTokens"),
        (&mut totals.output_tokens, "outputTokens"),
        (&mut totals.cached_input_tokens, "cacheReadTokens"),
        (&mut totals.cache_write_tokens, "cacheWriteTokens"),
        (&mut totals.reasoning_tokens, "reasoningTokens"),
    ] {
        if let Some(count) = usage.count(key) {
            *total = Some(total.unwrap_or(0).saturating_add(count));
        }
    }
}

fn shutdown(data: Option<JsonRef<'_>>) -> Event {
    let mut event = Event::new("run.completed");
    if data.word("shutdownType") == "error" {
        event.outcome = Some(Outcome::Failed);
        event.error.message = data.name("errorReason");
    }
    for (_, metrics) in data.field("modelMetrics").into_iter().flat_map(JsonRef::entries) {
        add_tokens(&mut event, metrics.field("usage"));
    }
    event
}

fn error_raised(data: Option<JsonRef<'_>>) -> Event {
    let mut event = Event::new("error.raised");
    event.error.code = data.name("errorType");
    event.error.message = data.name("message");
    event
}

fn permission_request(data: Option<JsonRef<'_>>) -> Event {
    let request = data.field("permissionRequest");
    let mut event = Event::new("approval.requested");
    if let Some(kind) = request.name("toolName").or(request.name("kind")) {
        event = event.resource("tool", kind);
    }
    event.request_id = request.name("toolCallId");
    event
}

fn permission_answer(data: Option<JsonRef<'_>>) -> Event {
    let mut event = Event::new("approval.resolved");
    event.request_id = data.name("toolCallId");
    let decision = data.field("result").word("kind");
    if decision.starts_with("approved") {
        event.outcome = Some(Outcome::Allowed);
        event.approval.status = Some("approved".to_owned());
    } else if decision.starts_with("denied") {
        event.outcome = Some(Outcome::Blocked);
        event.approval.status = Some("denied".to_owned());
    }
    event
}
