//! `append`, `import` and `export`.

mod append;
mod collector;
mod export;
mod follow;
mod import;
mod samples;
mod server;
mod tables;
mod traces;

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Child, Stdio};

use sealtrail_event::Event;
use sealtrail_formats::Exporter;
use serde_json::Value;

use crate::sandbox::Sandbox;
use crate::serving::fixture::until;

/// A sandbox, with what these tests do in it.
struct Desk(Sandbox);

/// A command in the background, which does not outlive its test.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl std::ops::Deref for Desk {
    type Target = Sandbox;

    fn deref(&self) -> &Sandbox {
        &self.0
    }
}

impl Desk {
    fn new() -> Desk {
        Desk(Sandbox::new())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn add(&self, name: &str, text: &str) {
        let mut file = fs::File::options().create(true).append(true).open(self.path(name)).unwrap();
        file.write_all(text.as_bytes()).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    fn start(&self, arguments: &[&str]) -> Running {
        let mut command = self.command(arguments);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        Running(command.spawn().unwrap())
    }

    #[track_caller]
    fn ok(&self, arguments: &[&str]) -> String {
        self.run(arguments).ok().stdout
    }

    /// How many events an import stored, found to be duplicates, and rejected.
    #[track_caller]
    fn import(&self, arguments: &[&str]) -> [u64; 3] {
        let ran = self.run(&[&["import", "--json"], arguments].concat());
        let counts = ran.json();
        ["stored", "duplicates", "rejected"].map(|key| counts[key].as_u64().unwrap())
    }

    /// The stored events that match; none if there is no log yet.
    fn events(&self, filters: &[&str]) -> Vec<Value> {
        values(&self.run(&[&["export"], filters].concat()).stdout)
    }

    /// The `n` of each stored [`line`].
    fn numbers(&self) -> Vec<u64> {
        self.events(&[]).iter().map(|event| event["data"]["n"].as_u64().unwrap()).collect()
    }
}

fn values(text: &str) -> Vec<Value> {
    serde_json::Deserializer::from_str(text).into_iter().map(Result::unwrap).collect()
}

/// A line of Forgekeeper's, which has no id.
fn line(n: u64) -> String {
    format!(
        "{{\"ts\":\"2026-03-01T08:00:00Z\",\"actor\":\"user\",\"act\":\"message\",\"n\":{n}}}\n"
    )
}

/// Chained lines of ARI's.
fn ari_lines(count: usize) -> Vec<String> {
    let mut exporter = Exporter::new("ari".parse().unwrap());
    let time: sealtrail_event::Timestamp = "2026-03-01T08:00:00Z".parse().unwrap();
    (0..count)
        .map(|n| exporter.line(&Event::tool_call(format!("tool{n}")).time(time)) + "\n")
        .collect()
}

#[track_caller]
fn wait_until(what: &str, condition: impl Fn() -> bool) {
    until(what, || condition().then_some(()));
}
