//! Langfuse's traces and observations, from its API, its pages and its exports to blob storage.

use std::time::Duration;

use sealtrail_event::json::Kind;
use sealtrail_event::{Event, JsonRef, Severity, Usage};

use super::span::{self, Span, member};
use crate::context::{Cause, Context, Value};
use crate::dialect::Dialect;
use crate::fields::{self, Fields, name, translate, word};

pub(crate) const NAME: &str = "langfuse";

const OBSERVATION_TYPES: &[(&str, &str)] = &[
    ("generation", "model.call_completed"),
    ("embedding", "model.call_completed"),
    ("tool", "tool.executed"),
    ("agent", "agent.completed"),
    ("retriever", "memory.retrieved"),
    ("guardrail", "policy.decision"),
    ("span", "span.completed"),
    ("chain", "span.completed"),
    ("evaluator", "span.completed"),
    ("event", "system.event"),
];

#[derive(Default)]
pub(crate) struct Records;

impl Dialect for Records {
    fn recognises(object: JsonRef<'_>) -> bool {
        let [id, kind, timestamp] = object.pick(["id", "type", "timestamp"]);
        if id.is_none() {
            return false;
        }
        if kind.is_some() {
            return is_observation(object) && member(object, "traceId").is_some();
        }
        let has = |name| member(object, name).is_some();
        let is_trace = || {
            has("htmlPath")
                || (has("bookmarked") && (has("projectId") || has("environment") || has("public")))
                || object.list("observations").next().is_some_and(is_observation)
        };
        timestamp.is_some() && is_trace()
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let record = value.json.root();
        if record.has("type") {
            let event = observation(record, None, context)?;
            context.emit(event, value.json);
            return Ok(());
        }
        // A list of traces has only the ids of their observations.
        let observations: Vec<_> = record.list("observations").collect();
        let are_inside =
            !observations.is_empty() && observations.iter().all(|it| it.kind() == Kind::Object);
        let event = trace(record, context)?;
        if !are_inside {
            context.emit(event, value.json);
            return Ok(());
        }
        context.emit(event, fields::without(record, &["observations"]));
        for item in observations {
            match observation(item, Some(record), context) {
                Ok(event) => context.emit(event, item.to_json()),
                Err(cause) => context.reject(cause),
            }
        }
        Ok(())
    }
}

fn is_observation(object: JsonRef<'_>) -> bool {
    translate(OBSERVATION_TYPES, &object.word("type")).is_some()
        && member(object, "startTime").is_some()
}

/// A trace says nothing of how it ended. Its observations do.
fn trace(record: JsonRef<'_>, context: &Context) -> Result<Event, Cause> {
    let id = record.name("id").ok_or("a Langfuse trace needs an \"id\"")?;
    let start = span::time(record, "timestamp", context)?;
    let seconds = record.field("latency").and_then(JsonRef::as_f64);
    let length = seconds.map(|seconds| Duration::from_millis((seconds * 1000.0).round() as u64));
    let span = Span {
        trace: id.clone(),
        // By this name, readers of the log find it for the observations that have no parent.
        id: format!("trace-{id}"),
        parent: None,
        name: record.name("name"),
        start,
        end: start.zip(length).and_then(|(start, length)| start.checked_add(length)),
    };
    let mut event = span.into_event("run.completed");
    event.id.clone_from(&event.span_id);
    event.session_id = name(member(record, "sessionId"));
    event.tags = span::tags(record.field("tags"));
    // The totals count where the observations are missing.
    event.usage = usage(record);
    Ok(event)
}

