//! A terminal's answers may get better. What a pipe gets stays as scripts know it.

use std::fs;

use super::{ask, fixtures, stdout};
use crate::sandbox::Sandbox;

/// `piped.txt` holds each command line after `$ `, then its stdout and its stderr, as they were
/// before terminals got answers of their own. Add to it, and change nothing that it has.
#[test]
fn a_pipe_gets_what_it_always_got() {
    let sandbox = Sandbox::new();
    for fixture in ["refund.jsonl", "claude-code.jsonl", "ari.jsonl"] {
        stdout(sandbox.command(&["import"]).arg(fixtures().join(fixture)));
    }
    fs::copy(fixtures().join("ari.jsonl"), sandbox.path().join("ari.jsonl")).unwrap();
    ask(&sandbox, "client add planner --type external_orchestrator --expires 2099-01-01");
    let expected = fs::read_to_string(fixtures().join("piped.txt")).unwrap();
    let cases: Vec<_> = expected.split("$ ").skip(1).collect();
    assert!(cases.len() > 10);
    for case in cases {
        let (line, output) = case.split_once('\n').unwrap();
        let ran = sandbox.run(&line.split(' ').collect::<Vec<_>>());
        assert_eq!(ran.stdout + &ran.stderr, output, "{line}");
    }
}

#[test]
fn alerts_in_a_pipe_keep_their_two_lines() {
    let sandbox = Sandbox::new();
    sandbox.run(&["append", "--type", "note", "--severity", "critical", "--summary", "Hot."]).ok();
    let listed = ask(&sandbox, "alerts");
    let raised = sandbox.run(&["alerts", "--json"]).json()["timestamp"].take();
    let raised = raised.as_str().unwrap();
    let head = format!("3       CRITICAL  {raised}  Critical event (critical-event)");
    assert_eq!(listed, format!("{head}\n        See record 2. Hot.\n"));
}

#[test]
fn an_option_that_one_reader_takes_works_in_its_siblings() {
    let sandbox = super::holding("refund.jsonl");
    let pairs = [
        ("replay --run refund-7f3a --format json", "replay refund-7f3a --json"),
        ("summary --format json", "summary --json"),
        ("query --date 2026-03-01", "query --since 2026-03-01 --until 2026-03-02"),
        ("runs --date 2026-02-28 --timezone -10:00", "runs"),
    ];
    for (line, same) in pairs {
        assert_eq!(ask(&sandbox, line), ask(&sandbox, same), "{line}");
    }
    assert_eq!(ask(&sandbox, "query --date 2026-03-02 --count"), "0\n");
    ask(&sandbox, "export --format ari -o out.jsonl");
    sandbox.run(&["export", "-o", "out.jsonl", "--log", "absent"]).exits(2);
    let exported = fs::read_to_string(sandbox.path().join("out.jsonl")).unwrap();
    assert_eq!(exported, ask(&sandbox, "export --format ari"));
}
