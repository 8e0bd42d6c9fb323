use sealtrail::{Event, Filter, Severity};
use serde_json::json;

use super::record_days_ago;
use crate::sandbox::Sandbox;

fn with_two_people() -> Sandbox {
    let sandbox = Sandbox::new();
    let calls = [("ada", "r-1"), ("ada", "r-2"), ("ben", "r-3")];
    record_days_ago(
        &sandbox,
        10,
        calls.map(|(who, run)| Event::tool_call("pay").agent(who).run(run)),
    );
    sandbox
}

fn calls(sandbox: &Sandbox) -> u64 {
    sandbox.open().count(&Filter::new().kind("tool.*")).unwrap()
}

#[test]
fn erase_shows_the_count_and_goes_on_only_after_a_yes() {
    let sandbox = with_two_people();
    let erase = ["erase", "--actor", "ada", "--reason", "request 7"];
    sandbox.run(&["erase", "--reason", "all of it", "--yes"]).exits(2).says("needs a filter");
    sandbox.run(&["erase", "--actor", "", "--reason", "unset variable", "--yes"]).exits(2);
    sandbox.run(&["erase", "--actor", "ada", "--yes"]).exits(2).says("--reason");
    sandbox.run(&["erase", "--actor", "ada", "--dry-run"]).ok().says("Would erase 2 events");
    sandbox.run(&erase).exits(2).says("--yes");
    sandbox.feed(&erase, "\n").exits(1).says("Would erase 2 events").says("Nothing was erased");
    assert_eq!(calls(&sandbox), 3);

    sandbox.feed(&erase, "y\n").ok().says("Erased 2 events.");
    assert_eq!(calls(&sandbox), 1);
    assert_eq!(sandbox.open().verify().unwrap().removed, 2);
}

#[test]
fn erase_and_maintain_say_what_a_hold_made_them_leave() {
    let sandbox = with_two_people();
    sandbox.run(&["hold", "add", "--reason", "no filter"]).exits(2).says("--all");
    let add = ["hold", "add", "--run", "r-1", "--reason", "case\u{1b}[2J", "--by", "counsel"];
    let id = sandbox.run(&add).ok().says("covers 1 event ").stdout.trim().to_owned();
    let listed = sandbox.run(&["hold", "list"]).ok().says("--run \"r-1\"").says("by counsel");
    assert!(!listed.stdout.contains('\u{1b}'));

    let left = format!("Left 1 event under hold {id}");
    sandbox.run(&["erase", "--actor", "ada", "--reason", "request", "-y"]).exits(1).says(&left);
    sandbox.configure("[retention]\npreset = 'dev'");
    sandbox.run(&["maintain", "--dry-run"]).ok().says("Would expire 1 audit event.");
    sandbox.run(&["maintain"]).ok().says("Expired 1 audit event.").says(&left);

    sandbox.run(&["hold", "release", "9999"]).exits(2).says("not in force");
    sandbox.run(&["hold", "release", &id]).ok();
    assert_eq!(sandbox.run(&["maintain", "--json"]).ok().json()["expired"], json!({ "audit": 1 }));
    assert_eq!(calls(&sandbox), 0);
    sandbox.run(&["maintain"]).ok().says("Nothing is due.");
}

#[test]
fn maintain_fails_and_alerts_on_damage_that_it_had_no_reason_to_touch() {
    let sandbox = Sandbox::new();
    sandbox.configure("[alerts.channels.console]\ntype = 'stderr'");
    record_days_ago(&sandbox, 1, [Event::tool_call("genuine").severity(Severity::Warn)]);
    record_days_ago(&sandbox, 0, [Event::tool_call("search")]);
    let quiet = sandbox.run(&["maintain", "--quiet"]).ok();
    assert_eq!(quiet.stdout + &quiet.stderr, "");

    let segment = sandbox.segments().remove(0);
    let text = std::fs::read_to_string(&segment).unwrap();
    std::fs::write(segment, text.replace("genuine", "changed")).unwrap();
    let page = "sealtrail alert: [CRITICAL] The log fails verification";
    sandbox.run(&["maintain"]).exits(1).says(page);
    assert!(!sandbox.run(&["maintain"]).exits(1).says("damaged").stderr.contains(page));
}

#[test]
fn no_lifecycle_command_creates_a_log() {
    let sandbox = Sandbox::new();
    for command in [
        "maintain",
        "erase --run r --reason x -y",
        "hold add --all",
        "hold list",
        "hold release 1",
        "alerts",
        "alerts ack 1",
    ] {
        sandbox.run(&command.split(' ').collect::<Vec<_>>()).exits(2).says("there is no log");
    }
    assert!(!sandbox.log().exists());
}

#[test]
fn the_manuals_configurations_are_accepted() {
    let sandbox = with_two_people();
    let mut tried = 0;
    for page in ["docs/retention.md", "docs/alerts.md"] {
        let text = std::fs::read_to_string(sealtrail_testkit::workspace_root().join(page)).unwrap();
        for block in text.split("```toml").skip(1) {
            sandbox.configure(block.split("```").next().unwrap());
            sandbox.run(&["maintain", "--dry-run"]).ok();
            tried += 1;
        }
    }
    assert_eq!(tried, 3);
}

#[test]
fn after_an_erasure_old_evidence_holds_and_a_second_import_brings_nothing_back() {
    let sandbox = Sandbox::new();
    let line = |who| json!({ "type": "tool.executed", "run_id": "r-1", "actor": { "id": who } });
    sandbox.write("source.jsonl", format!("{}\n{}\n", line("Quillfeather"), line("ben")));
    sandbox.run(&["import", "source.jsonl"]).ok();
    sandbox.write("checkpoint.txt", sandbox.run(&["checkpoint"]).ok().stdout);
    sandbox.run(&["bundle", "--run", "r-1", "-o", "before.json"]).ok();

    sandbox.run(&["erase", "--text", "quillfeather", "--reason", "request", "--yes"]).ok();
    assert_eq!(sandbox.run(&["import", "source.jsonl", "--json"]).ok().json()["stored"], 0);
    assert_eq!(calls(&sandbox), 1);
    let verified = sandbox.run(&["verify", "--checkpoint", "checkpoint.txt", "--deep", "--json"]);
    assert_eq!(verified.ok().json()["removed"], 1);
    sandbox.run(&["bundle", "--run", "r-1", "-o", "after.json"]).ok();
    sandbox.run(&["verify", "before.json", "after.json"]).ok();
}
