//! An outage costs one wait, and the queue drains by itself when it is over.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};

use serde_json::Value;

use super::driver::{bash_call, gist, hold_the_log, hook, in_the_queue, wait_for_the_queue};
use super::queue::{commands, lone_hook};
use crate::sandbox::{Ran, Sandbox};
use crate::serving::fixture::{Served, until};

/// A command in the background, which does not outlive its test.
struct Running(Child);

impl Running {
    fn start(sandbox: &Sandbox, arguments: &[&str]) -> Running {
        let mut command = sandbox.command(arguments);
        command.env("SEALTRAIL_PROGRAM", sandbox.path().join("program"));
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        Running(command.spawn().unwrap())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}

/// A server that has run once, and can be started again at its address.
struct AbsentServer {
    sandbox: Sandbox,
    url: String,
}

impl AbsentServer {
    /// Leaves the key in the sender's file `key`.
    fn new(sender: &Sandbox) -> AbsentServer {
        let sandbox = Sandbox::new();
        let mut served = Served::start(&sandbox, &[]);
        sender.write("key", &served.ingest_key);
        served.kill();
        AbsentServer { url: served.url.clone(), sandbox }
    }

    fn options(&self) -> [&str; 4] {
        ["--server", &self.url, "--api-key-file", "key"]
    }

