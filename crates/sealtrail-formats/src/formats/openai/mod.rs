//! Lists of chat messages: whole conversations, and requests with their responses.

mod exchange;
mod run_names;
mod steps;

use sealtrail_event::json::{JsonWriter, Kind};
use sealtrail_event::{Event, Json, JsonRef, Outcome};

use super::chat::{self, Role};
use super::generic::{SEVERITY_KEYS, TIME_KEYS, TYPE_KEYS};
use super::usage;
use crate::context::{Cause, Context, Value};
use crate::dialect::Dialect;
use crate::fields::{self, Fields};
use exchange::Exchange;
use run_names::RunNames;
use steps::Steps;

pub(crate) const NAME: &str = "openai";

#[derive(Default)]
pub(super) struct Messages {
    names: RunNames,
    /// The messages so far of a bare list, which come one at a time.
    list: Vec<Json>,
    list_bytes: usize,
    list_line: u64,
}

/// A bare list as the object that would hold it.
pub(crate) fn as_conversation<'a>(messages: impl Iterator<Item = JsonRef<'a>>) -> Json {
    let list = |out: &mut JsonWriter| messages.for_each(|message| out.value(message));
    Json::build(|out| out.object(|out| out.key("messages").array(list)))
}

impl Dialect for Messages {
    fn recognises(object: JsonRef<'_>) -> bool {
        let has_messages = object.field("messages").is_some_and(chat::is_list);
        // A logger's line is an event of its own, whatever it carries.
        let is_logged = || {
            object.any(SEVERITY_KEYS).or(object.any(TYPE_KEYS).and(object.any(TIME_KEYS))).is_some()
        };
        (has_messages || Exchange::of(object).is_some()) && !is_logged()
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let record = value.json.root();
        if let Some(exchange) = Exchange::of(record) {
            return exchange.emit(record, &mut self.names, context);
        }
        if record.field("messages").is_some_and(|list| list.kind() == Kind::Array) {
            return self.read_conversation(record, context);
        }
        if record.any(&["role", "type"]).is_none() {
            return Err("neither a message nor an object with \"messages\"".to_owned());
        }
        if self.list_bytes > context.options.max_value_bytes {
            context.notice("a very long list of messages was cut into several runs");
            self.end_list(context);
        }
        if self.list.is_empty() {
            self.list_line = context.line;
        }
        self.list_bytes += value.json.text().len();
        self.list.push(value.json);
        Ok(())
    }

    fn end_list(&mut self, context: &mut Context) {
        if self.list.is_empty() {
            return;
        }
        let conversation = as_conversation(self.list.iter().map(Json::root));
        self.list.clear();
        self.list_bytes = 0;
        let line = std::mem::replace(&mut context.line, self.list_line);
        if let Err(cause) = self.read_conversation(conversation.root(), context) {
            context.reject(cause);
        }
        context.line = line;
    }

    fn finish(&mut self, context: &mut Context) {
        self.end_list(context);
    }
}

impl Messages {
    /// Each answer was one call of a model. The last event keeps what stood beside the messages.
    fn read_conversation(
        &mut self,
        record: JsonRef<'_>,
        context: &mut Context,
    ) -> Result<(), Cause> {
        let messages: Vec<_> = record.list("messages").collect();
        let run = match run_names::stated(record) {
            Some(run) => run,
            None => self.names.derive(record, context)?,
        };
        let mut steps = Steps::new(run, record, context);
        let is_models = |message: &JsonRef<'_>| chat::role(*message) == Some(Role::Assistant);
        // The Responses API gives one answer as several items, of which only one has a role.
        let is_one_answer = |one: &JsonRef<'_>, next: &JsonRef<'_>| {
            is_models(one) && is_models(next) && !(one.has("role") && next.has("role"))
        };
        let turns: Vec<_> = messages.chunk_by(is_one_answer).collect();
        let last_answer = turns.iter().rposition(|items| items.iter().any(is_models));
        for (at, items) in turns.into_iter().enumerate() {
            if let Some(answer) = items.first().copied().filter(is_models) {
                let total = record.field("usage").filter(|_| last_answer == Some(at));
                let mut call = Event::new("model.call_completed");
                call.usage = usage::best([answer.field("usage"), total]);
                call.usage.model = answer.name("model").or_else(|| record.name("model"));
                steps.note_time(answer.any(TIME_KEYS), context);
                steps.model_call(call, Json::build(|out| out.object(|_| {})), context);
            }
            items.iter().for_each(|message| steps.message(*message, context));
        }
        let mut end = Event::new("system.event");
        if messages.last().is_some_and(|last| is_models(last) && chat::calls(*last).count() == 0) {
            end = Event::new("run.completed").outcome(Outcome::Ok);
        }
        let rest = fields::without(record, &["messages"]);
        if end.outcome.is_some() || rest.text() != "{}" {
            steps.emit(end, rest, context);
        }
        Ok(())
    }
}
