//! The coding agents' own OTLP.

use sealtrail_event::Event;
use sealtrail_event::catalogue::{input_excerpt, output_excerpt};
use sealtrail_formats::{may_reread, reread};
use serde_json::{Value, json};

use crate::{assert_fields, events};

fn mapped(service: &str, mut record: Value, mut attributes: Value) -> Event {
    attributes["session.id"] = json!("s");
    record["resource"] = json!({"attributes": {"service.name": service}});
    record["scope"] = json!({});
    record["attributes"] = attributes;
    events(record.to_string()).remove(0)
}

fn log(service: &str, name: &str, attributes: Value) -> Event {
    mapped(service, json!({"signal": "logs", "eventName": name}), attributes)
}

fn span(service: &str, name: &str, attributes: Value) -> Event {
    let record = json!({"signal": "traces", "name": name, "traceId": "a".repeat(32), "spanId": "b".repeat(16),
        "startTimeUnixNano": 1});
    mapped(service, record, attributes)
}

#[test]
fn codex_has_one_record_for_a_model_call_and_tells_failures_in_words() {
    for (name, attributes, expected) in [
        (
            "api_request",
            json!({"duration_ms": "3", "model": "m"}),
            "type=system.event usage.model=",
        ),
        ("api_request", json!({"http.response.status_code": 429}), "type=error.raised"),
        (
            "sse_event",
            json!({"input_token_count": "9", "cached_token_count": 8, "model": "m"}),
            "type=model.call_completed usage.input_tokens=9 usage.cached_input_tokens=8 resource.id=m",
        ),
        (
            "tool_result",
            json!({"success": "true", "output": "Exit code: 3\nOutput:\n"}),
            "outcome=failed",
        ),
        ("tool_result", json!({"success": "true", "tool_name": "exec_command"}), "outcome="),
        ("tool_result", json!({"success": "false", "output": "Not there"}), "outcome=failed"),
        ("tool_decision", json!({"decision": "abort"}), "outcome=blocked"),
    ] {
        let event = log("my-editor", &format!("codex.{name}"), attributes);
        assert_fields(&event, &format!("run_id=s actor.id=codex source.reading=1 {expected}"));
    }
}

#[test]
fn tokens_that_an_agent_counts_apart_are_included() {
    let claude = json!({"input_tokens": 1, "cache_read_tokens": 20, "cache_creation_tokens": 300});
    let expected = "type=model.call_completed usage.input_tokens=321 usage.cache_write_tokens=300";
    assert_fields(&log("claude-code", "claude_code.api_request", claude.clone()), expected);
    assert_fields(&span("claude-code", "claude_code.llm_request", claude), expected);
    let gemini =
        json!({"input_token_count": 9, "output_token_count": 2, "thoughts_token_count": 5});
    assert_fields(&log("gemini-cli", "gemini_cli.api_response", gemini), "usage.output_tokens=7");
    let refused = log("claude-code", "claude_code.api_error", json!({"error": "Spent"}));
    assert_fields(&refused, "type=error.raised");
}

#[test]
fn a_root_span_is_a_turn_and_a_tool_span_has_only_the_outcome_that_it_knows() {
    let root =
        span("github-copilot", "invoke_agent", json!({"gen_ai.operation.name": "invoke_agent"}));
    assert_fields(&root, "type=turn.completed run_id=s actor.id=copilot");
    let root = span("claude-code", "claude_code.interaction", json!({}));
    assert_fields(&root, "type=turn.completed outcome=");
    let mut shell = json!({"gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": "bash"});
    assert_fields(&span("github-copilot", "x", shell.clone()), "type=tool.executed outcome=");
    assert_fields(&span("gemini-cli", "x", shell.clone()), "type=tool.executed outcome=");
    shell["process.exit.code"] = json!(3);
    assert_fields(&span("github-copilot", "x", shell.clone()), "outcome=failed");
    assert_fields(&span("billing", "x", shell), "outcome=ok source.reading= actor.id=billing");
}

#[test]
fn a_tool_call_of_the_vercel_sdk_is_one_whoever_sends_it() {
    let call = json!({"ai.operationId": "ai.toolCall", "ai.toolCall.name": "refund", "ai.toolCall.id": "c",
        "ai.toolCall.args": r#"{"name":"order 5"}"#});
    let event = span("billing", "ai.toolCall", call);
    assert_fields(&event, "type=tool.executed resource.id=refund request_id=c source.reading=");
    assert_eq!(input_excerpt(event.data.unwrap().root()).unwrap(), "order 5");
}

#[test]
fn a_prompts_words_are_its_excerpt() {
    let record = json!({"signal": "logs", "body": "claude_code.user_prompt"});
    let prompt = mapped("claude-code", record, json!({"prompt": "Paint it"}));
    assert_fields(&prompt, "type=message.sent actor.type=user");
    assert_eq!(output_excerpt(prompt.data.unwrap().root()).unwrap(), "Paint it");
}

#[test]
fn what_the_first_release_sealed_is_read_again() {
    let today = log("codex_exec", "codex.sse_event", json!({"input_token_count": "9"}));
    let mut old = Event::new("system.event").agent("codex_exec");
    old.id = Some("kept-2".to_owned());
    old.run_id = Some("trace".to_owned());
    old.source.format = Some("otlp".to_owned());
    assert!(may_reread(&old));
    let again = reread(old.data(today.data.unwrap()));
    assert_fields(&again[0], "id=kept-2 run_id=s type=model.call_completed usage.input_tokens=9");
}

#[test]
fn a_record_that_names_a_subagents_parent_is_in_the_parents_run() {
    let call = json!({"gen_ai.request.model": "m", "ai.request.headers.x-parent-session-id": "p"});
    let call = span("opencode", "ai.streamText.doStream", call);
    assert_fields(
        &call,
        "type=model.call_completed run_id=p session_id=s actor.id=opencode/subagent",
    );
    let spawn = json!({"kind": "spawn", "sender_thread_id": "p", "receiver_thread_id": "c"});
    let spawn = log("codex_exec", "codex.agent_communication", spawn);
    assert_fields(&spawn, "type=agent.handoff run_id=p session_id=c");
}
