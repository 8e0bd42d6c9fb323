use std::fs;

use serde_json::{Value, json};

use super::fixture::{Reply, Served, configured, contents, gzip, peer, succeed};
use crate::sandbox::Sandbox;

const JSON: &str = "application/json";
const PROTOBUF: &str = "application/x-protobuf";
const TRACE: &str = "5B8EFFF798038103D269B633813FC60C";

fn export(server: &Served, signal: &str, media_type: &str, body: impl AsRef<[u8]>) -> Reply {
    let call = server.call("POST", &format!("/v1/{signal}")).header("content-type", media_type);
    let is_gzip = body.as_ref().starts_with(&[0x1f, 0x8b]);
    let call = if is_gzip { call.header("content-encoding", "gzip") } else { call };
    call.key(&server.ingest_key).send(body)
}

fn span(id: u64, attributes: &[(&str, Value)]) -> Value {
    let attributes = attributes.iter().map(|(key, value)| json!({ "key": key, "value": value }));
    json!({
        "traceId": TRACE, "spanId": format!("{id:016x}"), "name": "step",
        "startTimeUnixNano": 1_700_000_000_000_000_000_u64, "endTimeUnixNano": "1700000001000000000",
        "attributes": attributes.collect::<Vec<_>>(),
    })
}

fn traces(spans: &[Value]) -> String {
    json!({ "resourceSpans": [{ "scopeSpans": [{ "spans": spans }] }] }).to_string()
}

fn spans_stored(server: &Served) -> Vec<Value> {
    server.events("where=source.client=ingest")
}

#[test]
fn every_captured_body_is_accepted_and_a_retry_is_stored_once() {
    let Some(folder) = sealtrail_testkit::data("otlp") else { return };
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    let files: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!files.is_empty());
    let stored =
        || server.get("/api/v1/events/count?where=source.client=ingest").json()["count"].clone();
    for file in files {
        let (name, body) = (file.file_name().unwrap().to_str().unwrap(), fs::read(&file).unwrap());
        let signal = match name {
            _ if name.contains("trace") => "traces",
            _ if name.contains("metrics") => "metrics",
            _ => "logs",
        };
        let (media_type, success) =
            if name.ends_with("json") { (JSON, "{}") } else { (PROTOBUF, "") };
        let before = stored();
        let reply = export(&server, signal, media_type, &body).ok();
        assert_eq!((reply.header("content-type"), &*reply.text()), (media_type, success), "{name}");
        let after = stored();
        assert_eq!(after == before, signal == "metrics", "{name}");
        export(&server, signal, media_type, &body).ok();
        assert_eq!(stored(), after, "{name}");
    }
}

#[test]
fn a_live_pydantic_ai_agent_is_recorded_with_the_printed_variables() {
    let Some(mut agent) = peer("agent.py") else { return };
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    for line in server.output().lines() {
        agent.envs(line.trim().strip_prefix("export ").and_then(|line| line.split_once('=')));
    }
    let used = succeed(&mut agent);

    let query = |kind: &str| -> Vec<Value> {
        let lines = succeed(&mut sandbox.command(&["query", "--type", kind]));
        lines.lines().map(|line| line.parse::<Value>().unwrap()["event"].clone()).collect()
    };
    let calls = query("tool.executed");
    let mut tools: Vec<_> =
        calls.iter().map(|call| call["resource"]["id"].as_str().unwrap()).collect();
    tools.sort_unstable();
    assert_eq!(tools, ["look_up_order", "refund"]);
    let calls = query("model.call_completed");
    let total = |side| calls.iter().map(|call| call["usage"][side].as_u64().unwrap()).sum::<u64>();
    assert_eq!(format!("{} {}", total("input_tokens"), total("output_tokens")), used);
    assert_ne!(used, "0 0");
}

