//! The commands and the server on SQLite and PostgreSQL, and `copy`.

mod commands;
mod copy;
mod failover;
mod locations;

use std::ops::Range;

use crate::sandbox::{Ran, Sandbox};

/// Events as JSON lines, with the ids `e0`, `e1`… in three runs.
fn numbered(numbers: Range<u64>) -> String {
    let line =
        |n| format!("{{\"id\":\"e{n}\",\"type\":\"tool.executed\",\"run_id\":\"r{}\"}}\n", n % 3);
    numbers.map(line).collect()
}

/// Runs a command line, split at its spaces, on the log at `location`.
fn on(sandbox: &Sandbox, location: &str, line: &str) -> Ran {
    Ran::of(
        sandbox.command(&line.split(' ').collect::<Vec<_>>()).env("SEALTRAIL_LOG", location),
        b"",
    )
}
