//! What a framework's model call used and cost.

use sealtrail_event::{Event, Json, JsonRef, Usage};

use super::haystack;
use crate::fields::Fields;
use crate::otlp::attributes::Attributes;
use crate::otlp::names;

const MODEL: &[&str] = &["ai.response.model", "ai.model.id", "langfuse.observation.model.name"];
const INPUT: &[&str] = &[
    "ai.usage.inputTokens",
    "ai.usage.promptTokens",
    "ai.usage.tokens",
    "gen_ai.response.prompt_tokens",
];
const OUTPUT: &[&str] =
    &["ai.usage.outputTokens", "ai.usage.completionTokens", "gen_ai.response.completion_tokens"];
const CACHED: &[&str] = &[
    "gen_ai.usage.cache_read.input_tokens",
    "gen_ai.usage.cache_read_input_tokens",
    "gen_ai.usage.cached_input_tokens",
    "gen_ai.usage.input_tokens.cached",
    "gen_ai.usage.details.cache_read_tokens",
    "llm.token_count.prompt_details.cache_read",
    "ai.usage.inputTokenDetails.cacheReadTokens",
    "ai.usage.cachedInputTokens",
];
const CACHE_WRITE: &[&str] = &[
    "gen_ai.usage.cache_write.input_tokens",
    "gen_ai.usage.cache_creation.input_tokens",
    "gen_ai.usage.cache_write_input_tokens",
    "gen_ai.usage.cache_creation_input_tokens",
    "gen_ai.usage.details.cache_write_tokens",
    "llm.token_count.prompt_details.cache_write",
    "ai.usage.inputTokenDetails.cacheWriteTokens",
];
const REASONING: &[&str] = &[
    "gen_ai.usage.reasoning.output_tokens",
    "gen_ai.usage.reasoning_tokens",
    "gen_ai.usage.output_tokens.reasoning",
    "gen_ai.usage.details.reasoning_tokens",
    "llm.token_count.completion_details.reasoning",
    "llm.usage.reasoning_tokens",
    "ai.usage.outputTokenDetails.reasoningTokens",
    "ai.usage.reasoningTokens",
];
const COST: &[&str] =
    &["llm.cost.total", "gen_ai.usage.cost", "gen_ai.cost.total_cost", "operation.cost"];

pub(in crate::otlp) fn describe(attributes: Attributes<'_>, event: &mut Event) {
    let count = |first, then| attributes.count(first).or_else(|| attributes.count(then));
    let usage = &mut event.usage;
    usage.model = attributes.name(names::MODEL).or_else(|| attributes.name(MODEL));
    usage.input_tokens = count(names::INPUT_TOKENS, INPUT);
    usage.output_tokens = count(names::OUTPUT_TOKENS, OUTPUT);
    usage.cached_input_tokens = attributes.count(CACHED);
    usage.cache_write_tokens = attributes.count(CACHE_WRITE);
    usage.reasoning_tokens = attributes.count(REASONING);
    usage.cost_usd = attributes.own.any(COST).and_then(JsonRef::as_number);
    if usage.input_tokens.is_none() {
        add_langfuse_counts(attributes, usage);
        haystack::add_counts(attributes, usage);
    }
    include_parts(usage);
    event.sovereignty.endpoint = attributes.name(&["server.address"]);
    if usage.model.is_some() {
        event.resource.kind = Some("model".to_owned());
        event.resource.id.clone_from(&usage.model);
    }
}

fn add_langfuse_counts(attributes: Attributes<'_>, usage: &mut Usage) {
    let details = attributes.own.field("langfuse.observation.usage_details");
    let Some(Ok(details)) = details.map(|text| Json::parse(&text.to_text())) else { return };
    let count = |keys| details.root().any(keys).and_then(JsonRef::as_u64);
    usage.input_tokens = count(&["input", "input_tokens", "prompt_tokens"]);
    usage.output_tokens = count(&["output", "output_tokens", "completion_tokens"]);
}

/// Some instrumentations pass on a provider's count that leaves its parts out. That shows only
/// where the parts are the greater.
fn include_parts(usage: &mut Usage) {
    let written = usage.cache_write_tokens.unwrap_or(0);
    let cached = usage.cached_input_tokens.unwrap_or(0).saturating_add(written);
    let reasoning = usage.reasoning_tokens.unwrap_or(0);
    for (whole, parts) in [(&mut usage.input_tokens, cached), (&mut usage.output_tokens, reasoning)]
    {
        if let Some(whole) = whole
            && *whole < parts
        {
            *whole = whole.saturating_add(parts);
        }
    }
}
