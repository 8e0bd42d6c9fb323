//! Each file system call of a command fails in turn, injected by strace; then the log is checked.
//!
//! Calls that change something get an I/O error, a full disk and a kill. Of those that only read,
//! every eighth gets an I/O error; with `SEALTRAIL_ALL_FAULTS=1`, every call gets all three.

use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::time::{Duration, SystemTime};

use sealtrail::{Event, Filter, Log, Timestamp};
use sealtrail_testkit::copy_folder;

use super::{checked_ids, event_lines, receipts};
use crate::sandbox::{BINARY, Ran, Sandbox};

const FAULTS: [&str; 3] = ["error=EIO", "error=ENOSPC", "signal=KILL"];
const CHANGES: [&str; 9] =
    ["write", "pwrite64", "fsync", "fdatasync", "ftruncate", "rename", "unlink", "mkdir", "rmdir"];

struct Scenario<'a> {
    config: &'a str,
    /// How many events there are beforehand, written 40 days ago.
    events: usize,
    prepare: fn(&Sandbox),
    arguments: &'a [&'a str],
    input: String,
    /// The events that the command is meant to remove.
    doomed: &'a [&'a str],
}

impl Default for Scenario<'_> {
    fn default() -> Self {
        let input = event_lines(["new-1", "new-2", "new-3"].map(String::from));
        Scenario {
            config: "",
            events: 6,
            prepare: |_| {},
            arguments: &["append"],
            input,
            doomed: &[],
        }
    }
}

/// One call: its name, and how many of that name its thread has made with it.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Call {
    name: String,
    number: u32,
    is_change: bool,
}

