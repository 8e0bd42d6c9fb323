//! The folders and the output of coding agents.

use serde_json::json;

use super::{Way, counts, each_way, lines};
use crate::sandbox::Sandbox;

const SESSION: &str = "5f0c2a9e-7b1d-4c36-8e42-a1b2c3d4e5f6";

#[test]
fn headless_output_without_times_is_stored_once() {
    let start =
        json!({"type": "system", "subtype": "init", "session_id": SESSION, "uuid": SESSION});
    let end =
        json!({"type": "result", "subtype": "success", "session_id": SESSION, "num_turns": 1});
    let output = format!("{start}\n{end}\n");
    each_way(|way| {
        assert_eq!(way.import("run.jsonl", &output), counts(2, 0));
        assert_eq!(way.import_path("-", &output), counts(0, 2));
    });
}

#[test]
fn a_folder_gives_side_calls_and_subagents_but_no_saved_output() {
    let way = Way::local(Sandbox::new());
    let side_call = json!({
        "parentUuid": null, "type": "attachment", "sessionId": SESSION, "timestamp": "2026-04-02T07:00:00Z",
        "attachment": {"type": "model_call", "came": {"usage": {"input_tokens": 9}}},
    });
    let subagent = json!({
        "sessionId": "child", "projectHash": "p", "kind": "subagent", "startTime": "2026-04-02T07:00:00Z",
    });
    for (name, text) in [
        (".claude/projects/p/s/subagents/model-calls/calls.jsonl.record", side_call.to_string()),
        (".claude/projects/p/s/tool-results/t.txt", lines("foreign")),
        (".claude/file-history/s/f@v1", lines("foreign")),
        (".claude/history.jsonl", lines("foreign")),
        (".gemini/tmp/p/chats/mother/child.jsonl", subagent.to_string()),
        (".gemini/tmp/p/tool-outputs/t.txt", lines("foreign")),
        (".gemini/tmp/p/logs.json", lines("foreign")),
    ] {
        let path = way.sandbox.path().join("agents").join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    assert_eq!(way.import_path("agents", ""), counts(3, 0));
    assert_eq!(way.count("model.call_completed"), 1);
    assert_eq!(way.count("mother"), 1);
    assert_eq!(way.import_path("agents/.claude/projects/p/s/tool-results", ""), counts(1, 0));
}
