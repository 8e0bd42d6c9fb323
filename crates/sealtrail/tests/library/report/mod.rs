//! Runs, replays and summaries.

mod actions;
mod locality;
mod replay;
mod roster;
mod runs;
mod summary;
mod usage;

use std::time::Duration;

use sealtrail::{Event, Log, Timestamp};

use crate::scratch::Scratch;

/// A time on 2026-03-01.
fn at(second: u64) -> Timestamp {
    let midnight: Timestamp = "2026-03-01T00:00:00Z".parse().unwrap();
    midnight.checked_add(Duration::from_secs(second)).unwrap()
}

/// Which of the test's events a record is, from 1. Records 0 and 1 are the log's own.
fn nth(seq: u64) -> u64 {
    seq - 1
}

/// A log of `events`, a second apart unless they have a time.
fn log_of(events: impl IntoIterator<Item = Event>) -> (Scratch, Log) {
    let timed = |(event, second): (Event, u64)| match event.time {
        Some(_) => event,
        None => event.time(at(second)),
    };
    let scratch = Scratch::new();
    let log = scratch.log();
    log.record_all(events.into_iter().zip(0..).map(timed)).unwrap();
    (scratch, log)
}
