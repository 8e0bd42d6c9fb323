//! A hook takes in what is new in its conversation's transcript.

use std::fs::{self, OpenOptions};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::driver::{events, gist, hold_the_log, hook, wait_for_the_queue};
use crate::sandbox::{Ran, Sandbox};
use crate::serving::fixture::Served;

const SESSION: &str = "5b1c0a52-7c1e-4b8e-9d55-0f6f3f1d2a41";

/// One model call of Claude Code's.
fn answer(number: usize, text: &str) -> String {
    let message = json!({
        "id": format!("msg_{number}"), "role": "assistant", "model": "claude-sonnet-4-5",
        "content": [{ "type": "text", "text": text }],
        "usage": { "input_tokens": number + 1, "output_tokens": 5 },
    });
    let line = json!({
        "type": "assistant", "uuid": format!("00000000-0000-4000-8000-{number:012}"), "parentUuid": null,
        "sessionId": SESSION, "timestamp": "2026-01-26T14:32:15.000Z", "message": message,
    });
    format!("{line}\n")
}

fn transcript(sandbox: &Sandbox, text: impl AsRef<[u8]>) -> PathBuf {
    sandbox.write(&format!("projects/shop/{SESSION}.jsonl"), text)
}

fn append(file: &Path, text: &str) {
    OpenOptions::new().append(true).open(file).unwrap().write_all(text.as_bytes()).unwrap();
}

fn fire(sandbox: &Sandbox, name: &str, transcript: &Path) {
    let payload =
        json!({ "hook_event_name": name, "session_id": SESSION, "transcript_path": transcript });
    hook(sandbox, payload.to_string());
}

fn model_calls(sandbox: &Sandbox) -> usize {
    events(sandbox, "model.call_completed").len()
}

fn wait_for_model_calls(sandbox: &Sandbox, count: usize) {
    let start = Instant::now();
    while model_calls(sandbox) < count {
        assert!(start.elapsed() < Duration::from_secs(120), "nobody reads the transcript");
        std::thread::sleep(Duration::from_millis(50));
    }
    assert_eq!(model_calls(sandbox), count);
}

fn stored_by_import(sandbox: &Sandbox, file: &Path) -> Value {
    sandbox.run(&["import", "--json", file.to_str().unwrap()]).ok().json()["stored"].clone()
}

#[test]
fn whole_new_lines_come_in_once_and_not_at_a_tool_hook() {
    let sandbox = Sandbox::new();
    let second = answer(1, "two");
    let (start, rest) = second.split_at(40);
    let file = transcript(&sandbox, answer(0, "one") + start);
    fire(&sandbox, "PostToolUse", &file);
    assert_eq!(model_calls(&sandbox), 0);
    fire(&sandbox, "Stop", &file);
    assert_eq!(model_calls(&sandbox), 1);

    append(&file, rest);
    sandbox.write(&format!("projects/shop/{SESSION}/subagents/agent-a1.jsonl"), answer(2, "three"));
    fire(&sandbox, "Stop", &file);
    assert_eq!(model_calls(&sandbox), 3);
    assert_eq!(stored_by_import(&sandbox, &sandbox.path().join("projects")), 0);
}

#[test]
fn a_transcript_that_is_cut_or_rewritten_is_read_again() {
    let sandbox = Sandbox::new();
    let file = transcript(&sandbox, answer(0, "one") + &answer(1, "two"));
    fire(&sandbox, "Stop", &file);
    transcript(&sandbox, answer(2, "three"));
    fire(&sandbox, "Stop", &file);
    transcript(&sandbox, answer(3, "other") + &answer(0, "one"));
    fire(&sandbox, "Stop", &file);
    assert_eq!(model_calls(&sandbox), 4);
}

#[cfg(unix)]
#[test]
fn what_is_no_transcript_costs_the_hook_nothing() {
    let sandbox = Sandbox::new();
    let pipe = sandbox.path().join("pipe.jsonl");
    assert!(sandbox.program("mkfifo").arg(&pipe).status().unwrap().success());
    let paths = [
        pipe,
        sandbox.path().join("missing.jsonl"),
        sandbox.write("notes.txt", answer(0, "one")),
        sandbox.write("other.jsonl", "{\"type\":\"tool.executed\",\"run_id\":\"r\"}\n"),
        sandbox.write("binary.jsonl", b"\x00\xff\n"),
    ];
    for path in &paths {
        fire(&sandbox, "Stop", path);
    }
    let kinds: Vec<_> = events(&sandbox, "*").iter().map(|event| gist(event, &["/type"])).collect();
    assert_eq!(kinds, ["turn.completed"; 5]);
}

#[test]
fn a_backlog_and_parallel_hooks_skip_no_line() {
    let sandbox = Sandbox::new();
    let words = "many words ".repeat(1000);
    let file =
        transcript(&sandbox, (0..250).map(|number| answer(number, &words)).collect::<String>());
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| fire(&sandbox, "Stop", &file));
        }
    });
    wait_for_model_calls(&sandbox, 250);
    assert_eq!(stored_by_import(&sandbox, &file), 0);
}

