//! OTLP requests, their answers, and OTLP files.

use prost::encoding::{bytes, fixed64};
use sealtrail_event::{Event, Json};
use sealtrail_formats::ReadOptions;
use sealtrail_formats::otlp::{self, Batch, DecodeError, Encoding, Signal};
use serde_json::{Value, json};

use crate::writing::export;
use crate::{assert_fields, events, field, read};

const TRACE: &str = "0af7651916cd43dd8448eb211c80319c";

fn decode(signal: Signal, encoding: Encoding, body: &[u8]) -> Result<Batch, DecodeError> {
    otlp::decode(signal, encoding, body, &ReadOptions::default())
}

fn pairs(attributes: &Value) -> Value {
    let pair = |(key, value): (&String, &Value)| match value {
        Value::String(_) => json!({"key": key, "value": {"stringValue": value}}),
        Value::Number(_) => json!({"key": key, "value": {"intValue": value.to_string()}}),
        _ => json!({"key": key, "value": value}),
    };
    attributes.as_object().unwrap().iter().map(pair).collect()
}

fn span(attributes: Value) -> Value {
    json!({"traceId": TRACE, "spanId": "b7ad6b7169203331", "name": "work",
        "startTimeUnixNano": "1772352000000000001", "endTimeUnixNano": "1772352000001500001",
        "attributes": pairs(&attributes)})
}

fn traces(spans: &[Value]) -> String {
    json!({"resourceSpans": [{"resource": {"attributes": pairs(&json!({"service.name": "shop"}))},
        "scopeSpans": [{"scope": {"name": "lib"}, "spans": spans}]}]})
    .to_string()
}

fn logs(records: &[Value]) -> String {
    json!({"resourceLogs": [{"scopeLogs": [{"logRecords": records}]}]}).to_string()
}

fn nested(number: u32, inner: Vec<u8>) -> Vec<u8> {
    let mut outer = Vec::new();
    bytes::encode(number, &inner, &mut outer);
    outer
}

fn protobuf_span(name: &[u8]) -> Vec<u8> {
    let mut span =
        [nested(1, vec![7; 16]), nested(2, vec![9; 8]), nested(5, name.to_vec())].concat();
    fixed64::encode(8, &1_772_352_000_000_000_001, &mut span);
    span
}

#[test]
fn each_instrumentation_fills_the_same_fields() {
    let model = "type=model.call_completed usage.model=m resource.id=m usage.input_tokens=5 usage.output_tokens=2 session_id=s";
    let tool = "type=tool.executed resource.type=tool resource.id=grep outcome=ok";
    for (attributes, expected) in [
        (
            json!({"gen_ai.operation.name": "chat", "gen_ai.request.model": "m", "gen_ai.usage.input_tokens": 5, "gen_ai.usage.output_tokens": 2, "gen_ai.conversation.id": "s"}),
            model,
        ),
        (
            json!({"openinference.span.kind": "LLM", "llm.model_name": "m", "llm.token_count.prompt": 5, "llm.token_count.completion": 2, "session.id": "s"}),
            model,
        ),
        (
            json!({"llm.request.type": "chat", "gen_ai.response.model": "m", "gen_ai.usage.prompt_tokens": "5", "gen_ai.usage.completion_tokens": 2, "traceloop.association.properties.thread_id": "s"}),
            model,
        ),
        (json!({"gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": "grep"}), tool),
        (json!({"openinference.span.kind": "TOOL", "tool.name": "grep"}), tool),
        (
            json!({"gen_ai.operation.name": "execute_task", "traceloop.span.kind": "tool", "traceloop.entity.name": "grep"}),
            tool,
        ),
        (
            json!({"mcp.method.name": "tools/call", "error.type": "tool_error"}),
            "type=tool.executed outcome=failed error.code=tool_error",
        ),
        (
            json!({"gen_ai.operation.name": "invoke_agent", "gen_ai.usage.input_tokens": 9}),
            "type=run.completed actor.id=work usage=",
        ),
        (
            json!({"http.route": "/"}),
            "type=span.completed actor.id=shop data.attributes.http.route=/",
        ),
    ] {
        let read = events(traces(&[span(attributes)]));
        assert_fields(&read[0], expected);
        assert_fields(
            &read[0],
            &format!("run_id={TRACE} duration_ms=1.5 time=2026-03-01T08:00:00.001500001Z"),
        );
    }
}

