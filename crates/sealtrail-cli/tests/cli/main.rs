//! The real binary, run in scratch folders.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, reason = "tests")]

mod agents;
mod answers;
mod capture;
mod diagnostics;
mod evidence;
mod exchange;
mod frameworks;
mod identity;
mod lifecycle;
mod recording;
mod redaction;
mod release;
mod sandbox;
mod serving;
mod stores;
mod web;
