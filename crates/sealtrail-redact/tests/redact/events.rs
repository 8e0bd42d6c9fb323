//! Whole events: every field, the counts, the cap and the content policies.

use fastrand::Rng;
use sealtrail_event::{Event, Json};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::makers::make;
use crate::{KEY, configured, standard};

/// The event as the configuration leaves it. A second redaction must change nothing.
fn redacted(toml: &str, sent: Value) -> Value {
    let redactor = configured(toml).unwrap();
    let once = redactor.redact(Event::from_json(Json::from(sent).root()).unwrap(), &KEY);
    assert_eq!(redactor.redact(once.event().clone(), &KEY), once);
    serde_json::from_str(once.event().to_json().text()).unwrap()
}

#[test]
fn addresses_stay_only_where_they_say_who_acted() {
    let who = "ana@example.com";
    let sent = json!({"type": "a", "actor": {"id": who}, "approval": {"approver": who}, "resource": {"id": who}, "data": {"to": who}});
    let clean = redacted("", sent);
    assert_eq!([&clean["actor"]["id"], &clean["approval"]["approver"]], [who; 2]);
    assert_eq!([&clean["resource"]["id"], &clean["data"]["to"]], ["[REDACTED_EMAIL]"; 2]);
    assert_eq!(clean["redactions"], json!({"email": 2}));
}

#[test]
fn keys_that_collapse_keep_every_value() {
    let sent = json!({"type": "a", "data": {"a@example.com": 1, "b@example.com": 1, "[REDACTED_EMAIL]#2": 3}});
    let wanted = json!({"[REDACTED_EMAIL]": 1, "[REDACTED_EMAIL]#3": 1, "[REDACTED_EMAIL]#2": 3});
    assert_eq!(redacted("", sent)["data"], wanted);
}

#[test]
fn what_is_not_removed_keeps_its_digits_and_order() {
    let json =
        Json::parse(r#"{"z":1.0,"password":"a\"b\\c","a":[9223372036854775808,"é\n"]}"#).unwrap();
    let wanted = r#"{"z":1.0,"password":"[REDACTED_PASSWORD]","a":[9223372036854775808,"é\n"]}"#;
    assert_eq!(standard().redact_json(&json).text(), wanted);
}

#[test]
fn strings_are_cut_after_redaction_and_between_characters() {
    let key = make(&mut Rng::with_seed(1), "anthropic");
    let wide = format!("a{}z", "é".repeat(200));
    let filler = "a ".repeat(60);
    let text = |key: &str| format!("{filler}{key} middle {key} {filler}");
    let sent = json!({"type": "a", "error": {"stack": wide}, "data": {"out": [text(&key)]}});
    let clean = redacted("max_string_bytes = 256", sent);
    let half = "é".repeat(63);
    assert_eq!(clean["error"]["stack"], format!("a{half} [TRUNCATED] (402 bytes) {half}z"));
    assert_eq!(clean["data"]["out"][0], format!("{filler} [TRUNCATED] (285 bytes)  {filler}"));
    let again = redacted("max_string_bytes = 256", json!({"type": "a", "error": clean["error"]}));
    assert_eq!(again["error"], clean["error"]);
    let whole = hex::encode(Sha256::digest(text("[REDACTED_API_KEY]")));
    assert_eq!(clean["truncated"][1], json!({"path": "data.out.0", "sha256": whole}));
}

#[test]
fn the_most_specific_type_sets_the_policy() {
    let toml = r#"content = "hashes"
        content_by_type = { "tool.*" = "preview", "tool.executed" = "full" }"#;
    let stored = |kind: &str, length: usize| {
        let clean = redacted(toml, json!({"type": kind, "data": "a".repeat(length)}));
        clean["data"].as_str().unwrap().to_owned()
    };
    assert_eq!(stored("tool.executed", 256 * 1024).len(), 256 * 1024);
    let half = "a".repeat(128 * 1024);
    let cut = format!("{half} [TRUNCATED] (262145 bytes) {half}");
    assert_eq!(stored("tool.executed", 256 * 1024 + 1), cut);
    assert_eq!(stored("tool.proposed", 5000), "a".repeat(4096) + " [TRUNCATED] (5000 bytes)");
    assert!(stored("message.sent", 5000).starts_with("[DIGEST_"));
}

#[test]
fn hashes_keep_what_happened_and_hide_what_was_processed() {
    let sent = json!({
        "type": "tool.executed", "summary": "Looked up a diagnosis", "resource": {"id": "search"},
        "outcome": "failed", "error": {"code": "E1", "message": "No such patient"},
        "data": {
            "tool_name": "search", "timestamp": "2026-01-26T14:32:15Z", "note": "private",
            "input": {"name": "Ana", "query": "password=Otter4711", "limit": 5},
            "output": {"decision": "deny", "status": "Ana is ill", "ok": false},
        },
    });
    let digest = |text| standard().content_digest(text, &KEY);
    let clean = redacted(r#"content = "hashes""#, sent);
    let wanted = json!({
        "tool_name": "search", "timestamp": "2026-01-26T14:32:15Z", "note": digest("private"),
        "input": {"name": digest("Ana"), "query": digest("password=Otter4711"), "limit": 5},
        "output": {"decision": "deny", "status": digest("Ana is ill"), "ok": false},
    });
    assert_eq!(clean["data"], wanted);
    assert_eq!(clean["summary"], digest("Looked up a diagnosis"));
    assert_eq!(clean["error"], json!({"code": "E1", "message": digest("No such patient")}));
    assert_eq!(clean["resource"]["id"], "search");
}

#[test]
fn a_digest_is_the_start_of_an_hmac_with_the_length() {
    // From Python: hmac.new(bytes([7] * 32), b"private", "sha256").hexdigest()[:32]
    assert_eq!(
        standard().content_digest("private", &KEY),
        "[DIGEST_745439d5add4c11abdcdd5f573dc4752] (7 bytes)"
    );
}

#[test]
fn a_preview_of_a_history_keeps_its_newest_message() {
    let newest = json!({"role": "user", "content": "And today?"});
    let history = json!([{"role": "user", "content": "lorem ".repeat(1000)}, newest]);
    let stored = |value: Value| {
        let sent = json!({"type": "model.call_completed", "data": value.to_string()});
        redacted(r#"content = "preview""#, sent)["data"].as_str().unwrap().to_owned()
    };
    let cut = stored(history.clone());
    assert!(cut.ends_with(&format!("{newest}]")) && cut.len() < 4096 + 32, "{cut}");
    assert!(stored(json!({"messages": history})).contains("And today?"));
    assert!(stored(json!(["lorem ".repeat(1000), "end"])).ends_with(" bytes)"));
}
