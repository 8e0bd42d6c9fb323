//! The examples of docs/querying.md.

use serde_json::{Value, json};

use super::{ask, fixtures, holding, stdout, values};

fn guide() -> String {
    let path = sealtrail_testkit::workspace_root().join("docs/querying.md");
    std::fs::read_to_string(path).unwrap().replace("\r\n", "\n")
}

/// The arguments of a command line whose only quoting is with single quotes.
fn arguments(line: &str) -> Vec<&str> {
    let parts = line.split('\'').enumerate().flat_map(|(index, part)| match index % 2 {
        0 => part.split_whitespace().collect(),
        _ => vec![part],
    });
    parts.skip(1).collect()
}

/// The events of an answer as their source wrote them, or its rows without their column names.
fn comparable(output: &str) -> Vec<String> {
    let rows = values(output).into_iter().flat_map(|value| match value {
        Value::Array(rows) => rows,
        row => vec![row],
    });
    let cells = |row: Value| {
        let row = row.pointer("/event/data").unwrap_or(&row);
        let cells = row.as_object().map(|members| members.values().cloned().collect::<Value>());
        cells.as_ref().unwrap_or(row).to_string()
    };
    let mut rows: Vec<_> = rows.map(cells).collect();
    rows.sort();
    rows
}

#[test]
fn every_jq_query_and_its_one_liner_give_the_same_answer() {
    let guide = guide();
    let (ari, koas) = (holding("ari.jsonl"), holding("koas.jsonl"));
    let pairs =
        guide.lines().zip(guide.lines().skip(1)).filter(|(line, _)| line.starts_with("jq "));
    assert_eq!(pairs.clone().count(), 16);
    for (theirs, ours) in pairs {
        let Some(mut jq) = sealtrail_testkit::tool("jq") else { return };
        let expected = comparable(&stdout(jq.args(arguments(theirs)).current_dir(fixtures())));
        assert!(!expected.is_empty(), "{theirs}");
        let sandbox = if theirs.ends_with("ari.jsonl") { &ari } else { &koas };
        assert_eq!(comparable(&stdout(&mut sandbox.command(&arguments(ours)))), expected, "{ours}");
    }
}

#[test]
fn summary_gives_the_figures_of_aris_daily_report() {
    let sandbox = holding("ari.jsonl");
    let summary = values(&ask(&sandbox, "summary --date 2026-01-26 --json")).remove(0);
    let by_type = json!({
        "approval.requested": 4, "approval.resolved": 3, "error.raised": 3, "security.event": 2,
        "tool.executed": 1,
    });
    assert_eq!(summary["by_type"], by_type);
    assert_eq!((&summary["security_events"], &summary["errors"]), (&json!(2), &json!(3)));
    assert_eq!(summary["approvals"]["by_decision"], json!({"approved": 2, "denied": 1}));
    assert_eq!(summary["approvals"]["oldest_open"][0]["request_id"], "q-4");
    for other_day in ["2026-01-25", "2026-01-27"] {
        assert_eq!(ask(&sandbox, &format!("summary --date {other_day}")), "0 events\n");
    }
}

#[test]
fn summary_gives_the_figures_of_koass_reader() {
    let summary = values(&ask(&holding("koas.jsonl"), "summary --json")).remove(0);
    let figures = ["/events", "/kernels/runs", "/models/calls", "/models/cache_hit_rate"];
    assert_eq!(json!(figures.map(|path| summary.pointer(path))), json!([7, 2, 4, 0.25]));
}

#[test]
fn aris_chain_check_and_archiving_have_their_commands() {
    let sandbox = holding("ari.jsonl");
    let formats = sealtrail_testkit::workspace_root().join("crates/sealtrail-formats");
    let chained = std::fs::read_to_string(formats.join("tests/fixtures/ari-day-1.jsonl")).unwrap();
    // The chain has no key, so the best that it can be is consistent.
    for (text, code) in
        [(chained.clone(), 3), (chained.replacen("\"action\": \"", "\"action\": \"x", 1), 1)]
    {
        sandbox.write("ari.jsonl", text);
        sandbox.run(&["verify", "ari.jsonl"]).exits(code);
    }
    sandbox.run(&["verify"]).ok();
    sandbox.run(&["maintain"]).ok();
}

#[test]
fn the_other_examples_run() {
    let (guide, sandbox) = (guide(), holding("refund.jsonl"));
    let before_jq = guide.split("## Coming from jq").next().unwrap();
    let examples = before_jq.lines().filter(|line| line.starts_with("sealtrail "));
    assert!(examples.clone().count() > 5);
    for line in examples {
        sandbox.run(&arguments(line)).ok();
    }
}

#[cfg(unix)]
#[test]
fn a_terminal_prints_what_is_shown() {
    let (guide, sandbox) = (guide(), holding("claude-code.jsonl"));
    super::stdout(sandbox.command(&["import"]).arg(super::fixtures().join("refund.jsonl")));
    for line in ["runs", "replay"] {
        let Some(shown) = super::terminal::shown(&sandbox, line, 80, "1") else { return };
        assert!(guide.contains(&format!("```text\n{shown}```")), "{line} now prints:\n{shown}");
    }
}
