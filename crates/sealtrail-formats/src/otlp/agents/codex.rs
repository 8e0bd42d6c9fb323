//! Codex: a model call is several log records, and `success` says only that a tool returned.

use sealtrail_event::{Event, Outcome};

use super::{Record, make_model_call, set_subagent, set_subject};
use crate::completion::Completion;
use crate::completion::codex::completion_of_output;
use crate::fields::Fields;

/// The tools whose output alone says how their command ended.
const SHELLS: [&str; 6] =
    ["exec", "exec_command", "write_stdin", "shell", "shell_command", "local_shell"];
const FIRST_ERROR_STATUS: u64 = 400;

pub(super) fn correct(record: Record<'_>, event: &mut Event) {
    let attributes = record.attributes;
    if let Some(name) = attributes.name("agent_name").as_deref().and_then(subagent_name) {
        set_subagent(event, name);
    }
    match record.name {
        "sse_event" | "websocket_event" if attributes.has("input_token_count") => {
            model_call(record, event);
        }
        "api_request" | "sse_event" | "websocket_request" | "websocket_event" => {
            transport(record, event);
        }
        "tool_result" => tool_result(record, event),
        "tool_decision" if is_refusal(&attributes.word("decision")) => {
            event.outcome = Some(Outcome::Blocked);
            event.approval.status = Some("denied".to_owned());
        }
        "agent_communication" if attributes.word("kind") == "spawn" => {
            event.kind = "agent.handoff".to_owned();
            event.run_id = attributes.name("sender_thread_id");
            event.session_id = attributes.name("receiver_thread_id");
            set_subject(event, "agent", event.session_id.clone());
        }
        _ => {}
    }
    // Records of no model call name the conversation as its thread.
    event.session_id = event.session_id.take().or_else(|| attributes.name("thread_id"));
}

/// The main agent is `/root`, and the others are below it.
fn subagent_name(path: &str) -> Option<&str> {
    path.strip_prefix("/root/")?.rsplit('/').next()
}

fn is_refusal(decision: &str) -> bool {
    decision.starts_with("denied") || matches!(decision, "abort" | "timed_out")
}

fn model_call(record: Record<'_>, event: &mut Event) {
    let attributes = record.attributes;
    make_model_call(record, event);
    event.usage.input_tokens = attributes.count("input_token_count");
    event.usage.output_tokens = attributes.count("output_token_count");
    event.usage.cached_input_tokens = attributes.count("cached_token_count");
    event.usage.cache_write_tokens = attributes.count("cache_write_token_count");
    event.usage.reasoning_tokens = attributes.count("reasoning_token_count");
}

/// A step of a model call, which matters only if it failed.
fn transport(record: Record<'_>, event: &mut Event) {
    let status = record.attributes.count("http.response.status_code").unwrap_or(0);
    let has_failed = status >= FIRST_ERROR_STATUS || event.error.message.is_some();
    event.kind = if has_failed { "error.raised" } else { "system.event" }.to_owned();
    event.outcome = has_failed.then_some(Outcome::Failed);
    event.usage = Default::default();
    event.resource = Default::default();
}

fn tool_result(record: Record<'_>, event: &mut Event) {
    let attributes = record.attributes;
    let tool = attributes.word("tool_name");
    let completion = match attributes.name("output") {
        Some(output) => completion_of_output(&output),
        None if SHELLS.contains(&&*tool) => Completion::Unknown,
        None => Completion::Succeeded,
    };
    let has_failed = attributes.flag("success") == Some(false);
    match completion {
        Completion::Succeeded | Completion::Unknown if has_failed => Completion::Failed,
        completion => completion,
    }
    .apply(event);
}
