//! The events of the messages of one run.

use std::collections::HashMap;

use sealtrail_event::{Event, Json, JsonRef, Severity, Timestamp};

use crate::context::{Context, NO_TIME};
use crate::fields::{self, Fields};
use crate::formats::chat::{self, Role, UNNAMED_AGENT};
use crate::formats::generic::TIME_KEYS;
use crate::times;

pub(super) struct Steps {
    run: String,
    /// The last time that anything stated.
    time: Option<Timestamp>,
    /// The tool of each call so far.
    tools: HashMap<String, String>,
}

impl Steps {
    pub(super) fn new(run: String, record: JsonRef<'_>, context: &mut Context) -> Steps {
        let mut steps = Steps { run, time: None, tools: HashMap::new() };
        steps.note_time(record.any(TIME_KEYS), context);
        // Projects keep conversations as data too, but those have no times.
        context.is_log |= steps.time.is_some();
        steps
    }

    pub(super) fn note_time(&mut self, value: Option<JsonRef<'_>>, context: &mut Context) {
        let Some(value) = value else { return };
        let read = times::read(&value.to_text(), context.options.date_order, context.zone());
        if let Ok((time, is_zone_assumed)) = read {
            self.time = Some(time);
            if is_zone_assumed {
                context.zone_assumed();
            }
        }
    }

    /// Takes note of a message that has its events already.
    pub(super) fn recall(&mut self, message: JsonRef<'_>) {
        self.tools.extend(chat::calls(message).filter_map(|call| call.id.zip(call.tool)));
    }

    /// One of a message's events has all of it as its `data`.
    pub(super) fn message(&mut self, message: JsonRef<'_>, context: &mut Context) {
        let time = message.any(TIME_KEYS);
        self.note_time(time, context);
        context.is_log |= time.and(self.time).is_some();
        self.recall(message);
        let role = chat::role(message);
        for result in chat::results(message) {
            let mut event = Event::new("tool.executed");
            let known = result.call_id.as_ref().and_then(|id| self.tools.get(id)).cloned();
            event.outcome = result.has_failed.map(|has_failed| fields::success(!has_failed));
            event.request_id = result.call_id;
            self.tool_step(event, known.or(result.tool), result.body, context);
        }
        if role != Some(Role::Tool) {
            self.words(message, role, context);
        }
        for call in chat::calls(message) {
            let mut event = Event::new("tool.proposed");
            event.request_id = call.id;
            self.tool_step(event, call.tool, call.body, context);
        }
    }

    fn words(&self, message: JsonRef<'_>, role: Option<Role>, context: &mut Context) {
        let mut event = match role {
            // Its calls and results are steps of their own.
            _ if !chat::has_words(message) => Event::new("system.event").severity(Severity::Debug),
            Some(Role::User) => Event::new("message.sent").actor("user", "user"),
            Some(Role::Assistant) => Event::new("message.sent"),
            _ => Event::new("message.sent").actor("system", "system"),
        };
        event.source.kind = fields::name(message.any(&["role", "type"]));
        self.emit(event, message.to_json(), context);
    }

    fn tool_step(
        &self,
        mut event: Event,
        tool: Option<String>,
        body: JsonRef<'_>,
        context: &mut Context,
    ) {
        event.resource.kind = Some("tool".to_owned());
        event.resource.id = tool;
        self.emit(event, body.to_json(), context);
    }

    pub(super) fn model_call(&self, mut event: Event, data: Json, context: &mut Context) {
        event.resource.kind = Some("model".to_owned());
        event.resource.id.clone_from(&event.usage.model);
        self.emit(event, data, context);
    }

    pub(super) fn emit(&self, mut event: Event, data: Json, context: &mut Context) {
        if self.time.is_none() {
            context.notice(NO_TIME);
        }
        if event.actor.id.is_none() {
            event = event.actor("agent", UNNAMED_AGENT);
        }
        event.time = self.time;
        event.run_id = Some(self.run.clone());
        context.emit(event, data);
    }
}
