//! Claude Code's transcripts and headless output.

use std::path::Path;

use sealtrail_event::{Event, catalogue};
use sealtrail_formats::{may_reread, reread};
use serde_json::{Value, json};

use crate::bookmarks::assert_pieces_equal_whole;
use crate::{assert_fields, events};

/// Reads `lines` as a transcript, whole and in pieces. Their ids are `u0`, `u1` and so on.
fn transcript(lines: &[Value]) -> Vec<Event> {
    let mut text = String::new();
    for (index, line) in lines.iter().enumerate() {
        let frame = json!({
            "parentUuid": null, "sessionId": "s", "cwd": "/shop", "uuid": format!("u{index}"),
            "timestamp": format!("2026-03-01T08:00:{index:02}Z"),
        });
        text += &format!("{}\n", with(frame, line.clone()));
    }
    assert_pieces_equal_whole(text.as_bytes(), Path::new("s.jsonl"));
    events(text)
}

fn with(mut line: Value, more: Value) -> Value {
    line.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    line
}

fn user(content: impl Into<Value>) -> Value {
    json!({"type": "user", "message": {"content": content.into()}})
}

fn answer(input: u64, output: u64) -> Value {
    json!({"type": "assistant", "message": {
        "id": "m", "model": "sonnet", "content": [{"type": "text", "text": "Yes"}],
        "usage": {"input_tokens": input, "output_tokens": output},
    }})
}

fn result(text: &str, is_error: bool) -> Value {
    user(
        json!([{"type": "tool_result", "tool_use_id": "t", "content": text, "is_error": is_error}]),
    )
}

fn queued(attachment: Value) -> Value {
    json!({"type": "attachment", "attachment": with(json!({"type": "queued_command"}), attachment)})
}

#[track_caller]
pub(crate) fn assert_each(read: &[Event], expected: &[&str]) {
    assert_eq!(read.len(), expected.len(), "{read:#?}");
    for (event, expected) in read.iter().zip(expected) {
        assert_fields(event, expected);
    }
}

#[test]
fn only_what_a_person_typed_is_the_users() {
    let typed = "type=message.sent actor.type=user source.project=/shop";
    let written = "type=context.compiled actor.type=agent source.project=";
    let stopped = "type=turn.completed outcome=failed error.code=interrupted";
    let blocks = json!([{"type": "text", "text": "<ide_selection>a</ide_selection>"}, {"type": "text", "text": "Why?"}]);
    for (line, expected) in [
        (user("Go"), typed),
        (user("<bash-input>ls</bash-input>"), typed),
        (user("<system-reminder>a</system-reminder>\nGo"), typed),
        (user(blocks.clone()), typed),
        (user(json!([{"type": "image"}])), typed),
        (with(user("<bash-stdout> is what?"), json!({"origin": {"kind": "human"}})), typed),
        (user("\n<system-reminder>a</system-reminder>\n"), written),
        (user("<task-notification>done</task-notification>"), written),
        (user("<bash-stdout>a</bash-stdout>"), written),
        (user("<teammate-message from=\"b\">a</teammate-message>"), written),
        (with(user("Go"), json!({"promptSource": "system"})), written),
        (with(user("Go"), json!({"isMeta": false, "isCompactSummary": true})), written),
        (with(user("Go"), json!({"isSidechain": true, "agentId": "a"})), written),
        (user(json!([{"type": "text", "text": "[Request interrupted by user]"}])), stopped),
        (
            json!({"type": "assistant", "message": {"model": "<synthetic>", "content": "No."}}),
            written,
        ),
    ] {
        assert_each(&transcript(&[line]), &[expected]);
    }
    let data = transcript(&[user(blocks)]).remove(0).data.unwrap();
    assert_eq!(catalogue::output_excerpt(data.root()).unwrap(), "Why?");
}

#[test]
fn a_prompt_in_mid_turn_counts_once() {
    let read = transcript(&[
        json!({"type": "queue-operation", "operation": "enqueue", "content": "Also this"}),
        queued(json!({"prompt": "Also this", "commandMode": "prompt", "source_uuid": "u2"})),
        user("Also this"),
        queued(json!({"prompt": "<task-notification>a</task-notification>"})),
        queued(json!({"prompt": "Done", "commandMode": "task-notification"})),
    ]);
    let quiet = "type=system.event";
    let typed = "type=message.sent actor.type=user";
    assert_each(&read, &[quiet, typed, "type=context.compiled", quiet, quiet]);
    let data = read[1].data.as_ref().unwrap();
    assert_eq!(catalogue::output_excerpt(data.root()).unwrap(), "Also this");
}

