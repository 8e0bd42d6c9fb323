//! Whether a tool call worked. Most agents leave that to be read from the result.

use sealtrail_event::json::Kind;
use sealtrail_event::{Event, Json, JsonRef, Outcome, Severity};

use super::Agent;
use crate::capture::outline::parse_message;

/// Cursor sends a result as JSON inside a string. Unwrapped, it can be queried by path.
pub(super) fn unwrapped(key: &str, value: JsonRef<'_>) -> Option<Json> {
    let text = value.as_str().filter(|_| key == "tool_output")?;
    let inner = parse_message(&text).ok()?;
    matches!(inner.root().kind(), Kind::Object | Kind::Array).then_some(inner)
}

/// Marks `event` as failed if the result in the payload says so.
pub(super) fn judge(event: Event, agent: Agent, payload: JsonRef<'_>) -> Event {
    let inner = payload.get("tool_output").and_then(|output| unwrapped("tool_output", output));
    let Some(result) = inner.as_ref().map(Json::root).or_else(|| payload.get("tool_response"))
    else {
        return event;
    };
    let text = |path| result.at(path).and_then(JsonRef::as_name);
    let is_set = |key| result.get(key).and_then(JsonRef::as_bool) == Some(true);
    let exit_code = exit_code(agent, event.resource.id.as_deref().unwrap_or_default(), result);

    if let (Agent::GeminiCli, Some(message)) = (agent, text("error.message")) {
        failed(event, text("error.type"), message)
    } else if is_set("isError") {
        let message = text("content.0.text").unwrap_or_else(|| "the tool failed".to_owned());
        failed(event, Some("tool_error".to_owned()), message)
    } else if is_set("interrupted") {
        interrupted(event, "interrupted".to_owned())
    } else if let Some(code) = exit_code.filter(|code| *code != 0) {
        failed(event, Some("exit_code".to_owned()), format!("exit code {code}"))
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
        return interrupted(event, message);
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

fn interrupted(event: Event, message: String) -> Event {
    failed(event, Some("interrupted".to_owned()), message).severity(Severity::Warn)
}

/// Looks only where the agent itself puts the code, since a command may print the same words.
fn exit_code(agent: Agent, tool: &str, result: JsonRef<'_>) -> Option<i64> {
    match agent {
        Agent::Cursor => result.get("exitCode")?.to_text().parse().ok(),
        Agent::Codex => {
            let text = result.as_str()?;
            let mut lines = text.lines();
            let code = lines.next()?.strip_prefix("Exit code: ")?.parse().ok();
            code.filter(|_| lines.next().is_some_and(|line| line.starts_with("Wall time: ")))
        }
        Agent::GeminiCli if tool == "run_shell_command" => {
            let text = result.get("llmContent")?.as_str()?;
            let mut trailer = text.lines().rev().take(5);
            trailer.find_map(|line| line.strip_prefix("Exit Code: "))?.trim().parse().ok()
        }
        Agent::GeminiCli | Agent::ClaudeCode => None,
    }
}
