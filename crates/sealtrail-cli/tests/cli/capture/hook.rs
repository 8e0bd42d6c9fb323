use std::fs;

use serde_json::{Value, json};

use super::driver::{bash_call, block_the_queue, events, gist, hold_the_log, hook};
use crate::sandbox::Sandbox;

const GIST: &[&str] = &["/actor/id", "/type", "/resource/id", "/outcome", "/error/code"];

fn record_sample(name: &str) -> Option<(Sandbox, Vec<Value>)> {
    let payloads = fs::read_to_string(sealtrail_testkit::data(&format!("hooks/{name}"))?).unwrap();
    let sandbox = Sandbox::new();
    payloads.lines().for_each(|payload| hook(&sandbox, payload));
    let events = events(&sandbox, "*");
    assert_eq!(events.len(), payloads.lines().count());
    Some((sandbox, events))
}

#[test]
fn real_payloads_become_the_right_events() {
    #[rustfmt::skip]
    let samples: [(&str, &[&str]); 4] = [
        ("claude-code.jsonl", &[
            "claude-code tool.proposed Write", "claude-code tool.proposed Edit",
            "claude-code tool.proposed Bash", "claude-code turn.completed ok",
        ]),
        ("claude-code-shape-only.jsonl", &[
            "claude-code/redacted-text tool.executed Bash ok",
            "claude-code/redacted-text tool.executed mcp-tool ok",
            "claude-code agent.handoff redacted-text",
        ]),
        ("codex.jsonl", &["codex tool.executed apply_patch ok", "codex tool.executed Bash"]),
        ("cursor.jsonl", &[
            "cursor tool.executed Shell ok", "cursor tool.executed Read ok",
            "cursor tool.executed Write ok",
        ]),
    ];
    for (name, expected) in samples {
        let Some((_, events)) = record_sample(name) else { return };
        assert_eq!(events.iter().map(|event| gist(event, GIST)).collect::<Vec<_>>(), expected);
        let first = &events[0];
        assert!(first["request_id"].is_string() && first["data"]["input"].is_object(), "{first}");
        assert!(first["run_id"].is_string() && first["run_id"] == first["session_id"], "{first}");
        if name == "cursor.jsonl" {
            assert_eq!(gist(first, &["/duration_ms", "/data/output/output"]), "1600.789 hi\n");
        }
    }
}

#[test]
fn a_real_gemini_run_replays_as_it_happened() {
    let Some((sandbox, events)) = record_sample("gemini-cli-0.61.0.jsonl") else { return };
    let model_calls = events.iter().filter(|event| event["type"] == "model.call_completed");
    let tokens: Vec<_> = model_calls.map(|call| gist(call, &["/usage/input_tokens"])).collect();
    assert_eq!(tokens, ["100", "200", "300", "400"]);

    let run = events[0]["run_id"].as_str().unwrap();
    let replay = sandbox.run(&["replay", run]).ok().stdout;
    // The two reads ended in the opposite order, and nothing but their arguments pairs them.
    #[rustfmt::skip]
    let story = [
        "Read the notes and write out.txt", "notes.txt", "hello ✅", "missing.txt", "File not found",
        "write_file", "cat out.txt; exit 3", "exit code 3", "Wrote out.txt.",
    ];
    story.iter().fold(replay.as_str(), |rest, part| {
        rest.split_once(part).unwrap_or_else(|| panic!("no {part:?} in its place:\n{replay}")).1
    });
}

