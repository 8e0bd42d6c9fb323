//! The events of OpenCode's bus.

use sealtrail_event::{Event, Json};
use sealtrail_formats::opencode_events;
use serde_json::{Value, json};

use crate::assertions::assert_each;

const NOW: u64 = 1_772_352_000_000;

/// An id as OpenCode makes it in that millisecond.
fn id(prefix: &str, millis: u64) -> String {
    format!("{prefix}_{:012x}AbCdEfGh123456", (millis * 4096 + 1) & 0xffff_ffff_ffff)
}

fn mapped(bus_event: &Value) -> Vec<Event> {
    opencode_events(Json::parse(&bus_event.to_string()).unwrap().root())
}

fn part(mut part: Value) -> Value {
    part["id"] = json!(id("prt", NOW));
    part["sessionID"] = json!("ses_1");
    json!({"type": "message.part.updated", "properties": {"part": part, "time": NOW + 40}})
}

fn tool(mut state: Value) -> Vec<Event> {
    state["time"] = json!({"start": NOW, "end": NOW + 5});
    state["input"] = json!({"command": "make"});
    mapped(&part(json!({"type": "tool", "tool": "bash", "callID": "c", "state": state})))
}

fn answer(mut info: Value, made: u64) -> Vec<Event> {
    info["id"] = json!(id("msg", made));
    info["role"] = json!("assistant");
    info["time"] = json!({"created": NOW, "completed": NOW + 9});
    mapped(&json!({"type": "message.updated", "properties": {"sessionID": "ses_1", "info": info}}))
}

#[test]
fn a_call_is_proposed_once_and_ends_as_it_did() {
    let running = tool(json!({"status": "running", "metadata": {"output": "cc"}}));
    for (state, expected) in [
        (json!({"status": "completed", "metadata": {"exit": 0}}), "outcome=ok duration_ms=5"),
        (
            json!({"status": "completed", "metadata": {"exit": 3}}),
            "outcome=failed error.code=exit_code",
        ),
        (json!({"status": "completed", "metadata": {"exit": null}}), "outcome=failed"),
        (
            json!({"status": "error", "error": "The user rejected permission to use it"}),
            "outcome=blocked",
        ),
        (json!({"status": "error", "error": "Tool execution aborted"}), "error.code=interrupted"),
    ] {
        let read = tool(state);
        assert_each(&read, &["type=tool.proposed request_id=c run_id=ses_1", expected]);
        assert_eq!(read[..1], running);
    }
    assert_eq!(tool(json!({"status": "pending"})), []);
}

#[test]
fn an_answer_has_its_tokens_and_may_end_the_turn() {
    let tokens =
        json!({"input": 5, "output": 2, "reasoning": 1, "cache": {"read": 10, "write": 20}});
    assert_each(
        &answer(json!({"tokens": tokens, "finish": "stop", "cost": 0.5}), NOW),
        &[
            "usage.input_tokens=35 usage.output_tokens=3 usage.cache_write_tokens=20 usage.cost_usd=0.5",
            "type=turn.completed outcome=ok",
        ],
    );
    assert_each(
        &answer(json!({"error": {"name": "APIError", "data": {"message": "Spent"}}}), NOW),
        &["type=error.raised error.message=Spent", "type=turn.completed outcome=failed"],
    );
    let aborted = answer(json!({"error": {"name": "MessageAbortedError"}}), NOW);
    assert_each(&aborted, &["type=turn.completed error.code=interrupted"]);
    let calling = json!({"tokens": tokens, "finish": "tool-calls"});
    assert_eq!(answer(calling.clone(), NOW)[0].source.copied_from, None);
    assert_eq!(answer(calling, NOW + 60_000)[0].source.copied_from.as_deref(), Some(""));
}

#[test]
fn a_prompt_has_the_time_of_its_id_and_a_subagents_is_no_persons() {
    let mut prompt = part(json!({"type": "text", "text": "Paint it"}));
    assert_each(
        &mapped(&prompt),
        &["type=message.sent actor.type=user time=2026-03-01T08:00:00.000Z"],
    );
    prompt["session"] = json!({"parentID": "ses_0", "title": "Look (@explore subagent)"});
    assert_each(
        &mapped(&prompt),
        &["type=context.compiled actor.id=opencode/explore run_id=ses_0 session_id=ses_1"],
    );
}
