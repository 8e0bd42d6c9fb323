//! Codex's transcripts and its headless output.

use sealtrail_event::catalogue::{input_excerpt, output_excerpt};
use sealtrail_event::{Event, Json, Outcome};
use sealtrail_formats::{may_reread, reread};
use serde_json::{Value, json};

use crate::assertions::{assert_each, assert_resumes};
use crate::{assert_fields, events, field};

const PARENT: &str = "019c0000-0000-7000-8000-000000000001";
const OLD_TURN: &str = "019c0000-1000-7000-8000-000000000002";
const CHILD: &str = "019c0000-2000-7000-8000-000000000003";
const NEW_TURN: &str = "019c0000-2001-7000-8000-000000000004";

fn line(kind: &str, payload: Value) -> Value {
    json!({"timestamp": "2026-03-01T08:00:00Z", "type": kind, "payload": payload})
}

fn meta(id: &str) -> Value {
    line("session_meta", json!({"id": id, "cwd": "/shop"}))
}

fn item(item: Value) -> Value {
    line("event_msg", json!({"type": "item_completed", "item": item}))
}

fn turn(id: &str) -> Value {
    line("event_msg", json!({"type": "task_started", "turn_id": id}))
}

fn said(text: &str) -> Value {
    line("response_item", json!({"type": "message", "role": "user", "content": [{"text": text}]}))
}

fn count(input: u64, total: u64) -> Value {
    let last = json!({"input_tokens": input, "cached_input_tokens": 1, "output_tokens": 2});
    let info = json!({"last_token_usage": last, "total_token_usage": {"total_tokens": total}});
    line("event_msg", json!({"type": "token_count", "info": info}))
}

fn record(input: u64) -> Value {
    let usage = json!({"input_tokens": input, "output_tokens": 2, "reasoning_output_tokens": 1});
    line("token_usage_record", json!({"response_id": format!("r{input}"), "usage": usage}))
}

fn transcript(lines: &[Value]) -> Vec<Event> {
    let text: String = lines.iter().map(|line| format!("{line}\n")).collect();
    assert_resumes(&text);
    events(text)
}

#[test]
fn the_words_of_an_output_tell_how_the_call_ended() {
    let script = "Script completed\nWall time 1 seconds\nOutput:\n";
    let failed_script = "Script failed\nWall time 1 seconds\nOutput:\nScript error:\n";
    for (output, expected) in [
        (
            "Command: sh -c \"a\nOutput:\nb\nc\nd\ne\"\nChunk ID: 1\nProcess exited with code 2\nOutput:\n",
            "failed",
        ),
        (
            "Command: echo \"\nExit code: 1\"\nChunk ID: 1\nProcess exited with code 0\nOutput:\n",
            "ok",
        ),
        ("Exit code: 0\nOutput:\naborted by user\nrejected by user", "ok"),
        ("Chunk ID: 1\nWall time: 9 seconds\nProcess running with session ID 7\nOutput:\n", ""),
        ("Wall time: 2.0 seconds\naborted by user", "failed"),
        ("write_stdin failed: Unknown process id 7", "failed"),
        ("unsupported call: paint", "failed"),
        ("patch rejected: empty patch", "failed"),
        ("patch rejected by user", "blocked"),
        ("exec_command failed: CreateProcess { message: \"Rejected(\\\"no\\\")\" }", "blocked"),
        ("Command blocked by PreToolUse hook: not here.\nCommand: rm x", "blocked"),
        (&format!("{failed_script}approval policy is Never; reject command"), "blocked"),
        (&format!("{failed_script}ReferenceError: x is not defined"), "failed"),
        (&format!("{script}{}", json!({"wall_time_seconds": 1, "exit_code": 3})), "failed"),
        (&format!("{script}{}", json!({"wall_time_seconds": 1, "session_id": 3})), ""),
        (&format!("{script}{}", json!({"exit_code": 3})), "ok"),
        ("Script running with cell ID 1\nWall time 9 seconds\nOutput:\n", ""),
    ] {
        let payload = json!({"type": "function_call_output", "call_id": "c", "output": output});
        let read = transcript(&[meta(PARENT), line("response_item", payload)]);
        assert_eq!(field(&read[1], "outcome"), expected, "{output}");
    }
}

