//! A roster that is renewed is the one that a fresh reading gives.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use sealtrail::analysis::{Roster, RunStatus};
use sealtrail::{Event, Filter, Log, Outcome, Timestamp};

use crate::scratch::Scratch;

fn renewed(roster: &Roster, log: &Log) -> Roster {
    let roster = roster.renewed(log).unwrap();
    let whole = log.runs(&Filter::new(), None).unwrap().runs;
    assert_eq!(roster.runs().cloned().collect::<Vec<_>>(), whole);
    roster
}

#[test]
fn it_follows_new_records_and_erasures() {
    let scratch = Scratch::new();
    let log = scratch.log();
    let call = |run: &str| Event::tool_call("grep").run(run).outcome(Outcome::Ok);
    log.record_all([call("a"), call("b")]).unwrap();
    let roster = Roster::of(&log).unwrap();
    let before = log.extent().unwrap();

    log.record_all([call("a"), call("c")]).unwrap();
    let roster = renewed(&roster, &log);
    assert_eq!(roster.runs().count(), 3);
    assert!(before.is_start_of(&log.extent().unwrap()));

    log.plan_erasure(&Filter::new().run("b")).unwrap().commit("ada", "asked").unwrap();
    assert_eq!(renewed(&roster, &log).runs().count(), 2);
    let after = log.extent().unwrap();
    assert!(!before.is_start_of(&after));
    log.record(call("a")).unwrap();
    assert!(after.is_start_of(&log.extent().unwrap()));
}

#[test]
fn a_run_that_falls_silent_fails_without_a_new_record() {
    let scratch = Scratch::new();
    let start: Timestamp = "2026-03-01T10:00:00Z".parse().unwrap();
    let now = Arc::new(Mutex::new(start));
    let clock = now.clone();
    let log =
        scratch.options().clock(move || *clock.lock().unwrap()).open(scratch.folder()).unwrap();
    let prompt = serde_json::json!({
        "type": "user", "sessionId": "s", "uuid": "u", "parentUuid": null, "timestamp": start.to_string(),
        "message": { "role": "user", "content": "Hello" },
    });
    let file = scratch.path().join("s.jsonl");
    std::fs::write(&file, format!("{prompt}\n")).unwrap();
    log.import(file).unwrap();
    let statuses = |roster: &Roster| roster.runs().map(|run| run.status).collect::<Vec<_>>();
    let roster = Roster::of(&log).unwrap();
    assert_eq!(statuses(&roster), [RunStatus::Open]);

    *now.lock().unwrap() = start.checked_add(Duration::from_secs(3 * 24 * 3600)).unwrap();
    assert_eq!(statuses(&renewed(&roster, &log)), [RunStatus::Failed]);
}

#[test]
fn it_follows_forks_and_subagents_in_either_order() {
    for recording in ["claude-code-fork", "codex-subagent"] {
        let Some(folder) = sealtrail_testkit::data(&format!("agents/{recording}")) else { return };
        let in_order = ["transcript", "otlp"]
            .map(|part| sealtrail_testkit::files_under(&folder.join(part)))
            .concat();
        let reversed = in_order.iter().rev().cloned().collect();
        for files in [in_order, reversed] {
            let scratch = Scratch::new();
            let log = scratch.log();
            log.record(Event::new("x")).unwrap();
            let mut roster = Roster::of(&log).unwrap();
            for file in files {
                assert!(log.import(file).unwrap().stored > 0);
                roster = renewed(&roster, &log);
            }
        }
    }
}