#[test]
fn results_have_their_real_outcomes() {
    let blocked = "outcome=blocked error.code=";
    let stopped = "outcome=failed error.code=interrupted";
    let refusal = result("The user doesn't want to proceed", true);
    let search = json!([{"type": "web_search_tool_result", "content": {"type": "web_search_tool_result_error", "error_code": "busy"}}]);
    for (line, expected) in [
        (result("Permission to use it is yours", false), "outcome=ok"),
        (result("Exit code 1\nPermission to use sudo has been denied", true), "outcome=failed"),
        (refusal.clone(), blocked),
        (result("Permission to use Bash has been denied.", true), blocked),
        (result("PreToolUse:Bash hook error: no", true), blocked),
        (with(result("No", true), json!({"toolDenialKind": "automode-blocked"})), blocked),
        (with(result("No", true), json!({"permissionDecision": {"decision": "reject"}})), blocked),
        (with(refusal, json!({"toolCallEnded": "stopped_during_run"})), stopped),
        (with(result("Half", false), json!({"toolUseResult": {"interrupted": true}})), stopped),
        (result("Exit code 137\n[Request interrupted by user for tool use]", true), stopped),
        (user(search), "outcome=failed error.code=busy"),
    ] {
        assert_each(&transcript(&[line]), &[expected]);
    }
}

#[test]
fn answers_that_share_an_id_are_told_apart() {
    let read = transcript(&[
        answer(100, 1),
        result("", false),
        answer(100, 9),
        result("", false),
        answer(150, 4),
        with(answer(150, 4), json!({"requestId": "r"})),
    ]);
    let counted: Vec<Event> = read.into_iter().filter(|it| it.usage.model.is_some()).collect();
    assert_each(
        &counted,
        &[
            "type=model.call_completed id=u0#1 usage.input_tokens=100 usage.cached_input_tokens=",
            "type=message.sent id=u2 usage.input_tokens=0 usage.output_tokens=8",
            "type=model.call_completed id=u4#1 usage.input_tokens=150",
            "type=model.call_completed id=u5#1 usage.input_tokens=150",
        ],
    );
}

fn advised() -> Value {
    let mut line = answer(100, 5);
    line["message"]["usage"]["iterations"] = json!([
        {"type": "message", "input_tokens": 100, "output_tokens": 5},
        {"type": "advisor_message", "model": "opus", "input_tokens": 70, "output_tokens": 3},
    ]);
    line
}

#[test]
fn an_advisor_counts_once_however_many_lines_repeat_it() {
    assert_each(
        &transcript(&[answer(100, 5), advised(), advised()]),
        &[
            "type=message.sent",
            "type=model.call_completed usage.model=sonnet",
            "type=message.sent",
            "type=model.call_completed id=u1#iteration1 usage.model=opus usage.input_tokens=70",
            "type=message.sent",
        ],
    );
}

#[test]
fn a_fork_marks_only_what_is_surely_copied() {
    let call =
        json!({"type": "assistant", "message": {"content": [{"type": "tool_use", "id": "t"}]}});
    assert_each(
        &transcript(&[
            with(user("Go"), json!({"forkedFrom": {"sessionId": "parent"}})),
            with(call.clone(), json!({"requestSessionId": "parent"})),
            result("", false),
            with(call, json!({"requestSessionId": "s"})),
            result("", false),
        ]),
        &[
            "run_id=s source.copied_from=parent",
            "source.copied_from=parent",
            "source.copied_from=parent",
            "source.copied_from=",
            "source.copied_from=",
        ],
    );
}

/// Rereads the first event of `line`, with the fields that release 0.1.0 gave it.
fn reread_as(line: Value, fields: Value) -> Vec<Event> {
    let sealed = json!({
        "id": "u0", "time": "2026-03-01T08:00:00Z", "run_id": "s",
        "source": {"format": "claude-code", "type": line["type"]},
        "data": with(line, json!({"uuid": "u0", "cwd": "/shop"})),
    });
    let sealed = events(with(sealed, fields).to_string()).remove(0);
    assert!(may_reread(&sealed));
    reread(sealed)
}

