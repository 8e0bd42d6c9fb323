//! The shared fields of one flattened span or log record.
//!
//! Each record is mapped on its own, so the order in which spans arrive cannot matter.

use sealtrail_event::{Event, Json, JsonRef, Number, Outcome, Severity, Timestamp};
use sha2::{Digest, Sha256};
use ulid::Ulid;

use super::attributes::Attributes;
use super::{NAME, agents, frameworks, names, schema};
use crate::context::{Cause, complete};
use crate::fields::{Fields, exact, success, translate, verdict, word};

const STATUS_ERROR: u64 = 2;

pub(crate) fn event(data: Json) -> Result<Event, Cause> {
    Ok(complete(shared_fields(data.root())?, NAME, data))
}

/// What this release reads in a flattened record, without the record as its `data`.
pub fn shared_fields(record: JsonRef<'_>) -> Result<Event, Cause> {
    let attributes = Attributes::of(record);
    let mut event = Event::default();
    event.trace_id = id(record, "traceId", 32);
    event.span_id = id(record, "spanId", 16);
    event.parent_span_id = id(record, "parentSpanId", 16);
    event.run_id.clone_from(&event.trace_id);
    event.session_id = attributes.inherited(names::SESSION);
    event.turn_id = attributes.name(names::TURN);
    event.actor.id = attributes.name(names::AGENT);
    event.error.code = attributes.name(names::ERROR_CODE);
    if exact(record, "signal") == schema::TRACES.signal {
        span(record, attributes, &mut event)?;
    } else {
        log_record(record, attributes, &mut event);
    }
    // What our own export says of an event outranks what can be guessed.
    event.kind = attributes.name(&["sealtrail.type"]).unwrap_or(event.kind);
    event.outcome = attributes.own.word("sealtrail.outcome").parse().ok().or(event.outcome);
    event.run_id = attributes.name(&["sealtrail.run_id"]).or(event.run_id);
    describe_subject(record, attributes, &mut event);
    if !attributes.own.has("sealtrail.type") {
        agents::correct(record, &mut event);
        if event.source.reading.is_none() {
            frameworks::refine(record, &mut event);
        }
    } else if event.kind == "model.call_completed" {
        frameworks::usage::describe(attributes, &mut event);
    }
    Ok(event)
}

/// What today's mapping makes of the record of an `old` event.
pub(crate) fn reread(old: Event) -> Event {
    let Some(Ok(mut event)) = old.data.clone().map(event) else { return old };
    if event.source.reading.is_none() {
        return old;
    }
    event.id = old.id;
    event.time = old.time;
    event.run_id = event.run_id.or(old.run_id);
    event.source.client = old.source.client;
    event
}

/// An id of the right length that is not all zeros, which stands for none.
fn id(record: JsonRef<'_>, key: &str, digits: usize) -> Option<String> {
    record.name(key).filter(|id| id.len() == digits && id.bytes().any(|digit| digit != b'0'))
}

fn time(nanos: Option<u64>) -> Option<Timestamp> {
    Timestamp::from_unix_nanos(nanos?.into())
}

fn span(record: JsonRef<'_>, attributes: Attributes<'_>, event: &mut Event) -> Result<(), Cause> {
    let (Some(trace), Some(span)) = (&event.trace_id, &event.span_id) else {
        return Err("a span needs a trace id of 16 bytes and a span id of 8".to_owned());
    };
    event.id = Some(format!("{trace}-{span}"));
    let (start, end) = (record.count("startTimeUnixNano"), record.count("endTimeUnixNano"));
    event.time = time(end.or(start));
    let nanos = end.zip(start).and_then(|(end, start)| end.checked_sub(start));
    event.duration_ms = nanos.and_then(|nanos| Number::from_f64(nanos as f64 / 1e6));
    event.source.kind = record.name("name");

    let operation = |key: &&str| translate(names::OPERATIONS, &attributes.own.word(key));
    let is_nested = event.parent_span_id.is_some();
    event.kind = match names::OPERATION.iter().find_map(operation) {
        Some("run.completed") => {
            event.actor.id = event.actor.id.take().or_else(|| record.name("name"));
            // Only the root speaks for the whole run.
            if is_nested { "agent.completed" } else { "run.completed" }
        }
        Some(kind) => kind,
        None if attributes.own.has("gen_ai.request.model")
            && !attributes.own.has("gen_ai.operation.name") =>
        {
            "model.call_completed"
        }
        None => "span.completed",
    }
    .to_owned();

    let status = record.field("status");
    let has_failed = status.count("code") == Some(STATUS_ERROR) || event.error.code.is_some();
    event.outcome = Some(success(!has_failed));
    if has_failed {
        let exception = record.list("events").filter(|it| it.word("name") == "exception").last();
        let details = exception.field("attributes");
        event.error.code = event.error.code.take().or_else(|| details.name("exception.type"));
        event.error.message = details.name("exception.message").or_else(|| status.name("message"));
        event.error.stack = details.name("exception.stacktrace");
    }
    Ok(())
}

