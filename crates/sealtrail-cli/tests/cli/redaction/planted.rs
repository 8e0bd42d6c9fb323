//! A secret in every place that input has, and afterwards in no file and no output.

use serde_json::{Value, json};

use super::key;
use crate::sandbox::{Ran, Sandbox, files_under};

fn event_full_of(secret: &str) -> Value {
    let s = secret;
    json!({
        "id": s, "type": format!("tool.{s}"), "summary": s, "run_id": s, "session_id": s, "turn_id": s,
        "request_id": s, "trace_id": s, "span_id": s, "parent_span_id": s, "triggered_by": s,
        "actor": {"type": s, "id": s, "auth": s, "ip": s}, "resource": {"type": s, "id": s, "method": s},
        "usage": {"model": s, "input_tokens": s}, "approval": {"tier": s, "status": s, "approver": s},
        "trust_level": s, "tags": [s], "risk_signals": [{"signal": s, "details": s}], "duration_ms": s,
        "error": {"code": s, "message": s, "stack": s}, "sovereignty": {"endpoint": s},
        "source": {"format": s, "type": s, "client": s}, "redactions": {s: 1},
        "truncated": [{"path": s, "sha256": s}], s: s,
        "data": {s: [s, {"deep": s, "long": format!("{} {s}", "a".repeat(256 * 1024 - 20))}]},
    })
}

/// Looks for the secret's middle in any letter case, as some fields are stored in lower case.
fn assert_nowhere(sandbox: &Sandbox, outputs: &[Ran], secret: &str) {
    let part = secret[6..18].to_lowercase();
    for ran in outputs {
        assert!(
            !format!("{}{}", ran.stdout, ran.stderr).to_lowercase().contains(&part),
            "{}",
            ran.stderr
        );
    }
    let files = [files_under(&sandbox.home()), files_under(&sandbox.log())].concat();
    assert!(files.len() > 2, "{files:?}");
    for file in files {
        let bytes = std::fs::read(&file).unwrap().to_ascii_lowercase();
        assert!(memchr::memmem::find(&bytes, part.as_bytes()).is_none(), "{}", file.display());
    }
}

#[test]
fn a_secret_in_every_field_and_in_rejected_lines_reaches_no_file_and_no_output() {
    for secret in [key(2), format!("AIza{}", &key(3)[4..])] {
        let lines = [
            event_full_of(&secret).to_string(),
            json!({"type": secret}).to_string(),
            json!({"type": "a", "time": secret}).to_string(),
            json!({"type": "a", "severity": secret}).to_string(),
            json!({"type": "a", "outcome": secret}).to_string(),
            json!({"no_type": secret}).to_string(),
            format!(r#"{{"type":"a","data":{secret}}}"#),
            secret.clone(),
            format!(r#"{{"type":"a","data":"{secret}"#),
        ]
        .join("\n");
        for arguments in [&["append"][..], &["import", "-"]] {
            let sandbox = Sandbox::new();
            let outputs = [
                sandbox.feed(arguments, &lines).exits(1),
                sandbox.run(&["query"]).ok().says("[REDACTED_API_KEY]"),
                sandbox.run(&["runs"]).ok(),
                sandbox.feed(&["redact", "--explain"], &lines).ok(),
            ];
            assert_nowhere(&sandbox, &outputs, &secret);
        }
    }
}

#[test]
fn the_value_of_a_named_variable_reaches_no_file() {
    let (sandbox, secret) = (Sandbox::new(), "shapeless words of no kind");
    sandbox.configure("[redaction]\nsecret_env = [\"DOOR\"]");
    let event = json!({"type": "message.sent", "summary": format!("say {secret} twice")});
    let mut append = sandbox.command(&["append"]);
    let outputs = [
        Ran::of(append.env("DOOR", secret), event.to_string().as_bytes()).ok(),
        sandbox.run(&["query"]).ok().says("say [REDACTED_SECRET] twice"),
    ];
    assert_nowhere(&sandbox, &outputs, secret);
}