#[test]
fn each_agents_way_of_failing_is_understood() {
    let codex = |result: &str| json!({ "hook_event_name": "PostToolUse", "turn_id": "t", "tool_name": "Bash", "tool_response": result });
    let cases = [
        (
            json!({ "hook_event_name": "PostToolUseFailure", "tool_name": "Bash", "error": "no", "is_interrupt": true }),
            "claude-code tool.executed Bash failed interrupted",
        ),
        (
            json!({ "hook_event_name": "PermissionDenied", "tool_name": "Bash", "reason": "risky" }),
            "claude-code policy.decision Bash blocked",
        ),
        (
            json!({ "hook_event_name": "StopFailure", "error": "rate_limit" }),
            "claude-code turn.completed failed rate_limit",
        ),
        (
            codex("Exit code: 2\nWall time: 0 seconds\n"),
            "codex tool.executed Bash failed exit_code",
        ),
        (codex("Exit code: 2\nwas in the file\n"), "codex tool.executed Bash"),
        (
            json!({ "hook_event_name": "SessionStart", "transcript_path": null }),
            "codex run.started",
        ),
        (
            json!({ "hook_event_name": "postToolUse", "cursor_version": "1", "tool_name": "Shell", "tool_output": "{\"exitCode\":1}" }),
            "cursor tool.executed Shell failed exit_code",
        ),
        (
            json!({ "hook_event_name": "postToolUseFailure", "cursor_version": "1", "tool_name": "Shell", "failure_type": "permission_denied" }),
            "cursor tool.executed Shell blocked permission_denied",
        ),
        (json!({ "hook_event_name": "NotInventedYet" }), "unknown system.event"),
    ];
    let sandbox = Sandbox::new();
    cases.iter().for_each(|(payload, _)| hook(&sandbox, payload.to_string()));
    let found: Vec<_> = events(&sandbox, "*").iter().map(|event| gist(event, GIST)).collect();
    assert_eq!(found, cases.map(|(_, expected)| expected));
}

#[test]
fn fifty_hooks_at_once_give_fifty_events_and_one_history() {
    let sandbox = Sandbox::new();
    let outputs = std::thread::scope(|scope| {
        let start =
            |_| scope.spawn(|| sandbox.feed(&["hook", "--timeout", "300"], bash_call("true")));
        let hooks: Vec<_> = (0..50).map(start).collect();
        hooks.into_iter().map(|hook| hook.join().unwrap()).collect::<Vec<_>>()
    });
    outputs.into_iter().for_each(|output| drop(output.ok()));
    assert_eq!(events(&sandbox, "*").len(), 50);
    assert!(sandbox.open().verify().unwrap().is_verified());
}

#[test]
fn a_call_that_cursor_sends_to_two_hooks_is_stored_once() {
    let sandbox = Sandbox::new();
    for tool in ["Read", "Read", "Write"] {
        let payload = json!({ "hook_event_name": "preToolUse", "cursor_version": "1", "tool_name": tool, "tool_use_id": "a\nb" });
        hook(&sandbox, payload.to_string());
    }
    assert_eq!(events(&sandbox, "*").len(), 2);
}

#[test]
fn a_made_up_call_id_says_nothing_of_a_secret() {
    let sandbox = Sandbox::new();
    for command in ["PGPASSWORD=Walrus42 psql", "PGPASSWORD=Narwhal7 psql", "ls"] {
        hook(&sandbox, bash_call(command));
    }
    let events = events(&sandbox, "*");
    assert_eq!(events[0]["data"]["input"]["command"], "PGPASSWORD=[REDACTED_PASSWORD] psql");
    assert_eq!(events[0]["request_id"], events[1]["request_id"]);
    assert_ne!(events[0]["request_id"], events[2]["request_id"]);
}

#[test]
fn a_payload_too_large_or_too_deep_still_leaves_its_event() {
    let sandbox = Sandbox::new();
    sandbox.configure("[limits]\nevent_bytes = 4096");
    let payload = |result: String| {
        format!(
            r#"{{"session_id":"s","tool_response":{result},"hook_event_name":"PostToolUse","tool_name":"Read","tool_use_id":"c"}}"#
        )
    };
    hook(&sandbox, payload(format!("\"{}\"", "x".repeat(200_000))));
    hook(&sandbox, payload(format!("{}{}", "[".repeat(900), "]".repeat(900))));
    let parts = ["/type", "/resource/id", "/request_id", "/run_id", "/outcome", "/tags/0"];
    let found = events(&sandbox, "*");
    assert_eq!(found.len(), 2);
    for event in &found {
        assert_eq!(gist(event, &parts), "tool.executed Read c s content_omitted");
    }
    assert_eq!(found[0]["data"]["omitted_bytes"], payload(String::new()).len() + 200_002);
}

