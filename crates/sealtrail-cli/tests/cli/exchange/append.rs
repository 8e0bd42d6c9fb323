//! `sealtrail append`.

use std::io::{BufRead, BufReader, Write};

use serde_json::{Value, json};

use super::{Desk, values};

#[test]
fn each_event_gets_its_receipt_while_the_pipe_is_still_open() {
    let desk = Desk::new();
    let mut append = desk.start(&["append"]);
    let mut input = append.0.stdin.take().unwrap();
    let mut receipts = BufReader::new(append.0.stdout.take().unwrap()).lines();
    for (count, id) in [(1, "a"), (2, "b")] {
        writeln!(input, "{}", json!({"type": "tool.executed", "id": id})).unwrap();
        let receipt: Value = serde_json::from_str(&receipts.next().unwrap().unwrap()).unwrap();
        assert_eq!(receipt["id"], id);
        assert_eq!(desk.events(&[]).len(), count);
    }
    drop(input);
    assert!(append.0.wait().unwrap().success());
}

#[test]
fn a_bad_line_is_named_and_the_others_are_stored() {
    let desk = Desk::new();
    let ran = desk
        .feed(&["append"], "{\"type\":\"a.b\"}\n{\"hunter2\":1}\n{\"type\":\"a.b\"}\nhunter2\n");
    assert_eq!((ran.code, values(&ran.stdout).len()), (Some(1), 2));
    assert!(ran.stderr.contains("stdin:2: rejected: an event needs a \"type\""), "{}", ran.stderr);
    assert!(ran.stderr.contains("stdin:4: rejected") && !ran.stderr.contains("hunter2"));
    assert_eq!(desk.events(&[]).len(), 2);
}

#[test]
fn flags_make_one_event_and_a_retry_is_stored_once() {
    let desk = Desk::new();
    let flags = [
        "append",
        "--type",
        "config.changed",
        "--id",
        "c1",
        "--run",
        "r",
        "--outcome",
        "OK",
        "--data",
        "{\"n\":3}",
    ];
    let receipts = [desk.ok(&flags), desk.ok(&flags)].map(|out| values(&out).remove(0));
    assert_eq!(receipts[0]["seq"], receipts[1]["seq"]);
    let [event] = &desk.events(&[])[..] else { panic!("not one event") };
    assert_eq!(
        [&event["run_id"], &event["outcome"], &event["data"]],
        [&json!("r"), &json!("ok"), &json!({"n": 3})]
    );

    desk.run(&["append", "--run", "r"]).exits(2);
    let ran = desk.run(&["append", "--type", "a.b", "--data", "hunter2"]);
    assert!(
        ran.code == Some(2) && ran.stderr.contains("--data") && !ran.stderr.contains("hunter2")
    );
}
