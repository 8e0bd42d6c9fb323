//! A hook that cannot write at once loses nothing, and keeps no agent waiting.

use std::fs::{self, File};

use sealtrail::{Event, Filter};
use serde_json::json;

use super::driver::{
    bash_call, events, gist, hold_the_log, hook, in_the_queue, wait_for_the_queue,
};
use super::remote::listener;
use crate::sandbox::{Ran, Sandbox, files_under};

/// A hook whose `catch-up` cannot be started, so that the queue stays as the hook leaves it.
pub(super) fn lone_hook(sandbox: &Sandbox, options: &[&str], payload: &str) -> Ran {
    let mut command = sandbox.command(&[&["hook"], options].concat());
    command.env("SEALTRAIL_PROGRAM", sandbox.path().join("missing"));
    Ran::of(&mut command, payload.as_bytes())
}

/// A log with the call `first`, and a queue with these.
fn with_queued(commands: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    hook(&sandbox, bash_call("first"));
    let _lock = hold_the_log(&sandbox);
    // Only the first of them waits. The others would hang this test if they did.
    let mut timeout = "0.05";
    for command in commands {
        lone_hook(&sandbox, &["--timeout", timeout], &bash_call(command)).ok();
        timeout = "3600";
    }
    assert_eq!(in_the_queue(&sandbox, "jsonl").len(), commands.len());
    sandbox
}

pub(super) fn commands(sandbox: &Sandbox) -> Vec<String> {
    let calls = events(sandbox, "tool.proposed");
    calls.iter().map(|call| gist(call, &["/data/input/command"])).collect()
}

fn runs_with_gaps(sandbox: &Sandbox) -> Vec<String> {
    events(sandbox, "audit.log_failure").iter().map(|gap| gist(gap, &["/run_id"])).collect()
}

#[test]
fn a_hook_is_answered_while_a_large_index_is_missing() {
    let sandbox = Sandbox::new();
    sandbox.open().record_all((0..66_000).map(|_| Event::new("x"))).unwrap();
    let index = sandbox.log().join("index");
    fs::remove_dir_all(&index).unwrap();
    let catching_up = File::create(sandbox.write("log/index/catch-up.lock", "")).unwrap();
    catching_up.lock().unwrap();

    for command in ["one", "two"] {
        sandbox.feed(&["hook", "--timeout", "3600"], bash_call(command)).ok();
    }
    assert_eq!(in_the_queue(&sandbox, "jsonl").len(), 2);
    assert!(files_under(&index).iter().all(|file| file.extension() != Some("idx".as_ref())));

    drop(catching_up);
    wait_for_the_queue(&sandbox);
    hook(&sandbox, bash_call("three"));
    assert_eq!(commands(&sandbox), ["one", "two", "three"]);
    assert_eq!(sandbox.open().count(&Filter::new()).unwrap(), 66_003);
}

#[test]
fn the_next_writer_delivers_the_queue_first_and_only_once() {
    let sandbox = with_queued(&["PGPASSWORD=Walrus42 psql", "same", "same"]);
    let files = in_the_queue(&sandbox, "jsonl");
    let texts: Vec<_> = files.iter().map(|file| fs::read_to_string(file).unwrap()).collect();
    assert!(!texts.concat().contains("Walrus42"));
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&files[0].metadata().unwrap()) & 0o077, 0);

    let before_delivery = sealtrail::Timestamp::now();
    sandbox.open().record(Event::tool_proposed("Bash").input(json!({"command": "last"}))).unwrap();
    let expected = ["first", "PGPASSWORD=[REDACTED_PASSWORD] psql", "same", "same", "last"];
    assert_eq!(commands(&sandbox), expected);
    let time = gist(&events(&sandbox, "tool.proposed")[1], &["/time"]);
    assert!(time.parse::<sealtrail::Timestamp>().unwrap() < before_delivery);

    // As after a crash between the commit and the removal of the files.
    for (file, text) in files.iter().zip(texts) {
        fs::write(file, text).unwrap();
    }
    sandbox.run(&["catch-up"]).ok();
    assert_eq!(commands(&sandbox), expected);
    assert!(in_the_queue(&sandbox, "jsonl").is_empty());
}

#[test]
fn a_call_that_cursor_sends_to_two_hooks_is_queued_once() {
    let sandbox = with_queued(&[]);
    let payload = json!({
        "hook_event_name": "preToolUse", "cursor_version": "1", "tool_name": "Read", "tool_use_id": "a",
    });
    let _lock = hold_the_log(&sandbox);
    for _ in 0..2 {
        lone_hook(&sandbox, &["--timeout", "0.05"], &payload.to_string()).ok();
    }
    assert_eq!(in_the_queue(&sandbox, "jsonl").len(), 1);
}

#[test]
fn a_damaged_file_is_set_aside_and_shows_as_a_gap() {
    let sandbox = with_queued(&["one", "two", "three"]);
    let file = &in_the_queue(&sandbox, "jsonl")[1];
    fs::write(file, fs::read_to_string(file).unwrap().replace("two", "owt")).unwrap();
    sandbox.run(&["catch-up"]).ok();
    assert_eq!(commands(&sandbox), ["first", "one", "three"]);
    assert_eq!(runs_with_gaps(&sandbox), ["s"]);
    assert_eq!(in_the_queue(&sandbox, "aside").len(), 1);
}