#[test]
fn a_payload_as_powershell_pipes_it_is_the_same_event() {
    let (sandbox, payload) = (Sandbox::new(), format!("\u{feff}{}\r\n", bash_call("echo größe")));
    hook(&sandbox, &payload);
    hook(&sandbox, payload.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(
        events(&sandbox, "*")
            .iter()
            .map(|event| gist(event, &["/data/input/command"]))
            .collect::<Vec<_>>(),
        ["echo größe"; 2]
    );
}

#[test]
fn bytes_that_are_not_utf8_are_recorded_and_marked() {
    let sandbox = Sandbox::new();
    hook(&sandbox, b"{\"hook_event_name\":\"UserPromptSubmit\",\"prompt\":\"caf\xe9\"}");
    let event = &events(&sandbox, "message.sent")[0];
    assert_eq!(gist(event, &["/data/input", "/tags/0"]), "caf\u{fffd} invalid_utf8");
}

#[test]
fn no_failure_blocks_the_agent_or_passes_for_success_and_the_gap_shows() {
    let sandbox = Sandbox::new();
    let fails = |arguments: &[&str], payload: &str| {
        let output = sandbox.feed(arguments, payload);
        let lines = output.stderr.lines().count();
        assert_eq!((output.code, lines), (Some(1), 1), "{}", output.stderr);
        assert!(output.stdout.is_empty() && !output.stderr.contains("Walrus42"));
    };
    let gaps = || {
        hook(&sandbox, bash_call("true"));
        events(&sandbox, "audit.log_failure").len()
    };
    fails(&["hook", "--no-such-option"], "");
    assert_eq!(gaps(), 0);

    let mut before = 0;
    let mut leaves_a_marker = || assert!(std::mem::replace(&mut before, gaps()) < before);
    for payload in ["", "{\"password\": \"Walrus42", "[]", "{\"type\":\"tool.executed\"}"] {
        fails(&["hook"], payload);
        leaves_a_marker();
    }
    sandbox.configure("[limits");
    fails(&["hook"], &bash_call("true"));
    sandbox.configure("");
    leaves_a_marker();

    block_the_queue(&sandbox);
    let lock = hold_the_log(&sandbox);
    fails(&["hook", "--timeout", "0.1"], &bash_call("true"));
    drop(lock);
    leaves_a_marker();
}

/// Each payload goes to a hook that was installed for the agent beside it, or for none.
fn gists_of(cases: &[(&str, Value)], parts: &[&str]) -> Vec<String> {
    let sandbox = Sandbox::new();
    for (agent, payload) in cases {
        let arguments: &[&str] =
            if agent.is_empty() { &["hook"] } else { &["hook", "--agent", agent] };
        sandbox.feed(arguments, payload.to_string()).ok();
    }
    events(&sandbox, "*").iter().map(|event| gist(event, parts)).collect()
}

#[test]
fn a_payload_is_filed_under_its_own_agent_and_only_once() {
    let copilot = json!({
        "hook_event_name": "PostToolUse", "session_id": "s", "timestamp": "2026-01-26T14:32:15Z", "tool_name": "Bash",
        "tool_result": { "result_type": "success", "text_result_for_llm": "no\n<shellId: 1 completed with exit code 3>" },
    });
    let stranger =
        json!({ "hook_event_name": "postToolUse", "tool_name": "fs_read", "tool_response": "" });
    let cases = [
        ("claude-code", copilot.clone()),
        ("copilot", copilot),
        (
            "claude-code",
            json!({ "hookName": "permissionRequest", "sessionId": "s", "timestamp": 1_769_437_935_000_u64, "toolName": "bash" }),
        ),
        ("claude-code", json!({ "hook_event_name": "stop", "cursor_version": "1" })),
        ("", stranger.clone()),
        ("claude-code", stranger.clone()),
        ("kiro", stranger),
        (
            "",
            json!({ "hook_event_name": "Stop", "session_id": "s", "transcript_path": "/home/u/.other/sessions/s.jsonl" }),
        ),
        ("codex", json!({ "hook_event_name": "NotInventedYet" })),
    ];
    #[rustfmt::skip]
    let expected = [
        "copilot tool.executed Bash failed exit_code", "copilot policy.decision bash",
        "cursor turn.completed ok", "unknown tool.executed fs_read", "unknown tool.executed fs_read",
        "kiro tool.executed fs_read", "unknown turn.completed ok", "codex system.event",
    ];
    assert_eq!(gists_of(&cases, GIST), expected);
}

#[test]
fn a_strangers_payload_is_kept_in_its_session_under_no_known_name() {
    let goose = json!({ "event": "PreToolUse", "session_id": "g", "tool_name": "shell" });
    let cases = [
        ("", json!({ "hook_event_name": "PreToolUse", "cwd": "/x", "session_id": "s" })),
        ("", goose.clone()),
        ("claude-code", goose.clone()),
        ("goose", goose),
        ("", json!({ "hookName": "PostToolUse", "taskId": "c", "clineVersion": "3" })),
        ("", json!({ "agent_action_name": "pre_run_command", "trajectory_id": "w" })),
    ];
    let expected = [
        "unknown tool.proposed s PreToolUse",
        "unknown system.event g PreToolUse shell",
        "unknown system.event g PreToolUse shell",
        "goose system.event g PreToolUse shell",
        "unknown system.event c PostToolUse",
        "unknown system.event w pre_run_command",
    ];
    let parts = ["/actor/id", "/type", "/run_id", "/source/type", "/data/tool_name"];
    assert_eq!(gists_of(&cases, &parts), expected);
}

#[test]
fn a_subagent_of_copilot_works_in_its_parents_run() {
    let payload = |hook: &str, session: &str| {
        json!({
            "hook_event_name": hook, "session_id": session, "timestamp": "2026-01-26T14:32:15Z",
            "agent_id": "child", "agent_type": "explore", "parent_agent_id": "parent",
        })
    };
    let cases = [
        ("copilot", payload("UserPromptSubmit", "child")),
        ("", payload("PreToolUse", "child")),
        ("copilot", payload("SubagentStop", "parent")),
    ];
    let expected = [
        "copilot/explore context.compiled parent child",
        "copilot/explore tool.proposed parent child",
        "copilot agent.handoff parent parent",
    ];
    assert_eq!(gists_of(&cases, &["/actor/id", "/type", "/run_id", "/session_id"]), expected);
}

#[test]
fn only_what_a_payload_shows_is_sealed() {
    let calls = json!([
        { "tool_name": "Bash", "tool_use_id": "a", "tool_response": "fine" },
        { "tool_name": "Bash", "tool_use_id": "b", "tool_response": "Permission to use Bash with command rm x has been denied." },
        { "tool_name": "Edit", "tool_use_id": "c", "tool_response": "<tool_use_error>Not found</tool_use_error>" },
    ]);
    let cases = [
        ("claude-code", json!({ "hook_event_name": "PostToolBatch", "tool_calls": calls })),
        ("claude-code", json!({ "hook_event_name": "Interrupt" })),
        ("claude-code", json!({ "hook_event_name": "SessionEnd", "reason": "other" })),
        (
            "claude-code",
            json!({ "hook_event_name": "UserPromptSubmit", "prompt": "<task-notification>done" }),
        ),
        (
            "codex",
            json!({ "hook_event_name": "UserPromptSubmit", "prompt": "Count", "agent_id": "a", "agent_type": "worker" }),
        ),
        (
            "gemini-cli",
            json!({ "hook_event_name": "Notification", "notification_type": "ToolPermission", "details": { "type": "exec" } }),
        ),
    ];
    #[rustfmt::skip]
    let expected = [
        "claude-code tool.executed Bash", "claude-code tool.executed Bash blocked",
        "claude-code tool.executed Edit failed", "claude-code turn.completed failed interrupted",
        "claude-code run.completed", "claude-code context.compiled", "codex/worker context.compiled",
        "gemini-cli policy.decision exec",
    ];
    assert_eq!(gists_of(&cases, GIST), expected);
}

#[test]
fn real_payloads_tell_their_agent_by_themselves() {
    for agent in ["claude-code", "codex", "gemini-cli", "copilot", "opencode"] {
        let Some(file) = sealtrail_testkit::data(&format!("agents/{agent}/hooks.jsonl")) else {
            return;
        };
        let sandbox = Sandbox::new();
        sandbox.feed(&["hook", "--lines"], fs::read(file).unwrap()).ok();
        for event in events(&sandbox, "*") {
            assert!(gist(&event, &["/source/format"]).starts_with(agent), "{event}");
        }
        assert_eq!(events(&sandbox, "tool.executed").len(), 5, "{agent}");
    }
}
