//! Coding agents' transcripts.

use sealtrail_event::Event;

use crate::{assert_fields, events};

#[track_caller]
fn assert_events(transcript: &str, expected: &[&str]) {
    let read: Vec<Event> = events(transcript);
    assert_eq!(read.len(), expected.len(), "{read:#?}");
    for (event, expected) in read.iter().zip(expected) {
        assert_fields(event, expected);
        assert_fields(event, "run_id=0b0e7c2a-1111-4222-8333-444455556666");
    }
}

#[test]
fn claude_code_pairs_calls_and_counts_an_answers_tokens_once() {
    let transcript = r#"
{"type":"file-history-snapshot","snapshot":{"messageId":"u1"}}
{"parentUuid":null,"type":"user","uuid":"u1","promptId":"p1","timestamp":"2026-03-01T08:00:00Z","sessionId":"0b0e7c2a-1111-4222-8333-444455556666","message":{"content":"List it"}}
{"parentUuid":"u1","type":"assistant","uuid":"u2","timestamp":"2026-03-01T08:00:01Z","message":{"id":"m1","model":"m","content":[{"type":"text","text":"Sure"}],"usage":{"input_tokens":3,"cache_read_input_tokens":7,"output_tokens":1}}}
{"parentUuid":"u2","type":"assistant","uuid":"u3","timestamp":"2026-03-01T08:00:02Z","message":{"id":"m1","model":"m","content":[{"type":"tool_use","id":"t1","name":"Bash"},{"type":"tool_use","id":"t2","name":"Read"}],"usage":{"input_tokens":3,"cache_read_input_tokens":7,"output_tokens":40}}}
{"parentUuid":"u3","type":"user","uuid":"u4","timestamp":"2026-03-01T08:00:03Z","message":{"content":[{"type":"tool_result","tool_use_id":"t1","is_error":true,"content":"Nope"}]}}
{"novel":"kind"}"#;
    assert_events(
        transcript,
        &[
            "type=system.event severity=debug time=2026-03-01T08:00:00Z",
            "type=message.sent actor.type=user id=u1 turn_id=p1",
            "type=message.sent actor.id=claude-code usage.output_tokens=",
            "type=model.call_completed id=u2#1 usage.input_tokens=10 usage.output_tokens=1",
            "type=tool.proposed resource.id=Bash request_id=t1 usage.input_tokens=0 usage.output_tokens=39",
            "type=tool.proposed resource.id=Read request_id=t2 data.name=Read",
            "type=tool.executed resource.id=Bash request_id=t1 outcome=failed error.message=Nope duration_ms=1000",
            "type=system.event source.format=claude-code data.novel=kind time=2026-03-01T08:00:03Z",
        ],
    );
}

#[test]
fn codex_tells_failures_from_the_output_and_skips_repeated_counts() {
    let transcript = r#"
{"timestamp":"2026-03-01T08:00:00Z","type":"session_meta","payload":{"id":"0b0e7c2a-1111-4222-8333-444455556666"}}
{"type":"turn_context","payload":{"turn_id":"t","model":"m"}}
{"type":"response_item","payload":{"type":"message","role":"user","content":[{"text":"<environment_context>"}]}}
{"type":"response_item","payload":{"type":"message","role":"user","content":[{"text":"Build"}]}}
{"type":"event_msg","payload":{"type":"user_message","message":"Build"}}
{"type":"response_item","payload":{"type":"custom_tool_call","name":"exec","call_id":"c"}}
{"type":"response_item","payload":{"type":"custom_tool_call_output","call_id":"c","output":"Process exited with code 2\nOutput:\n"}}
{"type":"response_item","payload":{"type":"function_call_output","call_id":"d","output":"Exit code: 0\nOutput:\nExit code: 1"}}
{"type":"event_msg","payload":{"type":"token_count","info":{"total_token_usage":{"total_tokens":7},"last_token_usage":{"input_tokens":5,"output_tokens":2}}}}
{"type":"event_msg","payload":{"type":"token_count","info":{"total_token_usage":{"total_tokens":7},"last_token_usage":{"input_tokens":5,"output_tokens":2}}}}"#;
    assert_events(
        transcript,
        &[
            "type=run.started",
            "type=context.compiled turn_id=t",
            "type=context.compiled",
            "type=message.sent actor.type=user",
            "type=system.event",
            "type=tool.proposed request_id=c",
            "type=tool.executed resource.id=exec outcome=failed",
            "type=tool.executed outcome=ok",
            "type=model.call_completed usage.model=m usage.input_tokens=5",
            "type=system.event usage.input_tokens=",
        ],
    );
}

#[test]
fn gemini_cli_reads_a_rewritten_message_once() {
    let header = r#""sessionId":"0b0e7c2a-1111-4222-8333-444455556666","projectHash":"p","startTime":"2026-03-01T08:00:00Z""#;
    let answer =
        r#""id":"g","type":"gemini","content":"On it","model":"m","tokens":{"input":5,"output":2}"#;
    let calls = r#""toolCalls":[{"id":"c","name":"sh","args":{},"status":"success","result":[{"functionResponse":{"response":{"output":"Exit Code: 1"}}}]}]"#;
    let expected = [
        "type=run.started",
        "type=message.sent actor.id=gemini-cli",
        "type=model.call_completed usage.output_tokens=2",
        "type=tool.proposed request_id=c usage.output_tokens=",
        "type=tool.executed resource.id=sh outcome=failed",
    ];
    assert_events(&format!("{{{header}}}\n{{{answer}}}\n{{{answer},{calls}}}"), &expected);
    assert_events(&format!("{{{header},\"messages\":[{{{answer},{calls}}}]}}"), &expected);
}