#[test]
fn a_coding_agents_decision_is_an_approval() {
    let attributes = json!({"event.name": "tool_decision", "session.id": "s", "tool_name": "Bash",
        "decision": "reject", "source": "user_reject", "tool_use_id": "t1"});
    let record = json!({"body": {"stringValue": "claude_code.tool_decision"}, "attributes": pairs(&attributes)});
    assert_fields(
        &events(logs(&[record]))[0],
        "type=approval.resolved outcome=blocked resource.id=Bash request_id=t1 run_id=s approval.status=denied",
    );
}

#[test]
fn ids_numbers_and_names_are_taken_in_every_spelling() {
    let mut plain = span(json!({"n": 5}));
    plain["status"] = json!({"code": 2});
    let other = json!({"trace_id": TRACE.to_uppercase(), "spanId": "t61rcWkgMzE=", "name": "work",
        "startTimeUnixNano": 1_772_352_000_000_000_001_u64, "endTimeUnixNano": 1_772_352_000_001_500_001_u64,
        "attributes": [{"key": "n", "value": {"intValue": 5}}], "status": {"code": "STATUS_CODE_ERROR"},
        "parentSpanId": "", "links": null, "events": [], "unknown": 1});
    assert_eq!(events(traces(&[other])), events(traces(&[plain])));
}

#[test]
fn a_retry_has_the_same_ids_and_twins_have_their_own() {
    let record = json!({"timeUnixNano": "1772352000000000000", "body": {"stringValue": "tick"}});
    let body = logs(&[record.clone(), record]);
    let first = events(&body);
    assert!(first[0].id.is_some() && first[0].id != first[1].id);
    assert_eq!(first, decode(Signal::Logs, Encoding::Json, body.as_bytes()).unwrap().events);
    assert_eq!(events(body.replace("tick", "a secret"))[0].id, first[0].id);
}

#[test]
fn the_order_of_spans_does_not_matter() {
    let (root, mut child) = (span(json!({"session.id": "s"})), span(json!({})));
    (child["parentSpanId"], child["spanId"]) = (root["spanId"].clone(), json!("00000000000000aa"));
    let mut backward = events(traces(&[child.clone(), root.clone()]));
    backward.reverse();
    assert_eq!(events(traces(&[root, child])), backward);
}

