//! What release 0.1.0 misread in the payloads of hooks.

use sealtrail_event::{Event, Json, JsonRef, Outcome, hook_text};

/// The hooks whose events may change whoever sent them.
const MISREAD: &[&str] = &[
    "sessionstart",
    "sessionend",
    "userpromptsubmit",
    "beforesubmitprompt",
    "beforeagent",
    "interrupt",
];

pub(crate) fn may_reread(head: &Event) -> bool {
    match head.source.format.as_deref() {
        // Copilot CLI's were filed under this name.
        Some("gemini-cli-hook") => true,
        Some("codex-hook") if head.kind == "tool.executed" => true,
        _ => MISREAD.contains(&hook_of(head).as_str()),
    }
}

pub(crate) fn reread(mut event: Event) -> Event {
    let Some(data) = event.data.clone() else { return event };
    let text = |path| data.root().at(path).and_then(JsonRef::as_name);
    if is_copilots(&event, &data) {
        event.source.format = Some("copilot-hook".to_owned());
        event.actor.id = event.actor.id.map(|actor| actor.replacen("gemini-cli", "copilot", 1));
        event.run_id = text("parent_agent_id").or(event.run_id);
    }
    match hook_of(&event).as_str() {
        "sessionstart" if text("source").as_deref() == Some("compact") => {
            event.kind = "system.event".to_owned();
        }
        "sessionend" if event.outcome == Some(Outcome::Ok) => event.outcome = None,
        "interrupt" => event.error.code = Some("interrupted".to_owned()),
        "posttooluse" => judge_command(&mut event, &data),
        _ => {}
    }
    let is_programs = text("input").is_some_and(|prompt| hook_text::is_written_by_program(&prompt));
    if event.actor.kind.as_deref() == Some("user") && (is_programs || text("agent_id").is_some()) {
        let format = event.source.format.clone().unwrap_or_default();
        event = event.agent(format.trim_end_matches("-hook"));
        event.kind = "context.compiled".to_owned();
    }
    if matches!(&*event.kind, "run.started" | "message.sent") {
        event.source.project = text("cwd");
    }
    event
}

fn hook_of(event: &Event) -> String {
    event.source.kind.as_deref().unwrap_or_default().to_ascii_lowercase()
}

/// Gemini CLI names a transcript in every payload, and none like Copilot CLI's.
fn is_copilots(event: &Event, data: &Json) -> bool {
    let transcript = data.get("transcript_path").and_then(JsonRef::as_str);
    let hook = hook_of(event);
    event.source.format.as_deref() == Some("gemini-cli-hook")
        && !(hook.starts_with("before") || hook.starts_with("after"))
        && transcript.is_none_or(|path| path.ends_with("events.jsonl"))
}

/// Codex and Copilot CLI fire the same hook for a command that failed.
fn judge_command(event: &mut Event, data: &Json) {
    if event.outcome != Some(Outcome::Ok)
        || !event.resource.id.as_deref().is_some_and(hook_text::is_shell)
    {
        return;
    }
    let words = |path| data.root().at(path).and_then(JsonRef::as_str).unwrap_or_default();
    let exit_code = match event.source.format.as_deref() {
        Some("codex-hook") => hook_text::codex_exit_code(&words("output")),
        Some("copilot-hook") => {
            hook_text::copilot_exit_code(&words("tool_result.text_result_for_llm"))
        }
        _ => return,
    };
    match exit_code {
        Some(0) => {}
        Some(code) => {
            event.outcome = Some(Outcome::Failed);
            event.error.code = Some("exit_code".to_owned());
            event.error.message = Some(format!("exit code {code}"));
        }
        None => event.outcome = None,
    }
}
