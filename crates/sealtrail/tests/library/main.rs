//! The library, used as an embedder would.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, reason = "tests")]

mod alerts;
mod evidence;
mod exchange;
mod lifecycle;
mod recording;
mod redaction;
mod report;
mod scratch;
mod stores;