#[test]
fn a_bad_span_is_a_partial_success() {
    let body = traces(&[json!({"traceId": "12"}), span(json!({})), json!(4)]);
    let batch = decode(Signal::Traces, Encoding::Json, body.as_bytes()).unwrap();
    assert_eq!((batch.events.len(), batch.rejected.count()), (1, 2));
    let cause = "a span needs a trace id of 16 bytes and a span id of 8";
    let answer = otlp::response(Signal::Traces, Encoding::Json, &batch.rejected);
    assert_eq!(
        serde_json::from_slice::<Value>(&answer).unwrap(),
        json!({"partialSuccess": {"rejectedSpans": "2", "errorMessage": cause}})
    );
    let partial = nested(1, [vec![8, 2], nested(2, cause.into())].concat());
    assert_eq!(otlp::response(Signal::Traces, Encoding::Protobuf, &batch.rejected), partial);
    assert_eq!(otlp::status(Encoding::Protobuf, 503, "x"), [8, 14, 18, 1, b'x']);
    assert_eq!(otlp::status(Encoding::Json, 400, "x"), br#"{"code":3,"message":"x"}"#);
}

#[test]
fn what_is_no_request_is_refused_whole() {
    let cut = &nested(1, nested(2, nested(2, protobuf_span(b"n"))))[..20];
    for (encoding, body) in [
        (Encoding::Protobuf, cut),
        (Encoding::Json, b"[]"),
        (Encoding::Json, b"{\"resourceSpans\":7}"),
        (Encoding::Json, b"{\"resourceLogs\":[]}"),
    ] {
        assert!(matches!(decode(Signal::Traces, encoding, body), Err(DecodeError::Malformed(_))));
    }
    assert!(decode(Signal::Traces, Encoding::Protobuf, b"").unwrap().events.is_empty());
}

#[test]
fn a_protobuf_string_that_is_not_utf8_loses_no_span() {
    let body = nested(1, nested(2, nested(2, protobuf_span(b"cut \xed\xa0"))));
    assert!(field(&events(body)[0], "data.name").starts_with("cut \u{fffd}"));
}

#[test]
fn endless_nesting_and_repetition_are_refused() {
    let value = (0..2000).fold(Vec::new(), |value, _| nested(5, nested(1, value)));
    let body = nested(1, nested(2, nested(2, nested(5, value))));
    let batch = decode(Signal::Logs, Encoding::Protobuf, &body).unwrap();
    assert_eq!(batch.rejected.cause(), Some("a value is nested too deeply"));

    let mut options = ReadOptions::default();
    options.max_value_bytes = 1000;
    let scope = nested(1, nested(1, vec![b'x'; 1 << 20]));
    let body = nested(1, nested(2, [scope, nested(2, Vec::new()).repeat(1000)].concat()));
    let result = otlp::decode(Signal::Logs, Encoding::Protobuf, &body, &options);
    assert_eq!(result.err(), Some(DecodeError::TooLarge));
}

#[test]
fn every_type_of_value_comes_back_from_an_export() {
    let body = traces(&[span(json!({
        "int": i64::MIN, "double": {"doubleValue": 1.0}, "nan": {"doubleValue": "NaN"},
        "flag": {"boolValue": false}, "none": {}, "raw": {"bytesValue": "AP8="},
        "text as bytes": {"bytesValue": "aHVudGVyMg=="},
        "list": {"arrayValue": {"values": [{"kvlistValue": {"values": pairs(&json!({"a": "b"}))}}]}},
    }))]);
    let read = events(&body);
    assert!(field(&read[0], "data").contains("hunter2"), "redaction must see text in bytes");
    assert_eq!(export("otlp", &read).trim_end(), Json::parse(&body).unwrap().text());
}

#[test]
fn real_request_bodies_are_read_and_their_tokens_counted_once() {
    let Some(folder) = sealtrail_testkit::data("otlp") else { return };
    // Events, tool calls and input tokens, as counted with Python's protobuf classes and jq.
    for (name, expected) in [
        ("pydantic-ai-01.traces.pb", (12, 4, 318)),
        ("pydantic-ai-json-01.traces.json", (7, 3, 192)),
        ("openinference-langchain-01.traces.pb", (12, 2, 220)),
        ("oddvalues-01.traces.pb", (7, 7, 0)),
        ("logs-01.logs.pb", (3, 0, 50)),
        ("gemini-cli-03.metrics.json", (0, 0, 0)),
    ] {
        let read = events(std::fs::read(folder.join(name)).unwrap());
        let calls = read.iter().filter(|event| event.kind == "tool.executed").count();
        let tokens: u64 = read.iter().filter_map(|event| event.usage.input_tokens).sum();
        assert_eq!((read.len(), calls, tokens), expected, "{name}");
    }
    let gemini = events(std::fs::read(folder.join("gemini-cli-01.logs.json")).unwrap());
    assert!(gemini.iter().all(|event| event.run_id == gemini[0].session_id));
    let tokens: Vec<_> = gemini.iter().filter_map(|event| event.usage.input_tokens).collect();
    assert_eq!(tokens, [100, 200, 300, 400]);
    for file in std::fs::read_dir(folder).unwrap() {
        let path = file.unwrap().path();
        let first = read(std::fs::read(&path).unwrap());
        assert_eq!(first.rejected, [], "{path:?}");
        let data = |all: &[Event]| all.iter().map(|event| event.data.clone()).collect::<Vec<_>>();
        assert_eq!(data(&events(export("otlp", &first.events))), data(&first.events), "{path:?}");
    }
}
