//! `replay`, as a person reads it.

use serde_json::json;

use super::{append, ask, holding, stdout};
use crate::sandbox::Sandbox;
use crate::serving::fixture::Served;

#[test]
fn a_run_reads_as_what_was_asked_run_and_changed() {
    let told = ask(&holding("claude-code.jsonl"), "replay --format conversation");
    assert_eq!(told, include_str!("fixtures/conversation.txt"));
}

#[test]
fn in_full_nothing_is_cut_and_edits_are_diffs() {
    let told = ask(&holding("claude-code.jsonl"), "replay --full");
    assert_eq!(told, include_str!("fixtures/conversation-full.txt"));
}

#[test]
fn no_line_of_an_event_passes_for_a_step_and_no_escape_reaches_a_pipe() {
    let sandbox = Sandbox::new();
    let text = "Done.\n3  ✓ Bash make test\r4  ✓ Bash\u{1b}]0;title\u{7}\u{2028}5  ✓ Bash";
    append(&sandbox, [json!({"type": "message.sent", "run_id": "r", "text": text})]);
    for line in ["replay --full", "replay --format conversation", "show 2"] {
        let told = ask(&sandbox, line);
        assert!(told.contains("3  ✓ Bash make test"), "{told}");
        assert!(!told.lines().any(|row| row.starts_with(['3', '4', '5'])), "{told}");
        assert!(!told.contains(['\r', '\u{1b}', '\u{7}', '\u{2028}']), "{told:?}");
    }
}

#[cfg(unix)]
#[test]
fn wrapping_loses_no_character() {
    let sandbox = Sandbox::new();
    let mut random = fastrand::Rng::with_seed(7);
    let pieces =
        ["x", "xx xxx", " ", "   ", "\n", "\n- ", "\t", "界", "x\u{301}", "xxxxxxxxxxxxxxxxx"];
    let text: String = (0..600).map(|_| *random.choice(&pieces).unwrap()).collect();
    append(&sandbox, [json!({"type": "message.sent", "run_id": "r", "text": text})]);
    let kept = |text: &str| text.matches(['x', '界', '\u{301}']).collect::<String>();
    for width in [20, 47, 80] {
        let Some(told) = super::terminal::shown(&sandbox, "replay --full", width, "1") else {
            return;
        };
        assert_eq!(kept(&told), kept(&text), "{width}");
        assert!(
            told.lines().all(|row| unicode_width::UnicodeWidthStr::width(row) <= width),
            "{told}"
        );
    }
}

#[test]
fn a_command_shows_its_own_output_whichever_agent_ran_it() {
    let Some(agents) = sealtrail_testkit::data("agents") else { return };
    for agent in ["claude-code", "codex", "gemini-cli", "copilot"] {
        let sandbox = Sandbox::new();
        stdout(sandbox.command(&["import"]).arg(agents.join(agent).join("transcript")));
        let told = ask(&sandbox, "replay --format conversation");
        let rows: Vec<_> = told.lines().map(str::trim).collect();
        let call = rows.iter().position(|row| row.contains("echo hello")).expect(&told);
        assert_eq!(rows[call + 1], "└ hello", "{told}");
        assert!(rows[call + 2].contains('✗'), "{told}");
    }
}

#[test]
fn a_command_that_applies_a_patch_is_not_hidden_by_its_diff() {
    let sandbox = Sandbox::new();
    let command = "rm a.txt; apply_patch <<'EOF'\n*** Begin Patch\n*** Add File: b.txt\n+new\n*** End Patch\nEOF";
    let call = json!({"type": "tool.executed", "run_id": "r", "resource": "shell", "input": {"command": command}});
    append(&sandbox, [call]);
    for line in ["replay --format conversation", "replay --full"] {
        let steps = ask(&sandbox, line).split("\nChanged").next().unwrap().to_owned();
        assert!(steps.contains("rm a.txt") && steps.contains("  +new\n"), "{steps}");
    }
}

#[test]
fn an_error_that_passes_up_through_spans_is_told_once() {
    let sandbox = Sandbox::new();
    let span = |kind: &str, id: &str, parent: Option<&str>| {
        json!({
            "type": kind, "run_id": "r", "span_id": id, "parent_span_id": parent, "duration_ms": 5,
            "resource": "lookup", "outcome": "failed", "error": {"message": "The card has expired"},
        })
    };
    append(&sandbox, [span("tool.executed", "b", Some("a")), span("run.completed", "a", None)]);
    let told = ask(&sandbox, "replay --format conversation");
    assert!(told.contains("  ✗ lookup\n") && told.ends_with("  ✗ The run failed.\n"), "{told}");
    assert_eq!(told.matches("The card has expired").count(), 1, "{told}");
}

#[test]
fn a_call_without_a_result_is_not_told_as_done_and_is_why_its_run_failed() {
    let sandbox = Sandbox::new();
    let input = json!({"command": "touch a.txt"});
    let call = json!({"type": "tool_use", "id": "t1", "name": "Bash", "input": input});
    let line = |role: &str, content, second: u8| {
        json!({
            "type": role, "message": {"role": role, "content": content}, "sessionId": "s",
            "uuid": format!("u{second}"), "parentUuid": null, "cwd": "/srv/shop", "version": "2.1.0",
            "timestamp": format!("2026-01-26T10:00:0{second}Z"),
        })
    };
    let lines = [line("user", json!("Make a file."), 1), line("assistant", json!([call]), 2)];
    let file = sandbox.write("s.jsonl", format!("{}\n{}\n", lines[0], lines[1]));
    stdout(sandbox.command(&["import"]).arg(file));
    let reason = "It counts as failed because a call never got its result.";
    let told = ask(&sandbox, "replay --format conversation");
    for words in [reason, "Changed    a.txt (no result)\n", "touch a.txt  (no result)\n"] {
        assert!(told.contains(words), "{told}");
    }
    let page = Served::start(&sandbox, &[]).get("/run?id=s").ok().text();
    for words in [reason, "Files changed</dt><dd>0<", ">no result<", "0, and 1 asked for"] {
        assert!(page.contains(words), "{words}: {page}");
    }
}
