//! Recordings of Claude Code and Gemini CLI, from the folder that `SEALTRAIL_TEST_DATA` names.

use std::collections::HashSet;
use std::fs::{self, File};
use std::path::Path;

use sealtrail_event::Event;
use sealtrail_formats::ReadOptions;
use serde_json::Value;

use crate::{field, read_with};

/// The events of the transcripts below `folder`, less those that a fork copied.
fn own_events(folder: &Path) -> Vec<Event> {
    let mut events = Vec::new();
    for path in sealtrail_testkit::files_under(folder) {
        let mut options = ReadOptions::default();
        options.path = Some(path.clone());
        let reading = read_with(File::open(&path).unwrap(), &options);
        assert_eq!(reading.rejected, [], "{}", path.display());
        events.extend(reading.events);
    }
    let mut ids = HashSet::new();
    events.retain(|event| event.source.copied_from.is_none());
    events.retain(|event| event.id.clone().is_none_or(|id| ids.insert(id)));
    events.sort_by_key(|event| event.time);
    events
}

fn total(events: &[Event], key: &str) -> u64 {
    events
        .iter()
        .filter_map(|event| field(event, &format!("usage.{key}")).parse::<u64>().ok())
        .sum()
}

fn of_kind<'a>(events: &'a [Event], kind: &str) -> Vec<&'a Event> {
    events.iter().filter(|event| event.kind == kind).collect()
}

fn ending(result: &Event) -> String {
    match result.error.code.as_deref() {
        Some("interrupted") => "interrupted".to_owned(),
        _ => field(result, "outcome"),
    }
}

#[test]
fn transcripts_give_what_the_scripted_model_did() {
    let Some(root) = sealtrail_testkit::data("agents") else { return };
    for name in [
        "claude-code",
        "claude-code-apierror",
        "claude-code-compact",
        "claude-code-denied",
        "claude-code-fork",
        "claude-code-terminal",
        "gemini-cli",
        "gemini-cli-apierror",
    ] {
        let truth = fs::read(root.join(name).join("truth.json")).unwrap();
        let truth: Value = serde_json::from_slice(&truth).unwrap();
        let events = own_events(&root.join(name).join("transcript"));

        let endings: Vec<_> = of_kind(&events, "tool.executed").into_iter().map(ending).collect();
        let calls = truth["tool_calls"].as_array().unwrap();
        let expected: Vec<_> = calls.iter().map(|call| call["outcome"].as_str().unwrap()).collect();
        assert_eq!(endings, expected, "{name}");

        // A transcript does not have the calls for a title or a suggestion.
        let side_calls = truth["side_model_calls"].as_u64().unwrap();
        let model_calls = of_kind(&events, "model.call_completed").len() as u64;
        assert_eq!(model_calls + side_calls, truth["model_calls"], "{name}");
        if side_calls == 0 {
            let tokens = &truth["tokens"];
            assert_eq!(total(&events, "input_tokens"), tokens["input"], "{name}");
            assert_eq!(total(&events, "output_tokens"), tokens["output"], "{name}");
            assert_eq!(total(&events, "cached_input_tokens"), tokens["cached"], "{name}");
            assert_eq!(total(&events, "cache_write_tokens"), tokens["cache_write"], "{name}");
            assert_eq!(total(&events, "reasoning_tokens"), tokens["reasoning"], "{name}");
        }
    }
}

#[test]
fn cases_that_are_easily_misread_have_their_figures() {
    let Some(root) = sealtrail_testkit::data("misread") else { return };
    let expected = fs::read(root.join("expected.json")).unwrap();
    let expected: Value = serde_json::from_slice(&expected).unwrap();
    for name in [
        "claude-advisor",
        "claude-cache",
        "claude-prompt-while-working",
        "gemini-set",
        "gemini-thoughts",
    ] {
        let events = own_events(&root.join(name));
        for (key, value) in expected[name].as_object().unwrap() {
            let found = match key.as_str() {
                "model_calls" => of_kind(&events, "model.call_completed").len() as u64,
                "tool_calls" => of_kind(&events, "tool.executed").len() as u64,
                "user_messages" => {
                    events.iter().filter(|event| field(event, "actor.type") == "user").count()
                        as u64
                }
                tokens => total(&events, tokens),
            };
            assert_eq!(found, *value, "{key} of {name}");
        }
    }
}