#[test]
fn completed_items_are_the_real_calls() {
    let script = json!({"type": "custom_tool_call", "name": "exec", "call_id": "c"});
    let read = transcript(&[
        meta(PARENT),
        line("response_item", script),
        item(
            json!({"type": "CommandExecution", "id": "exec-1", "command": ["/bin/bash", "-lc", "make x"],
            "status": "failed", "exit_code": 2, "aggregated_output": "no rule", "duration": {"secs": 1, "nanos": 5_000_000}}),
        ),
        item(
            json!({"type": "FileChange", "id": "2", "status": "declined", "changes": {"/shop/a": {}}}),
        ),
        item(json!({"type": "McpToolCall", "id": "exec-3", "server": "db", "tool": "drop",
            "status": "completed", "result": {"isError": true}})),
        item(json!({"type": "WebSearch", "id": "exec-4", "query": "paint"})),
        item(json!({"type": "WebSearch", "id": "ws_5", "query": "paint"})),
        item(
            json!({"type": "CommandExecution", "id": "6", "source": "user_shell", "exit_code": 1}),
        ),
        line(
            "event_msg",
            json!({"type": "patch_apply_end", "call_id": "exec-7", "success": false}),
        ),
        item(json!({"type": "Novel", "id": "exec-8"})),
    ]);
    assert_each(
        &read,
        &[
            "type=run.started source.project=/shop source.reading=1",
            "type=tool.proposed resource.id=exec",
            "type=tool.executed resource.id=exec_command request_id=exec-1 outcome=failed error.code=exit_code duration_ms=1005",
            "resource.id=apply_patch request_id=exec-2 outcome=blocked",
            "resource.id=mcp__db__drop outcome=failed",
            "resource.id=web_search outcome=ok",
            "type=system.event",
            "type=system.event",
            "resource.id=apply_patch outcome=failed",
            "type=system.event",
        ],
    );
    let data = |at: usize| read[at].data.as_ref().unwrap().root();
    assert_eq!(input_excerpt(data(2)).unwrap(), "make x");
    assert_eq!(output_excerpt(data(2)).unwrap(), "no rule");
    assert_eq!(input_excerpt(data(3)).unwrap(), "/shop/a");
}

#[test]
fn a_turn_ends_as_it_did_and_only_a_person_prompts() {
    let message = |payload| line("event_msg", payload);
    assert_each(
        &transcript(&[
            meta(PARENT),
            said("Paint it"),
            said("<subagent_notification>done"),
            message(json!({"type": "task_complete", "error": {"message": "quota"}})),
            message(json!({"type": "turn_aborted", "turn_id": "t"})),
            message(json!({"type": "error", "message": "quota"})),
            message(json!({"type": "task_complete"})),
            turn("u"),
            message(json!({"type": "task_complete"})),
        ])[1..],
        &[
            "type=message.sent actor.type=user source.project=/shop",
            "type=context.compiled actor.id=codex",
            "type=turn.completed outcome=failed error.message=quota",
            "type=turn.completed outcome=failed error.code=interrupted turn_id=t",
            "type=error.raised",
            "outcome=failed",
            "type=turn.started",
            "outcome=ok",
        ],
    );
}

#[test]
fn the_running_count_stands_in_only_where_calls_have_no_records() {
    let model = line("turn_context", json!({"model": "m"}));
    assert_each(
        &transcript(&[meta(PARENT), model, count(5, 7), record(8), count(8, 17), record(9)])[2..],
        &[
            "type=model.call_completed source.type=token_count request_id=total-7 usage.cached_input_tokens=1",
            "type=model.call_completed usage.model=m request_id=r8 usage.reasoning_tokens=1",
            "type=system.event usage.input_tokens=",
            "type=model.call_completed usage.input_tokens=9",
        ],
    );
}

fn copies(lines: &[Value]) -> Vec<bool> {
    let read = transcript(lines);
    for event in &read {
        assert_fields(event, &format!("session_id={CHILD}"));
    }
    read.iter().map(|event| event.source.copied_from.as_deref() == Some(PARENT)).collect()
}

