//! Kills `maintain` and `erase` before each system call that changes a file.
#![cfg(target_os = "linux")]

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use sealtrail::{Event, Filter, Severity};

use super::record_days_ago;
use crate::sandbox::{BINARY, Ran, Sandbox, files_under};

/// A killed process loses nothing that it has written, so a sync is no step of its own.
const CALLS: [&str; 5] = ["pwrite64", "ftruncate", "/^rename", "/^unlink", "/^mkdir"];
const NAME: &str = "Quillfeather";

/// A segment of each age: due for the archive, due for compression, and in use.
fn aged_log() -> Sandbox {
    let sandbox = Sandbox::new();
    let archive = sandbox.path().join("archive");
    sandbox.configure(&format!(
        "[retention]\ndebug = '7d'\n[storage]\narchive = '{}'",
        archive.display()
    ));
    for days in [40, 10, 0] {
        let debug =
            Event::new("message.sent").severity(Severity::Debug).id(format!("debug-{days}"));
        let named = Event::tool_call("search").agent(NAME).id(format!("named-{days}"));
        record_days_ago(
            &sandbox,
            days,
            [debug, named, Event::tool_call("pay").id(format!("other-{days}"))],
        );
    }
    sandbox
}

fn ids(sandbox: &Sandbox) -> BTreeSet<String> {
    let entries = sandbox.open().query(&Filter::new().kind("tool.*").kind("message.*")).unwrap();
    entries.map(|entry| entry.unwrap().event().unwrap().id.unwrap()).collect()
}

fn holds_the_name(path: &PathBuf) -> bool {
    let mut bytes = fs::read(path).unwrap();
    bytes.extend(zstd::decode_all(&bytes[..]).unwrap_or_default());
    memchr::memmem::find(&bytes, NAME.as_bytes()).is_some()
}

/// Runs `command` on the same log again and again, killing it one step later each time.
/// `finish` is called on what is left, after which exactly `doomed` must be gone.
fn kill_at_each_step(sandbox: &Sandbox, command: &[&str], doomed: &[&str], finish: impl Fn()) {
    let Some(strace) = sealtrail_testkit::tool("strace") else { return };
    let mut survivors = ids(sandbox);
    assert!(doomed.iter().all(|id| survivors.remove(*id)));
    let files = files_under(sandbox.path()).into_iter();
    let saved: Vec<_> = files.map(|path| (fs::read(&path).unwrap(), path)).collect();
    let (mut kills, mut left_pending) = (0, 0);
    for call in CALLS {
        for step in 1.. {
            for folder in [sandbox.home(), sandbox.log(), sandbox.path().join("archive")] {
                let _ = fs::remove_dir_all(folder);
            }
            for (bytes, path) in &saved {
                sandbox.write(path.to_str().unwrap(), bytes);
            }
            let inject = format!("inject={call}:signal=KILL:when={step}");
            let mut traced = sandbox.program(strace.get_program());
            traced.args(["-o", "/dev/null", "-e", &format!("trace={call}"), "-e", &inject, BINARY]);
            let ran = Ran::of(traced.args(command), b"");
            if ran.code.is_some() {
                ran.ok();
                break;
            }
            let at = format!("killed before {call} number {step}");
            let found = sandbox.open().verify().unwrap();
            assert!(found.is_verified(), "{at}: {:?}", found.problems);
            assert!(ids(sandbox).is_superset(&survivors), "{at}");
            (kills, left_pending) = (kills + 1, left_pending + found.removal_pending.min(1));

            finish();
            let found = sandbox.open().verify().unwrap();
            assert!(found.is_verified(), "{at}: {:?}", found.problems);
            assert_eq!((found.removed, found.removal_pending), (doomed.len() as u64, 0), "{at}");
            assert_eq!(ids(sandbox), survivors, "{at}");
        }
    }
    assert!(
        kills >= 15 && left_pending >= 3,
        "{kills} kills, {left_pending} left a removal pending"
    );
}

#[test]
fn maintain_can_be_killed_at_each_step() {
    let sandbox = aged_log();
    let maintain = ["maintain", "--no-verify"];
    kill_at_each_step(&sandbox, &maintain, &["debug-40", "debug-10"], || {
        sandbox.run(&maintain).ok();
        let endings = |files: Vec<PathBuf>| -> Vec<String> {
            files
                .iter()
                .map(|file| file.extension().unwrap_or_default().display().to_string())
                .collect()
        };
        assert_eq!(endings(files_under(&sandbox.path().join("archive"))), ["zst"]);
        // Midnight may have started another.
        assert_eq!(endings(sandbox.segments())[..2], ["zst", "jsonl"]);
    });
}

#[test]
fn erase_can_be_killed_at_each_step() {
    let sandbox = aged_log();
    sandbox
        .configure(&format!("[storage]\narchive = '{}'", sandbox.path().join("archive").display()));
    sandbox.run(&["maintain"]).ok();
    sandbox.write("log/quarantine/torn", NAME);
    let erase = ["erase", "--actor", NAME, "--reason", "request", "--yes"];
    kill_at_each_step(&sandbox, &erase, &["named-40", "named-10", "named-0"], || {
        // Once the notice is there, `maintain` must be enough.
        let notices = sandbox.open().count(&Filter::new().kind("sealtrail.erased")).unwrap();
        sandbox.run(if notices > 0 { &["maintain", "--no-verify"] } else { &erase }).ok();
        let holders: Vec<_> =
            files_under(sandbox.path()).into_iter().filter(holds_the_name).collect();
        assert!(holders.is_empty(), "{holders:?}");
    });
}
