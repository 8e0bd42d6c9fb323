//! Compiles only while every public item of every release can be used as it was then.
//!
//! `cargo xtask lint` checks it. There is nothing to run.

#![allow(unused_imports, deprecated, clippy::all, reason = "the modules are generated")]

#[rustfmt::skip]
#[path = "../../crates/sealtrail-cli/tests/released/0.1.0/api.rs"]
mod release_0_1_0;

fn main() {}
