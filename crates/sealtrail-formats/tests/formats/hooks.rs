use sealtrail_event::{Event, Outcome};
use sealtrail_formats::{may_reread, reread};

fn read_again(format: &str, hook: &str, rest: &str) -> Event {
    let line = format!(r#"{{"source":{{"format":"{format}","type":"{hook}"}},{rest}}}"#);
    let event: Event = line.parse().unwrap();
    assert!(may_reread(&event));
    reread(event).remove(0)
}

#[test]
fn what_the_first_release_took_for_success_is_read_again() {
    let call = r#""type":"tool.executed","outcome":"ok","resource":{"id":"Bash"}"#;
    let bare =
        read_again("codex-hook", "PostToolUse", &format!(r#"{call},"data":{{"output":"no"}}"#));
    assert_eq!(bare.outcome, None);

    let result = r#"{"tool_result":{"text_result_for_llm":"<exited with exit code 3>"}}"#;
    let copilots =
        read_again("gemini-cli-hook", "PostToolUse", &format!(r#"{call},"data":{result}"#));
    assert_eq!(copilots.outcome, Some(Outcome::Failed));
    assert_eq!(copilots.source.format.as_deref(), Some("copilot-hook"));

    let end = r#""type":"run.completed","outcome":"ok","data":{"reason":"other"}"#;
    assert_eq!(read_again("claude-code-hook", "SessionEnd", end).outcome, None);
}

#[test]
fn a_programs_prompt_is_no_longer_the_users() {
    let prompt =
        r#""type":"message.sent","actor":{"type":"user"},"data":{"input":"<bash-stdout>"}"#;
    let event = read_again("claude-code-hook", "UserPromptSubmit", prompt);
    assert_eq!(event.kind, "context.compiled");
    assert_eq!(event.actor.id.as_deref(), Some("claude-code"));
}

#[test]
fn a_subagent_of_copilot_joins_its_parents_run() {
    let call = r#""type":"tool.proposed","run_id":"child","data":{"parent_agent_id":"parent"}"#;
    let event = read_again("gemini-cli-hook", "PreToolUse", call);
    assert_eq!(event.run_id.as_deref(), Some("parent"));
}
