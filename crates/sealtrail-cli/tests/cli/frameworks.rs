//! The traces of real agent frameworks give what really happened.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::agents::{number, runs, steps, summary};
use crate::sandbox::Sandbox;

/// A folder of request bodies, and what its `truth.json` says was done.
struct Recording {
    name: String,
    bodies: Vec<PathBuf>,
    truth: Value,
}

impl Recording {
    fn all() -> Vec<Recording> {
        let Some(root) = sealtrail_testkit::data("frameworks") else { return Vec::new() };
        let folders = fs::read_dir(root).unwrap().map(|entry| entry.unwrap().path());
        let recordings: Vec<_> = folders.map(|folder| Recording::of(&folder)).collect();
        assert!(!recordings.is_empty());
        recordings
    }

    fn of(folder: &Path) -> Recording {
        let mut bodies = sealtrail_testkit::files_under(folder);
        bodies.retain(|path| path.extension().is_some_and(|extension| extension == "pb"));
        bodies.sort();
        Recording {
            name: folder.file_name().unwrap().to_string_lossy().into_owned(),
            bodies,
            truth: serde_json::from_slice(&fs::read(folder.join("truth.json")).unwrap()).unwrap(),
        }
    }

    fn notes(&self, words: &str) -> bool {
        self.truth["note"].as_str().unwrap().contains(words)
    }

    fn check_totals(&self, sandbox: &Sandbox) {
        let Recording { name, truth, .. } = self;
        let summary = summary(sandbox);
        let models = &summary["models"];
        assert_eq!(models["calls"], truth["model_calls"], "{name}");
        // Traces have no project, so that makes one group of all calls, if there are any.
        let groups = sandbox.run(&["usage", "--by", "project"]).ok().json_lines();
        assert_eq!(groups.len(), usize::from(models["calls"] != 0), "{name}");
        for key in ["calls", "input_tokens", "output_tokens", "cached_input_tokens", "cost_usd"] {
            groups.iter().for_each(|used| assert_eq!(used[key], models[key], "{key} of {name}"));
        }
        assert_eq!(summary["tools"]["calls"], truth["tool_calls"], "{name}");
        if truth["turns"].is_null() {
            return assert_eq!(summary["tools"]["slowest"][0]["tool"], truth["tools"][0]);
        }
        assert_eq!(summary["tools"]["failures"], truth["failed_tool_calls"], "{name}");
        assert_eq!(summary["errors"], 2, "{name}: one tool call and one model call failed");
        assert_eq!(models["input_tokens"], truth["input_tokens"], "{name}");
        let added =
            if self.notes("adds reasoning") { number(&truth["reasoning_tokens"]) } else { 0 };
        assert_eq!(models["output_tokens"], number(&truth["output_tokens"]) + added, "{name}");
        for part in ["cached_input_tokens", "reasoning_tokens"] {
            let sent = if self.notes("No cached or reasoning") { 0 } else { number(&truth[part]) };
            assert_eq!(models[part], sent, "{part} of {name}");
        }
    }

    fn check_turn(&self, sandbox: &Sandbox, run: &Value, turn: &Value) {
        let Recording { name, truth, .. } = self;
        assert_eq!(run["status"], turn["status"], "{name}");
        assert_eq!(run["model_calls"], turn["model_calls"], "{name}");
        assert_eq!(run["actor"], truth["agent"], "{name}");
        assert_eq!(run["session_id"], truth["session"], "{name}");
        let steps = steps(sandbox, run);
        let events = || steps.iter().map(|step| &step["event"]);
        let of_type = |kind: &'static str| events().filter(move |event| event["type"] == kind);
        let tools: Vec<_> = of_type("tool.executed").map(|call| &call["resource"]).collect();
        assert_eq!(json!(tools), turn["tools"], "{name}");
        for step in steps.iter().filter(|step| step["event"]["type"] == "model.call_completed") {
            let is_subagents = step["subagent"] == truth["sub_agent"];
            let agent = if is_subagents { &truth["sub_agent"] } else { &truth["agent"] };
            assert_eq!(step["event"]["actor"], *agent, "{name}");
        }
        if self.notes("No prompts") {
            return assert_eq!(of_type("message.sent").count(), 0, "{name}");
        }
        let mut prompt = turn["prompt"].as_str().unwrap().to_owned();
        prompt = prompt.replace(
            truth["invented_secrets"]["prompt_token"].as_str().unwrap(),
            "[REDACTED_API_KEY]",
        );
        assert_eq!(run["title"], prompt, "{name}");
        let said_by = |actor: &Value| -> Vec<&Value> {
            let own = of_type("message.sent").filter(|message| message["actor"] == *actor);
            own.map(|message| &message["output"]).collect()
        };
        assert_eq!(said_by(&json!("user")), [&json!(prompt)], "{name}");
        let answer = Some(&turn["answer"]).filter(|answer| !answer.is_null());
        assert_eq!(said_by(&truth["agent"]), Vec::from_iter(answer), "{name}");
        for call in of_type("tool.executed") {
            assert!(call["input"].is_string(), "{name}: {call}");
            let has_failed = call["resource"] == truth["failing_tool"];
            assert!(
                call[if has_failed { "error" } else { "output" }].is_string(),
                "{name}: {call}"
            );
        }
    }

