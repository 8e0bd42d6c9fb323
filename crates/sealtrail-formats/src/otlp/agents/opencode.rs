//! OpenCode: the spans of the Vercel AI SDK, among many of its own inner steps.
//!
//! Of `ai.streamText` and the `doStream` inside it, only the inner one names a model.

use sealtrail_event::{Event, Json, Outcome};

use super::{Record, set_subagent};
use crate::completion::Completion;
use crate::completion::opencode::{completion_of_complaint, completion_of_result};
use crate::fields::Fields;

pub(super) fn correct(record: Record<'_>, event: &mut Event) {
    let attributes = record.attributes;
    let session = attributes.name("ai.telemetry.metadata.sessionId");
    event.session_id = event.session_id.take().or(session);
    if let Some(parent) = attributes.name("ai.request.headers.x-parent-session-id") {
        event.run_id = Some(parent);
        set_subagent(event, "subagent");
    }
    match event.kind.as_str() {
        "model.call_completed" => {
            let usage = &mut event.usage;
            usage.cached_input_tokens = attributes.count("ai.usage.cachedInputTokens");
            usage.cache_write_tokens =
                attributes.count("ai.usage.inputTokenDetails.cacheWriteTokens");
            usage.reasoning_tokens = attributes.count("ai.usage.reasoningTokens");
        }
        "tool.executed" => tool_completion(record, event).apply(event),
        _ => {}
    }
}

fn tool_completion(record: Record<'_>, event: &Event) -> Completion {
    if event.outcome == Some(Outcome::Failed) {
        return completion_of_complaint(event.error.message.as_deref().unwrap_or_default());
    }
    let tool = event.resource.id.as_deref().unwrap_or_default();
    let result = record.json("ai.toolCall.result");
    completion_of_result(tool, result.as_ref().map(Json::root))
}