#[test]
fn a_forks_copies_end_at_its_first_turn_or_pause_or_stated_ordinal() {
    let fork = line("session_meta", json!({"id": CHILD, "forked_from_id": PARENT}));
    let by_turn =
        [fork.clone(), meta(PARENT), turn(OLD_TURN), count(5, 7), turn(NEW_TURN), count(6, 15)];
    assert_eq!(copies(&by_turn), [false, true, true, true, false, false]);

    let mut later = said("Go on");
    later["timestamp"] = json!("2026-03-01T08:00:03Z");
    let by_pause = [meta(CHILD), meta(PARENT), count(5, 7), later, count(6, 15)];
    assert_eq!(copies(&by_pause), [false, true, true, false, false]);

    let first = json!({"id": CHILD, "session_id": PARENT, "subagent_history_start_ordinal": 2});
    let mut by_ordinal = [line("session_meta", first), count(5, 7), count(6, 15)];
    for (ordinal, line) in by_ordinal.iter_mut().enumerate() {
        line["ordinal"] = json!(ordinal);
    }
    assert_eq!(copies(&by_ordinal), [false, true, false]);
    assert_eq!(copies(&[fork, said("Go on")]), [false, false]);
}

#[test]
fn a_subagent_is_in_its_parents_run_and_joined_files_stay_apart() {
    let spawn = json!({"subagent": {"thread_spawn": {"parent_thread_id": PARENT}}});
    let child = json!({"id": CHILD, "source": spawn, "agent_path": "/root/count"});
    assert_each(
        &transcript(&[line("session_meta", child), said("Count"), meta("other"), said("Hello")]),
        &[
            &format!("type=run.started run_id={PARENT} session_id={CHILD} actor.id=codex/count"),
            &format!("type=context.compiled run_id={PARENT} actor.type=agent"),
            "type=run.started run_id=other actor.id=codex source.copied_from=",
            "type=message.sent run_id=other actor.type=user",
        ],
    );
}

#[test]
fn what_the_first_release_sealed_is_read_again() {
    let again = |mut old: Event, kind: &str, line: Value| {
        old.source.format = Some("codex".to_owned());
        old.source.kind = Some(kind.to_owned());
        old.id = Some("kept".to_owned());
        old.run_id = Some(CHILD.to_owned());
        old.session_id = Some(CHILD.to_owned());
        assert!(may_reread(&old));
        reread(old.data(Json::parse(&line.to_string()).unwrap())).remove(0)
    };
    let command = item(json!({"type": "CommandExecution", "id": "exec-1", "exit_code": 3}));
    let output =
        json!({"type": "function_call_output", "call_id": "c", "output": "aborted by user"});
    let subagent = line("session_meta", json!({"id": CHILD, "session_id": PARENT}));
    let ok = Event::tool_call("shell").outcome(Outcome::Ok);
    assert_each(
        &[
            again(Event::new("system.event"), "item_completed", command),
            again(Event::new("system.event"), "token_usage_record", record(8)),
            again(Event::model_call("m"), "token_count", count(5, 7)),
            again(ok, "function_call_output", line("response_item", output)),
            again(Event::new("run.started"), "session_meta", subagent),
        ],
        &[
            "id=kept type=tool.executed outcome=failed request_id=exec-1 severity=error",
            "type=model.call_completed usage.input_tokens=8",
            "usage.model=m usage.cached_input_tokens=1 request_id=total-7 source.type=token_count",
            "resource.id=shell outcome=failed error.code=interrupted",
            &format!("run_id={PARENT} session_id={CHILD}"),
        ],
    );
}

#[test]
fn headless_output_has_calls_and_totals() {
    let output = r#"
{"type":"thread.started","thread_id":"t"}
{"type":"turn.started"}
{"type":"item.started","item":{"id":"i0","type":"command_execution","command":"make","exit_code":null,"status":"in_progress"}}
{"type":"item.completed","item":{"id":"i0","type":"command_execution","command":"make","exit_code":2,"status":"failed"}}
{"type":"item.completed","item":{"id":"i1","type":"agent_message","text":"It fails"}}
{"type":"turn.completed","usage":{"input_tokens":9,"cached_input_tokens":8,"output_tokens":5}}
{"type":"turn.failed","error":{"message":"quota"}}
{"type":"novel.kind"}"#;
    let read = events(output);
    assert_each(
        &read,
        &[
            "type=run.started source.format=codex-output time=",
            "type=turn.started run_id=t actor.id=codex",
            "type=tool.proposed resource.id=exec_command request_id=i0",
            "type=tool.executed request_id=i0 outcome=failed error.code=exit_code",
            "type=message.sent",
            "type=turn.completed outcome=ok usage.input_tokens=9 usage.cached_input_tokens=8",
            "type=turn.completed outcome=failed error.message=quota",
            "type=system.event run_id=t",
        ],
    );
    assert_eq!(output_excerpt(read[4].data.as_ref().unwrap().root()).unwrap(), "It fails");
}