    fn check(&self, sandbox: &Sandbox) {
        self.check_totals(sandbox);
        let runs = runs(sandbox);
        let Some(turns) = self.truth["turns"].as_array() else { return };
        assert_eq!(runs.len(), turns.len(), "{}", self.name);
        for turn in turns {
            let run = runs.iter().find(|run| run["run_id"] == turn["trace_id"]).unwrap();
            self.check_turn(sandbox, run, turn);
        }
    }
}

fn import(sandbox: &Sandbox, file: &Path) -> Value {
    sandbox.run(&["import", "--json", file.to_str().unwrap()]).ok().json()
}

#[test]
fn each_framework_gives_its_truth_in_either_order_and_when_sent_twice() {
    for recording in Recording::all() {
        let sandbox = Sandbox::new();
        recording.bodies.iter().for_each(|body| _ = import(&sandbox, body));
        for body in &recording.bodies {
            assert_eq!(import(&sandbox, body)["stored"], 0, "{}", recording.name);
        }
        recording.check(&sandbox);
        if recording.bodies.len() > 1 {
            let sandbox = Sandbox::new();
            recording.bodies.iter().rev().for_each(|body| _ = import(&sandbox, body));
            recording.check(&sandbox);
        }
    }
}

#[test]
fn hidden_spans_indent_nothing() {
    let Some(root) = sealtrail_testkit::data("otlp") else { return };
    let sandbox = Sandbox::new();
    import(&sandbox, &root.join("openinference-langchain-01.traces.pb"));
    let run = runs(&sandbox).pop().unwrap();
    let replay = sandbox.run(&["replay", run["run_id"].as_str().unwrap()]).ok();
    let call = replay.stdout.lines().find(|line| line.contains("lookup_order")).unwrap();
    assert_eq!(call.matches('│').count(), 1, "{call}");
}

#[test]
fn an_exception_that_ends_a_run_is_its_one_failure() {
    let Some(root) = sealtrail_testkit::data("otlp") else { return };
    let sandbox = Sandbox::new();
    import(&sandbox, &root.join("openinference-langchain-01.traces.pb"));
    import(&sandbox, &root.join("pydantic-ai-01.traces.pb"));
    let runs = runs(&sandbox);
    let told: Vec<_> =
        runs.iter().map(|run| [&run["title"], &run["status"], &run["failures"]]).collect();
    let expected = json!([
        ["Refund it", "failed", 1],
        ["Where is order A17?", "ok", 0],
        ["Clean up", "failed", 1],
        ["Thanks, is it done?", "ok", 0],
        ["Refund my order please", "ok", 1],
    ]);
    assert_eq!(json!(told), expected);
}

fn span(trace: u64, attributes: Value) -> String {
    let span = json!({"signal": "traces", "resource": {}, "scope": {}, "name": "work",
        "traceId": format!("{trace:032x}"), "spanId": format!("{trace:016x}"), "attributes": attributes,
        "startTimeUnixNano": 1_800_000_000_000_000_000 + trace, "endTimeUnixNano": 1_800_000_001_000_000_000 + trace});
    format!("{span}\n")
}

fn chat(more: Value) -> Value {
    let mut attributes = json!({"gen_ai.operation.name": "chat", "gen_ai.request.model": "m"});
    attributes.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    attributes
}

