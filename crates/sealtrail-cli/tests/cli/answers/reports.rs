//! `runs`, `replay` and `summary`.

use serde_json::json;

use super::{append, ask, holding, refusal, stdout, values};
use crate::sandbox::Sandbox;

#[test]
fn replay_as_json_holds_every_event_once() {
    let replay = values(&ask(&holding("refund.jsonl"), "replay refund-7f3a --json")).remove(0);
    let steps = replay["steps"].as_array().unwrap();
    let moments = steps.iter().flat_map(|step| [&step["event"], &step["answer"]]);
    let positions: Vec<_> = moments.filter_map(|moment| moment["seq"].as_u64()).collect();
    assert_eq!(positions, (2..=12).collect::<Vec<_>>());
    assert_eq!((&replay["run"]["events"], steps.len()), (&json!(11), 8));
}

#[test]
fn a_run_is_named_by_its_id_the_start_of_it_or_its_session() {
    let sandbox = Sandbox::new();
    let runs = [("abc", "s-1"), ("abc-long", "s-2"), ("abd", "s-2"), ("xyz", "s-3")];
    append(
        &sandbox,
        runs.map(|(run, session)| json!({"type": "note", "run_id": run, "session_id": session})),
    );
    for (name, run) in [("abc", "abc"), ("abc-l…", "abc-long"), ("s-1", "abc"), ("--all", "xyz")]
    {
        assert!(
            ask(&sandbox, &format!("replay {name}")).starts_with(&format!("Run {run}\n")),
            "{name}"
        );
    }
    assert!(refusal(&sandbox, "replay ab").contains("abd, abc-long, abc"));
    assert!(refusal(&sandbox, "replay yz").contains("`sealtrail runs` lists them"));
}

#[test]
fn summary_names_the_model_calls_that_were_not_local() {
    let sandbox = holding("koas.jsonl");
    let report = ask(&sandbox, "summary");
    assert!(report.contains("Sovereignty: 2 of 4 model calls local, 2 remote\n"), "{report}");
    let named = report.lines().last().unwrap();
    assert!(
        named.contains("https://models.example") && named.ends_with("remote, but claimed local")
    );
    assert!(refusal(&sandbox, "summary --date 26/01/2026").contains("like 2026-01-26"));
}

#[test]
fn real_transcripts_replay_with_every_result_beside_its_call() {
    let Some(transcripts) = sealtrail_testkit::data("transcripts") else { return };
    let sandbox = Sandbox::new();
    stdout(sandbox.command(&["import"]).arg(transcripts));
    let runs = values(&ask(&sandbox, "runs"));
    assert!(runs.len() >= 8);
    for run in &runs {
        let replay = ask(&sandbox, &format!("replay {} --json", run["run_id"].as_str().unwrap()));
        let replay = values(&replay).remove(0);
        let steps = replay["steps"].as_array().unwrap().iter();
        let answered = steps.filter(|step| step["answer"]["type"] == "tool.executed");
        assert_eq!(run["tool_calls"], answered.count(), "{run}");
    }
    let tokens: u64 = runs.iter().filter_map(|run| run["output_tokens"].as_u64()).sum();
    assert_eq!(values(&ask(&sandbox, "summary --json"))[0]["models"]["output_tokens"], tokens);
}
