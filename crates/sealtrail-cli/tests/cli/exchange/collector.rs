//! `export --format otlp` with `--to` and `--protobuf`.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::{Value, json};

use super::Desk;
use crate::sandbox::Ran;

/// A failed run of our own events in two turns, and an event of no run.
fn recorded() -> Desk {
    let events = [
        json!({"type": "run.started"}),
        json!({"type": "message.sent", "turn_id": "a", "actor": {"type": "user", "id": "customer"}, "data": {"input": "Refund 7"}}),
        json!({"type": "model.call_completed", "usage": {"model": "m", "input_tokens": 9, "output_tokens": 2}, "outcome": "ok", "duration_ms": 500}),
        json!({"type": "tool.proposed", "request_id": "c", "resource": "refund", "data": {"input": {"order": 7}}}),
        json!({"type": "tool.executed", "request_id": "c", "resource": "refund", "outcome": "ok", "data": {"output": "paid"}}),
        json!({"type": "turn.completed", "turn_id": "a", "outcome": "ok", "data": {"output": "Done"}}),
        json!({"type": "tool.executed", "turn_id": "b", "resource": "mail", "outcome": "failed", "error": "no address"}),
        json!({"type": "run.completed", "outcome": "failed", "error": "gave up"}),
        json!({"type": "config.changed", "run_id": null}),
    ];
    let lines = events.iter().zip(10..).map(|(event, second)| {
        let time = format!("2026-03-01T08:00:{second}Z");
        let mut whole =
            json!({"time": time, "run_id": "r1", "actor": {"type": "agent", "id": "billing"}});
        whole.as_object_mut().unwrap().extend(event.as_object().unwrap().clone());
        format!("{whole}\n")
    });
    let desk = Desk::new();
    desk.feed(&["append"], lines.collect::<String>()).ok();
    desk
}

/// What `collector.py` saw of an export.
fn send(desk: &Desk, script: Value, arguments: &[&str]) -> Option<Value> {
    let mut python = desk.program(sealtrail_testkit::python_path()?);
    python.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/exchange/collector.py"));
    python.arg(script.to_string()).arg(env!("CARGO_BIN_EXE_sealtrail"));
    python.args(["export", "--format", "otlp"]).args(arguments);
    Some(Ran::of(python.env("SEALTRAIL_EXPORT_HEADERS", "x-key=a%20b"), b"").ok().json())
}

