//! `sealtrail export`.

use std::io::{BufRead, BufReader};

use serde_json::{Value, json};

use super::{Desk, ari_lines, line, values, wait_until};

/// A short run of our own, on 2026-03-01.
fn recorded() -> Desk {
    let events = [
        json!({"type": "tool.executed", "actor": "development", "resource": {"type": "tool", "id": "grep"}, "outcome": "ok"}),
        json!({"type": "approval.requested", "request_id": "q"}),
        json!({"type": "approval.resolved", "request_id": "q", "outcome": "blocked"}),
        json!({"type": "security.event", "severity": "critical"}),
        json!({"type": "error.raised", "time": "2026-03-01T14:30:00Z"}),
        json!({"type": "kernel.completed", "resource": {"type": "kernel", "id": "ocr"}, "duration_ms": 12}),
        json!({"type": "model.cache_hit", "run_id": "r2", "sovereignty": {"local_only": false}}),
    ];
    let complete = |event: &Value| {
        let mut whole = json!({"time": "2026-03-01T08:00:00Z", "run_id": "r1", "sovereignty": {"local_only": true}});
        whole.as_object_mut().unwrap().extend(event.as_object().unwrap().clone());
        format!("{whole}\n")
    };
    let desk = Desk::new();
    desk.feed(&["append"], events.iter().map(complete).collect::<String>()).exits(0);
    desk
}

