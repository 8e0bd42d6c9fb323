//! Today's reading of what an earlier release sealed of a transcript.

use sealtrail_event::{Event, JsonRef, Severity};

use super::messages::{self, Messages};
use super::{AGENT, Transcript, results};
use crate::context::{Context, Item};
use crate::fields::Fields;
use crate::formats::transcripts::correction::correct;
use crate::options::ReadOptions;

pub(crate) fn may_reread(head: &Event) -> bool {
    match head.source.kind.as_deref() {
        // After a prompt, an update repeats messages that were sealed from their own lines.
        Some("$set") => head.turn_id.is_none(),
        Some("info") => true,
        _ => matches!(&*head.kind, "message.sent" | "model.call_completed" | "tool.executed"),
    }
}

pub(crate) fn reread(mut event: Event) -> Vec<Event> {
    let Some(data) = event.data.clone() else { return vec![event] };
    let data = data.root();
    match event.kind.as_str() {
        "model.call_completed" => recount(&mut event, data.field("tokens").unwrap_or(data)),
        "tool.executed" => {
            let call = data.list("toolCalls").find(|call| call.name("id") == event.request_id);
            if let Some(ending) = results::ending(call.unwrap_or(data)) {
                ending.correct(&mut event);
            }
        }
        _ if data.has("$set") => {
            let mut events = history(&event, data.field("$set"));
            events.insert(0, event);
            return events;
        }
        _ => {
            if let Some(text) = Messages::default().map(data).into_iter().next() {
                let today = text.event;
                let today = if today.actor.id.is_some() { today } else { today.agent(AGENT) };
                correct(&mut event, today);
            }
        }
    }
    vec![event]
}

fn recount(event: &mut Event, tokens: JsonRef<'_>) {
    if event.usage.input_tokens.unwrap_or_default() == tokens.count("input").unwrap_or_default() {
        messages::counts(tokens).write_to(&mut event.usage);
    } else {
        // It holds what a message's counts grew by, and is no call of its own.
        event.kind = "system.event".to_owned();
        event.severity = Some(Severity::Debug);
    }
}

fn history(event: &Event, update: Option<JsonRef<'_>>) -> Vec<Event> {
    if !may_reread(event) {
        return Vec::new();
    }
    let mut context = Context::new(ReadOptions::default());
    context.format = AGENT;
    let mut transcript = Transcript::default();
    transcript.messages.conversation.session.clone_from(&event.session_id);
    if let Err(cause) = transcript.history(update, &mut context) {
        // As in an import, the messages before an unreadable time still count.
        context.reject(cause);
    }
    let events = context.items.into_iter().filter_map(|item| match item {
        Item::Event { event, .. } => Some(event),
        _ => None,
    });
    let mut events: Vec<Event> = events.collect();
    for found in &mut events {
        found.source.client.clone_from(&event.source.client);
    }
    events
}
