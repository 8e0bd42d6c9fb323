//! What the lines of a transcript leave unsaid because an earlier line said it.

use sealtrail_event::{Event, Json, JsonRef, Number, Outcome, Severity, Timestamp};
use serde::{Deserialize, Serialize};

use super::recent::Recent;
use crate::bookmark::{State, load_time};
use crate::context::{Cause, Context};
use crate::format::READING;

#[derive(Clone, Serialize, Deserialize)]
struct Call {
    tool: String,
    #[serde(deserialize_with = "load_time")]
    start: Option<Timestamp>,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Conversation {
    pub(super) session: Option<String>,
    pub(super) turn: Option<String>,
    #[serde(deserialize_with = "load_time")]
    time: Option<Timestamp>,
    /// Events from before the first time in the file, with their lines. They get that time.
    #[serde(skip)]
    held: Vec<(u64, Event, Json)>,
    /// The calls that have no result yet.
    open_calls: Recent<Call, 1024>,
    /// A result may be written twice.
    ended_calls: Recent<Call, 32>,
}

/// A line that only the agent's own program cares about.
pub(super) fn bookkeeping() -> Event {
    Event::new("system.event").severity(Severity::Debug)
}

pub(super) fn prompt() -> Event {
    Event::new("message.sent").actor("user", "user")
}

impl Conversation {
    /// The state of `dialect`, which this is part of. `None` while events are held back.
    pub(super) fn save(&self, dialect: &impl Serialize) -> Option<State> {
        if self.held.is_empty() { State::of(dialect) } else { None }
    }

    pub(super) fn time(&self) -> Option<Timestamp> {
        self.time
    }

    /// Takes the time of a line; a line without one keeps that of the line before.
    pub(super) fn set_time(
        &mut self,
        time: Option<JsonRef<'_>>,
        context: &mut Context,
    ) -> Result<(), Cause> {
        if time.is_some() {
            self.time = context.time(time)?.or(self.time);
        }
        Ok(())
    }

    pub(super) fn tool_proposed(&mut self, call: Option<String>, tool: Option<String>) -> Event {
        let tool = tool.unwrap_or_else(|| "unknown".to_owned());
        if let Some(call) = &call {
            self.open_calls.insert(call, Call { tool: tool.clone(), start: self.time });
        }
        let mut event = Event::tool_proposed(tool);
        event.request_id = call;
        event
    }

    pub(super) fn tool_executed(&mut self, call: Option<String>, outcome: Outcome) -> Event {
        let mut event = Event::new("tool.executed").outcome(outcome);
        if let Some(Call { tool, start }) = call.as_ref().and_then(|call| self.end_call(call)) {
            event = event.resource("tool", tool);
            let elapsed =
                start.zip(self.time).map(|(start, end)| end.unix_millis() - start.unix_millis());
            event.duration_ms =
                elapsed.and_then(|elapsed| u64::try_from(elapsed).ok()).map(Number::from);
        }
        event.request_id = call;
        event
    }

    fn end_call(&mut self, id: &str) -> Option<Call> {
        let call = self.open_calls.remove(id).or_else(|| self.ended_calls.remove(id))?;
        self.ended_calls.insert(id, call.clone());
        Some(call)
    }

    /// Yields `event`, as the agent's unless it names another actor.
    pub(super) fn emit(&mut self, mut event: Event, data: Json, context: &mut Context) {
        if event.actor.id.is_none() {
            event = event.agent(context.format);
        }
        event.turn_id.clone_from(&self.turn);
        self.held.push((context.line, event, data));
        if self.time.is_some() || self.held.len() >= 64 {
            self.flush(context);
        }
    }

    pub(super) fn flush(&mut self, context: &mut Context) {
        let current = context.line;
        for (line, mut event, data) in self.held.drain(..) {
            event.time = self.time;
            event.source.reading = Some(READING);
            event.session_id.clone_from(&self.session);
            context.line = line;
            context.emit(event, data);
        }
        context.line = current;
    }
}
