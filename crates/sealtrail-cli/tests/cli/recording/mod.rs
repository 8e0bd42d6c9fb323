//! The binary under crashes, faults and crowds.

mod accounting;
mod crowd;
#[cfg(target_os = "linux")]
mod faults;
mod upkeep;

use std::collections::BTreeSet;

use sealtrail::{Filter, Log, VerifyOptions};

fn event_lines(ids: impl IntoIterator<Item = String>) -> String {
    let line = |id| format!("{{\"id\":\"{id}\",\"type\":\"tool.executed\",\"run_id\":\"r\"}}\n");
    ids.into_iter().map(line).collect()
}

/// The ids on the whole lines of `append`'s output.
fn receipts(stdout: &str) -> Vec<String> {
    let whole = stdout.split_inclusive('\n').filter(|line| line.ends_with('\n'));
    whole
        .map(|line| {
            serde_json::from_str::<serde_json::Value>(line).unwrap()["id"].as_str().unwrap().into()
        })
        .collect()
}

/// Checks the whole log, and gives the ids of its events, each of which must be there once.
#[track_caller]
fn checked_ids(log: &Log, context: &str) -> BTreeSet<String> {
    let mut options = VerifyOptions::default();
    options.deep = true;
    let found = log.verify_with(&options).unwrap_or_else(|error| panic!("{context}: {error}"));
    assert!(found.is_verified(), "{context}: {:#?}", found.problems);
    let mut ids = BTreeSet::new();
    for entry in log.query(&Filter::new()).unwrap() {
        assert!(ids.insert(entry.unwrap().event().unwrap().id.unwrap()), "{context}: stored twice");
    }
    ids
}
