use std::fs;

use serde_json::{Value, json};

use super::{number, runs, steps, summary};
use crate::sandbox::Sandbox;

const AGENTS: [&str; 4] = ["claude-", "codex-", "gemini-", "otlp-"];

fn figure(sandbox: &Sandbox, name: &str) -> Value {
    let summary = summary(sandbox);
    let tools = &summary["tools"];
    match name {
        "model_calls" => summary["models"]["calls"].clone(),
        "tool_calls" => tools["calls"].clone(),
        "tools_not_ok" => json!(number(&tools["failures"]) + number(&tools["blocked"])),
        "runs" => json!(runs(sandbox).len()),
        "failed_runs" => {
            json!(runs(sandbox).iter().filter(|run| run["status"] == "failed").count())
        }
        "title" => runs(sandbox)[0]["title"].clone(),
        "user_messages" => json!(said_by_user(sandbox).len()),
        "notifications_by_user" => {
            json!(said_by_user(sandbox).iter().filter(|words| words.starts_with('<')).count())
        }
        tokens if tokens.ends_with("_tokens") => summary["models"][tokens].clone(),
        other => summary[other].clone(),
    }
}

fn said_by_user(sandbox: &Sandbox) -> Vec<String> {
    let events = steps(sandbox, &runs(sandbox)[0]).into_iter().map(|step| step["event"].clone());
    let messages =
        events.filter(|event| event["type"] == "message.sent" && event["actor"] == "user");
    messages.map(|event| event["output"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn inputs_that_similar_tools_misread_give_the_right_figures_once_and_again() {
    let Some(root) = sealtrail_testkit::data("misread") else { return };
    let expected: Value =
        serde_json::from_slice(&fs::read(root.join("expected.json")).unwrap()).unwrap();
    let cases = expected.as_object().unwrap().iter();
    let cases: Vec<_> =
        cases.filter(|(name, _)| AGENTS.iter().any(|it| name.starts_with(it))).collect();
    assert!(!cases.is_empty());
    for (name, figures) in cases {
        let sandbox = Sandbox::new();
        let folder = root.join(name);
        let import = ["import", "--json", folder.to_str().unwrap()];
        sandbox.run(&import).ok();
        assert_eq!(sandbox.run(&import).ok().json()["stored"], 0, "{name}");
        for (key, value) in figures.as_object().unwrap() {
            assert_eq!(figure(&sandbox, key), *value, "{key} of {name}");
        }
    }
}
