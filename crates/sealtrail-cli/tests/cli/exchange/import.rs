//! `sealtrail import`, on files of our own.

use std::io::Write;

use super::{Desk, ari_lines, line, wait_until};

#[test]
fn a_bad_line_is_named_and_the_good_ones_are_stored() {
    let desk = Desk::new();
    desk.write("a.jsonl", format!("{}{{\"ts\":\"hunter2\n{}", line(1), line(2)));
    let ran = desk.run(&["import", "a.jsonl"]);
    assert_eq!((ran.code, &*ran.stdout), (Some(1), ""));
    assert!(
        ran.stderr.contains("a.jsonl:2: rejected: the line ends inside a string"),
        "{}",
        ran.stderr
    );
    assert!(!ran.stderr.contains("hunter2"));
    assert_eq!(desk.numbers(), [1, 2]);
}

#[test]
fn identical_lines_are_both_kept_and_a_second_import_adds_nothing() {
    let desk = Desk::new();
    desk.write("a.jsonl", line(1).repeat(2));
    assert_eq!(desk.import(&["a.jsonl"]), [2, 0, 0]);
    desk.add("a.jsonl", &line(1));
    assert_eq!(desk.import(&["a.jsonl", "a.jsonl"]), [1, 5, 0]);
}

#[test]
fn a_missing_path_stops_the_import_before_it_stores_anything() {
    let desk = Desk::new();
    desk.write("a.jsonl", line(1));
    let ran = desk.run(&["import", "a.jsonl", "missing.jsonl"]);
    assert!(ran.code == Some(2) && ran.stderr.contains("missing.jsonl"), "{}", ran.stderr);
    assert_eq!(desk.numbers(), [0; 0]);
}

#[test]
fn a_log_that_cannot_be_written_is_a_clear_error() {
    let desk = Desk::new();
    desk.write("a.jsonl", line(1));
    let ran = desk.run(&["import", "a.jsonl", "--json", "--log", "a.jsonl/log"]);
    assert_eq!((ran.code, &*ran.stdout), (Some(2), ""));
    assert!(ran.stderr.contains("a.jsonl/log"), "{}", ran.stderr);
}

#[test]
fn rotated_files_are_read_oldest_first_from_a_folder_or_a_glob() {
    let names = ["d/ctx-08.jsonl", "d/ctx-08-2.jsonl", "d/ctx-08-10.jsonl", "d/ctx-09.jsonl"];
    let mut globbed = names;
    globbed.sort_unstable();
    for arguments in [&["d"][..], &globbed] {
        let desk = Desk::new();
        (0..).zip(names).for_each(|(n, name)| _ = desk.write(name, line(n)));
        desk.import(arguments);
        assert_eq!(desk.numbers(), [0, 1, 2, 3]);
    }
}

#[test]
fn files_that_are_no_logs_are_named_and_passed_over() {
    let desk = Desk::new();
    desk.write("d/.hidden/deep/a.log", format!("starting up\n{}", line(1)));
    let others =
        [("README.md", "# Notes\n"), ("package.json", "{\"type\":\"module\"}"), ("empty", "")];
    others.iter().for_each(|(name, text)| _ = desk.write(&format!("d/{name}"), text));
    desk.write("d/.git/x.jsonl", line(2));
    let ran = desk.run(&["import", "d"]);
    for name in others.map(|(name, _)| name).iter().chain(&[".git"]) {
        assert!(ran.stderr.contains(&format!("{name}: passed over")), "{}", ran.stderr);
    }
    assert_eq!(desk.numbers(), [1]);
    assert_eq!(desk.import(&["d/package.json"]), [1, 0, 0]);
}

#[test]
fn a_log_of_nothing_but_damage_is_not_passed_over() {
    let desk = Desk::new();
    desk.write("d/a.jsonl", &line(1)[..20]);
    assert_eq!(desk.import(&["d"]), [0, 0, 1]);
}

#[test]
fn the_log_does_not_import_itself() {
    let desk = Desk::new();
    desk.write("a.jsonl", line(1));
    assert_eq!(desk.import(&["."]), [1, 0, 0]);
    assert_eq!(desk.import(&["."]), [0, 1, 0]);
}

#[test]
fn times_without_a_zone_get_one_note_or_the_zone_given() {
    let zoneless = |n| line(n).replace("T08:00:00Z", " 08:00:00");
    for (flags, time, notes) in [(&[][..], "08", 1), (&["--timezone", "-05:00"], "13", 0)] {
        let desk = Desk::new();
        (1..3).for_each(|n| _ = desk.write(&format!("d/{n}.jsonl"), zoneless(n)));
        let ran = desk.run(&[&["import", "d"], flags].concat());
        assert_eq!(ran.stderr.matches("taken as UTC").count(), notes);
        assert_eq!(desk.events(&[])[1]["time"], format!("2026-03-01T{time}:00:00Z"));
    }
}

