//! What the terminal and the record say of a sender whose events are not stored.

use std::io::Read;

use serde_json::{Value, json};

use super::fixture::{Served, configured, contents, until};
use crate::sandbox::Sandbox;

const JSON: &str = "application/json";
const EXPORTER: &str = "OTel-OTLP-Exporter-Python/1.46.1";

fn send(server: &Served, key: &str, path: &str, media_type: &str, body: &str) -> u16 {
    let call = server.call("POST", path).key(key).header("content-type", media_type);
    call.header("user-agent", EXPORTER).send(body).status
}

fn refusals(server: &Served) -> Vec<String> {
    let output = server.output();
    let lines = output.lines().filter_map(|line| line.split_once(" Refused "));
    lines.map(|(_, refusal)| refusal.to_owned()).collect()
}

fn losses(sandbox: &Sandbox) -> Vec<Value> {
    let records = sandbox.run(&["query", "--type", "audit.log_failure"]).ok().json_lines();
    records.into_iter().map(|record| record["event"].clone()).collect()
}

#[cfg(unix)]
#[test]
fn each_mistake_is_told_once_with_what_to_change_and_nothing_that_was_sent() {
    let sandbox = configured("[limits]\nrequest_bytes = 100000");
    let mut server = Served::start(&sandbox, &[]);
    let key = server.ingest_key.as_str();
    let large = "private ".repeat(13_000);
    let mistakes = [
        ("", "/v1/traces", JSON, "{}", "no key. Set OTEL_EXPORTER_OTLP_HEADERS"),
        ("private", "/v1/logs", JSON, "{}", "`sealtrail client add NAME` makes a key"),
        ("", "/", JSON, "{}", "the path is not /v1/traces"),
        (key, "/private/v1/traces", JSON, "{}", "the path is not /v1/traces"),
        (key, "/v1/traces", JSON, &large, "Lower OTEL_BSP_MAX_EXPORT_BATCH_SIZE"),
        (key, "/v1/traces", "text/private", "{}", "OTEL_EXPORTER_OTLP_PROTOCOL"),
        (key, "/v1/logs", JSON, "{private", "not an OTLP request"),
    ];
    for (told, (key, path, media_type, body, advice)) in (1..).zip(mistakes) {
        for _ in 0..3 {
            assert!(send(&server, key, path, media_type, body) >= 400);
        }
        let said = refusals(&server);
        assert_eq!(said.len(), told, "{said:?}");
        assert!(said[told - 1].contains(advice), "{said:?}");
    }
    let sender = format!("traces from ingest at 127.0.0.1 ({EXPORTER}): ");
    assert!(refusals(&server)[4].starts_with(&sender), "{}", server.output());
    assert!(refusals(&server).iter().all(|line| !line.contains("private") && !line.contains(key)));

    server.stop();
    let losses = losses(&sandbox);
    assert!(losses.iter().all(|loss| loss["actor"]["id"] == "ingest"));
    for reason in ["wrong_path", "too_large", "unknown_media_type", "malformed"] {
        let alike = losses.iter().filter(|loss| loss["error"]["code"] == reason);
        let counts: Vec<u64> = alike.map(|loss| loss["data"]["count"].as_u64().unwrap()).collect();
        assert!(counts.len() <= 2 && counts.iter().sum::<u64>() == 3, "{reason}: {counts:?}");
    }
    assert!(!contents(&sandbox.log()).contains("private "));
}

#[test]
fn spans_that_a_partial_success_leaves_out_are_counted_on_the_record() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    let spans = json!([{ "name": "no ids" }, { "name": "none either" }]);
    let body = json!({ "resourceSpans": [{ "scopeSpans": [{ "spans": spans }] }] }).to_string();
    assert_eq!(send(&server, &server.ingest_key, "/v1/traces", JSON, &body), 200);
    assert!(refusals(&server)[0].starts_with("2 of the records in traces from ingest"));
    let loss = until("the record of the loss", || losses(&sandbox).pop());
    assert_eq!(loss["data"]["records"], 2);
    assert_eq!(loss["summary"], "Refused 2 spans or log records from ingest: rejected_records");
}

#[test]
fn tls_to_a_plain_port_is_told_and_a_reader_or_a_port_check_is_not() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    drop(server.connect(""));
    server.call("GET", "/api/v1/events").send("").expect(401);
    server.connect("\x16\x03\x01");
    let said = until("a refusal", || Some(refusals(&server)).filter(|said| !said.is_empty()));
    assert!(matches!(&said[..], [line] if line.contains("endpoint with http://")), "{said:?}");
}

#[test]
fn a_slow_export_gets_a_status_that_exporters_retry() {
    let sandbox = configured("[server]\ntimeout = \"1s\"");
    let server = Served::start(&sandbox, &["--no-auth"]);
    let head = "Host: localhost\r\nContent-Type: application/json\r\nContent-Length: 100";
    let mut said = String::new();
    let mut stream = server.connect(&format!("POST /v1/traces HTTP/1.1\r\n{head}\r\n\r\n{{"));
    stream.read_to_string(&mut said).unwrap();
    assert!(said.starts_with("HTTP/1.1 503") && said.contains("retry-after: 1"), "{said}");
    assert!(refusals(&server)[0].contains("too slowly"));
}
