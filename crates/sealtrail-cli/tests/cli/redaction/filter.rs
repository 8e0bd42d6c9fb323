//! The command as a filter.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use super::key;
use crate::sandbox::Sandbox;

#[test]
fn json_lines_and_text_may_be_mixed() {
    let sandbox = Sandbox::new();
    let untouched = "{\"n\": 1.0, \"max_tokens\": 9}\r\n";
    let input = format!(
        "\u{feff}{untouched}{{\"pin\": 471123}}\r\nkey {}\npassword: |\n  Otter4711",
        key(1)
    );
    let ran = sandbox.feed(&["redact", "--explain"], input).ok();
    let clean = "{\"pin\":\"[REDACTED_PASSWORD]\"}\r\nkey [REDACTED_API_KEY]\npassword: |\n  [REDACTED_PASSWORD]";
    assert_eq!(ran.stdout, format!("\u{feff}{untouched}{clean}"));
    assert_eq!(ran.stderr, "stdin:2: password (1)\nstdin:3-5: github (1), password (1)\n");
    assert!(!sandbox.log().exists() && !sandbox.home().exists());
}

#[test]
fn a_json_document_stays_json_and_keeps_its_layout_where_it_can() {
    let redact = |input: &str| Sandbox::new().feed(&["redact"], input).ok().stdout;
    assert_eq!(
        redact("{\n  \"password\": \"Otter4711\"\n}\n"),
        "{\n  \"password\": \"[REDACTED_PASSWORD]\"\n}\n"
    );
    assert_eq!(
        redact("{\n  \"password\": 47114711\n}\n"),
        "{\"password\":\"[REDACTED_PASSWORD]\"}\n"
    );
}

#[test]
fn latin_1_comes_back_as_it_came() {
    let sandbox = Sandbox::new();
    sandbox.write("a.env", b"CITY=Troms\xf8\nPASSWORD=Bl\xe5b\xe6r42\n");
    let output = sandbox.command(&["redact", "a.env"]).output().unwrap();
    assert_eq!(output.stdout, b"CITY=Troms\xf8\nPASSWORD=[REDACTED_PASSWORD]\n");
}

#[test]
fn what_cannot_be_read_as_text_is_refused_not_passed_on() {
    let sandbox = Sandbox::new();
    let utf16: Vec<u8> = "PASSWORD=Otter4711\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let packed = zstd::encode_all(&b"PASSWORD=Otter4711\n"[..], 1).unwrap();
    for (input, cause) in [(utf16, "UTF-16"), (packed, "compressed")] {
        assert_eq!(sandbox.feed(&["redact"], input).exits(2).says(cause).stdout, "");
    }
    sandbox.run(&["redact", "absent.txt"]).exits(2).says("absent.txt");
}

#[test]
fn lines_come_out_while_the_input_is_still_open() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&["redact"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    for (sent, clean) in [
        ("[\"a@example.com\"]", "[\"[REDACTED_EMAIL]\"]"),
        ("to a@example.com", "to [REDACTED_EMAIL]"),
    ] {
        writeln!(stdin, "{sent}").unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), clean);
    }
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_rule_that_does_not_compile_stops_the_start() {
    let sandbox = Sandbox::new();
    sandbox.configure("[redaction]\npatterns = [{ name = \"badge\", regex = \"B-(\" }]");
    for command in ["redact", "append"] {
        let ran = sandbox.feed(&[command], "{\"type\":\"a\"}\n").exits(2);
        assert_eq!(ran.says("\"badge\" does not compile: unclosed group").stdout, "");
    }
    assert!(!sandbox.log().exists());
}

#[test]
fn a_digest_finds_the_event_that_held_the_text() {
    let sandbox = Sandbox::new();
    sandbox.configure("[redaction]\ncontent = \"hashes\"");
    let events = ["my diagnosis", "the weather"]
        .map(|text| format!(r#"{{"type":"message.sent","data":{{"text":"{text}"}}}}"#));
    sandbox.feed(&["append"], events.join("\n")).ok();
    let digest = sandbox.run(&["redact", "--digest", "my diagnosis"]).ok().stdout;
    assert_eq!(sandbox.feed(&["redact", "--digest"], "my diagnosis\n").ok().stdout, digest);
    let found = sandbox.run(&["query", "--text", digest.trim_end()]).ok().json();
    assert_eq!(found["event"]["data"]["text"], digest.trim_end());
    assert_eq!(sandbox.run(&["query", "--text", "diagnosis"]).ok().stdout, "");
}

#[test]
fn the_rules_are_listed() {
    Sandbox::new().run(&["redact", "--rules"]).ok().says("card             [REDACTED_CC]\n");
}
