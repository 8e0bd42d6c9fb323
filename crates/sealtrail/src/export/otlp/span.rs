//! What a step's span says, in OpenTelemetry's GenAI conventions and in OpenInference's.

use std::time::Duration;

use sealtrail_event::json::Kind;
use sealtrail_event::{Json, Number, Outcome, Severity};
use sealtrail_formats::OtlpSpan;

use crate::analysis::Step;

/// OpenInference's kind of span, by which Phoenix and others choose how to show it.
pub(super) const KIND: &str = "openinference.span.kind";
pub(super) const INPUT: &str = "input.value";
pub(super) const OUTPUT: &str = "output.value";

/// Fills in all of a step's span but its place in the tree.
pub(super) fn describe(step: &Step, span: &mut OtlpSpan) {
    let last = step.last();
    let duration = step.duration_ms.and_then(|ms| Duration::try_from_secs_f64(ms / 1e3).ok());
    span.start = step.start;
    span.end =
        step.start.zip(duration).and_then(|(start, it)| start.checked_add(it)).max(last.time);
    span.result = result_of(step);
    let resource = last.resource.as_deref().or(step.event.resource.as_deref());
    let arguments = step.arguments().map(|arguments| arguments.root().to_text());
    let operation = match last.kind.as_str() {
        "tool.executed" | "tool.proposed" => {
            set_text(span, KIND, Some("TOOL"));
            set_text(span, "gen_ai.tool.name", resource);
            set_text(span, "gen_ai.tool.call.id", step.request_id.as_deref());
            set_text(span, "gen_ai.tool.call.arguments", arguments.as_deref());
            set_text(span, "gen_ai.tool.call.result", step.text());
            Some("execute_tool")
        }
        "model.call_completed" => {
            set_text(span, KIND, Some("LLM"));
            set_text(span, "gen_ai.request.model", resource);
            set_count(span, "gen_ai.usage.input_tokens", last.input_tokens);
            set_count(span, "gen_ai.usage.output_tokens", last.output_tokens);
            set_count(span, "gen_ai.usage.cache_read.input_tokens", last.cached_input_tokens);
            set_count(span, "gen_ai.usage.cache_creation.input_tokens", last.cache_write_tokens);
            set_count(span, "gen_ai.usage.reasoning.output_tokens", last.reasoning_tokens);
            // An estimate goes too, since a receiver lacks the log's prices and the call's terms.
            let cost = last.cost_usd.and_then(Number::from_f64);
            for name in ["gen_ai.usage.cost", "llm.cost.total"] {
                set(span, name, cost.as_ref().map(|cost| Json::build(|out| out.number(cost))));
            }
            Some("chat")
        }
        _ => {
            set_text(span, KIND, Some("CHAIN"));
            None
        }
    };
    let subject = if last.kind == "message.sent" { last.actor_type.as_deref() } else { resource };
    span.name = name(operation.unwrap_or(&step.event.kind), subject);
    set_text(span, "gen_ai.operation.name", operation);
    set_text(span, INPUT, arguments.as_deref());
    if step.arguments().is_some_and(|it| matches!(it.root().kind(), Kind::Object | Kind::Array)) {
        set_text(span, "input.mime_type", Some("application/json"));
    }
    set_text(span, if is_prompt(step) { INPUT } else { OUTPUT }, step.text());
    set_text(span, "sealtrail.outcome", last.outcome.map(Outcome::as_str));
    set_text(span, "sealtrail.summary", Some(&last.summary));
    set_count(span, "sealtrail.seq", Some(last.seq));
}

pub(super) fn is_prompt(step: &Step) -> bool {
    step.event.kind == "message.sent" && step.event.actor_type.as_deref() == Some("user")
}

/// A call that was blocked did not work, but a decision to block it did.
pub(super) fn result_of(step: &Step) -> Option<Result<(), String>> {
    let last = step.last();
    let is_call = last.kind.starts_with("tool.") || last.kind.starts_with("model.");
    let has_failed = match last.outcome {
        Some(Outcome::Ok | Outcome::Allowed) => false,
        Some(Outcome::Failed) => true,
        Some(_) if is_call => true,
        _ if last.severity >= Severity::Error => true,
        _ => return None,
    };
    Some(if has_failed { Err(step.error().unwrap_or(&last.summary).to_owned()) } else { Ok(()) })
}

pub(super) fn name(operation: &str, subject: Option<&str>) -> String {
    subject.map_or_else(|| operation.to_owned(), |subject| format!("{operation} {subject}"))
}

pub(super) fn has(span: &OtlpSpan, name: &str) -> bool {
    span.attributes.iter().any(|(known, _)| *known == name)
}

/// Without a value, the attribute stays as it is.
pub(super) fn set_text(span: &mut OtlpSpan, name: &'static str, text: Option<&str>) {
    set(span, name, text.map(|text| Json::build(|out| out.string(text))));
}

fn set_count(span: &mut OtlpSpan, name: &'static str, count: Option<u64>) {
    set(span, name, count.map(|count| Json::build(|out| out.integer(count))));
}

fn set(span: &mut OtlpSpan, name: &'static str, value: Option<Json>) {
    if let Some(value) = value {
        span.attributes.retain(|(known, _)| *known != name);
        span.attributes.push((name, value));
    }
}
