//! Token counts, as model APIs and LangChain report them.

use sealtrail_event::{JsonRef, Usage};

use crate::fields::Fields;

/// `None` if `report` has no count of the input or the output.
pub(super) fn read(report: Option<JsonRef<'_>>) -> Option<Usage> {
    let count = |keys: &[&str]| report.any(keys)?.as_u64();
    let input = report.any(&[
        "prompt_tokens_details",
        "input_tokens_details",
        "input_token_details",
        "prompt_token_details",
    ]);
    let output = report.any(&[
        "completion_tokens_details",
        "output_tokens_details",
        "output_token_details",
        "completion_token_details",
    ]);
    let cache_read = count(&["cache_read_input_tokens"]);
    let cache_write = count(&["cache_creation_input_tokens"]);
    // Anthropic's `input_tokens` leave out what was read from the cache or written to it.
    let apart = cache_read.unwrap_or(0).saturating_add(cache_write.unwrap_or(0));

    let mut usage = Usage::default();
    usage.input_tokens =
        count(&["prompt_tokens"]).or_else(|| Some(count(&["input_tokens"])?.saturating_add(apart)));
    usage.output_tokens = count(&["completion_tokens", "output_tokens"]);
    let part = |details: Option<JsonRef<'_>>, keys: &[&str]| details.any(keys)?.as_u64();
    usage.cached_input_tokens = part(input, &["cached_tokens", "cache_read"]).or(cache_read);
    let written = ["cache_creation", "cache_creation_tokens", "cache_write_tokens"];
    usage.cache_write_tokens = part(input, &written).or(cache_write);
    usage.reasoning_tokens = part(output, &["reasoning_tokens", "reasoning"]);
    usage.input_tokens.or(usage.output_tokens).map(|_| usage)
}

/// The first of `reports` that counts any token, with the parts that only a later one states.
pub(super) fn best<'a>(reports: impl IntoIterator<Item = Option<JsonRef<'a>>>) -> Usage {
    let counts_any = |usage: &Usage| usage.input_tokens.max(usage.output_tokens) > Some(0);
    let mut usages = reports.into_iter().filter_map(read).filter(counts_any);
    let mut best = usages.next().unwrap_or_default();
    for other in usages {
        best.cached_input_tokens = best.cached_input_tokens.or(other.cached_input_tokens);
        best.cache_write_tokens = best.cache_write_tokens.or(other.cache_write_tokens);
        best.reasoning_tokens = best.reasoning_tokens.or(other.reasoning_tokens);
    }
    best
}
