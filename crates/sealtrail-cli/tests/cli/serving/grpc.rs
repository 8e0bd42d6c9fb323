//! OTLP over gRPC from the real Python packages, and the Node SDK beside them.

use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use super::fixture::{Served, add_client, configured, peer, succeed, until};
use crate::sandbox::Sandbox;

/// Points an exporter at the server, with the ingest key.
fn aimed(mut exporter: Command, server: &Served) -> Command {
    let header = format!("Authorization=Bearer%20{}", server.ingest_key);
    exporter.env("OTEL_EXPORTER_OTLP_ENDPOINT", &server.url);
    exporter.env("OTEL_EXPORTER_OTLP_HEADERS", header).env("OTEL_EXPORTER_OTLP_TIMEOUT", "60000");
    exporter
}

#[track_caller]
fn assert_one_run(sandbox: &Sandbox, events: u64) {
    let runs = sandbox.run(&["runs", "--json"]).ok().json_lines();
    let [run] = &runs[..] else { panic!("{runs:?}") };
    let figures = ["actor", "status", "tool_calls", "events", "senders"].map(|key| &run[key]);
    assert_eq!(json!(figures), json!(["billing", "ok", 1, events, ["ingest"]]));
}

#[test]
fn the_python_sdk_records_a_run_over_grpc_with_and_without_gzip() {
    for compression in ["none", "gzip"] {
        let Some(sender) = peer("grpc_sender.py") else { return };
        let sandbox = Sandbox::new();
        let server = Served::start(&sandbox, &[]);
        let mut sender = aimed(sender, &server);
        if compression == "gzip" {
            sender.env("OTEL_EXPORTER_OTLP_COMPRESSION", compression);
        }
        succeed(sender.args(["sdk", "0"]));
        assert_one_run(&sandbox, 3);
        assert!(server.output().contains("are accepted and dropped"), "{}", server.output());
        assert!(!server.output().contains("Refused"), "{}", server.output());
    }
}

#[test]
fn over_tls_an_exporter_outlasts_the_closing_of_its_idle_connection() {
    let (Some(mut certify), Some(sender)) = (peer("tls.py"), peer("grpc_sender.py")) else {
        return;
    };
    let sandbox =
        configured("[server]\ntls_cert = \"cert.pem\"\ntls_key = \"key.pem\"\ntimeout = \"2s\"");
    succeed(certify.arg("certify").arg(sandbox.home()));
    let server = Served::start(&sandbox, &[]);
    let mut sender = aimed(sender, &server);
    sender.env("OTEL_EXPORTER_OTLP_CERTIFICATE", sandbox.home().join("cert.pem"));
    succeed(sender.args(["sdk", "4"]));
    assert_one_run(&sandbox, 3);

    server.connect("POST /v1/traces HTTP/1.1\r\n\r\n");
    until("advice on TLS", || server.output().find("Start its endpoint with https://"));
}

#[test]
fn the_node_sdk_records_a_run() {
    let Some(mut node) = sealtrail_testkit::node("@opentelemetry/sdk-trace-node") else { return };
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    node.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/serving/peers/agent.js"));
    succeed(&mut aimed(node, &server));
    assert_one_run(&sandbox, 2);
}

#[test]
fn each_refusal_has_the_status_that_otlp_prescribes() {
    let Some(sender) = peer("grpc_sender.py") else { return };
    let sandbox = configured("[limits]\nevent_bytes = 4096\nrequest_bytes = 100000");
    let server = Served::start(&sandbox, &[]);
    let key = &server.ingest_key;
    let reader = add_client(&sandbox, &["reader", "--type", "auditor"]);
    let limited = add_client(&sandbox, &["limited", "--rate-limit", "1/h"]);
    let refused = |code: &str| json!({ "code": code });
    let (calls, expected): (Vec<Value>, Vec<Value>) = [
        (json!({ "notes": [5] }), refused("UNAUTHENTICATED")),
        (json!({ "key": reader, "notes": [5] }), refused("PERMISSION_DENIED")),
        (json!({ "key": key, "text": "\n\u{7f}" }), refused("INVALID_ARGUMENT")),
        (json!({ "key": key, "method": "/other.Service/Export" }), refused("UNIMPLEMENTED")),
        (
            json!({ "key": key, "notes": [2000], "compression": "Deflate" }),
            refused("UNIMPLEMENTED"),
        ),
        (json!({ "key": key, "notes": [900_000] }), refused("RESOURCE_EXHAUSTED")),
        (
            json!({ "key": key, "notes": [900_000], "compression": "Gzip" }),
            refused("RESOURCE_EXHAUSTED"),
        ),
        (json!({ "key": key, "notes": [5, 10_000] }), json!({ "code": "OK", "rejected": 1 })),
        (json!({ "key": limited }), json!({ "code": "OK", "rejected": 0 })),
        (json!({ "key": limited }), json!({ "code": "UNAVAILABLE", "retries": true })),
    ]
    .into_iter()
    .unzip();
    let outcomes = succeed(aimed(sender, &server).arg("calls").arg(json!(calls).to_string()));
    assert_eq!(outcomes.parse::<Value>().unwrap(), json!(expected));
    assert_eq!(server.events("where=source.client=ingest").len(), 1);
}
