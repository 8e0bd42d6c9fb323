//! Claude Code: log records, and with its beta traces a span beside each.

use sealtrail_event::{Event, Outcome};

use super::{Record, including, make_model_call, set_actor, set_subject};
use crate::fields::{Fields, success};

/// Claude Code sends the model these as if the user had typed them.
const INJECTED: [&str; 3] = ["<task-notification>", "<bash-stdout>", "<local-command-stdout>"];

pub(super) fn correct(record: Record<'_>, event: &mut Event) {
    let attributes = record.attributes;
    match record.name {
        "api_request" if event.kind == "model.call_completed" => count_tokens(record, event),
        "llm_request" => {
            make_model_call(record, event);
            event.outcome = attributes.flag("success").map(success).or(event.outcome);
            count_tokens(record, event);
        }
        "user_prompt" if is_injected(record) => {
            event.kind = "context.compiled".to_owned();
            set_actor(event, "claude-code".to_owned());
        }
        "assistant_response" if is_in_main_thread(record) => event.kind = "message.sent".to_owned(),
        "tool_result" if attributes.word("decision_type") == "reject" => {
            event.outcome = Some(Outcome::Blocked);
        }
        // A call's span ends well whatever came of it. The span inside it says what did.
        "tool" => tool_span(record, event),
        "tool.execution" if attributes.has("tool_use_id") => tool_span(record, event),
        "interaction" if record.is_span => {
            event.kind = "turn.completed".to_owned();
            event.outcome.take_if(|outcome| *outcome == Outcome::Ok);
        }
        _ => {}
    }
}

fn is_injected(prompt: Record<'_>) -> bool {
    let text = prompt.attributes.name("prompt").unwrap_or_default();
    INJECTED.iter().any(|start| text.starts_with(start))
}

/// Other answers are titles, summaries and the like.
fn is_in_main_thread(answer: Record<'_>) -> bool {
    let source = answer.attributes.word("query_source");
    source == "sdk" || source.starts_with("repl_main_thread")
}

fn count_tokens(record: Record<'_>, event: &mut Event) {
    let attributes = record.attributes;
    let cached = attributes.count("cache_read_tokens");
    let written = attributes.count("cache_creation_tokens");
    let usage = &mut event.usage;
    usage.input_tokens =
        including(attributes.count("input_tokens"), &[cached, written]).or(usage.input_tokens);
    usage.output_tokens = attributes.count("output_tokens").or(usage.output_tokens);
    usage.cached_input_tokens = cached;
    usage.cache_write_tokens = written;
    usage.cost_usd = attributes.number("cost_usd");
}

fn tool_span(record: Record<'_>, event: &mut Event) {
    let attributes = record.attributes;
    event.kind = "tool.executed".to_owned();
    event.request_id = attributes.name("tool_use_id").or(event.request_id.take());
    set_subject(event, "tool", attributes.name("tool_name"));
    event.outcome.take_if(|outcome| *outcome == Outcome::Ok);
    event.outcome = attributes.flag("success").map(success).or(event.outcome);
}
