//! Codex: `~/.codex/sessions/<year>/<month>/<day>/rollout-*.jsonl`.

mod first_reading;
mod item;
mod line;
mod output;
mod thread;

use sealtrail_event::{Event, Json, JsonRef, Outcome};
use serde::{Deserialize, Serialize};

use super::conversation::{Conversation, bookkeeping};
use crate::bookmark::{InvalidBookmark, State};
use crate::context::{Cause, Context, Value, complete};
use crate::dialect::Dialect;
use crate::fields::Fields;
use crate::format::READING;
pub(crate) use first_reading::first_reading;
pub(crate) use output::Output;
use thread::Thread;

pub(crate) const NAME: &str = "codex";

/// The tool that takes a script, which then makes the real calls.
const SCRIPT_TOOL: &str = "exec";

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Transcript {
    conversation: Conversation,
    thread: Thread,
    model: Option<String>,
    project: Option<String>,
    /// The session's running total of tokens, which tells a new count from a repeated one.
    total_tokens: Option<u64>,
    /// Whether each call has a record of its own, which the running count only repeats.
    has_usage_records: bool,
    /// Whether an error ended the turn. Earlier releases do not say so at its end.
    has_turn_failed: bool,
    /// The call whose script is running.
    script: Option<String>,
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
        self.conversation.set_time(line.field("timestamp"), context)?;
        self.conversation.turn = payload.name("turn_id").or(self.conversation.turn.take());
        let is_start = self.thread.is_left_at(line);
        if is_start {
            self.start(line);
        }
        let is_copy = !is_start && self.thread.is_copy(line);
        match &*line.word("type") {
            "session_meta" => self.conversation.turn = None,
            "turn_context" => {
                self.model = payload.name("model").or(self.model.take());
                self.project = payload.name("cwd").or(self.project.take());
            }
            _ => {}
        }
        let mut event = self.complete(line::event(line), line);
        event.source.kind = line::kind(line);
        if is_copy {
            event.source.copied_from = Some(self.thread.origin());
        }
        let fork_notice = if is_start { self.fork_notice(payload) } else { None };
        self.conversation.emit(self.thread.attribute(event), value.json, context);
        if let Some((event, data)) = fork_notice {
            self.conversation.emit(self.thread.attribute(event), data, context);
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
    fn start(&mut self, line: JsonRef<'_>) {
        let payload = line.field("payload");
        *self = Transcript {
            conversation: std::mem::take(&mut self.conversation),
            thread: Thread::of(line),
            project: payload.name("cwd"),
            ..Transcript::default()
        };
        self.conversation.session = payload.name("id");
    }

    /// A fork may refer to its parent's history and copy none of it. The reference stands for it.
    fn fork_notice(&self, meta: Option<JsonRef<'_>>) -> Option<(Event, Json)> {
        meta.field("forked_from_id")?;
        let base = meta.field("history_base")?;
        let mut event = bookkeeping();
        event.source.kind = Some("history_base".to_owned());
        event.source.copied_from = Some(self.thread.origin());
        Some((event, base.to_json()))
    }

    /// Adds what earlier lines said to what `line` says by itself.
    fn complete(&mut self, mut event: Event, line: JsonRef<'_>) -> Event {
        let payload = line.field("payload");
        match event.kind.as_str() {
            "tool.proposed" => {
                if event.resource.id.as_deref() == Some(SCRIPT_TOOL) {
                    self.script.clone_from(&event.request_id);
                }
                return self.conversation.tool_proposed(event.request_id, event.resource.id);
            }
            "tool.executed" if event.request_id.is_some() => self.pair(&mut event),
            "model.call_completed" => return self.model_call(event, line),
            "message.sent" if event.actor.kind.as_deref() == Some("user") => {
                event.source.project.clone_from(&self.project);
            }
            "turn.started" => {
                self.has_turn_failed = false;
                self.script = None;
            }
            "error.raised" => self.has_turn_failed |= payload.word("type") == "error",
            "turn.completed" if self.has_turn_failed && !payload.has("last_agent_message") => {
                event.outcome = Some(Outcome::Failed);
            }
            _ => {}
        }
        event
    }

    fn pair(&mut self, result: &mut Event) {
        let call = self.conversation.tool_executed(result.request_id.clone(), Outcome::Ok);
        result.duration_ms = result.duration_ms.take().or(call.duration_ms);
        if self.script == result.request_id {
            self.script = None;
        }
        if call.resource.id.is_some() {
            result.resource = call.resource;
        } else if self.script.is_some()
            && result.resource.id.is_some()
            && let Some(id) = &mut result.request_id
            && !id.starts_with(item::SCRIPTED)
        {
            // The model did not ask for it, so the script did.
            id.insert_str(0, item::SCRIPTED);
        }
    }

    fn model_call(&mut self, mut event: Event, line: JsonRef<'_>) -> Event {
        if line.word("type") == "token_usage_record" {
            self.has_usage_records = true;
        } else {
            let total = line::total_tokens(line.field("payload"));
            let is_repeat = total.is_some() && total == self.total_tokens;
            self.total_tokens = total.or(self.total_tokens);
            if is_repeat || self.has_usage_records {
                return bookkeeping();
            }
        }
        if let Some(model) = &self.model
            && !line.field("payload").has("model")
        {
            event.usage.model = Some(model.clone());
            event.resource.id = Some(model.clone());
        }
        event
    }
}

/// Whether [`reread`] may change an event, of which `head` is all but the data.
pub(crate) fn may_reread(head: &Event) -> bool {
    match head.kind.as_str() {
        "system.event" => head.source.kind.as_deref().is_some_and(line::was_overlooked),
        "message.sent" => head.actor.kind.as_deref() == Some("user"),
        "run.started" | "turn.completed" | "tool.executed" | "model.call_completed" => true,
        _ => false,
    }
}

/// What today's reader makes of the line of an `old` event, with what that knew of earlier lines.
pub(crate) fn reread(old: Event) -> Event {
    if !may_reread(&old) {
        return old;
    }
    let Some(data) = old.data.clone() else { return old };
    let line = data.root();
    let mut event = line::event(line);
    event.id = old.id;
    event.time = old.time;
    event.run_id = old.run_id;
    event.session_id = old.session_id;
    event.turn_id = old.turn_id;
    event.duration_ms = event.duration_ms.or(old.duration_ms);
    if old.resource.id.is_some() {
        event.resource = old.resource;
        event.usage.model = old.usage.model;
    }
    let project = event.source.project.take();
    event.source = old.source;
    event.source.project = project;
    event.source.reading = Some(READING);
    if event.actor.id.is_none() {
        event = event.agent(NAME);
    }
    if event.kind == "run.started" {
        event = Thread::of(line).attribute(event);
    }
    complete(event, NAME, data)
}
