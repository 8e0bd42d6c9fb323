//! Copilot CLI's transcripts.

use sealtrail_event::Event;
use sealtrail_event::catalogue::output_excerpt;
use serde_json::{Value, json};

use crate::assertions::{assert_each, assert_resumes};
use crate::events;

/// The events of `lines`, after those of a session's start and its first prompt.
fn after_prompt(lines: &[(&str, Value)]) -> Vec<Event> {
    let start = [
        (
            "session.start",
            json!({"sessionId": "s", "copilotVersion": "1", "context": {"cwd": "/shop"}}),
        ),
        ("user.message", json!({"content": "Paint it", "interactionId": "t"})),
        ("assistant.turn_start", json!({})),
    ];
    let mut text = String::new();
    for (id, (kind, data)) in start.iter().chain(lines).enumerate() {
        let time = "2026-03-01T08:00:00Z";
        text += &format!(
            "{}\n",
            json!({"type": kind, "data": data, "id": format!("e{id}"), "timestamp": time})
        );
    }
    assert_resumes(&text);
    let mut read = events(text);
    let rest = read.split_off(start.len());
    assert_each(
        &read,
        &[
            "type=run.started run_id=s source.format=copilot source.project=/shop",
            "type=message.sent actor.type=user id=e1",
            "type=turn.started turn_id=t",
        ],
    );
    assert_eq!(output_excerpt(read[1].data.as_ref().unwrap().root()).unwrap(), "Paint it");
    rest
}

#[test]
fn a_result_has_the_real_outcome() {
    for (mut result, expected) in [
        (
            json!({"success": true, "shellExecution": {"exitCode": 3}}),
            "outcome=failed error.code=exit_code",
        ),
        (
            json!({"success": true, "result": {"content": "<exited with exit code 0>"}}),
            "outcome=ok",
        ),
        (json!({"success": true, "result": {"content": "<command is still running>"}}), "outcome="),
        (json!({"success": false, "error": {"code": "denied"}}), "outcome=blocked"),
        (
            json!({"success": false, "error": {"code": "failure", "message": "No"}}),
            "outcome=failed error.message=No",
        ),
    ] {
        result["toolCallId"] = json!("c");
        let call = json!({"toolCallId": "c", "toolName": "bash"});
        let read =
            after_prompt(&[("tool.execution_start", call), ("tool.execution_complete", result)]);
        assert_each(
            &read,
            &["type=tool.proposed request_id=c", &format!("resource.id=bash {expected}")],
        );
    }
}

#[test]
fn a_turn_is_all_the_work_on_one_prompt() {
    let usage = json!({"usage": {"model": "m", "inputTokens": 9, "outputTokens": 2, "cacheReadTokens": 4, "cost": 1}});
    assert_each(
        &after_prompt(&[
            ("session.usage_record", usage),
            ("assistant.message", json!({"content": "", "toolRequests": [{}]})),
            ("subagent.started", json!({"toolCallId": "c", "agentName": "explore"})),
            ("assistant.message", json!({"content": "Found", "parentToolCallId": "c"})),
            ("subagent.completed", json!({"toolCallId": "c", "agentName": "explore"})),
            ("assistant.turn_end", json!({})),
            ("user.message", json!({"content": "Rules", "source": "skill-paint"})),
            ("assistant.turn_start", json!({})),
            ("assistant.message", json!({"content": "Done"})),
            ("assistant.turn_end", json!({})),
            ("novel.kind", json!({})),
        ]),
        &[
            "type=model.call_completed usage.input_tokens=9 usage.cached_input_tokens=4 usage.cost_usd=",
            "type=system.event",
            "type=agent.handoff actor.id=copilot",
            "type=message.sent actor.id=copilot/explore run_id=s",
            "type=agent.completed actor.id=copilot/explore outcome=ok",
            "type=system.event",
            "type=context.compiled",
            "type=system.event",
            "type=message.sent actor.id=copilot",
            "type=turn.completed outcome=ok turn_id=t",
            "type=system.event source.format=copilot",
        ],
    );
}

#[test]
fn an_error_or_an_abort_ends_the_turn_and_a_shutdown_says_nothing() {
    let totals = json!({"shutdownType": "routine", "modelMetrics": {
        "a": {"usage": {"inputTokens": 1}}, "b": {"usage": {"inputTokens": 2}}}});
    assert_each(
        &after_prompt(&[
            ("session.error", json!({"errorType": "quota", "message": "Spent"})),
            ("assistant.turn_end", json!({})),
            ("assistant.turn_start", json!({})),
            ("abort", json!({})),
            ("session.shutdown", totals),
        ]),
        &[
            "type=error.raised error.code=quota id=e3",
            "type=turn.completed outcome=failed id=e3#1",
            "type=system.event",
            "type=turn.started",
            "type=turn.completed error.code=interrupted",
            "type=run.completed outcome= usage.input_tokens=3",
        ],
    );
}
