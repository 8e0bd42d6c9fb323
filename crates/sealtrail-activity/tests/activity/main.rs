//! Scripted observations, and the steps that must come of them.

#![allow(clippy::unwrap_used, clippy::panic, reason = "tests")]

mod actions;
mod calls;
mod content;
mod cost;
mod forks;
mod scene;
mod status;
#[cfg(feature = "formats")]
mod traces;
