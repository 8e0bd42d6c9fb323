//! Recordings of real coding agents give what really happened, however they are taken in.

mod alerts;
mod misread;
mod recordings;
mod upgrade;

use serde_json::Value;

use crate::sandbox::Sandbox;

pub(crate) fn summary(sandbox: &Sandbox) -> Value {
    sandbox.run(&["summary", "--json"]).ok().json()
}

pub(crate) fn runs(sandbox: &Sandbox) -> Vec<Value> {
    sandbox.run(&["runs", "--json"]).ok().json_lines()
}

pub(crate) fn steps(sandbox: &Sandbox, run: &Value) -> Vec<Value> {
    let replay = sandbox.run(&["replay", run["run_id"].as_str().unwrap(), "--json"]).ok().json();
    assert_eq!(replay["run"], *run, "one run is counted as it is among all");
    replay["steps"].as_array().unwrap().clone()
}

pub(crate) fn number(value: &Value) -> u64 {
    value.as_u64().unwrap_or_else(|| panic!("{value} is no count"))
}