#[test]
fn what_is_written_after_the_last_hook_comes_in() {
    let sandbox = Sandbox::new();
    let file = transcript(&sandbox, answer(0, "one"));
    fire(&sandbox, "SessionEnd", &file);
    append(&file, &answer(1, "two"));
    wait_for_model_calls(&sandbox, 2);
}

#[test]
fn an_erased_run_does_not_come_back_from_its_transcript() {
    let sandbox = Sandbox::new();
    let file = transcript(&sandbox, answer(0, "one"));
    fire(&sandbox, "Stop", &file);
    append(&file, &answer(1, "not yet read"));
    fire(&sandbox, "PreToolUse", &file);
    sandbox.run(&["erase", "--run", SESSION, "--reason", "asked", "--yes"]).ok();

    fs::remove_dir_all(sandbox.home().join("transcripts")).unwrap();
    fire(&sandbox, "PreToolUse", &file);
    fire(&sandbox, "Stop", &file);
    assert_eq!(model_calls(&sandbox), 0);

    append(&file, &answer(2, "said after the erasure").replace("2026-01-26", "2126-01-26"));
    fire(&sandbox, "Stop", &file);
    assert_eq!(model_calls(&sandbox), 1);
}

#[test]
fn a_command_of_codex_gets_its_outcome_from_the_transcript() {
    let sandbox = Sandbox::new();
    let mut lines = String::new();
    for (call, code) in [("a", 0), ("b", 3)] {
        let item = json!({ "type": "CommandExecution", "id": call, "exit_code": code });
        lines += &format!("{}\n", json!({ "type": "event_msg", "payload": { "item": item } }));
    }
    let file = sandbox.write("rollout-1.jsonl", lines);
    for call in ["a", "b", "c"] {
        let payload = json!({
            "hook_event_name": "PostToolUse", "transcript_path": file, "tool_name": "Bash",
            "tool_use_id": call, "tool_response": "",
        });
        hook(&sandbox, payload.to_string());
    }
    let parts = ["/request_id", "/outcome", "/error/code"];
    let found: Vec<_> = events(&sandbox, "*").iter().map(|event| gist(event, &parts)).collect();
    assert_eq!(found, ["a ok", "b failed exit_code", "c"]);
}

#[test]
fn a_transcript_that_is_made_after_the_last_hook_is_read() {
    let sandbox = Sandbox::new();
    let file = transcript(&sandbox, "");
    fs::remove_file(&file).unwrap();
    fire(&sandbox, "SessionEnd", &file);
    fs::write(&file, answer(1, "late")).unwrap();
    wait_for_model_calls(&sandbox, 1);
}

#[test]
fn real_transcripts_read_line_by_line_leave_nothing_for_an_import() {
    for (agent, folder) in [
        ("claude-code", "claude-code"),
        ("codex", "codex"),
        ("gemini-cli", "gemini-cli"),
        ("copilot", "copilot"),
    ] {
        let Some(folder) = sealtrail_testkit::data(&format!("agents/{folder}/transcript")) else {
            return;
        };
        let source = sealtrail_testkit::files_under(&folder).remove(0);
        let sandbox = Sandbox::new();
        let file = sandbox.write(source.strip_prefix(&folder).unwrap().to_str().unwrap(), "");
        let payload = json!({ "hook_event_name": "Stop", "transcript_path": file }).to_string();
        let text = fs::read_to_string(&source).unwrap();
        for lines in text.split_inclusive('\n').collect::<Vec<_>>().chunks(5) {
            append(&file, &lines.concat());
            sandbox.feed(&["hook", "--agent", agent], &payload).ok();
        }
        assert!(model_calls(&sandbox) > 0, "{agent}");
        assert_eq!(stored_by_import(&sandbox, &file), 0, "{agent}");
    }
}

#[test]
fn a_server_has_its_own_bookmark_which_a_refusal_does_not_move() {
    let sender = Sandbox::new();
    let receiver = Sandbox::new();
    let served = Served::start(&receiver, &[]);
    let file = transcript(&sender, answer(0, "one"));
    fire(&sender, "Stop", &file);

    let payload = json!({ "hook_event_name": "Stop", "transcript_path": file }).to_string();
    for (key, code) in [("wrong", 1), (served.ingest_key.as_str(), 0)] {
        let mut command = sender.command(&["hook", "--server", &served.url, "--timeout", "120"]);
        Ran::of(command.env("SEALTRAIL_API_KEY", key), payload.as_bytes()).exits(code);
    }
    assert_eq!(model_calls(&sender), 1);
    assert_eq!(model_calls(&receiver), 1);
}

#[test]
fn lines_that_meet_a_locked_log_are_queued() {
    let sandbox = Sandbox::new();
    let file = transcript(&sandbox, answer(0, "one"));
    fire(&sandbox, "Stop", &file);
    append(&file, &answer(1, "two"));
    let lock = hold_the_log(&sandbox);
    let payload = json!({ "hook_event_name": "Stop", "transcript_path": file }).to_string();
    sandbox.feed(&["hook", "--timeout", "0.1"], payload).ok();
    drop(lock);
    wait_for_the_queue(&sandbox);
    assert_eq!(model_calls(&sandbox), 2);
    assert_eq!(stored_by_import(&sandbox, &file), 0);
}
