//! Recordings of the real agents, each with the truth that its script knows.

use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::path::Path;

use sealtrail_event::{Event, Outcome};
use sealtrail_testkit::files_under;
use serde_json::Value;

use crate::assertions::assert_resumes;
use crate::{assert_fields, events};

fn read_all(folder: &Path) -> Vec<Event> {
    files_under(folder).iter().flat_map(|file| events(fs::read(file).unwrap())).collect()
}

fn truth(folder: &Path) -> Value {
    serde_json::from_slice(&fs::read(folder.join("truth.json")).unwrap()).unwrap()
}

#[track_caller]
fn assert_tokens(events: &[Event], truth: &Value) {
    let calls: Vec<_> = events
        .iter()
        .filter(|event| event.kind == "model.call_completed" && event.usage.input_tokens.is_some())
        .map(|event| &event.usage)
        .collect();
    assert_eq!(truth["model_calls"], calls.len(), "{truth}");
    let tokens = &truth["tokens"];
    assert_eq!(tokens["input"], calls.iter().filter_map(|it| it.input_tokens).sum::<u64>());
    assert_eq!(tokens["output"], calls.iter().filter_map(|it| it.output_tokens).sum::<u64>());
    assert_eq!(tokens["cached"], calls.iter().filter_map(|it| it.cached_input_tokens).sum::<u64>());
    assert_eq!(tokens["reasoning"], calls.iter().filter_map(|it| it.reasoning_tokens).sum::<u64>());
}

/// How each call ended, without Codex's scripts and Gemini CLI's spans, which repeat them.
fn outcomes(events: &[Event]) -> Vec<&'static str> {
    let mut ends: Vec<&str> = Vec::new();
    let mut places = HashMap::new();
    for event in events {
        let is_denial = event.outcome == Some(Outcome::Blocked);
        let is_repeat = event.resource.id.as_deref() == Some("exec")
            || event.source.kind.as_deref() == Some("tool_call");
        if is_repeat || !(event.kind == "tool.executed" || is_denial) {
            continue;
        }
        let end = match event.outcome {
            Some(Outcome::Ok) => "ok",
            Some(Outcome::Failed) => "failed",
            Some(_) => "blocked",
            None => "unknown",
        };
        let id = event.request_id.as_ref().or(event.id.as_ref());
        match places.get(&id) {
            Some(&at) => assert_eq!(ends[at], end),
            None => {
                places.insert(id, ends.len());
                ends.push(end);
            }
        }
    }
    ends.sort_unstable();
    ends
}

#[track_caller]
fn assert_calls(events: &[Event], truth: &Value) {
    let calls = truth["tool_calls"].as_array().unwrap().iter();
    let mut expected: Vec<_> = calls
        .map(|call| match call["outcome"].as_str().unwrap() {
            "denied" | "refused" => "blocked",
            "interrupted" => "failed",
            outcome => outcome,
        })
        .collect();
    expected.sort_unstable();
    assert_eq!(outcomes(events), expected, "{truth}");
}

#[test]
fn the_transcripts_of_codex_and_copilot_give_the_truth() {
    let Some(agents) = sealtrail_testkit::data("agents") else { return };
    for name in ["codex", "codex-gpt-5.5", "codex-apierror", "codex-subagent", "copilot"] {
        let truth = truth(&agents.join(name));
        let folder = agents.join(name).join("transcript");
        let read = read_all(&folder);
        assert_tokens(&read, &truth);
        assert_calls(&read, &truth);
        let runs: BTreeSet<_> = read.iter().map(|event| &event.run_id).collect();
        assert_eq!(runs.len(), 1, "{name}");
        assert!(read.iter().all(|event| event.source.copied_from.is_none()), "{name}");
        let prompts = read.iter().filter(|event| event.actor.kind.as_deref() == Some("user"));
        assert_eq!(prompts.count(), 1, "{name}");
        let end = read.iter().find(|event| event.kind == "turn.completed").unwrap();
        assert_fields(end, &format!("outcome={}", truth["session_outcome"].as_str().unwrap()));
        for file in files_under(&folder) {
            assert_resumes(&fs::read_to_string(file).unwrap());
        }
    }
}

#[test]
fn telemetry_gives_the_true_calls_and_tokens() {
    let Some(agents) = sealtrail_testkit::data("agents") else { return };
    for entry in fs::read_dir(agents).unwrap() {
        let folder = entry.unwrap().path();
        let truth = truth(&folder);
        let read = read_all(&folder.join("otlp"));
        assert!(read.iter().all(|event| event.source.reading.is_some()), "{folder:?}");
        if folder.ends_with("opencode") {
            // It ended before it sent its last spans.
            assert_eq!(outcomes(&read), ["failed", "ok", "ok", "ok"]);
            let inputs: Vec<_> = read.iter().filter_map(|it| it.usage.input_tokens).collect();
            assert_eq!(inputs, [1100, 2200, 3300, 4400, 5500]);
            let runs: BTreeSet<_> = read.iter().filter_map(|it| it.run_id.as_ref()).collect();
            assert_eq!(runs.len(), 1);
        } else {
            assert_tokens(&read, &truth);
            assert_calls(&read, &truth);
        }
    }
}

#[test]
fn the_bus_of_opencode_gives_the_truth_but_for_the_call_that_makes_the_title() {
    let Some(folder) = sealtrail_testkit::data("agents/opencode") else { return };
    let mut bus = String::new();
    for line in fs::read_to_string(folder.join("hooks.jsonl")).unwrap().lines() {
        let hook: Value = serde_json::from_str(line).unwrap();
        if hook["hook"] == "event" {
            bus += &format!("{}\n", hook["input"]["event"]);
        }
    }
    let read = events(bus);
    assert_calls(&read, &truth(&folder));
    assert!(read.iter().all(|event| event.source.copied_from.is_none()));
    assert_eq!(read.iter().filter_map(|it| it.usage.input_tokens).sum::<u64>(), 30_800 - 1100);
    assert_eq!(read.iter().filter_map(|it| it.usage.output_tokens).sum::<u64>(), 644 - 23);
    let speakers = read.iter().filter(|event| event.kind == "message.sent");
    let speakers: Vec<_> = speakers.map(|event| event.actor.id.as_deref().unwrap()).collect();
    assert_eq!(speakers, ["user", "opencode", "opencode"]);
    assert_eq!(read.iter().filter(|event| event.kind == "turn.completed").count(), 1);
}