#[test]
fn a_broken_chain_is_named_and_recorded_once_and_its_events_are_stored() {
    let desk = Desk::new();
    desk.write("a.jsonl", ari_lines(3).concat().replace("tool1", "other"));
    for name in ["a.jsonl", "./a.jsonl"] {
        let ran = desk.run(&["import", name]);
        assert_eq!(ran.code, Some(1));
        assert!(ran.stderr.contains("a.jsonl:2: integrity check failed"), "{}", ran.stderr);
    }
    assert_eq!(desk.events(&["--type", "tool.executed"]).len(), 3);
    let [record] = &desk.events(&["--class", "security"])[..] else { panic!("not one record") };
    assert_eq!(record["data"]["line"], 2);
    assert!(record["resource"]["id"].as_str().unwrap().ends_with("a.jsonl"));
}

#[test]
fn a_chain_may_go_on_from_yesterdays_file_but_not_from_nowhere() {
    let (desk, lines) = (Desk::new(), ari_lines(4));
    desk.write("2026-03-01.jsonl", lines[..2].concat());
    desk.write("2026-03-02.jsonl", lines[2..].concat());
    desk.ok(&["import", "2026-03-02.jsonl"]);
    assert_eq!(desk.events(&[]).len(), 2);
    desk.write("2026-03-01.jsonl", &lines[0]);
    desk.run(&["import", "2026-03-02.jsonl"]).exits(1);
    assert_eq!(desk.events(&["--type", "security.event"]).len(), 1);
}

#[test]
fn a_line_of_tools_audit_is_not_counted_beside_its_twin() {
    let audit = |time| {
        format!(r#"{{"ts":"2026-03-01T{time}Z","name":"grep","iter":0,"ms":7,"args_preview":""}}"#)
    };
    for imports in [&["d"][..], &["d/z", "d/tools_audit.jsonl"]] {
        let desk = Desk::new();
        desk.write("d/tools_audit.jsonl", audit("07:00:00") + &audit("08:00:00.990"));
        let call = r#"{"ts":"2026-03-01T08:00:01Z","actor":"assistant","act":"tool_call","name":"grep","elapsed_ms":7}"#;
        desk.write("d/z/ctx-20260301-08.jsonl", call);
        imports.iter().for_each(|path| _ = desk.import(&[path]));
        let times: Vec<_> = desk.events(&[]).iter().map(|event| event["time"].clone()).collect();
        assert_eq!(times, ["2026-03-01T08:00:01Z", "2026-03-01T07:00:00Z"]);
    }
}

#[test]
fn a_pipe_is_committed_whenever_it_pauses() {
    let desk = Desk::new();
    let mut import = desk.start(&["import", "-"]);
    import.0.stdin.as_mut().unwrap().write_all(line(1).as_bytes()).unwrap();
    wait_until("the first line", || desk.numbers() == [1]);
    assert!(import.0.wait().unwrap().success());
}

#[test]
fn the_configured_limit_refuses_one_event() {
    let desk = Desk::new();
    desk.write("small.toml", "[limits]\nevent_bytes = 1024\n");
    desk.write("a.jsonl", line(1).replace("user", &"u".repeat(2000)) + &line(2));
    assert_eq!(desk.import(&["a.jsonl", "--config", "small.toml"]), [1, 0, 1]);
}

#[test]
fn a_secret_under_an_otlp_attribute_name_is_not_stored() {
    let desk = Desk::new();
    let attributes = r#"[{"key":"db.password","value":{"stringValue":"Walrus42"}},{"key":"http.request.header.authorization","value":{"arrayValue":{"values":[{"stringValue":"Walrus43"}]}}}]"#;
    desk.write("a.json", format!(r#"{{"resourceLogs":[{{"scopeLogs":[{{"logRecords":[{{"attributes":{attributes}}}]}}]}}]}}"#));
    assert_eq!(desk.import(&["a.json"]), [1, 0, 0]);
    let stored = desk.ok(&["export"]);
    assert!(stored.contains("db.password") && !stored.contains("Walrus"), "{stored}");
}

#[test]
fn a_compression_bomb_is_refused_and_the_next_file_is_read() {
    let desk = Desk::new();
    desk.write(
        "bomb.zst",
        zstd::encode_all(line(1).repeat(1 << 14).as_bytes(), 1).unwrap().repeat(9000),
    );
    desk.write("good.jsonl", line(2));
    desk.run(&["import", "bomb.zst", "good.jsonl"]).exits(1).says("compression bomb");
    assert_eq!(desk.numbers(), [2]);
}
