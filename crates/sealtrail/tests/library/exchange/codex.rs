//! Importing Codex's transcripts.

use std::fs;

use sealtrail::Filter;

use crate::scratch::{Scratch, entries};

/// Each of these lines is mapped otherwise today than by release 0.1.0.
const TRANSCRIPT: &str = r#"
{"timestamp":"2026-03-01T08:00:00Z","type":"session_meta","payload":{"id":"child","session_id":"parent","cwd":"/shop"}}
{"type":"response_item","payload":{"type":"message","role":"user","content":[{"text":"Build"}]}}
{"type":"response_item","payload":{"type":"function_call","name":"shell","call_id":"c"}}
{"type":"event_msg","payload":{"type":"item_completed","item":{"type":"CommandExecution","id":"c","exit_code":2}}}
{"type":"response_item","payload":{"type":"function_call_output","call_id":"c","output":"aborted by user"}}
{"type":"event_msg","payload":{"type":"token_count","info":{"total_token_usage":{"total_tokens":7},"last_token_usage":{"input_tokens":5,"output_tokens":2}}}}
{"type":"token_usage_record","payload":{"usage":{"input_tokens":6,"output_tokens":2}}}
{"type":"event_msg","payload":{"type":"task_complete","error":{"message":"quota"}}}
"#;

/// An erasure by that release remembers nothing but these.
const IDS_OF_THE_FIRST_RELEASE: [&str; 8] = [
    "22d23a4eb488ae8305f340beb14276aa",
    "7dddbbd0bde9d2b81cb234c08fc0fa98",
    "a1705ad499f7b59afd2cd82b25cb6bf6",
    "de205cced60737cd5265a931c8acd167",
    "1d7fb68d13383491a04bd205b90d1c57",
    "85edc275aa0fb210fdbb9aa580eb4393",
    "14a436c19e91d1660e46ec578566a137",
    "75bfdbd04096edf650411bd4f0338511",
];

#[test]
fn a_line_keeps_its_id_when_it_is_read_better() {
    let scratch = Scratch::new();
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("rollout.jsonl");
    fs::write(&file, TRANSCRIPT).unwrap();
    let log = scratch.log();
    log.import(&file).unwrap();
    let stored = entries(&log, &Filter::new().run("parent"));
    let ids: Vec<_> = stored.iter().map(|entry| entry.event().unwrap().id.unwrap()).collect();
    assert_eq!(ids, IDS_OF_THE_FIRST_RELEASE);
}
