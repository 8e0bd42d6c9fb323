use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::json;

use super::{append, ask, holding, refusal, values};
use crate::sandbox::Sandbox;

#[test]
fn a_pipe_gets_every_stored_line_in_log_order() {
    let sandbox = Sandbox::new();
    append(&sandbox, (0..1200).map(|n| json!({"type": "note", "data": {"n": n}})));
    let records = values(&ask(&sandbox, "query"));
    assert!(
        records
            .iter()
            .map(|record| &record["event"]["data"]["n"])
            .eq(&(0..1200).collect::<Vec<_>>())
    );
    assert_eq!(ask(&sandbox, "query --format table").lines().count(), 1201);
    assert_eq!(ask(&sandbox, "query --reverse --limit 1 --fields data.n"), "{\"data.n\":1199}\n");
    assert_eq!(ask(&sandbox, "query --count --where data.n>=1000"), "200\n");
}

#[test]
fn fields_keep_their_digits_and_a_missing_one_is_null() {
    let sandbox = Sandbox::new();
    append(
        &sandbox,
        [json!({"type": "note", "run_id": "r", "data": {"big": u64::MAX, "one": 1.0}})],
    );
    assert_eq!(
        ask(&sandbox, "query --fields seq,run,data.big,data.one,outcome"),
        "{\"seq\":2,\"run_id\":\"r\",\"data.big\":18446744073709551615,\"data.one\":1.0,\"outcome\":null}\n"
    );
    assert!(refusal(&sandbox, "query --fields big").contains("start with `data.`"));
}

#[test]
fn counts_are_ranked_but_hours_are_in_order() {
    let sandbox = holding("ari.jsonl");
    assert_eq!(
        ask(&sandbox, "query --count-by severity --limit 2 --format csv"),
        "severity,count\ninfo,8\nerror,2\n"
    );
    let hours = values(&ask(&sandbox, "query --count-by hour"));
    assert_eq!(
        json!(hours.iter().map(|hour| &hour["count"]).collect::<Vec<_>>()),
        json!([1, 11, 1])
    );
}

#[test]
fn csv_cells_never_become_formulas() {
    let sandbox = Sandbox::new();
    let cells = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", "\r=1", "\u{1}=1", "\n =1"];
    append(&sandbox, cells.map(|cell| json!({"type": "note", "run_id": cell, "data": {"n": -5}})));
    for line in ["query --fields run_id", "query --count-by run_id", "runs"] {
        let text = ask(&sandbox, &format!("{line} --format csv"));
        let rows: Vec<_> = csv::Reader::from_reader(text.as_bytes()).into_records().collect();
        assert_eq!(rows.len(), cells.len());
        for row in rows {
            assert!(!row.unwrap()[0].trim_start().starts_with(['=', '+', '-', '@']), "{text}");
        }
    }
    assert_eq!(ask(&sandbox, "query --fields data.n --limit 1 --format csv"), "data.n\n-5\n");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let sandbox = Sandbox::new();
    let event = |n| json!({"type": "note", "run_id": if n < 1000 { n } else { 0 }, "summary": "x".repeat(199)});
    append(&sandbox, (0..2000).map(event));
    for line in
        ["query", "query --format csv", "query --format table", "tail -n 2000", "runs", "replay 0"]
    {
        let mut command = sandbox.command(&line.split(' ').collect::<Vec<_>>());
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &[][..]), "{line}");
    }
}
