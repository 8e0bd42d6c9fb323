//! `SEALTRAIL_TRACE`.

use crate::sandbox::{Ran, Sandbox};

const EVENT: &str = r#"{"type":"a.b","summary":"the crown jewels"}"#;

fn traced(sandbox: &Sandbox, level: &str, command: &str, input: &str) -> Ran {
    Ran::of(sandbox.command(&[command]).env("SEALTRAIL_TRACE", level), input.as_bytes()).ok()
}

#[test]
fn traces_go_to_stderr_only_when_asked_for() {
    let sandbox = Sandbox::new();
    let append = traced(&sandbox, "trace", "append", EVENT).says("DEBUG sealtrail_cli");
    assert!(!append.stderr.contains("jewels"), "{append:?}");
    let quiet = traced(&sandbox, "", "query", "");
    assert_eq!(quiet.stderr, "");
    assert_eq!(traced(&sandbox, "debug", "query", "").stdout, quiet.stdout);
    traced(&sandbox, "loud", "query", "").says("SEALTRAIL_TRACE is ignored");
}

#[test]
fn the_traces_of_other_libraries_stay_out() {
    let hello = r#"{"jsonrpc":"2.0","id":0,"method":"initialize","params":{"protocolVersion":"2024-11-05","capabilities":{},"clientInfo":{"name":"jewels","version":"1"}}}"#;
    let ran = traced(&Sandbox::new(), "trace", "mcp", &format!("{hello}\n"));
    assert!(ran.stdout.contains("serverInfo"), "{ran:?}");
    assert!(ran.stderr.lines().all(|line| line.contains(" sealtrail")), "{ran:?}");
}