#[test]
fn the_queries_of_ari_and_koas_users_work_on_our_exports() {
    let desk = recorded();
    desk.ok(&["export", "--format", "ari", "--dir", "."]);
    desk.ok(&["export", "--format", "koas", "--dir", "."]);
    let (day, koas) = (|folder| format!("{folder}/2026-03-01.jsonl"), || "events.jsonl".to_owned());
    for (file, query, expected) in [
        (day("events"), r#"map(select(.agent == "development").action)"#, json!(["grep"])),
        (day("security"), "map(.event_type)", json!(["SECURITY_EVENT"])),
        (
            day("errors"),
            r#"map(select(.timestamp >= "2026-03-01T14:00:00" and .timestamp <= "2026-03-01T15:00:00").event_type)"#,
            json!(["ERROR"]),
        ),
        (
            day("audit"),
            r#"map(select(.event_type == "APPROVAL_REQUEST").context.request_id)"#,
            json!(["q"]),
        ),
        (
            day("audit"),
            r#"map(select(.event_type == "APPROVAL_RESPONSE").input.decision)"#,
            json!(["DENIED"]),
        ),
        (
            day("events"),
            r#"map(select(.severity == "ERROR" or .severity == "CRITICAL")) | length"#,
            json!(2),
        ),
        (day("events"), "group_by(.event_type) | map(length)", json!([1, 1, 1, 1, 2, 1])),
        (
            koas(),
            r#"map(select((.scope | endswith(".kernel")) and .phase == "end") | [.kernel.name, .metrics.duration_ms])"#,
            json!([["ocr", 12]]),
        ),
        (koas(), "map(select(.sovereignty.local_only != true).run_id)", json!(["r2"])),
        (
            koas(),
            r#"map(select((.scope | endswith(".llm")) and .decision.cache_hit)) | length"#,
            json!(1),
        ),
        (koas(), "group_by(.run_id) | map([.[0].run_id, length])", json!([["r1", 6], ["r2", 1]])),
        (koas(), "group_by(.scope) | map(length) | max", json!(2)),
    ] {
        let Some(mut jq) = sealtrail_testkit::tool("jq") else { return };
        let answer = jq.args(["-s", query]).arg(desk.path(&file)).output().unwrap().stdout;
        assert_eq!(serde_json::from_slice::<Value>(&answer).unwrap(), expected, "{query}");
    }
}

#[test]
fn aris_tree_is_imported_with_each_event_once() {
    let (desk, other) = (recorded(), Desk::new());
    desk.ok(&["export", "--format", "ari", "--dir", other.path("logs").to_str().unwrap()]);
    other.ok(&["import", "logs"]);
    assert_eq!(other.events(&[]).len(), 7);
}

#[test]
fn a_filtered_export_has_a_whole_chain() {
    let desk = Desk::new();
    desk.write("in.jsonl", ari_lines(4).concat());
    desk.import(&["in.jsonl"]);
    desk.write(
        "out.jsonl",
        desk.ok(&["export", "--format", "ari", "--resource", "tool0", "--resource", "tool3"]),
    );
    assert_eq!(desk.read("out.jsonl").lines().next(), desk.read("in.jsonl").lines().next());
    let other = Desk::new();
    other.ok(&["import", desk.path("out.jsonl").to_str().unwrap()]);
    assert_eq!(other.events(&[]).len(), 2);
}

#[test]
fn a_folder_is_brought_up_to_date_and_never_overwritten() {
    let desk = recorded();
    let export = ["export", "--format", "ari", "--dir", "out"];
    desk.ok(&export);
    let checksums = desk.read("out/audit/checksum.txt");
    desk.ok(&["append", "--type", "decision.made", "--time", "2026-03-01T20:00:00Z"]);
    desk.ok(&export);
    assert_eq!(desk.read("out/events/2026-03-01.jsonl").lines().count(), 8);
    assert_ne!(desk.read("out/audit/checksum.txt"), checksums);

    for name in ["events/2026-03-01.jsonl", "audit/checksum.txt"] {
        let (folder, file) = (&name[..5], format!("{}/{name}", &name[..5]));
        desk.write(&file, "precious");
        let ran = desk.run(&["export", "--format", "ari", "--dir", folder]);
        assert!(ran.code == Some(2) && ran.stderr.contains("empty folder"), "{}", ran.stderr);
        assert_eq!(desk.read(&file), "precious");
    }
}

#[test]
fn following_keeps_a_stream_and_a_folder_current() {
    let desk = Desk::new();
    desk.feed(&["import", "-"], line(1));
    let mut stream = desk.start(&["export", "--format", "forgekeeper", "--follow"]);
    let _folder = desk.start(&["export", "--format", "forgekeeper", "--follow", "--dir", "out"]);
    let mut lines = BufReader::new(stream.0.stdout.take().unwrap()).lines();
    assert_eq!(lines.next().unwrap().unwrap(), line(1).trim_end());
    desk.feed(&["import", "-"], line(2));
    assert_eq!(lines.next().unwrap().unwrap(), line(2).trim_end());
    wait_until("the index", || desk.read("out/context_log/index.json").contains("\"events\":2"));
    assert_eq!(desk.read("out/context_log/ctx-20260301-08.jsonl"), line(1) + &line(2));
}

#[test]
fn the_external_view_shows_no_text_of_an_event_in_any_format() {
    let desk = Desk::new();
    let event = json!({"type": "tool.executed", "outcome": "failed", "duration_ms": 41, "id": "private",
        "summary": "private", "actor": {"id": "private", "ip": "private"}, "resource": "private",
        "run_id": "private", "usage": {"model": "private", "input_tokens": 5}, "error": "private",
        "sovereignty": {"endpoint": "private"}, "tags": ["private"], "data": {"private": 1}});
    desk.feed(&["append"], event.to_string());
    for target in sealtrail_formats::Target::all() {
        let shown = desk.ok(&["export", "--view", "external", "--format", target.name()]);
        assert!(values(&shown).len() == 1 && !shown.contains("private"), "{shown}");
    }
    let shown = desk.events(&["--view", "external"]).remove(0);
    assert_eq!(
        [&shown["outcome"], &shown["duration_ms"], &shown["usage"]],
        [&json!("failed"), &json!(41), &json!({"input_tokens": 5})]
    );
}

#[test]
fn there_is_no_export_without_a_log() {
    let ran = Desk::new().run(&["export", "--format", "ari"]);
    assert!(ran.code == Some(2) && ran.stderr.contains("no log"), "{}", ran.stderr);
}
