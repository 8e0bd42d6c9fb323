//! Whether a tool call worked. Most agents leave that to be read from the result.

use sealtrail_event::json::Kind;
use sealtrail_event::{Event, Json, JsonRef, Outcome, Severity, hook_text};

use super::agent::{Agent, Sender};
use crate::capture::outline::parse_message;

/// Cursor sends a result as JSON inside a string. Unwrapped, it can be queried by path.
pub(super) fn unwrapped(key: &str, value: JsonRef<'_>) -> Option<Json> {
    let text = value.as_str().filter(|_| key == "tool_output")?;
    let inner = parse_message(&text).ok()?;
    matches!(inner.root().kind(), Kind::Object | Kind::Array).then_some(inner)
}

/// Gives `event` the outcome that the result in the payload shows, if it shows one.
pub(super) fn judge(mut event: Event, sender: Sender<'_>, payload: JsonRef<'_>) -> Event {
    let inner = payload.get("tool_output").and_then(|output| unwrapped("tool_output", output));
    let result = inner.as_ref().map(Json::root);
    let result = result.or(payload.get("tool_response")).or(payload.get("tool_result"));
    let text = |path| result?.at(path)?.as_name();
    let is_set = |key| result.and_then(|result| result.get(key)?.as_bool()) == Some(true);
    let tool = event.resource.id.as_deref().unwrap_or_default();
    let exit_code = result.and_then(|result| exit_code(sender, tool, result));
    let is_told = match sender {
        // They fire this hook for a command that failed too.
        Sender::Known(Agent::Codex | Agent::Copilot) => !hook_text::is_shell(tool),
        Sender::Known(_) => true,
        Sender::Other(_) => false,
    };
    let verdict = if sender.is(Agent::Copilot) { text("result_type") } else { None };

    if let (true, Some(message)) = (sender.is(Agent::GeminiCli), text("error.message")) {
        failed(event, text("error.type"), message)
    } else if matches!(verdict.as_deref(), Some("denied" | "rejected")) {
        blocked(event, text("text_result_for_llm"))
    } else if is_set("isError") || matches!(verdict.as_deref(), Some("failure" | "timeout")) {
        let message = text("content.0.text").or_else(|| text("text_result_for_llm"));
        let message = message.unwrap_or_else(|| "the tool failed".to_owned());
        failed(event, Some("tool_error".to_owned()), message)
    } else if is_set("interrupted") {
        interrupted(event, "interrupted")
    } else if let Some(code) = exit_code.filter(|code| *code != 0) {
        failed(event, Some("exit_code".to_owned()), format!("exit code {code}"))
    } else {
        event.outcome = (is_told || exit_code.is_some()).then_some(Outcome::Ok);
        event
    }
}

/// One call of Claude Code's `PostToolBatch`, which has only the words that the model got.
pub(super) fn judge_by_words(mut event: Event, call: JsonRef<'_>) -> Event {
    let words = call.get("tool_response").and_then(JsonRef::as_str).unwrap_or_default();
    let tool = event.resource.id.as_deref().unwrap_or_default();
    let denied = words.strip_prefix("Permission to use ").and_then(|rest| rest.strip_prefix(tool));
    let error = words.strip_prefix("<tool_use_error>");
    event.outcome = None;
    if denied.is_some_and(|rest| rest.ends_with(" has been denied.")) {
        blocked(event, Some(words.into_owned()))
    } else if let Some(message) = error.and_then(|rest| rest.strip_suffix("</tool_use_error>")) {
        event.failed(message)
    } else {
        event
    }
}

/// Fills `event` from a hook that only fires for failures.
pub(super) fn failure(event: Event, payload: JsonRef<'_>) -> Event {
    let text = |key| payload.get(key).and_then(JsonRef::as_name);
    let message = text("error").or_else(|| text("error_message"));
    let message = message.unwrap_or_else(|| "the tool failed".to_owned());
    if payload.get("is_interrupt").and_then(JsonRef::as_bool) == Some(true) {
        return interrupted(event, &message);
    }
    let event = failed(event, text("failure_type"), message);
    match event.error.code.as_deref() {
        Some("permission_denied") => event.outcome(Outcome::Blocked).severity(Severity::Warn),
        _ => event,
    }
}

fn failed(mut event: Event, code: Option<String>, message: String) -> Event {
    event.error.code = code;
    event.failed(message)
}

fn blocked(mut event: Event, message: Option<String>) -> Event {
    event.error.message = message;
    event.outcome(Outcome::Blocked).severity(Severity::Warn)
}

pub(super) fn interrupted(event: Event, message: &str) -> Event {
    failed(event, Some("interrupted".to_owned()), message.to_owned()).severity(Severity::Warn)
}

/// Looks only where the agent itself puts the code, since a command may print the same words.
fn exit_code(sender: Sender<'_>, tool: &str, result: JsonRef<'_>) -> Option<i64> {
    let Sender::Known(agent) = sender else { return None };
    match agent {
        Agent::Cursor => result.get("exitCode")?.to_text().parse().ok(),
        Agent::Codex => hook_text::codex_exit_code(&result.as_str()?),
        Agent::Copilot if hook_text::is_shell(tool) => {
            hook_text::copilot_exit_code(&result.get("text_result_for_llm")?.as_str()?)
        }
        Agent::GeminiCli if tool == "run_shell_command" => {
            let text = result.get("llmContent")?.as_str()?;
            let mut trailer = text.lines().rev().take(5);
            trailer.find_map(|line| line.strip_prefix("Exit Code: "))?.trim().parse().ok()
        }
        _ => None,
    }
}
