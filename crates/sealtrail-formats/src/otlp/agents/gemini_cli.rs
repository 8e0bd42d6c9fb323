//! Gemini CLI: each call is a log record, which has the facts, and a span, which has the id.

use sealtrail_event::{Event, Json, JsonRef, Outcome};

use super::{Record, including, set_subagent};
use crate::completion::Completion;
use crate::fields::Fields;

pub(super) fn correct(record: Record<'_>, event: &mut Event) {
    let attributes = record.attributes;
    if let Some(name) = attributes.name("gen_ai.agent.name").filter(|name| name != "gemini-cli") {
        set_subagent(event, &name);
    }
    match event.kind.as_str() {
        // The log record has the same counts.
        "model.call_completed" if record.is_span => {
            event.usage.input_tokens = None;
            event.usage.output_tokens = None;
        }
        "model.call_completed" => {
            let usage = &mut event.usage;
            usage.input_tokens =
                including(usage.input_tokens, &[attributes.count("tool_token_count")]);
            usage.cached_input_tokens = attributes.count("cached_content_token_count");
            usage.reasoning_tokens = attributes.count("thoughts_token_count");
            usage.output_tokens = including(usage.output_tokens, &[usage.reasoning_tokens]);
        }
        // It ends well whatever came of the call.
        "tool.executed" if record.is_span => {
            event.outcome.take_if(|outcome| *outcome == Outcome::Ok);
        }
        "tool.executed" => tool_call(record, event),
        "run.completed" => event.kind = "agent.completed".to_owned(),
        _ => {}
    }
}

fn tool_call(record: Record<'_>, event: &mut Event) {
    let attributes = record.attributes;
    if attributes.word("decision") == "reject"
        || attributes.word("error_type") == "policy_violation"
    {
        return Completion::Denied.apply(event);
    }
    let metadata = record.json("metadata");
    let metadata = metadata.as_ref().map(Json::root);
    if metadata.field("exitCode").map(Completion::of_exit_code) == Some(Completion::NonZeroExit) {
        Completion::NonZeroExit.apply(event);
    } else if metadata.field("isError").and_then(JsonRef::as_bool) == Some(true) {
        Completion::Failed.apply(event);
    }
}