fn column(rows: &Value, key: &str) -> Vec<Value> {
    rows.as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

#[test]
fn a_run_arrives_as_one_tree_with_inputs_outputs_and_failures() {
    let desk = recorded();
    let Some(seen) = send(&desk, json!([]), &[]) else { return };
    assert_eq!(seen["code"], 0, "{seen}");
    assert!(seen["said"].as_str().unwrap().contains("Left out 1 log record"), "{seen}");
    let spans = seen["spans"].as_array().unwrap();
    let shown = spans.iter().map(|span| {
        let parent = spans.iter().find(|other| other["id"] == span["parent"]);
        let place = parent.map(|parent| &parent["name"]);
        json!([
            place,
            span["name"],
            span["input.value"],
            span["output.value"],
            span["status"],
            span["ms"]
        ])
    });
    let expected = [
        json!(["turn 1", "message.sent user", "Refund 7", null, [0, ""], 0]),
        json!(["turn 1", "chat m", null, null, [1, ""], 500]),
        json!(["turn 1", "execute_tool refund", "{\"order\":7}", "paid", [1, ""], 1000]),
        json!(["turn 2", "execute_tool mail", null, null, [2, "no address"], 0]),
        json!([null, "invoke_agent billing", "Refund 7", "Done", [2, "gave up"], 7000]),
        json!(["invoke_agent billing", "turn 1", "Refund 7", "Done", [1, ""], 4000]),
        json!(["invoke_agent billing", "turn 2", null, null, [0, ""], 0]),
    ];
    assert_eq!(shown.collect::<Vec<_>>(), expected);
    assert_eq!(spans[1]["gen_ai.usage.input_tokens"], 9);
    let traces: BTreeSet<_> = spans.iter().map(|span| span["trace"].as_str()).collect();
    assert_eq!(traces.len(), 1);
    assert_eq!(send(&desk, json!([]), &[]).unwrap()["spans"], seen["spans"]);
}

#[test]
fn a_coding_agents_calls_arrive_once_and_its_subagent_lies_in_its_turn() {
    let Some(recording) = sealtrail_testkit::data("agents/codex-subagent") else { return };
    let desk = Desk::new();
    for source in ["transcript", "otlp"] {
        desk.import(&[recording.join(source).to_str().unwrap()]);
    }
    let run = desk.run(&["runs", "--json"]).ok().json_lines().remove(0);
    let arguments = ["--run", run["run_id"].as_str().unwrap()];
    let Some(seen) = send(&desk, json!([]), &arguments) else { return };
    let spans = seen["spans"].as_array().unwrap();
    let count = |kind| spans.iter().filter(|span| span["openinference.span.kind"] == kind).count();
    assert_eq!(
        json!([count("TOOL"), count("LLM")]),
        json!([run["tool_calls"], run["model_calls"]])
    );

    let call = spans.iter().find(|span| span["name"] == "execute_tool exec_command");
    let ancestry =
        std::iter::successors(call, |it| spans.iter().find(|up| up["id"] == it["parent"]));
    let names: Vec<_> = ancestry.skip(1).map(|span| span["name"].as_str().unwrap()).collect();
    assert_eq!(names, ["invoke_agent count", "turn 1", "invoke_agent codex"]);
}

#[test]
fn batches_are_tried_again_or_halved_and_carry_the_headers() {
    let arguments = ["--run", "r1", "--batch-size", "4"];
    let Some(seen) = send(&recorded(), json!([503, 429, 413]), &arguments) else { return };
    assert_eq!(column(&seen["requests"], "action"), [503, 429, 413, 200, 200, 200]);
    assert_eq!(column(&seen["requests"], "key"), ["a b"; 6]);
    assert_eq!(column(&seen["spans"], "id").len(), 7);
    assert_eq!(seen["said"], "Sent 7 spans.\n");
}

#[test]
fn a_refusal_a_rejection_and_silence_each_end_with_their_cause() {
    let desk = recorded();
    for (action, timeout, code, cause) in [
        (json!(401), "60", 2, "answered 401"),
        (json!("reject"), "60", 1, "rejected 2 of them: too old"),
        (json!("hang"), "2", 2, "timeout"),
    ] {
        let arguments = ["--run", "r1", "--timeout", timeout, "--header", "x-key: other"];
        let Some(seen) = send(&desk, json!([action]), &arguments) else { return };
        assert!(seen["code"] == code && seen["said"].as_str().unwrap().contains(cause), "{seen}");
        assert_eq!(column(&seen["requests"], "key"), ["other"]);
    }
    desk.run(&["export", "--format", "ari", "--protobuf"]).exits(2).says("only the format otlp");
}

#[test]
fn a_trace_goes_out_in_protobuf_as_it_came() {
    let values = [
        json!({"stringValue": "é"}),
        json!({"intValue": "-3"}),
        json!({"doubleValue": 0.5}),
        json!({"bytesValue": "/wA="}),
        json!({"arrayValue": {"values": [{"boolValue": false}]}}),
        json!({"kvlistValue": {"values": [{"key": "k", "value": {"intValue": "0"}}]}}),
    ];
    let attributes: Vec<_> =
        values.iter().zip('a'..).map(|(value, key)| json!({"key": key, "value": value})).collect();
    let span = json!({"traceId": "ab".repeat(16), "spanId": "cd".repeat(8), "flags": 257, "name": "step",
        "kind": 3, "startTimeUnixNano": "1700000000000000001", "endTimeUnixNano": "1700000001000000000",
        "attributes": attributes, "events": [{"timeUnixNano": "5", "name": "e"}], "status": {"code": 2}});
    let scope = json!({"scope": {"name": "s"}, "schemaUrl": "u", "spans": [span]});
    let desk = Desk::new();
    desk.feed(&["import", "-"], json!({"resourceSpans": [{"scopeSpans": [scope]}]}).to_string())
        .ok();

    let other = Desk::new();
    let protobuf = desk.command(&["export", "--format", "otlp", "--protobuf"]).output().unwrap();
    other.write("trace.pb", protobuf.stdout);
    other.import(&["trace.pb"]);
    let as_json = |desk: &Desk| desk.ok(&["export", "--format", "otlp"]);
    assert!(as_json(&desk).contains("/wA="));
    assert_eq!(as_json(&other), as_json(&desk));
}