fn observation(
    record: JsonRef<'_>,
    listed_in: Option<JsonRef<'_>>,
    context: &Context,
) -> Result<Event, Cause> {
    let trace = name(member(record, "traceId")).or_else(|| listed_in.name("id"));
    let (Some(trace), Some(id)) = (trace, record.name("id")) else {
        return Err("a Langfuse observation needs an \"id\" and a \"traceId\"".to_owned());
    };
    let is_root = member(record, "isRootObservation").and_then(JsonRef::as_bool) == Some(true);
    let span = Span {
        trace,
        id,
        parent: name(member(record, "parentObservationId")).filter(|_| !is_root),
        name: record.name("name"),
        start: span::time(record, "startTime", context)?,
        end: span::time(record, "endTime", context)?,
    };
    // What came over OpenTelemetry keeps its attributes.
    let attributes = record.field("metadata").field("attributes");
    let tool = name(attributes.any(&["gen_ai.tool.name", "tool.name", "ai.toolCall.name"]));
    let kind = match translate(OBSERVATION_TYPES, &record.word("type")) {
        Some("agent.completed") if span.parent.is_none() => "run.completed",
        Some("span.completed") if tool.is_some() => "tool.executed",
        kind => kind.unwrap_or("span.completed"),
    };
    let level = record.word("level");
    let is_over = span.end.is_some() || level == "error" || member(record, "output").is_some();

    let mut event = span.into_event(kind);
    event.session_id = name(member(record, "sessionId"));
    if !matches!(kind, "run.completed" | "agent.completed") {
        event.actor.id = name(member(record, "traceName")).or(event.actor.id);
    }
    if is_over {
        span::set_outcome(&mut event, level == "error", name(member(record, "statusMessage")));
    }
    event.severity = level.parse::<Severity>().ok();
    if kind == "model.call_completed" {
        event.usage = usage(record);
        let model = member(record, "model").or_else(|| member(record, "providedModelName"));
        span::set_model(&mut event, name(model));
    } else if kind == "tool.executed" {
        event.resource.id = tool.or(event.resource.id);
        let call = attributes.any(&["gen_ai.tool.call.id", "ai.toolCall.id"]);
        event.request_id = name(call.or(record.field("output").field("tool_call_id")));
    }
    Ok(event)
}

fn usage(record: JsonRef<'_>) -> Usage {
    let detailed = member(record, "usageDetails").and_then(detailed_usage);
    let mut usage = detailed.unwrap_or_else(|| plain_usage(record));
    let costs = [
        member(record, "costDetails").field("total"),
        member(record, "totalCost"),
        member(record, "calculatedTotalCost"),
    ];
    usage.cost_usd = costs.into_iter().find_map(span::cost);
    usage
}

/// Each kind of token has a key of its own, so `input` lacks the cached ones, unless the total shows
/// that a sender counted them twice.
fn detailed_usage(details: JsonRef<'_>) -> Option<Usage> {
    let sum = |parts: &[&str]| {
        let named = details.entries().filter(|(key, _)| {
            let key = word(Some(*key));
            parts.iter().any(|part| key.contains(part))
        });
        named.filter_map(|(_, count)| count.as_u64()).reduce(u64::saturating_add)
    };
    let input = details.any(&["input", "input_tokens", "prompt_tokens"]).and_then(JsonRef::as_u64);
    let output =
        details.any(&["output", "output_tokens", "completion_tokens"]).and_then(JsonRef::as_u64);
    let total = details.any(&["total", "total_tokens"]).and_then(JsonRef::as_u64);
    let are_parts_included = total == Some(input.unwrap_or(0).saturating_add(output.unwrap_or(0)));

    let mut usage = Usage::default();
    usage.input_tokens = if are_parts_included { input } else { sum(&["input"]).or(input) };
    usage.output_tokens = if are_parts_included { output } else { sum(&["output"]).or(output) };
    usage.cached_input_tokens = sum(&["cached", "cache_read"]);
    usage.cache_write_tokens = sum(&["cache_creation", "cache_write"]);
    usage.reasoning_tokens = sum(&["reasoning"]);
    usage.input_tokens.or(usage.output_tokens).map(|_| usage)
}

/// The counts of earlier versions, and of the tables on Langfuse's pages.
fn plain_usage(record: JsonRef<'_>) -> Usage {
    let mut usage = Usage::default();
    let report = record.field("usage");
    if !matches!(&*report.word("unit"), "" | "tokens") {
        return usage;
    }
    let count = |short: &str, names: [&str; 3]| {
        let places = report.into_iter().chain([record]);
        let others = places.flat_map(|place| names.map(|name| member(place, name)));
        let mut values = [report.field(short)].into_iter().chain(others);
        values.find_map(|value| value?.as_u64().filter(|count| *count > 0))
    };
    usage.input_tokens = count("input", ["promptTokens", "inputUsage", "inputTokens"]);
    usage.output_tokens = count("output", ["completionTokens", "outputUsage", "outputTokens"]);
    usage
}
