use std::fs;
use std::path::PathBuf;

use super::fixture::{Served, add_client, configured, succeed, until};
use crate::sandbox::Sandbox;

const RUN: &str = r#"{"type":"run.started","run_id":"team/1"}
{"type":"tool.proposed","run_id":"team/1","request_id":"q","resource":{"id":"refund"}}
{"type":"tool.executed","run_id":"team/1","request_id":"q","resource":{"id":"refund"},"outcome":"ok"}
{"type":"model.call_completed","run_id":"team/1","usage":{"input_tokens":7,"output_tokens":3}}"#;

#[test]
fn runs_replay_summary_and_schema_answer_as_the_commands_do() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    server.record(RUN);
    let runs = server.get("/api/v1/runs").ok().json();
    assert_eq!(
        (&runs["runs"][0]["run_id"], &runs["runs"][0]["events"]),
        (&"team/1".into(), &4.into())
    );
    assert_eq!(server.get("/api/v1/summary?run=team/1").json()["models"]["input_tokens"], 7);
    assert_eq!(server.get("/api/v1/schema/tool.executed").ok().json()["type"], "tool.executed");

    let all = server.get("/api/v1/runs/team%2F1").ok().json();
    let first = server.get("/api/v1/runs/team%2F1?limit=2").json();
    let cursor = first["next_cursor"].as_str().unwrap();
    let rest = server.get(&format!("/api/v1/runs/team%2F1?cursor={cursor}")).json();
    let steps = |page: &serde_json::Value| page["steps"].as_array().unwrap().clone();
    assert_eq!([steps(&first), steps(&rest)].concat(), steps(&all));
    assert_eq!(all["steps"][1]["answer"]["outcome"], "ok");
}

#[test]
fn a_downloaded_bundle_verifies_and_the_download_is_recorded() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    let seqs = server.record(RUN);
    let key = add_client(&sandbox, &["audit", "--type", "auditor"]);
    let bundle = server.call("GET", "/api/v1/bundles?run=team/1").key(&key).send("").ok();
    let file = sandbox.home().join("evidence.json");
    fs::write(&file, &bundle.body).unwrap();
    succeed(sandbox.command(&["verify"]).arg(file));

    let recorded = server.events("type=bundle.downloaded");
    assert_eq!(recorded.len(), 1);
    assert_eq!(recorded[0]["actor"]["id"], "audit");
    assert_eq!(recorded[0]["data"]["content_hash"], bundle.json()["content_hash"]);
    assert_eq!(recorded[0]["data"]["runs"][0], "team/1");
    server.get("/api/v1/bundles?run=none").expect(404);

    let proof = server.get(&format!("/api/v1/proofs/{}", seqs[0])).ok().text();
    assert!(
        proof.starts_with("c2sp.org/tlog-proof@v1\n")
            && proof.contains(&format!("index {}\n", seqs[0]))
    );
}

#[test]
fn a_summary_takes_a_date_and_a_bundle_withholds() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    let at = |time| format!(r#"{{"type":"a.b","time":"2026-01-{time}Z"}}"#);
    server.record(["25T23:59:59", "26T00:00:00", "26T23:59:59", "27T00:00:00"].map(at).join("\n"));
    assert_eq!(server.get("/api/v1/summary?type=a.b&date=2026-01-26").ok().json()["events"], 2);
    server.get("/api/v1/summary?date=today&since=2h").expect(400);

    let seqs = server.record(RUN);
    let withhold = "withhold=type=tool.proposed&withhold=type=tool.executed";
    let bundle = server.get(&format!("/api/v1/bundles?run=team/1&{withhold}")).ok();
    assert_eq!(bundle.json()["manifest"]["withheld"], serde_json::json!(seqs[1..3]));
    assert!(!bundle.text().contains("refund"));
    server.get("/api/v1/bundles?run=team/1&withhold=").expect(400);
}

#[test]
fn verify_reports_an_edit() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &["--no-auth"]);
    server.record(RUN);
    assert_eq!(server.get("/api/v1/verify").ok().json()["verdict"], "verified");
    for segment in fs::read_dir(sandbox.log().join("segments")).unwrap() {
        let path = segment.unwrap().path();
        fs::write(&path, fs::read_to_string(&path).unwrap().replace("refund", "lookup")).unwrap();
    }
    assert_eq!(server.get("/api/v1/verify").ok().json()["verdict"], "failed");
}

#[test]
fn the_server_runs_maintenance() {
    let sandbox = configured(
        "[server]\nmaintain_every = \"100ms\"\n[storage]\nsegment_bytes = 1000\n[retention]\ncompress_after = \"1s\"",
    );
    let server = Served::start(&sandbox, &["--no-auth"]);
    (0..3).for_each(|_| drop(server.record(RUN)));
    let is_compressed = |path: &PathBuf| path.extension().is_some_and(|ending| ending == "zst");
    until("a compressed segment", || sandbox.segments().into_iter().find(is_compressed));
    assert_eq!(server.events("run=team/1").len(), 12);
}

#[test]
fn the_server_raises_alerts_and_an_operator_acknowledges_them() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    server.record(
        r#"{"type":"security.event","severity":"critical",
            "risk_signals":[{"signal":"prompt_injection","score":1}]}"#,
    );
    let open = || server.get("/api/v1/alerts?open=true").ok().json();
    let id = until("an alert", || open()["alerts"][0]["alert_id"].as_str().map(str::to_owned));
    let path = format!("/api/v1/alerts/{id}/acknowledge");
    let acknowledged = server.post(&path, r#"{"comment":"a drill"}"#).ok().json();
    assert_eq!(acknowledged["acknowledged"]["by"], "operator");
    assert!(!open().to_string().contains(&id));
    server.post("/api/v1/alerts/unknown/acknowledge", "").expect(404);
}

#[test]
fn usage_is_grouped_and_counted_in_the_callers_zone() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    server.record(
        r#"{"type":"model.call_completed","time":"2026-01-26T23:30:00Z",
            "usage":{"model":"gpt-5-mini","input_tokens":100000,"output_tokens":0}}"#,
    );
    let usage = server.get("/api/v1/usage?by=day,model&timezone=+01:00").ok().json();
    let day = &usage["groups"][0];
    assert_eq!([&day["group"], &day["subgroup"]], ["2026-01-27", "gpt-5-mini"]);
    assert_eq!(usage["total"]["cost_usd"], 0.025);
    let summary = server.get("/api/v1/summary?date=2026-01-27&timezone=Europe/Berlin").ok().json();
    assert_eq!(summary["models"]["cost_usd"], 0.025);
    let count = server.get("/api/v1/events/count?type=model.*&count_by=day&timezone=Asia/Tokyo");
    assert_eq!(count.ok().json()["groups"][0]["value"], "2026-01-27");
    server.get("/api/v1/usage?by=week").expect(400);
    server.get("/api/v1/usage?timezone=Mars").expect(400);
}
