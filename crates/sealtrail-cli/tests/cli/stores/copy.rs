//! `copy`, and the server's `mirror`.

use std::process::Stdio;

use serde_json::json;

use super::{numbered, on};
use crate::sandbox::Sandbox;
use crate::serving::fixture::until;

const COPY: &str = "sqlite:audit.db";

fn wait_for_events(sandbox: &Sandbox, location: &str, count: u64) {
    let counted = || on(sandbox, location, "query --type tool.* --count").stdout;
    until("the copy to catch up", || (counted().trim() == count.to_string()).then_some(()));
}

#[test]
fn a_log_moves_while_it_is_written() {
    let sandbox = Sandbox::new();
    sandbox.run(&["copy", COPY]).exits(2).says("there is no log");
    sandbox.feed(&["append"], numbered(0..5)).ok();
    let report = sandbox.run(&["copy", COPY, "--json"]).ok().json();
    assert_eq!(report, json!({"copied": 7, "removed": 0, "records": 7}));
    sandbox.feed(&["append", "--log", COPY], numbered(5..6)).exits(2).says("sealtrail promote");

    let mut follow = sandbox.command(&["copy", COPY, "--follow"]);
    let mut follower = follow.stderr(Stdio::null()).spawn().unwrap();
    sandbox.feed(&["append"], numbered(5..9)).ok();
    wait_for_events(&sandbox, COPY, 9);
    sandbox.run(&["erase", "--run", "r0", "--reason", "asked", "--yes"]).ok();
    wait_for_events(&sandbox, COPY, 6);
    until("the promotion", || (on(&sandbox, COPY, "promote").code == Some(0)).then_some(()));
    assert!(until("the follower to end", || follower.try_wait().unwrap()).success());

    sandbox.feed(&["append"], numbered(9..10)).exits(2).says("audit.db");
    sandbox.feed(&["append", "--log", COPY], numbered(9..10)).ok();
    on(&sandbox, COPY, "verify --deep").ok();
}

#[test]
fn damage_stops_a_copy_with_exit_code_1() {
    let sandbox = Sandbox::new();
    sandbox.feed(&["append"], numbered(0..5)).ok();
    let segment = &sandbox.segments()[0];
    let text = std::fs::read_to_string(segment).unwrap();
    std::fs::write(segment, text.replace("\"e3\"", "\"e8\"")).unwrap();
    sandbox.run(&["copy", COPY]).exits(1).says("record 5");
}

#[cfg(unix)]
#[test]
fn the_server_keeps_its_mirror_up_to_date_to_the_end() {
    let sandbox = Sandbox::new();
    sandbox.configure("mirror = 'mysql://ann:hunter2@localhost/audit'");
    let refused = sandbox.run(&["serve", "--listen", "127.0.0.1:0"]).exits(2).says("mirror");
    assert!(!refused.stderr.contains("hunter2"));

    sandbox.configure("mirror = 'sqlite:../audit.db'");
    let mut served = crate::serving::fixture::Served::start(&sandbox, &[]);
    served.record(numbered(0..5));
    wait_for_events(&sandbox, COPY, 5);
    served.record(numbered(5..9));
    assert!(served.stop().success());
    assert_eq!(
        on(&sandbox, COPY, "checkpoint").ok().stdout,
        sandbox.run(&["checkpoint"]).ok().stdout
    );
    on(&sandbox, COPY, "verify --deep").ok();
}
