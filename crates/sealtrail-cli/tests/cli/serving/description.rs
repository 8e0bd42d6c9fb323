use super::fixture::{Served, succeed};
use crate::sandbox::Sandbox;

#[test]
fn schemathesis_finds_no_server_error_and_no_reply_that_is_not_described() {
    let Some(mut python) = sealtrail_testkit::python() else { return };
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    server.record(r#"{"type":"tool.executed","run_id":"0","outcome":"failed"}"#);
    let scratch = tempfile::tempdir().unwrap();
    let checks = "not_a_server_error,status_code_conformance,content_type_conformance,\
                  response_schema_conformance";
    python
        .current_dir(&scratch)
        .env("no_proxy", "*")
        .args(["-c", "from schemathesis.cli import schemathesis; schemathesis()", "run"])
        .arg(format!("{}/openapi.json", server.url))
        .args(["--header", &format!("Authorization: Bearer {}", server.operator_key)])
        .args(["--checks", checks, "--phases", "fuzzing", "--max-examples", "8", "--seed", "1"])
        .args(["--suppress-health-check", "all", "--request-timeout", "120"])
        // A stream has no end to wait for.
        .args(["--exclude-path", "/api/v1/events/stream"]);
    succeed(&mut python);
    let metrics = server.get("/metrics").text();
    assert!(metrics.contains("status=\"400\"") && !metrics.contains("status=\"5"), "{metrics}");
}

#[test]
fn every_described_filter_is_understood() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    let description = server.get("/openapi.json").json();
    let parameters =
        description["paths"]["/api/v1/summary"]["get"]["parameters"].as_array().unwrap();
    assert_eq!(parameters.len(), 15);
    for name in parameters.iter().map(|parameter| parameter["name"].as_str().unwrap()) {
        let value = match name {
            "outcome" => "ok",
            "date" => "today",
            "class" => "audit",
            "severity" => "warn",
            "since" | "until" => "2h",
            _ => "data.a=b",
        };
        server.get(&format!("/api/v1/summary?{name}={value}")).ok();
    }
}
