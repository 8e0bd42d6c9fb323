//! `show`.

use std::fs;

use serde_json::json;

use super::{append, ask, holding, refusal, values};
use crate::sandbox::Sandbox;

fn seq_of(sandbox: &Sandbox, filters: &str) -> u64 {
    values(&ask(sandbox, &format!("query {filters}")))[0]["seq"].as_u64().unwrap()
}

#[test]
fn either_half_of_a_call_starts_with_its_input_and_output() {
    let sandbox = holding("claude-code.jsonl");
    let request = seq_of(&sandbox, "--type tool.proposed --resource Bash");
    let result = seq_of(&sandbox, "--outcome failed");
    let shown = ask(&sandbox, &format!("show {result}"));
    assert!(shown.starts_with(&format!("Record {result}  tool.executed, failed\n")), "{shown}");
    let start = format!(
        "\nInput (record {request})\n  command: make check\n  description: Check it\n\n\
         Output\n  Exit code 2\n  first\n"
    );
    assert!(shown.split("\nFields\n").next().unwrap().contains(&start), "{shown}");
    let shown = ask(&sandbox, &format!("show {request} --timezone +01:00"));
    assert!(shown.contains(&format!("\nOutput (record {result})\n")), "{shown}");
    assert!(shown.contains("\n2026-03-02 11:00:06 +01:00, in run "), "{shown}");
}

#[test]
fn as_json_it_is_the_stored_line() {
    let sandbox = holding("refund.jsonl");
    assert_eq!(ask(&sandbox, "show 4 --json"), ask(&sandbox, "query --where seq=4"));
}

#[test]
fn system_and_removed_records_are_shown_and_absent_ones_are_named() {
    let sandbox = holding("refund.jsonl");
    assert!(ask(&sandbox, "show 0").starts_with("Record 0  sealtrail.created\n"));
    let prompt = seq_of(&sandbox, "--type message.sent");
    ask(&sandbox, "erase --type message.sent --reason asked --yes");
    let notice = seq_of(&sandbox, "--type sealtrail.erased");
    let shown = ask(&sandbox, &format!("show {prompt}"));
    assert!(shown.starts_with(&format!("Record {prompt}  erased\n")), "{shown}");
    assert!(shown.contains(&format!("Record {notice}, of ")) && !shown.contains("1042"), "{shown}");
    assert_eq!(values(&ask(&sandbox, &format!("show {prompt} --json")))[0]["removed_by"], notice);
    assert!(refusal(&sandbox, "show 1,000").contains("no record 1000"));
    assert!(refusal(&sandbox, "show refund-7f3a").contains("sealtrail replay"));
}

#[test]
fn a_record_that_was_changed_is_not_shown() {
    let sandbox = Sandbox::new();
    append(&sandbox, [json!({"type": "message.sent", "text": "Pay 120."})]);
    let segment = &sandbox.segments()[0];
    fs::write(segment, fs::read_to_string(segment).unwrap().replace("Pay 120", "Pay 999")).unwrap();
    assert!(refusal(&sandbox, "show 2").contains("record 2"));
}
