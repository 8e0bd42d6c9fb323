//! The exports of LangSmith, Langfuse and LiteLLM.

use serde_json::{Value, json};

use crate::assertions::assert_each;
use crate::{assert_fields, events, field, read};

fn lines(records: &[Value]) -> String {
    records.iter().map(|record| format!("{record}\n")).collect()
}

/// The records as a table, with their lists and objects as JSON in cells.
fn table(records: &[Value]) -> String {
    let mut names: Vec<_> = records.iter().flat_map(|it| it.as_object().unwrap().keys()).collect();
    names.sort();
    names.dedup();
    let cell = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) => format!("\"{}\"", text.replace('"', "\"\"")),
        other => format!("\"{}\"", other.to_string().replace('"', "\"\"")),
    };
    let mut rows = vec![names.iter().map(|name| name.to_string()).collect::<Vec<_>>()];
    rows.extend(records.iter().map(|it| names.iter().map(|name| cell(&it[name])).collect()));
    rows.iter().map(|row| row.join(",") + "\n").collect()
}

fn langsmith_runs() -> [Value; 4] {
    let run = |id: &str, kind: &str, parent: Option<&str>, more: Value| {
        let mut run = json!({
            "id": id, "name": id, "run_type": kind, "parent_run_id": parent, "trace_id": "root",
            "start_time": "2026-03-01T08:00:00.000000", "end_time": "2026-03-01 08:00:01.500000",
            "session_id": "project", "extra": {"metadata": {"thread_id": "t", "ls_model_name": "m"}},
            "prompt_tokens": 100, "completion_tokens": 20, "total_cost": "0.25",
        });
        run.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        run
    };
    [
        run("root", "chain", None, json!({})),
        run("node", "chain", Some("root"), json!({})),
        run("ask", "llm", Some("node"), json!({"prompt_token_details": {"cache_read": 40}})),
        run("grep", "tool", Some("root"), json!({"error": "Timeout"})),
    ]
}

const LANGSMITH_EVENTS: [&str; 4] = [
    "type=run.completed id=root run_id=root session_id=t outcome=ok duration_ms=1500
     time=2026-03-01T08:00:01.500000Z usage.input_tokens=100 source.format=langsmith",
    "type=span.completed run_id=root parent_span_id=root usage=",
    "type=model.call_completed run_id=root parent_span_id=node usage.model=m usage.input_tokens=100
     usage.output_tokens=20 usage.cached_input_tokens=40 usage.cost_usd=0.25",
    "type=tool.executed resource.id=grep outcome=failed error.message=Timeout usage=",
];

#[test]
fn langsmiths_runs_are_spans_in_lines_pages_and_tables() {
    let runs = langsmith_runs();
    let page = json!({"runs": runs, "cursors": {"next": null}, "parsed_query": null});
    for text in [lines(&runs), page.to_string(), table(&runs)] {
        assert_each(&events(text), &LANGSMITH_EVENTS);
    }
    assert_eq!(field(&events(lines(&runs))[2], "data"), runs[2].to_string());
}

#[test]
fn child_runs_follow_their_parent_which_is_kept_without_them() {
    let mut runs = langsmith_runs();
    for run in &mut runs {
        run.as_object_mut().unwrap().retain(|key, _| key != "trace_id" && key != "parent_run_id");
    }
    let [mut root, mut node, ask, grep] = runs.clone();
    node["child_runs"] = json!([ask]);
    root["child_runs"] = json!([node, grep]);
    let events = events(root.to_string());
    assert_each(&events, &LANGSMITH_EVENTS);
    for (event, run) in events.iter().zip(runs) {
        assert_eq!(serde_json::from_str::<Value>(&field(event, "data")).unwrap(), run);
    }
}

#[test]
fn a_run_that_its_server_has_not_counted_has_the_tokens_of_its_output() {
    let message = json!({"kwargs": {"usage_metadata": {
        "input_tokens": 9, "output_tokens": 4, "output_token_details": {"reasoning": 3},
    }}});
    let run = json!({
        "id": "b", "run_type": "llm", "start_time": 1_772_352_000_000_u64, "parent_run_id": "x",
        "dotted_order": "20260301T080000000000Za.20260301T080000000000Zx.20260301T080000000000Zb",
        "outputs": {"generations": [[{"message": message}]]}, "prompt_tokens": 0,
    });
    let expected = "run_id=a usage.input_tokens=9 usage.reasoning_tokens=3";
    assert_fields(&events(run.to_string())[0], expected);
}

#[test]
fn a_run_that_has_not_ended_is_no_span_yet() {
    let run = json!({"id": "a", "run_type": "chain", "start_time": "2026-03-01T08:00:00Z"});
    assert_fields(&events(run.to_string())[0], "type=system.event outcome= span_id=");
}

fn langfuse_trace() -> Value {
    json!({
        "id": "t1", "timestamp": "2026-03-01T08:00:00.000Z", "name": "support", "sessionId": "s",
        "bookmarked": false, "projectId": "p", "latency": 2.5, "input": "Hello", "tags": ["a"],
    })
}

