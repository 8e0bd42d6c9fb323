//! `usage`, and the cost and time zone of its siblings.

use std::path::Path;

use serde_json::{Value, json};

use super::{append, ask, refusal, stdout, values};
use crate::sandbox::Sandbox;

fn with_calls() -> Sandbox {
    let call = |time: &str, model: &str, cached: u64| {
        let usage = json!({
            "model": model, "input_tokens": 100_000, "cached_input_tokens": cached,
            "output_tokens": 2000,
        });
        json!({"type": "model.call_completed", "time": time, "run_id": "r", "usage": usage})
    };
    let sandbox = Sandbox::new();
    append(
        &sandbox,
        [
            call("2026-01-26T10:00:00Z", "claude-sonnet-4-5", 0),
            call("2026-01-26T23:30:00Z", "claude-sonnet-4-5", 90_000),
            call("2026-01-27T10:00:00Z", "=homemade", 0),
        ],
    );
    sandbox
}

#[test]
fn the_table_has_a_total_and_names_what_it_leaves_out() {
    let ran = with_calls().run(&["usage", "--format", "table"]).ok();
    let table = "\
DAY (UTC)   CALLS  TOKENS IN  CACHED  TOKENS OUT  EST. COST  MODELS
2026-01-26      2    200,000   45.0%       4,000      $0.42  claude-sonnet-4-5
2026-01-27      1    100,000               2,000    unknown  =homemade
Total           3    300,000   30.0%       6,000     ≥$0.42
";
    assert_eq!(ran.stdout, table);
    ran.says("is an estimate").says("leaves out 1 call. No price is known for =homemade.");
}

#[test]
fn a_pipe_gets_a_line_for_each_group_and_a_sheet_no_formula() {
    let sandbox = with_calls();
    let expected = json!({
        "group": "claude-sonnet-4-5", "calls": 2, "input_tokens": 200_000, "output_tokens": 4000,
        "cached_input_tokens": 90_000, "cache_write_tokens": 0, "reasoning_tokens": 0,
        "cost_usd": 0.417, "unpriced_calls": 0, "models": ["claude-sonnet-4-5"],
        "unpriced_models": [],
    });
    assert_eq!(values(&ask(&sandbox, "usage --by model -n 1")), [expected]);
    let sheet = ask(&sandbox, "usage --by month,model --format csv");
    assert!(sheet.starts_with("group,subgroup,calls,input_tokens,output_tokens,"), "{sheet}");
    assert!(sheet.ends_with("2026-01,'=homemade,1,100000,2000,0,0,0,,1,'=homemade,'=homemade\n"));
    assert!(refusal(&sandbox, "usage --by week").contains("day, month, model, project"));
    assert!(refusal(&sandbox, "usage --by day,model,run").contains("one grouping or two"));
}

#[test]
fn summary_shows_the_prompt_cache_and_the_users_prices() {
    let sandbox = with_calls();
    assert!(ask(&sandbox, "summary").contains("an estimated ≥$0.42\n"));
    sandbox.configure("[[prices]]\nmodel = '*homemade'\ninput = 1\noutput = 1.5");
    let report = ask(&sandbox, "summary");
    let line = "Models: 3 calls, 30.0% of input from the prompt cache, an estimated $0.52\n";
    assert!(report.contains(line), "{report}");
    assert_eq!(values(&ask(&sandbox, "runs"))[0]["cost_usd"], 0.52);
}

#[test]
fn a_time_zone_moves_days_and_dates() {
    let sandbox = with_calls();
    let column = |line: &str, key: &str| -> Value {
        values(&ask(&sandbox, line)).iter().map(|row| row[key].clone()).collect()
    };
    assert_eq!(column("usage", "calls"), json!([2, 1]));
    assert_eq!(column("usage --timezone Europe/Berlin", "calls"), json!([1, 2]));
    assert_eq!(column("usage --timezone -11:00", "group"), json!(["2026-01-25", "2026-01-26"]));
    assert_eq!(column("usage --since 2026-01-27 --timezone +01:00", "calls"), json!([2]));
    assert_eq!(column("query --count-by day --timezone +01:00", "count"), json!([1, 2]));
    let report = ask(&sandbox, "summary --date 2026-01-27 --timezone Europe/Berlin");
    let period = "2 events from 2026-01-27 00:30:00 to 2026-01-27 11:00:00 Europe/Berlin\n";
    assert!(report.starts_with(period), "{report}");
    let mut in_tokyo = sandbox.command(&["usage", "--timezone", "local"]);
    assert_eq!(values(&stdout(in_tokyo.env("TZ", "Asia/Tokyo")))[0]["calls"], 1);
    assert!(refusal(&sandbox, "usage --timezone Berlin").contains("such as Europe/Paris"));
}

#[test]
fn real_transcripts_cost_what_the_python_package_says() {
    let Some(folder) = sealtrail_testkit::data("transcripts") else { return };
    let Some(mut python) = sealtrail_testkit::python() else { return };
    let mut files = sealtrail_testkit::files_under(&folder);
    files.retain(|file| file.file_name().unwrap().to_string_lossy().starts_with("claudecode"));
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/answers/price_calls.py");
    let theirs = values(&stdout(python.arg(script).args(&files))).remove(0);

    let sandbox = Sandbox::new();
    stdout(sandbox.command(&["import"]).args(&files));
    let [ours] = &values(&ask(&sandbox, "usage --by agent"))[..] else { panic!() };
    for key in ["input_tokens", "output_tokens", "cost_usd"] {
        let difference = ours[key].as_f64().unwrap() - theirs[key].as_f64().unwrap();
        assert!(difference.abs() < 1e-6, "{key}: {ours}, {theirs}");
    }
}

#[test]
fn usage_agrees_with_summary_and_runs_on_every_recording() {
    for folder in ["agents", "transcripts", "misread"] {
        let Some(folder) = sealtrail_testkit::data(folder) else { return };
        let sandbox = Sandbox::new();
        // Not every file there is a log.
        sandbox.command(&["import"]).arg(&folder).output().unwrap();
        let models = values(&ask(&sandbox, "summary --json")).remove(0)["models"].take();
        let by_run = values(&ask(&sandbox, "usage --by run"));
        let runs = values(&ask(&sandbox, "runs"));
        assert!(models["input_tokens"].as_u64() > Some(0), "{folder:?}");
        for key in ["input_tokens", "output_tokens", "cached_input_tokens", "cost_usd"] {
            let sum: f64 = by_run.iter().filter_map(|group| group[key].as_f64()).sum();
            assert!((sum - models[key].as_f64().unwrap_or(0.0)).abs() < 1e-9, "{folder:?}: {key}");
            for group in by_run.iter().filter(|group| !group["group"].is_null()) {
                let run = runs.iter().find(|run| run["run_id"] == group["group"]).unwrap();
                assert_eq!(group[key], run[key], "{folder:?}: {key} of {}", run["run_id"]);
            }
        }
    }
}
