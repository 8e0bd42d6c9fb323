//! Gemini CLI's transcripts.

use std::path::Path;

use sealtrail_event::Event;
use sealtrail_event::catalogue::input_excerpt;
use sealtrail_formats::{ReadOptions, may_reread, reread};
use serde_json::{Value, json};

use crate::bookmarks::assert_pieces_equal_whole;
use crate::claude_code::assert_each;
use crate::{events, read_with};

const MAIN: &str = "tmp/shop/chats/session-1.jsonl";

fn time(second: u64) -> String {
    format!("2026-03-01T08:{:02}:{:02}Z", second / 60, second % 60)
}

/// Reads a transcript of `lines`, whole and in pieces.
fn transcript(path: &str, lines: &[Value]) -> Vec<Event> {
    let kind = if path.ends_with("/s.jsonl") { "subagent" } else { "main" };
    let header = json!({"sessionId": "s", "projectHash": "p", "startTime": time(0), "kind": kind});
    let text: String = [&header].into_iter().chain(lines).map(|line| format!("{line}\n")).collect();
    assert_pieces_equal_whole(text.as_bytes(), Path::new(path));
    let mut options = ReadOptions::default();
    options.path = Some(path.into());
    read_with(text.as_bytes(), &options).events
}

fn user(second: u64, text: &str) -> Value {
    json!({"id": format!("u{second}"), "timestamp": time(second), "type": "user", "content": [{"text": text}]})
}

fn answer(second: u64, output: u64) -> Value {
    json!({
        "id": format!("g{second}"), "timestamp": time(second), "type": "gemini", "content": "", "model": "pro",
        "tokens": {"input": 100, "output": output, "cached": 60, "thoughts": 30, "tool": 4},
    })
}

fn call(id: &str, status: &str, response: &Value) -> Value {
    json!({"id": id, "name": "sh", "args": {}, "status": status, "result": [{"functionResponse": {"response": response}}]})
}

fn calling(calls: &[Value]) -> Value {
    json!({"id": "g", "type": "gemini", "toolCalls": calls})
}

fn update(second: u64, messages: &[Value]) -> Value {
    json!({"$set": {"messages": messages, "lastUpdated": time(second)}})
}

#[test]
fn thoughts_count_and_grown_counts_are_no_second_call() {
    assert_each(
        &transcript(MAIN, &[answer(1, 5), answer(1, 8)])[1..],
        &[
            "type=model.call_completed usage.input_tokens=104 usage.output_tokens=35 \
             usage.cached_input_tokens=60 usage.reasoning_tokens=30",
            "type=system.event usage.model=pro usage.input_tokens=0 usage.output_tokens=3",
        ],
    );
}

#[test]
fn context_and_repeated_history_are_not_the_users() {
    let context =
        "<session_context>\n- **Workspace Directories:**\n  - /srv/shop\n</session_context>";
    let mut repeated = user(3, "Go");
    repeated["id"] = json!("again");
    assert_each(
        &transcript(
            MAIN,
            &[
                user(1, context),
                user(2, "Go"),
                user(3, "<state_snapshot>So far</state_snapshot>"),
                json!({"id": "ack", "type": "gemini", "content": [{"text": "Got it."}]}),
                repeated,
                json!({"$rewindTo": "u2"}),
                user(4, "More"),
                json!({"id": "i", "type": "info", "content": "Request cancelled."}),
            ],
        ),
        &[
            "type=run.started source.project=shop",
            "type=context.compiled",
            "type=message.sent actor.type=user source.project=/srv/shop",
            "type=context.compiled",
            "type=context.compiled",
            "type=context.compiled",
            "type=system.event",
            "type=message.sent actor.type=user",
            "type=turn.completed outcome=failed error.code=interrupted turn_id=u4",
        ],
    );
}

#[test]
fn an_update_adds_only_the_messages_that_no_line_had() {
    let mut lines: Vec<Value> = (1..100).map(|second| answer(second, 5)).collect();
    let mut history = lines.clone();
    history.push(user(100, "New"));
    lines.push(update(101, &history));
    lines.push(update(102, &history));
    assert_each(
        &transcript(MAIN, &lines)[100..],
        &[
            "type=system.event source.type=$set",
            "type=message.sent id=s/u100#text time=2026-03-01T08:01:40Z",
            "type=system.event source.type=$set",
        ],
    );
}

