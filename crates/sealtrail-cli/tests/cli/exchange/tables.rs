//! CSV, and plain JSON logs.

use std::fs;

use serde_json::{Value, json};

use super::{Desk, values};

#[test]
fn our_own_csv_is_read_back_with_its_formulas_as_text() {
    let first = Desk::new();
    let event = json!({
        "type": "tool.executed", "time": "2026-03-01T08:00:00.250Z", "outcome": "failed",
        "summary": "=SUM(A1), \"twice\"", "actor": {"id": "@ops"}, "resource": {"id": "-rf"},
        "duration_ms": 1.25, "run_id": "007", "data": {"input": {"path": "+a\nb"}},
    });
    first.add("event.json", &event.to_string());
    first.import(&["event.json"]);
    let fields = "id,time,type,severity,summary,actor,resource.id,outcome,duration_ms,run_id,data";
    let print = |desk: &Desk, fields: &[&str]| {
        desk.ok(&[&["query", "--type", "tool.*", "--format", "csv"], fields].concat())
    };
    for fields in [&[][..], &["--fields", fields]] {
        let second = Desk::new();
        second.add("events.csv", &print(&first, fields));
        assert_eq!(second.import(&["events.csv"]), [1, 0, 0]);
        assert_eq!(second.import(&["events.csv"]), [0, 1, 0]);
        assert_eq!(print(&second, fields), print(&first, fields));
        assert_eq!(second.events(&[])[0]["summary"], event["summary"]);
    }
}

#[test]
fn a_table_that_is_saved_again_adds_nothing() {
    let desk = Desk::new();
    desk.add("a.csv", "time,type,duration_ms\n2026-02-01 08:00,job.ran,1.250\n");
    desk.add("b.csv", "\u{feff}Type;Time;Duration (ms)\r\njob.ran;01/02/2026 08:00;1,250\r\n");
    assert_eq!(desk.import(&["a.csv"]), [1, 0, 0]);
    assert_eq!(desk.import(&["b.csv"]), [0, 0, 1]);
    assert_eq!(desk.import(&["b.csv", "--date-order", "dmy", "--decimal", "comma"]), [0, 1, 0]);
}

#[test]
fn rows_that_share_a_short_id_are_all_kept() {
    let desk = Desk::new();
    desk.add("jobs.csv", &format!("id,time,type\n{}", "7,2026-03-01,job.ran\n".repeat(2)));
    assert_eq!(desk.import(&["jobs.csv"]), [2, 0, 0]);
}

#[test]
fn a_folders_other_tables_are_passed_over_unless_they_are_asked_for() {
    let desk = Desk::new();
    fs::create_dir(desk.path("work")).unwrap();
    desk.add("work/events.csv", "time,type\n2026-03-01,tool.executed\n");
    desk.add("work/sales.csv", "date,type,amount\n2026-03-01,refund,12\n");
    desk.add("work/people.csv", "name,city\nAda,London\n");
    let ran = desk.run(&["import", "--json", "work"]).ok();
    assert_eq!(ran.json()["stored"], 1);
    assert!(ran.stderr.contains("sales.csv: passed over: not surely a log"), "{}", ran.stderr);
    assert_eq!(desk.import(&["work", "--format", "csv"]), [1, 1, 0]);
}

#[test]
fn plain_logs_that_are_easily_misread_give_the_right_figures() {
    let Some(root) = sealtrail_testkit::data("misread") else { return };
    let expected = &values(&fs::read_to_string(root.join("expected.json")).unwrap())[0];
    for name in ["log-levels", "log-times", "cloudtrail-denied"] {
        let desk = Desk::new();
        let folder = root.join(name);
        let [stored, ..] = desk.import(&[folder.to_str().unwrap()]);
        assert_eq!(desk.import(&[folder.to_str().unwrap()]), [0, stored, 0]);
        let events = desk.events(&[]);
        let is_not_ok = |it: &&Value| it["outcome"] == "failed" || it["outcome"] == "blocked";
        let last = events.iter().filter_map(|event| event["time"].as_str()?.get(..19)).max();
        let figures = json!({
            "stored": stored,
            "errors": values(&desk.ok(&["summary", "--json"]))[0]["errors"],
            "not_ok": events.iter().filter(is_not_ok).count(),
            "last": last,
        });
        for (key, value) in expected[name].as_object().unwrap() {
            assert_eq!(figures[key], *value, "{key} of {name}");
        }
    }
}
