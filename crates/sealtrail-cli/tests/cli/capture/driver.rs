//! Runs the binary as an agent would, and reads back what it recorded.

use std::fs::File;
use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use sealtrail::Filter;
use serde_json::{Value, json};

use crate::sandbox::{Sandbox, files_under};

#[track_caller]
pub(super) fn hook(sandbox: &Sandbox, payload: impl AsRef<[u8]>) {
    let ran = sandbox.feed(&["hook"], payload).ok();
    assert_eq!((&*ran.stdout, &*ran.stderr), ("", ""));
}

pub(super) fn bash_call(command: &str) -> String {
    let input = json!({ "command": command });
    json!({ "hook_event_name": "PreToolUse", "session_id": "s", "tool_name": "Bash", "tool_input": input })
        .to_string()
}

/// The events whose type matches.
pub(super) fn events(sandbox: &Sandbox, kind: &str) -> Vec<Value> {
    let entries = sandbox.open().query(&Filter::new().kind(kind)).unwrap();
    entries.map(|entry| entry.unwrap().event_text().parse().unwrap()).collect()
}

/// The values at these JSON pointers that the event has, in one line.
pub(super) fn gist(event: &Value, pointers: &[&str]) -> String {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    pointers.iter().filter_map(|at| event.pointer(at)).map(text).collect::<Vec<_>>().join(" ")
}

/// Keeps every writer out until it is dropped.
pub(super) fn hold_the_log(sandbox: &Sandbox) -> File {
    let lock = File::open(sandbox.log().join("lock")).unwrap();
    lock.lock().unwrap();
    lock
}

/// Puts a file where the queue's folder would be, so that nothing can be queued.
pub(super) fn block_the_queue(sandbox: &Sandbox) {
    sandbox.write("home/queue", "");
}

/// The files under `queue/` with this extension.
pub(super) fn in_the_queue(sandbox: &Sandbox, extension: &str) -> Vec<PathBuf> {
    let mut files = files_under(&sandbox.home().join("queue"));
    files.retain(|file| file.extension() == Some(extension.as_ref()));
    files
}

/// Waits until a detached `catch-up` has delivered everything, and has ended its work.
pub(super) fn wait_for_the_queue(sandbox: &Sandbox) {
    let start = Instant::now();
    while !in_the_queue(sandbox, "jsonl").is_empty() {
        assert!(start.elapsed() < Duration::from_secs(600), "nobody delivers the queue");
        std::thread::sleep(Duration::from_millis(20));
    }
    for lock in in_the_queue(sandbox, "lock") {
        File::open(lock).unwrap().lock().unwrap();
    }
}

/// Python in the sandbox, running one of the scripts beside this file.
pub(super) fn script(sandbox: &Sandbox, name: &str) -> Option<Command> {
    let mut python = sandbox.program(sealtrail_testkit::python_path()?);
    python.arg(script_path(name));
    Some(python)
}

pub(super) fn script_path(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/cli/capture/peers").join(name)
}
