//! `query`, `tail`, `runs`, `replay`, `show`, `summary`, `schema`, `completions` and `man`.

mod actions;
mod conversation;
mod guide;
mod pipes;
mod query;
mod reference;
mod reports;
mod show;
mod tail;
mod terminal;
mod usage;

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::sandbox::Sandbox;

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/answers/fixtures")
}

/// A sandbox whose log holds one of the fixtures.
fn holding(fixture: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    stdout(sandbox.command(&["import"]).arg(fixtures().join(fixture)));
    sandbox
}

fn append(sandbox: &Sandbox, events: impl IntoIterator<Item = Value>) {
    let lines: String = events.into_iter().map(|event| format!("{event}\n")).collect();
    sandbox.feed(&["append"], lines).ok();
}

/// What a command that must succeed prints.
fn stdout(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// `line` is split at spaces.
fn ask(sandbox: &Sandbox, line: &str) -> String {
    stdout(&mut sandbox.command(&line.split(' ').collect::<Vec<_>>()))
}

/// The message of a command line that must be refused.
fn refusal(sandbox: &Sandbox, line: &str) -> String {
    let output = sandbox.command(&line.split(' ').collect::<Vec<_>>()).output().unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(2), &[][..]), "{line}");
    String::from_utf8(output.stderr).unwrap()
}

fn values(text: &str) -> Vec<Value> {
    serde_json::Deserializer::from_str(text).into_iter().map(Result::unwrap).collect()
}
