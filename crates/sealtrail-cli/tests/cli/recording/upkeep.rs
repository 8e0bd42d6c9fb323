use std::fs;

use super::event_lines;
use crate::sandbox::Sandbox;

fn append(sandbox: &Sandbox, id: &str, more: &[&str]) -> crate::sandbox::Ran {
    sandbox.feed(&[&["append"], more].concat(), event_lines([id.into()]))
}

#[test]
fn the_demo_needs_no_set_up_and_leaves_nothing() {
    let sandbox = Sandbox::new();
    let tour = sandbox
        .run(&["demo"])
        .ok()
        .says("[REDACTED_API_KEY]")
        .says("✗ Bash npm test")
        .says("┌ subagent")
        .says("Flagged    ⚑ secret-file  cat .env  (record")
        .says("% cached")
        .says(", estimated\n")
        .says("verified: ")
        .says("was changed")
        .says("missing");
    assert_eq!(tour.stdout.matches("  (record ").count(), 1, "one action has a flag");
    assert_eq!(fs::read_dir(sandbox.path()).unwrap().count(), 0);
}

#[test]
fn a_missing_log_is_never_verified_and_a_read_creates_none() {
    let sandbox = Sandbox::new();
    sandbox.run(&["verify"]).exits(1).says("no log");
    sandbox.run(&["query"]).exits(2).says("no log");
    sandbox.run(&["repair"]).exits(2).says("no log");
    assert_eq!(fs::read_dir(sandbox.path()).unwrap().count(), 0);
}

#[test]
fn a_shortened_log_takes_writes_again_once_the_loss_is_accepted() {
    let sandbox = Sandbox::new();
    append(&sandbox, "a", &[]).ok();
    sandbox.run(&["repair", "--accept-loss"]).ok().says("no loss");
    fs::write(&sandbox.segments()[0], "").unwrap();
    append(&sandbox, "b", &[]).exits(2).says("repair --accept-loss");
    sandbox.run(&["repair"]).exits(2);
    sandbox.run(&["verify"]).exits(1);
    sandbox.run(&["repair", "--accept-loss"]).ok().says("3 records");
    append(&sandbox, "b", &[]).ok();
    sandbox.run(&["verify"]).ok();
}

#[test]
fn a_moved_log_takes_writes_after_promote() {
    let sandbox = Sandbox::new();
    append(&sandbox, "a", &[]).ok();
    fs::rename(sandbox.log(), sandbox.path().join("moved")).unwrap();
    append(&sandbox, "b", &["--log", "moved"]).exits(2).says("sealtrail promote");
    sandbox.run(&["promote", "--log", "moved"]).ok().says("takes writes now");
    append(&sandbox, "b", &["--log", "./moved/"]).ok();
    sandbox.run(&["verify", "--log", "moved"]).ok();
}

#[test]
fn a_missing_key_is_a_clear_error() {
    let sandbox = Sandbox::new();
    append(&sandbox, "a", &[]).ok();
    fs::rename(sandbox.home(), sandbox.path().join("away")).unwrap();
    append(&sandbox, "b", &[]).exits(2).says("the key of the log");
    sandbox.run(&["verify"]).exits(3);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_or_a_read_only_folder_is_a_clear_error() {
    use crate::sandbox::{BINARY, Ran};

    let (Some(_), sandbox) = (sealtrail_testkit::tool("strace"), Sandbox::new()) else { return };
    append(&sandbox, "a", &[]).ok();
    let segment = sandbox.segments().remove(0);
    for (inject, advice) in
        [("pwrite64:error=ENOSPC", "free some space"), ("openat:error=EROFS", "read-only")]
    {
        let mut strace = sandbox.program("strace");
        strace.args(["-f", "-o", "trace", "-e", &format!("inject={inject}"), "-P"]).arg(&segment);
        strace.arg("-P").arg(sandbox.log().join("lock")).args([BINARY, "append"]);
        let ran = Ran::of(&mut strace, event_lines(["b".into()]).as_bytes()).exits(2).says(advice);
        assert_eq!(ran.stdout, "");
    }
    sandbox.run(&["verify"]).ok();
    assert_eq!(sandbox.run(&["query", "--count"]).ok().stdout, "1\n");
}
