//! One call of a model: a request with its response, or a response alone.

use sealtrail_event::json::Kind;
use sealtrail_event::{Event, Json, JsonRef, Severity};

use super::run_names::{self, RunNames};
use super::steps::Steps;
use crate::context::{Cause, Context};
use crate::fields::{self, Fields};
use crate::formats::chat::{self, Role};
use crate::formats::generic::TIME_KEYS;
use crate::formats::usage;

pub(super) struct Exchange<'a> {
    request: Option<JsonRef<'a>>,
    response: Option<JsonRef<'a>>,
}

impl<'a> Exchange<'a> {
    /// The files of the Batch API, and recordings of HTTP, have each part under `body`.
    pub(super) fn of(record: JsonRef<'a>) -> Option<Exchange<'a>> {
        let [request, body, response] = record.pick(["request", "body", "response"]);
        let wrapped = [request.field("body"), request, body].into_iter().flatten();
        let is_request = |it: &JsonRef<'_>| {
            it.field("messages").is_some_and(chat::is_list) || (it.has("model") && it.has("input"))
        };
        let has_answer = response.is_some() || fields::is_error(record.field("error"));
        let request = wrapped.chain(has_answer.then_some(record)).find(is_request);
        let places = [response.field("body"), response, Some(record)];
        let completion = places.into_iter().flatten().find(|it| is_completion(*it));
        let has_messages = request.field("messages").is_some();
        if completion.is_none() && !has_messages {
            return None;
        }
        Some(Exchange { request, response: completion.or(response.field("body")).or(response) })
    }

    /// The messages that earlier requests have had are not repeated. The call keeps the whole record.
    pub(super) fn emit(
        &self,
        record: JsonRef<'_>,
        names: &mut RunNames,
        context: &mut Context,
    ) -> Result<(), Cause> {
        let input = self.request.any(&["messages", "input"]);
        let prompt = input.filter(|it| it.kind() == Kind::String).map(|it| said("user", it));
        let listed = input.into_iter().flat_map(JsonRef::items);
        let messages: Vec<_> = listed.chain(prompt.as_ref().map(Json::root)).collect();
        let is_models = |message: &JsonRef<'_>| chat::role(*message) == Some(Role::Assistant);
        // Equal questions with no answer between them are conversations of their own.
        let earlier = names.earlier(&messages).filter(|_| messages.iter().any(is_models));
        let known = earlier.as_ref().map_or(0, |earlier| {
            earlier.length
                + messages.iter().skip(earlier.length).take_while(|it| is_models(it)).count()
        });
        let stated = run_names::stated(record).or(earlier.map(|earlier| earlier.run));
        let run = match stated.or_else(|| self.response.name("id")) {
            Some(run) => run,
            None => names.derive(record, context)?,
        };
        names.remember(&messages, &run);

        let mut steps = Steps::new(run, record, context);
        if record.any(TIME_KEYS).is_none() {
            steps.note_time(self.response.any(&["created", "created_at"]), context);
        }
        for (at, message) in messages.iter().enumerate() {
            if at < known {
                steps.recall(*message);
            } else {
                steps.message(*message, context);
            }
        }
        let error = [record.field("error"), self.response.field("error")];
        let error = error.into_iter().find(|error| fields::is_error(*error)).flatten();
        if self.response.is_none() && error.is_none() {
            steps.model_call(Event::new("model.call_started"), record.to_json(), context);
            return Ok(());
        }
        let outcome = fields::success(error.is_none());
        let mut call = Event::new("model.call_completed").outcome(outcome);
        call.usage = usage::best([self.response.field("usage"), record.field("usage")]);
        call.usage.model = self.response.name("model").or_else(|| self.request.name("model"));
        call.error = fields::error(error);
        steps.model_call(call, record.to_json(), context);

        let text =
            self.response.filter(|it| it.kind() == Kind::String).map(|it| said("assistant", it));
        let answers: Vec<_> = self.answers().chain(text.as_ref().map(Json::root)).collect();
        answers.iter().for_each(|answer| steps.message(*answer, context));
        if answers.iter().all(|answer| chat::calls(*answer).next().is_none()) {
            let end = Event::new("turn.completed").outcome(outcome).severity(Severity::Debug);
            steps.emit(end, Json::build(|out| out.object(|_| {})), context);
        }
        Ok(())
    }

    fn answers(&self) -> impl Iterator<Item = JsonRef<'a>> {
        let choices = self.response.list("choices").filter_map(|choice| choice.field("message"));
        let itself = self.response.filter(|response| response.has("role"));
        choices.chain(self.response.list("output")).chain(itself)
    }
}

fn is_completion(object: JsonRef<'_>) -> bool {
    match &*object.word("object") {
        "chat.completion" => true,
        "response" => object.has("output"),
        _ => object.list("choices").next().field("message").is_some_and(chat::is_message),
    }
}

/// A text as a message.
fn said(role: &str, text: JsonRef<'_>) -> Json {
    Json::build(|out| {
        out.object(|out| {
            out.key("role").string(role);
            out.key("content").value(text);
        });
    })
}
