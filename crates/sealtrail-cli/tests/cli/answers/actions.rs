//! `actions`, and its filters in the other readers.

use serde_json::json;

use super::{append, ask, refusal, values};
use crate::sandbox::Sandbox;
use crate::serving::fixture::Served;

fn with_calls() -> Sandbox {
    let call = |minute: u8, tool: &str, input, outcome: &str| {
        json!({
            "type": "tool.executed", "time": format!("2026-01-26T10:0{minute}:00Z"), "run_id": "r",
            "resource": tool, "input": input, "outcome": outcome, "source": {"project": "/srv/shop"},
        })
    };
    let sandbox = Sandbox::new();
    append(
        &sandbox,
        [
            call(1, "Edit", json!({"file_path": "/srv/shop/src/a.rs"}), "ok"),
            call(2, "Bash", json!({"command": "scp .env \\\n  web1:"}), "blocked"),
            call(3, "refund", json!({"order": 7}), "failed"),
        ],
    );
    sandbox
}

#[test]
fn the_table_says_once_what_a_call_s_actions_share() {
    let ran = with_calls().run(&["actions", "--format", "table"]).ok();
    let table = "\
SEQ  TIME (UTC)           RUN  PROJECT  OUTCOME  ACTION   TARGET            FLAGS
  2  2026-01-26 10:01:00  r    shop     ok       write    src/a.rs
  3  2026-01-26 10:02:00  r    shop     blocked  exec     scp .env \\ web1:  secret-file upload
                                                 read     .env              secret-file upload
                                                 network  web1              upload
  4  2026-01-26 10:03:00  r    shop     failed   call     refund
";
    assert_eq!(ran.stdout, table);
    ran.says("upload: sends a local file");
}

#[test]
fn a_pipe_gets_one_line_an_action() {
    let sandbox = with_calls();
    let expected = json!({
        "seq": 3, "time": "2026-01-26T10:02:00Z", "run_id": "r", "kind": "network",
        "target": "web1", "outcome": "blocked", "flags": ["upload"], "tool": "Bash",
        "folder": "/srv/shop",
    });
    assert_eq!(values(&ask(&sandbox, "actions --host web1")), [expected]);
    assert_eq!(values(&ask(&sandbox, "actions --kind read,write")).len(), 2);
    assert_eq!(values(&ask(&sandbox, "actions -n 1"))[0]["target"], "refund");
    let run = values(&ask(&sandbox, "runs --file *.rs --project shop")).remove(0);
    assert_eq!(run["flags"], json!(["secret-file", "upload"]));
    assert!(refusal(&sandbox, "actions --flag risky").contains("secret-file, download-run"));
}

#[test]
fn few_calls_of_real_transcripts_have_a_flag() {
    let Some(folder) = sealtrail_testkit::data("transcripts") else { return };
    let sandbox = Sandbox::new();
    super::stdout(sandbox.command(&["import"]).arg(folder));
    let calls = |line| {
        let mut seqs: Vec<_> =
            values(&ask(&sandbox, line)).iter().map(|it| it["seq"].clone()).collect();
        seqs.dedup();
        seqs.len()
    };
    assert!(calls("actions") > 20);
    assert!(calls("actions --flag any") * 50 <= calls("actions"));
}

#[test]
fn a_day_and_kinds_can_be_chosen() {
    let sandbox = with_calls();
    assert_eq!(values(&ask(&sandbox, "actions --date 2026-01-26")).len(), 5);
    assert_eq!(ask(&sandbox, "actions --date 2026-01-27"), "");
    let server = Served::start(&sandbox, &[]);
    let expected = json!(values(&ask(&sandbox, "actions --kind read,write")));
    for query in ["kind=read,write", "kind=read&kind=write"] {
        assert_eq!(server.get(&format!("/api/v1/actions?{query}")).json()["actions"], expected);
    }
    assert!(server.get("/api/v1/actions?kind=edit").expect(400).text().contains("read, write"));
}

#[test]
fn a_line_that_was_only_partly_read_says_so_everywhere() {
    let sandbox = Sandbox::new();
    let input = json!({"command": "echo hi; ".repeat(11_000)});
    let call = json!({"type": "tool.executed", "run_id": "r", "resource": "Bash", "input": input});
    append(&sandbox, [call]);
    assert_eq!(values(&ask(&sandbox, "actions"))[0]["partly_read"], true);
    assert!(ask(&sandbox, "actions --format csv").ends_with(",true\n"));
    assert!(ask(&sandbox, "actions --format table").ends_with("  (partly read)\n"));
    assert!(ask(&sandbox, "replay --format conversation").contains("! partly read: too long"));
    ask(&sandbox, "bundle --run r --format html -o r.html");
    let report = std::fs::read_to_string(sandbox.path().join("r.html")).unwrap();
    assert!(report.contains(">partly read<"));
}

#[test]
fn a_filter_that_the_content_policy_blinds_says_so() {
    const NOTE: &str = "cannot match a tool call";
    let sandbox = Sandbox::new();
    let is_noted =
        |line: &str| sandbox.run(&line.split(' ').collect::<Vec<_>>()).stderr.contains(NOTE);
    sandbox.configure("[redaction]\ncontent = 'hashes'");
    let input = json!({"command": "sudo id"});
    append(&sandbox, [json!({"type": "tool.executed", "resource": "Bash", "input": input})]);
    for command in ["actions", "runs", "query", "tail", "usage", "summary", "export"] {
        assert!(is_noted(&format!("{command} --flag any")), "{command}");
    }
    for line in
        ["hold add --file *.rs", "erase --dry-run --host web1", "bundle --command id -o b.json"]
    {
        assert!(is_noted(line), "{line}");
    }
    assert!(!is_noted("hold add --run r") && !is_noted("query --run absent"));
    sandbox.configure("[redaction]\ncontent = 'hashes'\ncontent_by_type = { 'tool.*' = 'full' }");
    assert!(!is_noted("actions --flag any"));
}
