//! The exports of tracing services, and lists of chat messages, as runs.

use std::fs;

use serde_json::{Value, json};

use super::{Desk, values};

/// A question, a call of a tool, its result and the answer.
fn messages() -> Vec<Value> {
    let function = json!({"name": "weather", "arguments": r#"{"city":"Oslo"}"#});
    vec![
        json!({"role": "user", "content": "Rain today?"}),
        json!({"role": "assistant", "tool_calls": [{"id": "c1", "function": function}]}),
        json!({"role": "tool", "tool_call_id": "c1", "content": "dry until six"}),
        json!({"role": "assistant", "content": "Not before six."}),
    ]
}

fn at(second: usize) -> String {
    format!("2026-03-01T08:00:0{second}Z")
}

/// The response to the first `asked` messages.
fn completion(asked: usize) -> Value {
    let usage = json!({"prompt_tokens": 100, "completion_tokens": 20});
    json!({"id": format!("r{asked}"), "choices": [{"message": messages()[asked]}], "usage": usage})
}

fn langsmith() -> Value {
    let call = |asked: usize| {
        json!({
            "id": format!("m{asked}"), "run_type": "llm", "start_time": at(asked), "end_time": at(asked + 1),
            "inputs": {"messages": messages()[..asked]}, "outputs": completion(asked),
        })
    };
    let tool = json!({
        "id": "t", "run_type": "tool", "name": "weather", "start_time": at(2), "end_time": at(3),
        "inputs": {"city": "Oslo"}, "outputs": {"output": "dry until six"},
    });
    json!({
        "id": "root", "run_type": "chain", "name": "forecaster", "start_time": at(0), "end_time": at(5),
        "prompt_tokens": 200, "completion_tokens": 40, "child_runs": [call(1), tool, call(3)],
    })
}

fn langfuse(level_of_root: &str) -> Value {
    let call = |asked: usize| {
        json!({
            "id": format!("m{asked}"), "type": "GENERATION", "startTime": at(asked), "endTime": at(asked + 1),
            "input": json!(messages()[..asked]).to_string(), "output": messages()[asked],
            "usageDetails": {"input": 100, "output": 20}, "parentObservationId": "s",
        })
    };
    let tool = json!({
        "id": "t", "type": "TOOL", "name": "weather", "startTime": at(2), "endTime": at(3),
        "input": {"city": "Oslo"}, "output": "dry until six", "parentObservationId": "s",
    });
    let root = json!({"id": "s", "type": "SPAN", "startTime": at(0), "endTime": at(5), "level": level_of_root});
    json!({
        "id": "trace", "timestamp": at(0), "name": "forecaster", "latency": 5,
        "observations": [call(3), tool, call(1), root],
    })
}

fn spend_logs() -> Value {
    json!([1, 3].map(|asked| json!({
        "request_id": format!("r{asked}"), "call_type": "acompletion", "spend": 0.5, "session_id": "s",
        "startTime": at(asked), "endTime": at(asked + 1), "prompt_tokens": 100, "completion_tokens": 20,
        "messages": "{}", "response": completion(asked).to_string(),
        "proxy_server_request": json!({"messages": messages()[..asked]}).to_string(),
    })))
}

fn pairs() -> Value {
    json!([1, 3].map(|asked| json!({
        "request": {"messages": messages()[..asked]}, "response": completion(asked),
    })))
}

fn only_run(desk: &Desk) -> Value {
    let mut runs = values(&desk.ok(&["runs", "--all", "--json"]));
    assert_eq!(runs.len(), 1, "{runs:?}");
    runs.remove(0)
}

#[test]
fn one_conversation_is_the_same_run_from_every_export() {
    let usage = json!({"prompt_tokens": 200, "completion_tokens": 40});
    let list = json!({"messages": messages(), "usage": usage});
    for export in [langsmith(), langfuse("DEFAULT"), spend_logs(), pairs(), list] {
        let desk = Desk::new();
        desk.add("export.json", &export.to_string());
        let [stored, ..] = desk.import(&["export.json"]);
        assert_eq!(desk.import(&["export.json"]), [0, stored, 0], "{export}");
        let run = only_run(&desk);
        let figures =
            ["title", "status", "model_calls", "tool_calls", "input_tokens", "output_tokens"];
        let found = json!(figures.map(|key| &run[key]));
        assert_eq!(found, json!(["Rain today?", "ok", 2, 1, 200, 40]), "{export}");
        assert_eq!(values(&desk.ok(&["summary", "--json"]))[0]["models"]["input_tokens"], 200);
        let replay = desk.ok(&["replay", run["run_id"].as_str().unwrap()]);
        for words in [": Rain today?", "Oslo", "dry until six", ": Not before six."] {
            assert_eq!(replay.matches(words).count(), 1, "{words} in {replay}");
        }
    }
}

#[test]
fn a_langfuse_trace_fails_with_its_last_observation() {
    let desk = Desk::new();
    desk.add("trace.json", &langfuse("ERROR").to_string());
    desk.import(&["trace.json"]);
    assert_eq!(only_run(&desk)["status"], "failed");
}

#[test]
fn a_later_export_ends_a_run_that_was_under_way() {
    let desk = Desk::new();
    let mut early = langsmith();
    early["end_time"] = Value::Null;
    early["child_runs"].as_array_mut().unwrap().truncate(1);
    desk.add("early.json", &early.to_string());
    desk.add("late.json", &langsmith().to_string());
    desk.import(&["early.json"]);
    assert_eq!(only_run(&desk)["status"], "open");
    desk.import(&["late.json"]);
    let run = only_run(&desk);
    assert_eq!(json!([run["status"], run["model_calls"]]), json!(["ok", 2]));
}

#[test]
fn conversations_in_a_folder_are_read_only_on_request() {
    let desk = Desk::new();
    fs::create_dir(desk.path("work")).unwrap();
    desk.add("work/train.jsonl", &json!({"messages": messages()}).to_string());
    assert_eq!(desk.import(&["work"]), [0, 0, 0]);
    desk.import(&["work", "--format", "openai"]);
    assert_eq!(only_run(&desk)["title"], "Rain today?");
}

#[test]
fn the_name_of_a_conversation_does_not_depend_on_its_secrets() {
    let name = |address: &str| {
        let desk = Desk::new();
        desk.add("chat.json", &json!([{"role": "user", "content": address}]).to_string());
        desk.import(&["chat.json"]);
        only_run(&desk)["run_id"].clone()
    };
    assert_eq!(name("Write to ana@example.com"), name("Write to bo@example.com"));
    assert_ne!(name("Write to ana@example.com"), name("Call ana@example.com"));
}

#[test]
fn costs_and_the_parts_of_tokens_survive_an_export_as_otlp() {
    let desk = Desk::new();
    let call = |usage| json!({"type": "model.call_completed", "run_id": "r", "usage": usage});
    let stated = call(json!({"model": "gpt-4o", "input_tokens": 100, "cost_usd": 0.01}));
    let estimated = call(json!({"model": "claude-sonnet-4-5", "input_tokens": 10_000,
        "cached_input_tokens": 9000, "cache_write_tokens": 990, "output_tokens": 50,
        "reasoning_tokens": 5}));
    desk.feed(&["append"], format!("{stated}\n{estimated}\n")).ok();
    let totals = |desk: &Desk| values(&desk.ok(&["usage", "--by", "model", "--json"]));
    for options in [&[][..], &["--protobuf"]] {
        let other = Desk::new();
        let name = if options.is_empty() { "spans.jsonl" } else { "spans.pb" };
        let mut export = desk.program(env!("CARGO_BIN_EXE_sealtrail"));
        let export = export.args(["export", "--format", "otlp"]).args(options).output().unwrap();
        fs::write(other.path(name), export.stdout).unwrap();
        other.import(&[name]);
        assert_eq!(totals(&other), totals(&desk), "{name}");
    }
}

#[test]
fn a_hashed_trace_keeps_its_agent_and_counts_but_none_of_its_words() {
    let span = |id: u64, name: &str, attributes: Value| {
        json!({"signal": "traces", "traceId": format!("{:032x}", 1), "spanId": format!("{id:016x}"),
            "parentSpanId": format!("{:016x}", id - 1), "name": name, "attributes": attributes,
            "resource": {}, "scope": {}})
    };
    let history = json!(messages()).to_string();
    let agent = json!({"openinference.span.kind": "AGENT", "input.value": history});
    let call = json!({"gen_ai.operation.name": "chat", "gen_ai.input.messages": history,
        "gen_ai.usage.input_tokens": 100});
    let desk = Desk::new();
    fs::create_dir_all(desk.home()).unwrap();
    fs::write(desk.home().join("config.toml"), "[redaction]\ncontent = \"hashes\"").unwrap();
    let spans = [span(1, "Front desk", agent), span(2, "chat", call)];
    desk.add("spans.jsonl", &format!("{}\n{}\n", spans[0], spans[1]));
    desk.import(&["spans.jsonl"]);
    let run = only_run(&desk);
    assert_eq!(json!([run["actor"], run["input_tokens"]]), json!(["Front desk", 100]));
    let stored = desk.ok(&["query", "--json"]);
    assert!(["Rain", "Oslo", "until six"].iter().all(|word| !stored.contains(word)), "{stored}");
}