#[test]
fn a_full_queue_leaves_a_marker() {
    let sandbox = with_queued(&["one"]);
    let folder = in_the_queue(&sandbox, "jsonl")[0].with_file_name("");
    // The queue is measured by the sizes in its names.
    let large = folder.join(format!("{}-{}-0.jsonl", "0".repeat(26), 64 << 20));
    fs::write(&large, "").unwrap();
    lone_hook(&sandbox, &[], &bash_call("two")).exits(1).says("the queue is full");
    fs::remove_file(large).unwrap();
    sandbox.run(&["catch-up"]).ok();
    assert_eq!(commands(&sandbox), ["first", "one"]);
    assert_eq!(runs_with_gaps(&sandbox), ["s"]);
}

#[test]
fn queued_events_do_not_escape_an_erasure() {
    let sandbox = with_queued(&["echo Quokka", "echo Quokka again", "kept"]);
    let damaged = &in_the_queue(&sandbox, "jsonl")[1];
    fs::write(damaged, "Quokka").unwrap();
    sandbox.run(&["erase", "--text", "Quokka", "--reason", "asked", "--yes"]).ok();
    assert_eq!(commands(&sandbox), ["first", "kept"]);
    for file in files_under(sandbox.path()) {
        let text = String::from_utf8_lossy(&fs::read(&file).unwrap()).into_owned();
        assert!(!text.contains("Quokka"), "{file:?}");
    }
}

#[test]
fn what_a_broken_server_did_not_take_goes_first_with_the_next_sender() {
    const RECEIPT: &str = r#"{"receipts":[{"seq":1,"id":"a"}]}"#;
    let (url, bodies) = listener(&[("500 Broken", ""), ("200 OK", RECEIPT), ("200 OK", RECEIPT)]);
    let sandbox = Sandbox::new();
    lone_hook(&sandbox, &["--server", &url], &bash_call("PGPASSWORD=Walrus42 psql")).ok();
    assert_eq!(in_the_queue(&sandbox, "jsonl").len(), 1);
    sandbox.feed(&["append", "--server", &url], "{\"type\":\"later\"}\n").ok();

    let bodies = bodies.join().unwrap();
    assert!(bodies[0].contains("[REDACTED_PASSWORD]") && bodies[2].contains("later"));
    // The server may have stored the first attempt, so the second must be a duplicate of it.
    assert_eq!(bodies[0], bodies[1]);
    assert!(in_the_queue(&sandbox, "jsonl").is_empty());
}

#[test]
fn a_queued_event_that_the_server_refuses_stops_no_other() {
    const RECEIPT: &str = r#"{"receipts":[{"seq":1,"id":"a"}]}"#;
    let (url, bodies) =
        listener(&[("500 Broken", ""), ("422 No", ""), ("200 OK", RECEIPT), ("200 OK", RECEIPT)]);
    let sandbox = Sandbox::new();
    lone_hook(&sandbox, &["--server", &url], &bash_call("refused")).ok();
    sandbox.feed(&["append", "--server", &url], "{\"type\":\"later\"}\n").ok();

    let bodies = bodies.join().unwrap();
    assert!(bodies[2].contains("audit.log_failure") && bodies[3].contains("later"));
    assert!(bodies[2].contains(r#""run_id":"s""#));
    assert_eq!(in_the_queue(&sandbox, "aside").len(), 1);
}

#[test]
fn a_ruined_file_a_cut_payload_and_a_broken_configuration_leave_gaps_in_their_runs() {
    let sandbox = with_queued(&["one"]);
    fs::write(&in_the_queue(&sandbox, "jsonl")[0], [0xff; 40]).unwrap();
    sandbox.run(&["catch-up"]).ok();
    sandbox.feed(&["hook"], r#"{"session_id":"cut","tool_input":{"comm"#);
    sandbox.configure("[limits");
    sandbox.feed(&["hook"], r#"{"hook_event_name":"Stop","session_id":"unset"}"#);
    sandbox.configure("");
    sandbox.run(&["catch-up"]).ok();
    assert_eq!(runs_with_gaps(&sandbox), ["s", "cut", "unset"]);
}

#[test]
fn a_queued_event_that_was_erased_does_not_come_back() {
    let sandbox = with_queued(&[]);
    let payload = json!({
        "hook_event_name": "preToolUse", "cursor_version": "1", "tool_name": "Quokka", "tool_use_id": "a",
    });
    hook(&sandbox, payload.to_string());
    sandbox.run(&["erase", "--text", "Quokka", "--reason", "asked", "--yes"]).ok();
    let lock = hold_the_log(&sandbox);
    lone_hook(&sandbox, &["--timeout", "0.05"], &payload.to_string()).ok();
    assert_eq!(in_the_queue(&sandbox, "jsonl").len(), 1);
    drop(lock);
    sandbox.run(&["catch-up"]).ok();
    assert_eq!(commands(&sandbox), ["first"]);
}

#[test]
fn the_home_folder_tells_what_waits_and_for_whom() {
    let sandbox = with_queued(&["one", "two"]);
    sandbox.open().note_failure("lost").unwrap();
    let home = sealtrail::Home::new(sandbox.home());
    let [queue] = &home.queues().unwrap()[..] else { panic!("not one queue") };
    assert_eq!(queue.destination, Some(sandbox.open().location().to_string()));
    assert_eq!((queue.events, queue.markers), (2, 1));
    let files = in_the_queue(&sandbox, "jsonl");
    assert_eq!(queue.bytes, files.iter().map(|file| file.metadata().unwrap().len()).sum::<u64>());
    assert!(queue.oldest.is_some());

    sandbox.run(&["catch-up"]).ok();
    assert_eq!(home.queues().unwrap(), []);
}
