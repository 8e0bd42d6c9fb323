//! `setup` and `status`.

use std::fs;

use serde_json::json;

use super::driver::{bash_call, block_the_queue, events, hook};
use crate::sandbox::{Ran, Sandbox, files_under};

/// Runs as a user whose only agents are those in the sandbox.
fn run(sandbox: &Sandbox, arguments: &[&str], answer: &str) -> Ran {
    let mut command = sandbox.command(arguments);
    command.env("PATH", sandbox.path().join("bin")).env("CODEX_HOME", sandbox.path().join("moved"));
    Ran::of(&mut command, answer.as_bytes())
}

fn with_agents() -> Sandbox {
    let sandbox = Sandbox::new();
    let line = json!({
        "type": "user", "uuid": "u1", "parentUuid": null, "sessionId": "s", "timestamp": "2026-01-26T14:32:15Z",
        "message": { "role": "user", "content": "Hello" },
    });
    sandbox.write(".claude/projects/shop/s.jsonl", format!("{line}\n"));
    sandbox.write("moved/config.toml", "");
    sandbox.write("bin/opencode", "");
    sandbox
}

/// The names of the checks that need attention, each with its detail.
fn attention(sandbox: &Sandbox) -> Vec<String> {
    let ran = run(sandbox, &["status", "--json"], "");
    let report = ran.json();
    let checks = report["checks"].as_array().unwrap().iter().filter(|check| check["ok"] == false);
    let found: Vec<_> = checks
        .map(|check| format!("{}: {}", check["name"].as_str().unwrap(), check["detail"]))
        .collect();
    assert_eq!(report["ok"], found.is_empty());
    ran.exits(i32::from(!found.is_empty()));
    found
}

#[track_caller]
fn assert_attention(sandbox: &Sandbox, name: &str, detail: &str) {
    let found = attention(sandbox);
    assert!(
        matches!(&found[..], [only] if only.starts_with(name) && only.contains(detail)),
        "{found:?}"
    );
}

#[test]
fn setup_changes_nothing_without_a_yes() {
    let sandbox = with_agents();
    let before = files_under(sandbox.path());
    run(&sandbox, &["setup", "--dry-run"], "").ok().says("Claude Code").says("moved/hooks.json");
    run(&sandbox, &["setup"], "n\n").ok().says("Nothing was changed");
    run(&sandbox, &["setup"], "").exits(2).says("--yes");
    assert_eq!(attention(&sandbox).len(), 3);
    assert_eq!(files_under(sandbox.path()), before);
    run(&Sandbox::new(), &["setup", "--yes"], "").ok().says("Found no coding agent");
}

#[test]
fn setup_imports_and_installs_once() {
    let sandbox = with_agents();
    run(&sandbox, &["setup"], "y\n").ok().says("/hooks; it skips them").says("sealtrail runs");
    assert_eq!(events(&sandbox, "message.sent").len(), 1);
    assert!(sandbox.path().join(".config/opencode/plugins/sealtrail.js").is_file());
    assert!(!sandbox.path().join(".gemini").exists());
    assert_eq!(attention(&sandbox), [""; 0]);

    let size = sandbox.open().size().unwrap();
    let again = run(&sandbox, &["setup", "--yes"], "").ok();
    assert!(!again.stderr.contains("installed the hooks"), "{}", again.stderr);
    assert_eq!(sandbox.open().size().unwrap(), size);
}

#[test]
fn settings_that_are_broken_stop_no_other_agent() {
    let sandbox = with_agents();
    sandbox.write(".claude/settings.json", "{");
    run(&sandbox, &["setup", "--yes"], "").exits(1).says("mend it first");
    assert_attention(&sandbox, "claude-code", "mend it first");
}

#[test]
fn status_names_what_needs_attention() {
    let sandbox = with_agents();
    run(&sandbox, &["setup", "--yes"], "").ok();
    let binary = env!("CARGO_BIN_EXE_sealtrail");
    for (program, detail) in [(binary, "outdated"), ("/gone/sealtrail", "binary that is gone")] {
        let entry =
            json!({ "hooks": [{ "type": "command", "command": format!("{program} hook") }] });
        sandbox.write("moved/hooks.json", json!({ "hooks": { "Stop": [entry] } }).to_string());
        assert_attention(&sandbox, "codex", detail);
        run(&sandbox, &["setup", "--yes"], "").ok();
    }

    sandbox.configure("[limits");
    assert_attention(&sandbox, "configuration", "config.toml");
    sandbox.configure("");

    block_the_queue(&sandbox);
    sandbox.feed(&["hook"], "{").exits(1);
    assert_attention(&sandbox, "queue", "1 failure marker");
    hook(&sandbox, bash_call("true"));

    fs::remove_dir_all(sandbox.home().join("keys")).unwrap();
    assert_attention(&sandbox, "key", "key");
}

#[test]
fn following_waits_for_a_log_that_does_not_exist_yet() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&["tail", "-f"]);
    let mut tail = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let notice = BufReader::new(tail.stderr.take().unwrap()).lines().next();
    hook(&sandbox, bash_call("echo first"));
    let first = BufReader::new(tail.stdout.take().unwrap()).lines().next();
    tail.kill().unwrap();
    tail.wait().unwrap();
    assert!(notice.unwrap().unwrap().contains("Waiting"));
    assert!(first.unwrap().unwrap().contains("echo first"));
}
