//! `verify`, `bundle`, `prove`, `checkpoint` and `key`, as an owner and an auditor use them.

mod bundles;
mod foreign;
mod logs;
mod manual;
mod proofs;
mod report;
mod rotation;
mod signers;

use std::fs;
use std::path::Path;

use sealtrail::{Event, Outcome};
use serde_json::Value;

use crate::sandbox::{Ran, Sandbox};

/// Found only in the run `other`.
const OTHER_RUNS_WORD: &str = "Quokka";
/// Found only in the message of the run `r-1`.
const PRIVATE_WORD: &str = "Axolotl";

/// A log in which `r-1` and `other` take turns, with its key in `log.key`.
fn owner() -> Sandbox {
    let owner = Sandbox::new();
    let of_run = [
        Event::run_started("r-1"),
        Event::new("message.sent").with("text", format!("{PRIVATE_WORD} in Zürich \u{1f980}")),
        Event::tool_proposed("refund"),
        Event::policy_decision("refund-limit", Outcome::Allowed),
        Event::approval_requested("a-1", "refund"),
        Event::model_call("large").endpoint("https://models.example/v1"),
        Event::new("transaction.submitted").with("txHash", "0xabc"),
        Event::run_completed("r-1", Outcome::Ok),
    ];
    let between = |event: Event| {
        [event.run("r-1").agent("billing"), Event::tool_call(OTHER_RUNS_WORD).run("other")]
    };
    owner.open().record_all(of_run.into_iter().flat_map(between).collect::<Vec<_>>()).unwrap();
    owner.write("log.key", owner.run(&["key", "show"]).ok().stdout);
    owner
}

impl Sandbox {
    /// Runs a command line whose arguments hold no spaces.
    fn line(&self, line: &str) -> Ran {
        self.run(&line.split(' ').collect::<Vec<_>>())
    }

    /// As [`line`](Self::line), on a machine that has these files but no home folder and no log.
    fn as_stranger(&self, line: &str) -> Ran {
        let mut command = self.command(&line.split(' ').collect::<Vec<_>>());
        let home = self.path().join("stranger");
        let ran = Ran::of(command.env("SEALTRAIL_HOME", &home).env_remove("SEALTRAIL_LOG"), b"");
        assert!(!home.exists(), "a check creates nothing");
        ran
    }

    fn text_of(&self, name: impl AsRef<Path>) -> String {
        fs::read_to_string(self.path().join(name)).unwrap()
    }

    fn json_of(&self, name: &str) -> Value {
        serde_json::from_str(&self.text_of(name)).unwrap()
    }

    /// Runs `examples/verify_bundle.py`, with the key in `log.key`.
    fn python_verifier(&self, bundle: &str) -> Option<Ran> {
        let mut python = sealtrail_testkit::python()?;
        python.arg(sealtrail_testkit::workspace_root().join("examples/verify_bundle.py"));
        Some(Ran::of(python.arg(self.path().join(bundle)).arg(self.text_of("log.key").trim()), b""))
    }

    /// Another machine with a copy of this one's log and keys.
    fn stolen(&self) -> Sandbox {
        let thief = Sandbox::new();
        sealtrail_testkit::copy_folder(self.path(), thief.path()).unwrap();
        thief.line("promote").ok();
        thief
    }
}