fn log_record(record: JsonRef<'_>, attributes: Attributes<'_>, event: &mut Event) {
    event.time = time(record.count("timeUnixNano").or(record.count("observedTimeUnixNano")));
    event.id = event.time.map(|time| log_id(record, attributes, time));
    event.severity = match record.count("severityNumber") {
        Some(1..=8) => Some(Severity::Debug),
        Some(9..=12) => Some(Severity::Info),
        Some(13..=16) => Some(Severity::Warn),
        Some(17..=20) => Some(Severity::Error),
        Some(21..) => Some(Severity::Critical),
        _ => record.word("severityText").parse().ok(),
    };
    event.duration_ms = attributes.own.number("duration_ms");
    event.outcome = attributes.own.flag("success").map(success);
    event.error.message = attributes.name(names::ERROR_MESSAGE);
    event.error.stack = attributes.name(&["exception.stacktrace"]);

    // Claude Code names the event in the body, and in short in the attribute.
    let body = record.name("body").filter(|body| body.starts_with("claude_code."));
    let event_name = body.or_else(|| attributes.name(&["event.name"]).or(record.name("eventName")));
    let full_name = event_name.as_deref().unwrap_or_default();
    let coding = names::CODING_AGENTS.iter().find_map(|prefix| full_name.strip_prefix(prefix));
    let has_answer = attributes.count(names::INPUT_TOKENS).is_some() || event.duration_ms.is_some();
    let known = match coding {
        Some(rest) => translate(names::CODING_EVENTS, rest),
        // Gemini CLI sends these beside its own events for the same calls.
        None if is_gemini_cli(attributes) => None,
        None => translate(names::EVENTS, full_name),
    };
    let has_error = event.error != Default::default();
    event.kind = match known {
        Some("model.call_completed") if !has_answer && !has_error => "model.call_started",
        Some(kind @ ("model.call_completed" | "tool.executed")) => {
            event.outcome.get_or_insert(success(!has_error));
            kind
        }
        Some(kind) => kind,
        None if event.severity >= Some(Severity::Error) => "error.raised",
        None => "system.event",
    }
    .to_owned();
    if coding == Some("user_prompt") {
        (event.actor.kind, event.actor.id) = (Some("user".to_owned()), Some("user".to_owned()));
    }
    event.source.kind = event_name;
}

/// An id that a retry repeats. It is not made from content, which is still unredacted here.
fn log_id(record: JsonRef<'_>, attributes: Attributes<'_>, time: Timestamp) -> String {
    let own =
        record.pick(["timeUnixNano", "observedTimeUnixNano", "traceId", "spanId", "eventName"]);
    let sender = attributes.resource.pick(["service.name", "service.instance.id"]);
    let mut digest = Sha256::new();
    for part in own.into_iter().chain(sender).chain(attributes.own.pick(["event.name"])) {
        digest.update(part.map_or("", JsonRef::text));
        digest.update(",");
    }
    let bits = digest.finalize().first_chunk().copied().map_or(0, u128::from_be_bytes);
    Ulid::from_parts(time.unix_millis().unsigned_abs(), bits).to_string()
}

fn is_gemini_cli(attributes: Attributes<'_>) -> bool {
    attributes.resource.word("service.name") == "gemini-cli"
}

/// Fills in who acted on which tool or model.
fn describe_subject(record: JsonRef<'_>, attributes: Attributes<'_>, event: &mut Event) {
    event.actor.id = event.actor.id.take().or_else(|| attributes.inherited(&["service.name"]));
    if event.actor.id.is_some() {
        event.actor.kind.get_or_insert_with(|| "agent".to_owned());
    }
    let (kind, id) = match event.kind.split('.').next().unwrap_or_default() {
        "model" => {
            event.usage.model = attributes.name(names::MODEL);
            event.sovereignty.endpoint = attributes.name(&["server.address"]);
            event.usage.input_tokens = attributes.count(names::INPUT_TOKENS);
            event.usage.output_tokens = attributes.count(names::OUTPUT_TOKENS);
            ("model", event.usage.model.clone())
        }
        "tool" | "approval" => {
            event.request_id = attributes.name(names::CALL_ID);
            ("tool", attributes.name(names::TOOL))
        }
        _ => ("span", None),
    };
    event.resource.id = id.or_else(|| record.name("name"));
    event.resource.kind = event.resource.id.as_ref().map(|_| kind.to_owned());
    if event.kind == "approval.resolved" {
        let decision = word(attributes.own.field("decision"));
        let accepted = decision.starts_with("accept") || decision.starts_with("approved");
        event.outcome =
            accepted.then_some(Outcome::Allowed).or(verdict(&decision)).or(event.outcome);
        let status = |outcome| if outcome == Outcome::Allowed { "approved" } else { "denied" };
        event.approval.status = event.outcome.map(status).map(str::to_owned);
        event.approval.approver = attributes.name(&["source"]);
    }
}
