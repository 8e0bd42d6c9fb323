//! Objects that hold a list: a page is unwrapped, and anything else is kept whole.

use serde_json::{Value, json};

use crate::{events, read};

fn items() -> Value {
    json!([{"time": "2026-03-01T08:00:00Z", "name": "start"}, {"time": "2026-03-01T08:00:01Z", "name": "end"}])
}

#[track_caller]
fn assert_kept_whole(object: &Value) {
    let reading = read(object.to_string());
    let data: Vec<_> =
        reading.events.iter().map(|event| event.data.as_ref().unwrap().text()).collect();
    assert_eq!(data, [object.to_string()]);
}

#[test]
fn an_object_with_fields_of_its_own_is_kept_whole() {
    for key in ["events", "rows", "items", "records", "logs", "entries", "results", "data"] {
        for list in [json!([]), items(), json!([1])] {
            assert_kept_whole(&json!({"level": "error", "msg": "found nothing", key: list}));
            assert_kept_whole(&json!({"count": 2, "meta": {"user": "ana"}, key: list}));
            assert_kept_whole(&json!({"status": "failed", key: list}));
            assert_kept_whole(&json!({"ok": false, key: list}));
        }
    }
    assert_kept_whole(&json!({"events": items(), "logs": items()}));
    assert_kept_whole(&json!({"events": items(), "Events": items()}));
}

#[test]
fn a_langsmith_run_is_kept_whole() {
    assert_kept_whole(&json!({
        "id": "0b0e6d1c-5a55-4a8e-9d3a-0c7f6f1d2e01", "name": "ChatModel", "run_type": "llm",
        "start_time": "2026-03-01T08:00:00", "inputs": {"prompt": "hello"}, "outputs": {"text": "hi"},
        "events": items(),
    }));
}

#[test]
fn a_page_gives_the_events_of_its_list() {
    let alone = events(items().to_string());
    assert_eq!(alone.len(), 2);
    for page in [
        json!({"Records": items()}),
        json!({"count": 2, "next": null, "previous": null, "results": items()}),
        json!({"object": "list", "data": items(), "first_id": "a", "last_id": "b", "has_more": false}),
        json!({"entries": items(), "nextPageToken": "abc"}),
        json!({"status": "success", "items": items(), "meta": {"page": 1, "per_page": 50}}),
        json!({"events": [], "logs": items(), "errors": []}),
    ] {
        assert_eq!(events(page.to_string()), alone, "{page}");
    }
}

#[test]
fn forgekeepers_tail_is_a_page_whatever_stands_beside_it() {
    let row = json!({"ts": "2026-03-01T08:00:00Z", "actor": "tool", "act": "tool_call"});
    let tail = json!({"ok": true, "conv_id": "c1", "rows": [row]});
    assert_eq!(events(tail.to_string()), events(row.to_string()));
}

#[test]
fn an_empty_page_is_named() {
    let reading = read(r#"{"ok":true,"rows":[],"next_cursor":null}"#);
    assert_eq!(reading.events, []);
    assert!(reading.notices[0].text.contains("empty list"), "{:?}", reading.notices);
}

#[test]
fn other_readers_drop_no_object_for_one_of_its_keys() {
    assert_kept_whole(&json!({"msg": "usage", "resource_metrics": {"cpu": 0.5}}));
    assert_kept_whole(&json!({"msg": "collected", "resourceLogs": []}));
    assert_kept_whole(
        &json!({"audit_name": "a", "start_time": "2026-03-01T08:00:00", "entries": []}),
    );
    assert_kept_whole(
        &json!({"contentHash": "0", "runStartedAt": 1, "toolExecutions": [{"tool": "grep"}], "events": []}),
    );
}

#[test]
fn every_signal_of_an_otlp_request_is_read() {
    let group = json!([{"scopeLogs": [{"logRecords": [{"body": {"stringValue": "tick"}}]}]}]);
    let metrics = json!([{"scopeMetrics": []}]);
    let request = json!({"resourceSpans": [], "resourceMetrics": metrics, "resourceLogs": group});
    assert_eq!(events(request.to_string()).len(), 1);
}

#[test]
fn a_record_of_a_bundle_without_its_line_is_rejected() {
    let reading = read(r#"{"format":"sealtrail.bundle/1","records":[{"proof":[]}]}"#);
    assert_eq!(reading.rejected.len(), 1);
}

#[test]
fn samples_with_a_list_named_like_a_page_are_all_stored() {
    let Some(root) = sealtrail_testkit::data("misread") else { return };
    let expected: Value =
        serde_json::from_slice(&std::fs::read(root.join("expected.json")).unwrap()).unwrap();
    let files = std::fs::read_dir(root.join("list-named-events")).unwrap();
    let stored: usize =
        files.map(|file| events(std::fs::read(file.unwrap().path()).unwrap()).len()).sum();
    assert_eq!(expected["list-named-events"]["stored"], stored);
}
