//! Different events stay different, and the same event is stored once.

mod agents;
mod clients;
mod erasure;
mod files;
mod upgrade;

use serde_json::{Value, json};

use crate::sandbox::{Ran, Sandbox};
use crate::serving::fixture::Served;

/// A log, and one way of writing to it.
struct Way {
    sandbox: Sandbox,
    served: Option<Served>,
}

/// What an import counted.
#[derive(Debug, Default, PartialEq)]
struct Counts {
    stored: u64,
    /// Without those that were erased.
    duplicates: u64,
    erased_earlier: u64,
}

fn counts(stored: u64, duplicates: u64) -> Counts {
    Counts { stored, duplicates, erased_earlier: 0 }
}

/// Runs a test on a local log, and on one behind a server.
fn each_way(test: impl Fn(&Way)) {
    test(&Way::local(Sandbox::new()));
    test(&Way::served(Sandbox::new(), &[]));
}

impl Way {
    fn local(sandbox: Sandbox) -> Way {
        Way { sandbox, served: None }
    }

    fn served(sandbox: Sandbox, arguments: &[&str]) -> Way {
        let served = Served::start(&sandbox, arguments);
        sandbox.write("ingest.key", &served.ingest_key);
        Way { sandbox, served: Some(served) }
    }

    /// The arguments of a command that writes.
    fn writing<'a>(&'a self, arguments: &[&'a str]) -> Vec<&'a str> {
        let mut arguments = arguments.to_vec();
        if let Some(served) = &self.served {
            arguments.extend(["--server", &served.url]);
            if !served.ingest_key.is_empty() {
                arguments.extend(["--api-key-file", "ingest.key"]);
            }
        }
        arguments
    }

    #[track_caller]
    fn feed(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Ran {
        self.sandbox.feed(&self.writing(arguments), input).ok()
    }

    /// Imports a path, which is `-` for `input`.
    #[track_caller]
    fn import_path(&self, path: &str, input: &str) -> Counts {
        let report = self.feed(&["import", "--json", path], input).json();
        let erased_earlier = report["erased_earlier"].as_u64().unwrap_or(0);
        Counts {
            stored: report["stored"].as_u64().unwrap(),
            duplicates: report["duplicates"].as_u64().unwrap() - erased_earlier,
            erased_earlier,
        }
    }

    /// Writes a file and imports it.
    #[track_caller]
    fn import(&self, name: &str, bytes: impl AsRef<[u8]>) -> Counts {
        self.sandbox.write(name, bytes);
        self.import_path(name, "")
    }

    /// Appends an event, and says whether it was stored.
    #[track_caller]
    fn is_new(&self, event: &Value) -> bool {
        self.feed(&["append"], event.to_string()).json()["duplicate"] != true
    }

    #[track_caller]
    fn erase(&self, text: &str) {
        self.sandbox.run(&["erase", "--text", text, "--reason", "request", "--yes"]).ok();
    }

    fn count(&self, text: &str) -> usize {
        self.sandbox.run(&["export", "--text", text]).stdout.lines().count()
    }
}

/// A log file of plain JSON, with a line for each word.
fn lines(words: &str) -> String {
    let line = |word| format!("{}\n", json!({"time": "2026-04-02T07:00:00Z", "msg": word}));
    words.split_whitespace().map(line).collect()
}
