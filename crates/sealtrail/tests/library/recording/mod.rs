//! The core: writing, recovering, verifying and finding.

mod catching_up;
mod finding;
mod indexing;
mod recovery;
mod tampering;
mod writing;

use std::fs;
use std::io::Write;
use std::path::Path;

use sealtrail::{Event, Filter, Log, Verification, VerifyOptions};

use crate::scratch::{Scratch, entries};

const SMALL_SEGMENTS: &str = "[storage]\nsegment_bytes = 4000";

fn numbered(numbers: std::ops::Range<u64>) -> impl Iterator<Item = Event> {
    numbers.map(|n| {
        Event::tool_call("step").id(format!("e{n}")).run(format!("r{}", n % 3)).with("n", n)
    })
}

/// A log of 30 events in several segments. No handle on it is left open.
fn filled() -> Scratch {
    let scratch = Scratch::new();
    scratch.log_with(SMALL_SEGMENTS).record_all(numbered(0..30)).unwrap();
    assert!(scratch.segments().len() > 3);
    scratch
}

fn ids(log: &Log, filter: &Filter) -> Vec<String> {
    entries(log, filter).iter().map(|entry| entry.event().unwrap().id.unwrap()).collect()
}

#[track_caller]
fn assert_verified(log: &Log) -> Verification {
    let mut options = VerifyOptions::default();
    options.deep = true;
    let found = log.verify_with(&options).unwrap();
    assert!(found.is_verified(), "{found:#?}");
    found
}

fn append_bytes(path: &Path, bytes: impl AsRef<[u8]>) {
    fs::OpenOptions::new().append(true).open(path).unwrap().write_all(bytes.as_ref()).unwrap();
}

fn edit_lines(path: &Path, edit: impl FnOnce(&mut Vec<String>)) {
    let mut lines: Vec<_> =
        fs::read_to_string(path).unwrap().split_inclusive('\n').map(String::from).collect();
    edit(&mut lines);
    fs::write(path, lines.concat()).unwrap();
}