fn langfuse_observations() -> [Value; 2] {
    [
        json!({
            "id": "g", "traceId": "t1", "type": "GENERATION", "name": "ask", "model": "m",
            "startTime": "2026-03-01T08:00:00.000Z", "endTime": "2026-03-01T08:00:01.000Z",
            "usageDetails": {"input": 60, "input_cached_tokens": 40, "output": 20, "total": 120},
            "costDetails": {"total": 0.25}, "level": "DEFAULT", "parentObservationId": null,
        }),
        json!({
            "id": "c", "traceId": "t1", "type": "TOOL", "name": "grep", "parentObservationId": "g",
            "startTime": "2026-03-01T08:00:01.000Z", "level": "ERROR", "statusMessage": "Timeout",
        }),
    ]
}

const LANGFUSE_EVENTS: [&str; 3] = [
    "type=run.completed run_id=t1 session_id=s actor.id=support outcome= duration_ms=2500
     data.input=Hello data.observations= source.format=langfuse",
    "type=model.call_completed id=t1-g run_id=t1 usage.model=m usage.input_tokens=100
     usage.cached_input_tokens=40 usage.output_tokens=20 usage.cost_usd=0.25 outcome=ok",
    "type=tool.executed resource.id=grep parent_span_id=g outcome=failed error.message=Timeout",
];

#[test]
fn a_langfuse_trace_is_the_same_in_every_wrapping() {
    let trace = langfuse_trace();
    let observations = langfuse_observations();
    let mut whole = trace.clone();
    whole["observations"] = json!(observations);
    let meta = json!({"page": 1, "limit": 50, "totalItems": 2, "totalPages": 1});
    for text in [
        whole.to_string(),
        json!({"trace": trace, "observations": observations}).to_string(),
        lines(&[
            json!({"data": [trace], "meta": meta}),
            json!({"data": observations, "meta": meta}),
        ]),
    ] {
        assert_each(&events(text), &LANGFUSE_EVENTS);
    }
    assert_each(&events(table(&[trace])), &LANGFUSE_EVENTS[..1]);
    assert_each(&events(table(&observations)), &LANGFUSE_EVENTS[1..]);
}

#[test]
fn what_stands_beside_the_records_of_a_download_is_kept() {
    let download = json!({"scores": [{"value": 1}], "observations": langfuse_observations()});
    assert_fields(&events(download.to_string())[2], r#"data={"scores":[{"value":1}]}"#);
}

#[test]
fn langfuses_blob_storage_and_older_counts_are_read() {
    for counts in [
        json!({"usage_details": {"input": "100", "input_cache_read": "40", "output": "20", "total": "120"}}),
        json!({"usage_details": {"input": 90, "cache_read_input_tokens": 10, "output": 15, "output_reasoning": 5}}),
        json!({"usage_details": {}, "usage": {"input": 100, "output": 20, "unit": "TOKENS"}}),
        json!({"prompt_tokens": 100, "completion_tokens": 20}),
    ] {
        let mut row = json!({
            "id": "g", "trace_id": "t1", "type": "GENERATION", "parent_observation_id": "",
            "start_time": "2026-03-01 08:00:00.000000", "provided_model_name": "m",
        });
        row.as_object_mut().unwrap().extend(counts.as_object().unwrap().clone());
        let reading = read(row.to_string());
        assert_eq!(reading.notices, []);
        assert_fields(
            &reading.events[0],
            "run_id=t1 parent_span_id= usage.model=m usage.input_tokens=100 usage.output_tokens=20",
        );
    }
}

#[test]
fn a_litellm_call_brings_the_tool_results_that_are_new_in_it() {
    let call = |id| json!({"role": "assistant", "tool_calls": [{"id": id, "function": {"name": "grep", "arguments": id}}]});
    let result = |id| json!({"role": "tool", "tool_call_id": id, "content": "found"});
    let payload = json!({
        "id": "c", "trace_id": "t", "session_id": "", "call_type": "acompletion", "status": "success",
        "startTime": 1_772_352_000.25, "endTime": 1_772_352_001.5, "model": "m", "response_cost": 0.25,
        "prompt_tokens": 100, "completion_tokens": 20,
        "metadata": {"usage_object": {"prompt_tokens": 100, "prompt_tokens_details": {"cached_tokens": 40}}},
        "messages": [call("old"), result("old"), call("new"), result("new")],
    });
    let expected = [
        "type=tool.executed run_id=t resource.id=grep request_id=new data.input=new data.output=found outcome=",
        "type=model.call_completed run_id=t duration_ms=1250 usage.input_tokens=100 outcome=ok
         usage.cached_input_tokens=40 usage.cost_usd=0.25 source.format=litellm",
    ];
    assert_each(&events(payload.to_string()), &expected);
}

#[test]
fn a_spend_log_is_a_call_too() {
    let metadata =
        json!({"user_api_key_alias": "ci", "error_information": {"error_class": "Timeout"}});
    let rows = [json!({
        "request_id": "c", "call_type": "", "spend": 0, "total_tokens": 0, "session_id": "s",
        "startTime": "2026-03-01 08:00:00", "model": "m", "status": "failure", "cache_hit": "None",
        "metadata": metadata.to_string(), "messages": "{}",
    })];
    let page = json!({"data": rows, "total": 1, "page": 1, "page_size": 50, "total_pages": 1});
    for text in [lines(&rows), page.to_string(), table(&rows)] {
        let expected =
            "type=model.call_completed run_id=s outcome=failed error.code=Timeout actor.id=ci";
        assert_each(&events(text), &[expected]);
    }
}