#[test]
fn what_the_first_release_sealed_is_read_again() {
    let prompt = json!({"type": "message.sent", "actor": {"type": "user", "id": "user"}});
    let said = json!({"type": "message.sent"});
    assert_each(&reread_as(user("Go"), prompt.clone()), &["actor.type=user source.project=/shop"]);
    assert_each(
        &reread_as(user("<bash-stdout></bash-stdout>"), prompt),
        &["type=context.compiled actor.id=claude-code id=u0"],
    );
    assert_each(
        &reread_as(
            queued(json!({"prompt": "Go"})),
            json!({"type": "system.event", "severity": "debug"}),
        ),
        &["type=message.sent actor.type=user severity="],
    );
    let failed = json!({"type": "tool.executed", "outcome": "failed", "resource": {"id": "Bash"}});
    assert_each(
        &reread_as(result("Permission to use Bash has been denied.", true), failed),
        &["outcome=blocked severity=warn resource.id=Bash"],
    );
    assert_each(
        &reread_as(advised(), said.clone()),
        &["id=u0", "id=u0#iteration1 run_id=s time=2026-03-01T08:00:00Z usage.input_tokens=70"],
    );
    assert_each(
        &reread_as(answer(150, 4), with(said, json!({"usage": {"input_tokens": 50}}))),
        &["usage.input_tokens=", "id=u0#1 usage.input_tokens=150"],
    );
}

fn output(lines: &[Value]) -> Vec<Event> {
    let mut text = String::new();
    for (index, line) in lines.iter().enumerate() {
        let frame = json!({"session_id": "s", "uuid": format!("u{index}")});
        text += &format!("{}\n", with(frame, line.clone()));
    }
    let read = events(text);
    for event in &read {
        assert_fields(event, "source.format=claude-code-output source.reading=1 run_id=s");
    }
    read
}

fn success() -> Value {
    json!({
        "type": "result", "subtype": "success", "result": "Done", "total_cost_usd": 0.25,
        "usage": {"input_tokens": 10, "cache_read_input_tokens": 90, "output_tokens": 7},
        "permission_denials": [{"tool_name": "Bash", "tool_use_id": "t"}],
    })
}

#[test]
fn a_stream_of_output_has_calls_and_totals() {
    let meta = json!({"tool_result_meta": [{"id": "t", "non_execution_kind": "permission-rule"}]});
    assert_each(
        &output(&[
            json!({"type": "system", "subtype": "init", "cwd": "/shop"}),
            with(user("Go"), json!({"isReplay": true})),
            user("A skill's text"),
            with(answer(100, 1), json!({"parent_tool_use_id": "task"})),
            with(result("No", true), meta),
            json!({"type": "stream_event"}),
            success(),
            json!({"type": "result", "subtype": "error_max_turns", "total_cost_usd": 0.5}),
        ]),
        &[
            "type=run.started source.project=/shop actor.id=claude-code time=",
            "type=message.sent actor.type=user",
            "type=context.compiled actor.id=claude-code",
            "type=message.sent actor.id=claude-code/task",
            "type=model.call_completed usage.input_tokens=100",
            "type=tool.executed outcome=blocked",
            "type=system.event",
            "type=run.completed outcome=ok usage.input_tokens=100 usage.cost_usd=0.25",
            "type=run.completed outcome=failed error.code=error_max_turns usage.cost_usd=",
        ],
    );
}

#[test]
fn a_result_alone_has_the_answer_and_the_denials() {
    assert_each(
        &output(&[success()]),
        &[
            "type=tool.executed outcome=blocked resource.id=Bash request_id=t id=u0#denial0",
            "type=message.sent data.text=Done",
            "type=run.completed id=u0 usage.cached_input_tokens=90",
        ],
    );
    let model =
        json!({"inputTokens": 5, "cacheReadInputTokens": 1, "outputTokens": 2, "costUSD": 0.5});
    let failure = json!({
        "type": "result", "subtype": "success", "is_error": true, "result": "Overloaded",
        "written_at": "2026-03-01T08:00:00Z", "model_usage_since_last_result": {"a": model, "b": model},
    });
    assert_each(
        &output(&[failure]),
        &[
            "outcome=failed error.message=Overloaded time=2026-03-01T08:00:00Z usage.input_tokens=12 usage.cost_usd=1",
        ],
    );
}
