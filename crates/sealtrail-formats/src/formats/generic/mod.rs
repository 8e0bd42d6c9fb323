//! Any other JSON: the shared fields are guessed from common key names.

pub(crate) mod levels;
mod loggers;

use jiff::tz::TimeZone;
use sealtrail_event::{Event, JsonRef, Severity, Timestamp};

use crate::context::{Cause, Context, NO_TIME, Value, complete};
use crate::dialect::Dialect;
use crate::fields::{self, Fields};
use crate::format::READING;
use crate::times;

pub(crate) const NAME: &str = "json";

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
        let mut event = by_common_names(object);
        let time = time(object, context);
        event.time = time.map(|(time, _)| time);
        let is_refined = refine(object, &mut event);
        if is_refined || time != first_time(object, context.zone()) {
            event.source.reading = Some(READING);
        }
        context.is_log |= event.time.is_some();
        context.emit(event, value.json);
        Ok(())
    }
}

/// All but the time, as release 0.1.0 read it. Ids are derived from this, so it must not change.
fn by_common_names(object: JsonRef<'_>) -> Event {
    let name = |keys: &[&str]| keys.iter().find_map(|key| object.name(key));
    let mut event = Event::new("system.event");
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
    event.outcome = (["outcome", "status"].iter().find_map(|key| object.word(key).parse().ok()))
        .or(object.flag("success").map(fields::success));
    event.actor.id = name(&["actor", "agent", "agent_id", "agentId", "user", "user_id", "userId"])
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
    event
}

/// Adds what only the ways of particular loggers tell, and says whether there was any.
fn refine(object: JsonRef<'_>, event: &mut Event) -> bool {
    let severity = event.severity;
    let outcome = event.outcome;
    let had_summary = event.summary.is_some();
    event.severity = levels::of(object).or(severity);
    if !had_summary {
        event.summary = loggers::message(object);
    }
    loggers::add_cloudtrail_verdict(object, event);
    event.severity != severity || event.outcome != outcome || event.summary.is_some() != had_summary
}

/// The event as release 0.1.0 read its line.
pub(crate) fn first_reading(event: &Event) -> Option<Event> {
    let data = event.data.clone()?;
    let mut first = by_common_names(data.root());
    first.time = match first_time(data.root(), &TimeZone::UTC) {
        // Only the event knows which zone was assumed.
        Some((_, true)) => event.time,
        time => time.map(|(time, _)| time),
    };
    first.redactions.clone_from(&event.redactions);
    first.truncated.clone_from(&event.truncated);
    first.source.client.clone_from(&event.source.client);
    Some(complete(first, NAME, data))
}

fn common_times(object: JsonRef<'_>) -> impl Iterator<Item = JsonRef<'_>> {
    TIME_KEYS.iter().filter_map(move |key| object.field(key))
}

/// A small number under `time` is a duration, and not a day in the 1970s.
fn may_be_time(value: &JsonRef<'_>) -> bool {
    value.as_f64().is_none_or(|number| number >= 1e8)
}

/// The time as release 0.1.0 read it.
fn first_time(object: JsonRef<'_>, zone: &TimeZone) -> Option<times::Reading> {
    let mut candidates = common_times(object).filter(may_be_time);
    candidates.find_map(|value| Timestamp::parse_in(&value.to_text(), zone).ok())
}

fn time(object: JsonRef<'_>, context: &mut Context) -> Option<times::Reading> {
    let read = |text: &str| times::read(text, context.options.date_order, context.zone()).ok();
    let time = first_time(object, context.zone())
        .filter(|(time, _)| times::is_likely(*time))
        .or_else(|| common_times(object).find_map(|value| read(&value.to_text())))
        .or_else(|| loggers::times(object).find_map(|text| read(&text)));
    match time {
        Some((_, true)) => context.zone_assumed(),
        Some(_) => {}
        None if common_times(object).any(|value| may_be_time(&value)) => context.notice(
            "a time could not be read, so the time of import was used; write times year first, \
             like 2026-01-26T14:32:15Z, or name the order of a date's parts with `import --date-order`",
        ),
        None => context.notice(NO_TIME),
    }
    time
}

pub(crate) fn is_identifier(text: &str) -> bool {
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