#[test]
fn a_span_that_is_sent_again_with_grown_counts_is_kept_and_counts_once() {
    let sandbox = Sandbox::new();
    sandbox.configure("[alerts.rules.any-call]\nfilter = { type = \"model.call_completed\" }\n");
    let mut alerts = 0;
    for output in [5, 50] {
        let counts = json!({"gen_ai.usage.input_tokens": 10, "gen_ai.usage.output_tokens": output});
        assert_eq!(import(&sandbox, &sandbox.write("t.jsonl", span(1, chat(counts))))["stored"], 1);
        let raised = sandbox.open().alerts().unwrap().check().unwrap();
        alerts +=
            raised.iter().filter(|alert| json!(alert).to_string().contains("any-call")).count();
    }
    let run = &runs(&sandbox)[0];
    assert_eq!([&run["model_calls"], &run["input_tokens"], &run["output_tokens"]], [1, 10, 50]);
    assert_eq!(alerts, 1);
}

#[test]
fn health_checks_do_not_push_runs_off_the_list_and_are_found_by_name() {
    let sandbox = Sandbox::new();
    let checks: String =
        (2..9).map(|trace| span(trace, json!({"http.route": "/health"}))).collect();
    import(&sandbox, &sandbox.write("t.jsonl", span(1, chat(json!({}))) + &checks));
    for period in [&[][..], &["--since", "2020-01-01"]] {
        let listed =
            sandbox.run(&[&["runs", "--json", "-n", "2"], period].concat()).ok().json_lines();
        assert_eq!(listed.len(), 1);
        assert_eq!(listed[0]["model_calls"], 1);
    }
    let check = sandbox.run(&["replay", &format!("{:032x}", 2), "--json"]).ok().json();
    assert_eq!(check["run"]["status"], "ok");
    assert_eq!(check["steps"].as_array().unwrap().len(), 1);
}

#[test]
fn the_prompt_after_a_history_over_the_size_cap_is_the_title() {
    let sandbox = Sandbox::new();
    let turn = |number: usize| {
        let question = json!({"role": "user", "content": format!("Question \"{number}\"?")});
        [question, json!({"role": "assistant", "content": "Well, {yes}. ".repeat(100)})]
    };
    let history: Vec<Value> = (0..300).flat_map(turn).take(599).collect();
    let messages = json!({"gen_ai.input.messages": json!(history).to_string()});
    import(&sandbox, &sandbox.write("t.jsonl", span(1, chat(messages))));
    sandbox.run(&["query", "--json", "--type", "model.*"]).ok().says("[TRUNCATED]");
    assert_eq!(runs(&sandbox)[0]["title"], "Question \"299\"?");
}

#[test]
fn an_erased_span_stays_erased_when_it_is_sent_again_with_grown_counts() {
    let sandbox = Sandbox::new();
    let send = |tokens: u64| {
        let body = span(1, chat(json!({ "gen_ai.usage.input_tokens": tokens })));
        import(&sandbox, &sandbox.write("span.json", body))
    };
    send(10);
    sandbox.run(&["erase", "--type", "model.*", "--reason", "asked", "--yes"]).ok();
    assert_eq!(send(20)["erased_earlier"], 1);
}

#[test]
fn a_filter_and_a_hold_know_the_agent_that_the_views_show() {
    for recording in Recording::all().iter().filter(|it| !it.truth["agent"].is_null()) {
        let sandbox = Sandbox::new();
        recording.bodies.iter().for_each(|body| _ = import(&sandbox, body));
        let calls = || {
            let summary = sandbox.run(&["summary", "--actor", "billing", "--json"]).ok().json();
            [number(&summary["models"]["calls"]), number(&summary["tools"]["calls"])]
        };
        // One model call is the subagent's.
        assert_eq!(calls(), [7, 4], "{}", recording.name);
        sandbox.run(&["hold", "add", "--actor", "billing", "--reason", "case"]).ok();
        sandbox.run(&["erase", "--until", "2100-01-01", "--reason", "asked", "--yes"]);
        assert_eq!(calls(), [7, 4], "{}", recording.name);
        assert_eq!(summary(&sandbox)["models"]["calls"], 7, "{}", recording.name);
    }
}