impl Scenario<'_> {
    fn run(&self) {
        if sealtrail_testkit::tool("strace").is_none() {
            return;
        }
        let (sandbox, saved) = (Sandbox::new(), tempfile::tempdir().unwrap());
        sandbox.configure(self.config);
        let long_ago = Timestamp::from(SystemTime::now() - Duration::from_secs(40 * 86_400));
        let then = Log::options().home(sandbox.home());
        let then = if self.arguments == ["maintain"] { then.clock(move || long_ago) } else { then };
        let old = |n: usize| {
            Event::new(if n.is_multiple_of(3) { "doomed" } else { "tool.executed" })
                .id(format!("old-{n}"))
                .run("r")
        };
        then.open(sandbox.log()).unwrap().record_all((0..self.events).map(old)).unwrap();
        (self.prepare)(&sandbox);
        sandbox.write("input", &self.input);
        copy_folder(sandbox.path(), saved.path()).unwrap();

        let calls = self.calls(&sandbox);
        assert!(calls.iter().filter(|call| call.name == "fdatasync").count() >= 2, "{calls:?}");
        let takes_all = std::env::var_os("SEALTRAIL_ALL_FAULTS").is_some();
        for (at, Call { name, number, is_change }) in calls.iter().enumerate() {
            let faults = if takes_all || *is_change { 3 } else { usize::from(at % 8 == 0) };
            for fault in &FAULTS[..faults] {
                fs::remove_dir_all(sandbox.path()).unwrap();
                copy_folder(saved.path(), sandbox.path()).unwrap();
                let inject = format!("inject={name}:{fault}:when={number}");
                let ran = self.strace(&sandbox, &["-e", &format!("trace={name}"), "-e", &inject]);
                let trace = fs::read_to_string(sandbox.path().join("trace")).unwrap();
                let hit = trace.lines().find(|line| line.contains("INJECTED")).unwrap_or_default();
                self.check(&sandbox, &ran, &format!("{inject} at {hit}: {ran:?}"));
            }
        }
    }

    fn strace(&self, sandbox: &Sandbox, options: &[&str]) -> Ran {
        let mut strace = sandbox.program("strace");
        strace.args(["-f", "-y", "-o", "trace"]).args(options).arg(BINARY).args(self.arguments);
        let output =
            strace.stdin(fs::File::open(sandbox.path().join("input")).unwrap()).output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Ran {
            code: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    /// The calls that an undisturbed run makes on the home folder, the log and the archive.
    fn calls(&self, sandbox: &Sandbox) -> BTreeSet<Call> {
        self.strace(sandbox, &["-e", "trace=%file,%desc"]).ok();
        let folder = sandbox.path().canonicalize().unwrap();
        let ours = ["home", "log", "archive"].map(|name| folder.join(name).display().to_string());
        let (mut counts, mut calls) = (HashMap::new(), BTreeSet::new());
        let trace = fs::read_to_string(sandbox.path().join("trace")).unwrap();
        for line in trace.lines() {
            let (thread, call) = line.split_once(' ').unwrap();
            let Some((name, _)) =
                call.trim_start().split_once('(').filter(|(name, _)| !name.contains(' '))
            else {
                continue;
            };
            let number = *counts.entry((thread, name)).and_modify(|count| *count += 1).or_insert(1);
            // Rust's standard library ends a debug build when these two fail.
            if ours.iter().any(|path| line.contains(path)) && !["close", "fcntl"].contains(&name) {
                let is_change = CHANGES.iter().any(|change| name.starts_with(change))
                    || line.contains("O_CREAT");
                calls.insert(Call {
                    name: name.into(),
                    number,
                    is_change: is_change && !line.contains("ENOENT"),
                });
            }
        }
        calls
    }

    fn check(&self, sandbox: &Sandbox, ran: &Ran, context: &str) {
        assert!(!ran.stderr.contains("panicked"), "{context}");
        assert!(ran.code.is_none_or(|code| code == 0 || !ran.stderr.is_empty()), "{context}");
        let old =
            (0..self.events).map(|n| format!("old-{n}")).filter(|id| !self.doomed.contains(&&**id));
        let new = if self.arguments == ["append"] { receipts(&ran.stdout) } else { Vec::new() };
        assert!(ran.code != Some(0) || self.arguments != ["append"] || new.len() == 3, "{context}");
        let promised: BTreeSet<_> = old.chain(new).collect();

        let log = sandbox.open();
        if !promised.is_empty() || log.exists().unwrap() {
            assert!(checked_ids(&log, context).is_superset(&promised), "{context}");
        }
        let is_gone = || log.count(&Filter::new().kind("doomed")).unwrap() == 0;
        if !self.doomed.is_empty() {
            assert!(ran.code != Some(0) || is_gone(), "{context}");
            let again = sandbox.run(self.arguments);
            assert!(again.code == Some(0) && is_gone(), "{context}, then {again:?}");
        }
        log.record(Event::new("next").run("r"))
            .unwrap_or_else(|error| panic!("{context}: {error}"));
        assert!(checked_ids(&log, context).is_superset(&promised), "{context}");
    }
}

#[test]
fn during_creation() {
    Scenario { events: 0, ..Scenario::default() }.run();
}

#[test]
fn during_an_append_that_writes_an_index_table() {
    Scenario { events: 60, ..Scenario::default() }.run();
}

#[test]
fn during_rotation() {
    Scenario { config: "[storage]\nsegment_bytes = 1000", ..Scenario::default() }.run();
}

#[test]
fn during_recovery() {
    let prepare = |sandbox: &Sandbox| {
        let newest = sandbox.segments().pop().unwrap();
        fs::write(&newest, fs::read_to_string(&newest).unwrap() + "{\"seq\":8,\"rec").unwrap();
        sandbox.write("log/segments/00000000000000000009-20260101T00.jsonl", "{\"seq\":9,");
    };
    Scenario { prepare, ..Scenario::default() }.run();
}

#[test]
fn during_key_rotation() {
    Scenario { arguments: &["key", "rotate"], ..Scenario::default() }.run();
}

#[test]
fn during_erasure() {
    let (config, doomed) = ("[storage]\nsegment_bytes = 3000", &["old-0", "old-3"]);
    let arguments = &["erase", "--type", "doomed", "--reason", "asked", "--yes"];
    Scenario { config, arguments, doomed, ..Scenario::default() }.run();
}

#[test]
fn during_maintenance() {
    let config =
        "[storage]\nsegment_bytes = 3000\narchive = \"../archive\"\n[retention]\nevents = \"10d\"";
    Scenario {
        config,
        arguments: &["maintain"],
        doomed: &["old-0", "old-3"],
        ..Scenario::default()
    }
    .run();
}