    fn start(&self) -> Served {
        let address = self.url.trim_start_matches("http://");
        Served::spawn(self.sandbox.command(&["serve", "--listen", address]))
    }
}

fn wait_for_queued(sandbox: &Sandbox, count: u64) {
    let home = sealtrail::Home::new(sandbox.home());
    until("events in the queue", || {
        home.queues().unwrap().iter().any(|queue| queue.events == count).then_some(())
    });
}

/// These have no id, and no time either.
fn lines(numbers: &[u64]) -> String {
    numbers
        .iter()
        .map(|n| format!("{{\"type\":\"step\",\"data\":{{\"n\":\"line{n}\"}}}}\n"))
        .collect()
}

fn steps(sandbox: &Sandbox, pointer: &str) -> Vec<String> {
    let events: Vec<Value> = sandbox.run(&["export", "--type", "step"]).json_lines();
    events.iter().map(|event| gist(event, &[pointer])).collect()
}

#[test]
fn a_locked_log_costs_a_conversation_one_wait() {
    let sandbox = Sandbox::new();
    hook(&sandbox, bash_call("first"));
    let lock = hold_the_log(&sandbox);
    let mut waits = 0;
    for call in ["a", "b", "c", "d"] {
        let mut command = sandbox.command(&["hook", "--timeout", "0.05"]);
        let ran = Ran::of(command.env("SEALTRAIL_TRACE", "debug"), bash_call(call).as_bytes());
        waits += ran.ok().stderr.matches(" in vain").count();
        let claim = &in_the_queue(&sandbox, "lock")[0];
        until("the catch-up", || File::open(claim).unwrap().try_lock().err());
    }
    assert_eq!(waits, 1);
    drop(lock);
    wait_for_the_queue(&sandbox);
    assert_eq!(commands(&sandbox), ["first", "a", "b", "c", "d"]);
}

#[test]
fn a_server_that_comes_back_gets_the_queue_without_another_event() {
    let sender = Sandbox::new();
    let server = AbsentServer::new(&sender);
    for call in ["a", "b"] {
        sender
            .feed(&[&["hook", "--timeout", "1"], &server.options()[..]].concat(), bash_call(call))
            .ok();
    }
    let queues = sealtrail::Home::new(sender.home()).queues().unwrap();
    assert_eq!(queues[0].destination.as_ref(), Some(&server.url));
    // Asked by hand, it says why it cannot, though another is at it.
    let by_hand = sender.run(&[&["catch-up", "--timeout", "1"], &server.options()[..]].concat());
    assert_ne!(by_hand.says("cannot reach").code, Some(0));

    let _served = server.start();
    wait_for_the_queue(&sender);
    assert_eq!(commands(&server.sandbox), ["a", "b"]);
}

#[test]
fn a_catch_up_gives_up_after_its_time() {
    let sandbox = Sandbox::new();
    hook(&sandbox, bash_call("first"));
    let _lock = hold_the_log(&sandbox);
    lone_hook(&sandbox, &["--timeout", "0.05"], &bash_call("a")).ok();
    sandbox.run(&["catch-up", "--timeout", "0.05", "--retry-for", "0.2"]).says("held the log");
    assert_eq!(in_the_queue(&sandbox, "jsonl").len(), 1);
}

#[test]
fn a_database_that_is_away_loses_nothing() {
    let Some(cluster) = sealtrail_testkit::postgres::Cluster::start() else { return };
    let sandbox = Sandbox::new();
    sandbox.configure("[redaction]\ncontent = 'hashes'");
    let url = cluster.url();
    sandbox.feed(&["hook", "--log", &url], bash_call("same")).ok();
    cluster.kill().unwrap();
    for call in ["same", "other"] {
        sandbox.feed(&["hook", "--log", &url], bash_call(call)).ok();
    }
    sandbox.write("app.jsonl", lines(&[1, 1]));
    let _follower = Running::start(&sandbox, &["import", "--follow", "--log", &url, "app.jsonl"]);
    wait_for_queued(&sandbox, 4);
    let queues = sealtrail::Home::new(sandbox.home()).queues().unwrap();
    assert!(!queues[0].destination.as_ref().unwrap().contains(cluster.password()));

    cluster.restart().unwrap();
    wait_for_the_queue(&sandbox);
    let calls = sandbox.run(&["export", "--log", &url, "--type", "tool.proposed"]).json_lines();
    let digests: Vec<_> = calls.iter().map(|call| gist(call, &["/data/input/command"])).collect();
    let [first, second, third] = &digests[..] else { panic!("{digests:?}") };
    assert!(first.starts_with("[DIGEST_") && first == second && second != third, "{digests:?}");
    let again = sandbox.run(&["import", "--json", "--log", &url, "app.jsonl"]);
    assert_eq!(again.json()["duplicates"], 2);
}

#[cfg(unix)]
#[test]
fn an_idle_proxy_sees_to_it_that_the_queue_drains() {
    let sandbox = Sandbox::new();
    hook(&sandbox, bash_call("first"));
    let lock = hold_the_log(&sandbox);
    let _proxy = Running::start(&sandbox, &["proxy", "--timeout", "0.05", "--", "cat"]);
    wait_for_queued(&sandbox, 1);
    drop(lock);
    // Until now it could not start a catch-up.
    std::os::unix::fs::symlink(crate::sandbox::BINARY, sandbox.path().join("program")).unwrap();
    wait_for_the_queue(&sandbox);
    assert_eq!(super::driver::events(&sandbox, "run.started").len(), 1);
}

#[test]
fn a_follower_queues_while_the_log_is_locked_and_its_events_are_those_of_an_import() {
    let sandbox = Sandbox::new();
    let file = sandbox.write("app.jsonl", lines(&[1, 2, 3, 4, 5]));
    sandbox.run(&["import", "app.jsonl"]).ok();
    sandbox.run(&["erase", "--text", "line2", "--reason", "asked", "--yes"]).ok();
    fs::write(&file, lines(&[1, 2, 3, 4, 5, 6, 5])).unwrap();

    let lock = hold_the_log(&sandbox);
    let follower = Running::start(&sandbox, &["import", "--follow", "app.jsonl"]);
    wait_for_queued(&sandbox, 7);
    File::options().append(true).open(&file).unwrap().write_all(lines(&[7]).as_bytes()).unwrap();
    wait_for_queued(&sandbox, 8);
    drop(lock);
    wait_for_the_queue(&sandbox);
    drop(follower);

    let expected = [1, 3, 4, 5, 6, 5, 7].map(|n| format!("line{n}"));
    assert_eq!(steps(&sandbox, "/data/n"), expected);
    let files = steps(&sandbox, "/source/file");
    assert!(!files[0].is_empty() && files.iter().all(|file| *file == files[0]), "{files:?}");
    assert_eq!(sandbox.run(&["import", "--json", "app.jsonl"]).json()["stored"], 0);
}

#[test]
fn a_follower_outlasts_a_server_that_is_away() {
    let sender = Sandbox::new();
    let server = AbsentServer::new(&sender);
    sender.write("app.jsonl", lines(&[1, 1, 2]));
    let import = [&["import", "--json", "app.jsonl"], &server.options()[..]].concat();
    let follower = Running::start(&sender, &[&import[..], &["--follow"]].concat());
    wait_for_queued(&sender, 3);

    let _served = server.start();
    wait_for_the_queue(&sender);
    drop(follower);
    assert_eq!(steps(&server.sandbox, "/data/n"), ["line1", "line1", "line2"]);
    assert_eq!(sender.run(&import).ok().json()["duplicates"], 3);
}

#[test]
fn a_follower_leaves_half_of_the_queue_to_hooks() {
    let sandbox = Sandbox::new();
    hook(&sandbox, bash_call("first"));
    let lock = hold_the_log(&sandbox);
    lone_hook(&sandbox, &["--timeout", "0.05"], &bash_call("a")).ok();
    // The queue is measured by the sizes in its names.
    let name = format!("02{}-{}-0.jsonl", "0".repeat(24), 40 << 20);
    let large = in_the_queue(&sandbox, "jsonl")[0].with_file_name(name);
    fs::write(&large, "").unwrap();
    sandbox.write("app.jsonl", lines(&[1]));
    let mut command = sandbox.command(&["import", "--follow", "app.jsonl"]);
    command.env("SEALTRAIL_TRACE", "debug").stderr(Stdio::piped());
    let mut follower = Running(command.spawn().unwrap());
    let mut trace = BufReader::new(follower.0.stderr.take().unwrap()).lines();
    assert!(trace.any(|line| line.unwrap().contains("waiting for room")));
    lone_hook(&sandbox, &[], &bash_call("b")).ok();
    wait_for_queued(&sandbox, 2);

    fs::remove_file(large).unwrap();
    wait_for_queued(&sandbox, 3);
    drop(lock);
    wait_for_the_queue(&sandbox);
    assert_eq!(steps(&sandbox, "/data/n"), ["line1"]);
}