#[test]
fn hex_ids_numbers_in_either_form_and_gzip_are_accepted() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    let attributes = [
        ("gen_ai.operation.name", json!({ "stringValue": "chat" })),
        ("gen_ai.usage.input_tokens", json!({ "intValue": 11 })),
        ("gen_ai.usage.output_tokens", json!({ "intValue": "5" })),
        ("db.password", json!({ "stringValue": "correct-horse-battery" })),
    ];
    export(&server, "traces", JSON, gzip(traces(&[span(1, &attributes)]).as_bytes())).ok();
    let event = &spans_stored(&server)[0];
    assert_eq!(event["run_id"], TRACE.to_lowercase());
    assert_eq!([&event["usage"]["input_tokens"], &event["usage"]["output_tokens"]], [11, 5]);
    assert!(!contents(&sandbox.log()).contains("correct-horse"));
}

#[test]
fn a_child_span_that_arrives_first_decides_nothing() {
    let root = span(1, &[("gen_ai.conversation.id", json!({ "stringValue": "chat-1" }))]);
    let mut child = span(2, &[("gen_ai.tool.name", json!({ "stringValue": "refund" }))]);
    child["parentSpanId"] = root["spanId"].clone();
    let stored = [[&root, &child], [&child, &root]].map(|order| {
        let sandbox = Sandbox::new();
        let server = Served::start(&sandbox, &[]);
        for span in order {
            export(&server, "traces", JSON, traces(std::slice::from_ref(span))).ok();
        }
        let mut events = spans_stored(&server);
        events.iter_mut().for_each(|event| event["salt"] = Value::Null);
        events.sort_by_key(|event| event["span_id"].to_string());
        events
    });
    assert_eq!(stored[0].len(), 2);
    assert_eq!(stored[0], stored[1]);
}

#[test]
fn a_batch_of_several_megabytes_is_not_lost() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    let text = [("note", json!({ "stringValue": "many words ".repeat(10_000) }))];
    let spans: Vec<_> = (1..=24).map(|id| span(id, &text)).collect();
    export(&server, "traces", JSON, traces(&spans)).ok();
    assert_eq!(spans_stored(&server).len(), 24);
}

#[test]
fn one_span_too_large_is_a_partial_success() {
    let sandbox = configured("[limits]\nevent_bytes = 4096");
    let server = Served::start(&sandbox, &[]);
    let large = span(2, &[("note", json!({ "stringValue": "word ".repeat(2000) }))]);
    let reply = export(&server, "traces", JSON, traces(&[span(1, &[]), large])).ok().json();
    assert_eq!(reply["partialSuccess"]["rejectedSpans"], "1");
    assert_eq!(spans_stored(&server).len(), 1);
}

#[test]
fn a_failure_is_answered_in_the_requests_own_type() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    let broken = export(&server, "traces", PROTOBUF, [0x0a, 0x7f]).expect(400);
    assert_eq!(broken.header("content-type"), PROTOBUF);
    // Field 1 of google.rpc.Status, the code, is INVALID_ARGUMENT.
    assert_eq!(broken.body[..2], [0x08, 3]);
    assert_eq!(export(&server, "logs", JSON, "{").expect(400).json()["code"], 3);
    export(&server, "logs", "text/plain", "{}").expect(415);
    let stranger = server.call("POST", "/v1/traces").header("content-type", PROTOBUF).send("");
    assert_eq!(stranger.expect(401).header("content-type"), PROTOBUF);
    export(&server, "traces", PROTOBUF, "").ok();
}

#[test]
fn failing_storage_is_503_and_the_retry_is_stored() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &["--no-auth"]);
    let body = traces(&[span(1, &[])]);
    let (checkpoint, aside) = (sandbox.log().join("checkpoint"), sandbox.home().join("aside"));
    fs::rename(&checkpoint, &aside).unwrap();
    fs::create_dir(&checkpoint).unwrap();
    let refused = export(&server, "traces", JSON, &body).expect(503);
    assert_eq!(refused.header("retry-after"), "1");
    assert!(!refused.text().contains(sandbox.log().to_str().unwrap()));
    assert!(server.output().contains(sandbox.log().to_str().unwrap()), "{}", server.output());

    fs::remove_dir(&checkpoint).unwrap();
    fs::rename(&aside, &checkpoint).unwrap();
    export(&server, "traces", JSON, &body).ok();
    assert_eq!(server.events(&format!("trace={}", TRACE.to_lowercase())).len(), 1);
    server.get("/healthz").ok();
}
