//! Any other JSON: the shared fields are guessed from common key names.

use sealtrail_event::{Event, JsonRef, Severity, Timestamp};

use crate::context::{Cause, Context, Value};
use crate::dialect::Dialect;
use crate::fields::{self, Fields};

pub(super) const NAME: &str = "json";

#[rustfmt::skip]
pub(super) const TIME_KEYS: &[&str] = &[
    "timestamp", "@timestamp", "time", "ts", "datetime", "event_time", "eventTime", "created_at",
    "createdAt", "asctime", "date", "@t",
];
pub(super) const SEVERITY_KEYS: &[&str] =
    &["severity", "level", "levelname", "log.level", "loglevel", "log_level", "lvl", "@l"];
pub(super) const TYPE_KEYS: &[&str] =
    &["type", "event_type", "eventType", "event_name", "eventName", "event", "action", "kind"];

#[derive(Default)]
pub(super) struct AnyJson;

impl Dialect for AnyJson {
    fn recognises(_: JsonRef<'_>) -> bool {
        false
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let object = value.json.root();
        let name = |keys: &[&str]| keys.iter().find_map(|key| object.name(key));
        let mut event = Event::new("system.event");
        event.time = time(object, context)?;
        event.id = name(&["event_id", "eventId", "id", "uuid"]);
        event.summary = name(&["summary", "message", "msg", "@m"]);
        match name(TYPE_KEYS) {
            Some(kind) if is_identifier(&kind) => {
                event.kind.clone_from(&kind);
                event.source.kind = Some(kind);
            }
            // structlog, for one, calls the message `event`.
            sentence => event.summary = event.summary.or(sentence),
        }
        event.severity = SEVERITY_KEYS.iter().find_map(|key| severity(&object.word(key)));
        event.outcome =
            (["outcome", "status"].iter().find_map(|key| object.word(key).parse().ok()))
                .or(object.flag("success").map(fields::success));
        event.actor.id =
            name(&["actor", "agent", "agent_id", "agentId", "user", "user_id", "userId"])
                .or_else(|| object.field("actor").name("id"));
        event.resource.id = name(&["tool", "tool_name", "toolName"]);
        event.resource.kind = event.resource.id.as_ref().map(|_| "tool".to_owned());
        event.run_id = name(&["run_id", "runId"]);
        event.session_id = name(&["session_id", "sessionId", "conversation_id", "conversationId"]);
        event.request_id = name(&["request_id", "requestId"]);
        event.trace_id = name(&["trace_id", "traceId"]);
        event.span_id = name(&["span_id", "spanId"]);
        event.duration_ms =
            object.any(&["duration_ms", "durationMs", "elapsed_ms"]).and_then(JsonRef::as_number);
        event.error = fields::error(object.any(&["error", "err"]));
        context.is_log |= event.time.is_some();
        context.emit(event, value.json);
        Ok(())
    }
}

fn time(object: JsonRef<'_>, context: &mut Context) -> Result<Option<Timestamp>, Cause> {
    // A small number under `time` is a duration, and not a day in the 1970s.
    let may_be_time = |value: &JsonRef<'_>| value.as_f64().is_none_or(|number| number >= 1e8);
    let mut candidates = TIME_KEYS.iter().filter_map(|key| object.field(key)).filter(may_be_time);
    let first = candidates.clone().next();
    match candidates.find(|value| Timestamp::parse_in(&value.to_text(), context.zone()).is_ok()) {
        None if first.is_some() => {
            context.notice("a time could not be read, so the time of import was used; write times year first, like 2026-01-26T14:32:15Z");
            Ok(None)
        }
        readable => context.time(readable),
    }
}

fn is_identifier(text: &str) -> bool {
    text.len() <= 100
        && text.starts_with(|first: char| first.is_ascii_alphabetic())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-:/".contains(&byte))
}

/// A level's name, or its number as pino and Bunyan count.
fn severity(word: &str) -> Option<Severity> {
    match word {
        "10" | "20" => Some(Severity::Debug),
        "30" => Some(Severity::Info),
        "40" => Some(Severity::Warn),
        "50" => Some(Severity::Error),
        "60" => Some(Severity::Critical),
        _ => word.parse().ok(),
    }
}