#[test]
fn a_subagent_belongs_to_the_run_of_its_folder() {
    let own = "run_id=parent session_id=s actor.id=gemini-cli/s";
    assert_each(
        &transcript("tmp/shop/chats/parent/s.jsonl", &[user(1, "Look")]),
        &[&format!("type=run.started {own}"), &format!("type=context.compiled {own}")],
    );
    assert_each(&transcript("elsewhere/s.jsonl", &[]), &["run_id=s"]);
}

#[test]
fn results_have_their_real_outcomes() {
    let stopped = "outcome=failed error.code=interrupted";
    for (status, response, expected) in [
        ("success", json!({"output": "Exit Code: 0\nSignal: (none)"}), "outcome=ok"),
        ("success", json!({"output": "Output: a\nSignal: 9"}), "outcome=failed"),
        ("error", json!({"error": "No such file"}), "outcome=failed"),
        ("error", json!({"error": "Tool execution denied by policy."}), "outcome=blocked"),
        ("cancelled", json!({"error": "[Operation Cancelled] Reason: No"}), "outcome=blocked"),
        ("cancelled", json!({"error": "[Operation Cancelled] Operation cancelled."}), stopped),
    ] {
        let read = transcript(MAIN, &[calling(&[call("c", status, &response)])]);
        assert_each(&read[1..], &["type=tool.proposed", expected]);
    }
}

#[test]
fn the_result_of_a_second_call_holds_that_call() {
    let waiting = call("a", "executing", &Value::Null);
    let lines = ["executing", "success"]
        .map(|status| calling(&[waiting.clone(), call("b", status, &Value::Null)]));
    assert_each(&transcript(MAIN, &lines)[3..], &["type=system.event", "outcome=ok data.id=b"]);
}

/// Rereads an event as release 0.1.0 sealed it.
fn reread_as(mut sealed: Value, source_kind: &str) -> Vec<Event> {
    sealed["session_id"] = json!("s");
    sealed["source"] = json!({"format": "gemini-cli", "type": source_kind});
    let sealed = events(sealed.to_string()).remove(0);
    assert!(may_reread(&sealed));
    reread(sealed)
}

#[test]
fn what_the_first_release_sealed_is_read_again() {
    let usage = json!({"input_tokens": 100, "output_tokens": 5});
    for data in [answer(1, 5), answer(1, 5)["tokens"].clone()] {
        let sealed = json!({"type": "model.call_completed", "usage": usage, "data": data});
        assert_each(&reread_as(sealed, "gemini"), &["usage.output_tokens=35"]);
    }
    let context = json!({"type": "message.sent", "data": user(1, "<session_context>")});
    assert_each(&reread_as(context, "user"), &["type=context.compiled actor.id=gemini-cli"]);

    let denial = call("c", "error", &json!({"error": "Tool execution denied by policy."}));
    let failed = json!({"type": "tool.executed", "request_id": "c", "data": calling(&[denial])});
    assert_each(&reread_as(failed, "gemini"), &["outcome=blocked"]);

    let line = update(3, &[user(1, "Go"), answer(2, 5)]);
    let found = reread_as(json!({"type": "system.event", "data": line}), "$set");
    assert_eq!(found[1..], transcript("elsewhere", &[line])[2..]);
}

#[test]
fn each_of_parallel_calls_shows_its_own_argument() {
    let call = |id: &str, args: Value| json!({"id": id, "name": "tool", "args": args, "status": "success", "result": []});
    let mut line = answer(1, 5);
    line["toolCalls"] = json!([
        call("a", json!({"command": "ls"})),
        call("b", json!({"description": "Run it", "command": "exit 4"})),
        call("c", json!({"file_path": "notes.txt"})),
    ]);
    let events = transcript(MAIN, &[line]);
    for kind in ["tool.proposed", "tool.executed"] {
        let calls = events.iter().filter(|event| event.kind == kind);
        let inputs: Vec<_> =
            calls.filter_map(|call| input_excerpt(call.data.as_ref()?.root())).collect();
        assert_eq!(inputs, ["ls", "exit 4", "notes.txt"], "{kind}");
    }
}
