//! Haystack's own tracer, whose spans say by their names what they are.

use sealtrail_event::{Json, Usage};

use crate::fields::Fields;
use crate::otlp::attributes::Attributes;

pub(super) const AGENT_SPAN: &str = "haystack.agent.run";

/// Haystack records these only if its tracing of content is on.
const REPLIES: &[&str] = &["haystack.agent.step.llm.output", "haystack.component.output"];

pub(super) fn kind_of(attributes: Attributes<'_>, span_name: &str) -> Option<&'static str> {
    let is_generator = || attributes.own.word("haystack.component.type").ends_with("generator");
    match span_name {
        AGENT_SPAN => Some("run.completed"),
        "haystack.agent.step.tool" => Some("tool.executed"),
        "haystack.agent.step.llm" => Some("model.call_completed"),
        "haystack.component.run" if is_generator() => Some("model.call_completed"),
        _ => None,
    }
}

/// The model and its counts stand in a reply, or beside the replies if those are plain texts.
pub(super) fn add_counts(attributes: Attributes<'_>, usage: &mut Usage) {
    let output = attributes.own.any(REPLIES);
    let Some(Ok(output)) = output.map(|text| Json::parse(&text.to_text())) else { return };
    let in_reply = output.root().list("replies").next().field("meta");
    let meta = in_reply.or_else(|| output.root().list("meta").next());
    let counts = meta.field("usage");
    usage.model = usage.model.take().or_else(|| meta.name("model"));
    usage.input_tokens = counts.count("prompt_tokens").or(counts.count("input_tokens"));
    usage.output_tokens = counts.count("completion_tokens").or(counts.count("output_tokens"));
}
