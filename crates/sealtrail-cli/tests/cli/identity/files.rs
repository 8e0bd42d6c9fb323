//! Equal lines in one file and in several.

use std::process::Stdio;

use serde_json::json;

use super::{Way, counts, each_way, lines};
use crate::sandbox::Sandbox;
use crate::serving::fixture::until;

fn numbered(prefix: &str, numbers: std::ops::Range<u64>) -> String {
    numbers.map(|n| lines(&format!("{prefix}{n}"))).collect()
}

#[test]
fn equal_lines_of_two_files_are_two_events_and_no_copy_adds_any() {
    each_way(|way| {
        let west = lines("west full w1 w2 w3 slow");
        assert_eq!(way.import("east.log", lines("east full e1 e2 e3 slow")), counts(6, 0));
        assert_eq!(way.import("west.log", &west), counts(6, 0));

        assert_eq!(way.import("west.log", &west), counts(0, 6));
        assert_eq!(way.import("west.log.1", &west), counts(0, 6));
        let packed = zstd::encode_all(west.as_bytes(), 1).unwrap();
        assert_eq!(way.import("west.log.2.zst", packed), counts(0, 6));
        assert_eq!(way.import_path("-", &west), counts(0, 6));
        assert_eq!(way.import("west.log", west + &lines("full e3")), counts(2, 6));
        way.sandbox.run(&["verify", "--deep"]).ok();
    });
}

#[test]
fn a_short_file_stays_the_same_file_as_it_grows() {
    each_way(|way| {
        assert_eq!(way.import("east.log", lines("east")), counts(1, 0));
        assert_eq!(way.import("west.log", lines("west full slow")), counts(3, 0));
        assert_eq!(way.import("east.log", lines("east full slow")), counts(2, 1));
        assert_eq!(way.import("east.log", lines("east full slow e1 e2")), counts(2, 3));
        assert_eq!(way.import("old-copy.log", lines("east full")), counts(0, 2));
    });
}

#[test]
fn files_that_share_some_lines_and_then_diverge_stay_apart() {
    let long = lines("boot connecting connected working stopping");
    let short = lines("connecting connected leaving");
    for files in [[&long, &short], [&short, &long]] {
        each_way(|way| {
            let stored =
                way.import("a.log", files[0]).stored + way.import("b.log", files[1]).stored;
            assert_eq!(stored, 8);
            assert_eq!(way.import("b.log", files[1]).stored, 0);
        });
    }
}

#[test]
fn files_that_begin_with_the_same_banner_stay_apart() {
    each_way(|way| {
        way.sandbox.write("logs/east.log", lines("starting ready east"));
        way.sandbox.write("logs/west.log", lines("starting ready west"));
        assert_eq!(way.import_path("logs", ""), counts(6, 0));
        assert_eq!(way.import_path("logs", ""), counts(0, 6));
    });
}

#[test]
fn a_line_that_is_in_hundreds_of_files_is_stored_once_for_each() {
    let way = Way::local(Sandbox::new());
    for n in 0..300 {
        way.sandbox.write(&format!("logs/{n}.log"), lines(&format!("starting host{n} stopping")));
    }
    assert_eq!(way.import_path("logs", ""), counts(900, 0));
    assert_eq!(way.import_path("logs", ""), counts(0, 900));
    assert_eq!(way.import_path("logs/0.log", ""), counts(0, 3));
}

#[test]
fn a_file_whose_start_was_trimmed_adds_only_its_new_lines() {
    each_way(|way| {
        assert_eq!(way.import("app.log", lines("a tick b c tick d")), counts(6, 0));
        assert_eq!(way.import("app.log", lines("b c tick d")), counts(0, 4));
        assert_eq!(way.import("app.log", lines("tick d e f")), counts(2, 2));
        assert_eq!(way.import("app.log", lines("d e f tick")), counts(1, 3));
        assert_eq!(way.import("app.log", lines("d e f tick")), counts(0, 4));
    });
}

#[test]
fn an_overlap_outlasts_a_commit() {
    each_way(|way| {
        assert_eq!(way.import("app.log", numbered("n", 0..9000)), counts(9000, 0));
        assert_eq!(way.import("app.log", numbered("n", 10..9010)), counts(10, 8990));
    });
}

#[test]
fn concatenated_files_add_nothing() {
    let east = lines("east full e1 e2 e3");
    let west = lines("west full w1");
    each_way(|way| {
        assert_eq!(way.import("east.log", &east), counts(5, 0));
        assert_eq!(way.import("west.log", &west), counts(3, 0));
        assert_eq!(way.import_path("-", &format!("{east}{west}")), counts(0, 8));
        assert_eq!(way.import_path("-", &format!("{west}{east}")), counts(0, 8));
    });
    each_way(|way| {
        assert_eq!(way.import_path("-", &format!("{east}{west}")), counts(8, 0));
        assert_eq!(way.import("west.log", &west), counts(0, 3));
        assert_eq!(way.import("east.log", &east), counts(0, 5));
    });
}

#[test]
fn equal_lines_with_an_id_are_all_kept_unless_the_id_is_surely_unique() {
    let line = |id: &str| format!("{}\n", json!({"ts": 1_775_113_200, "id": id, "msg": "poll"}));
    each_way(|way| {
        assert_eq!(way.import("app.log", line("7").repeat(3)), counts(3, 0));
        assert_eq!(way.import("app.log", line("7").repeat(4)), counts(1, 3));
        assert_eq!(way.import("other.log", lines("other") + &line("7")), counts(2, 0));
        let events = way.sandbox.run(&["export", "--text", "poll"]).json_lines();
        let ids: Vec<_> = events.iter().map(|event| event["id"].as_str().unwrap()).collect();
        assert_eq!(ids, ["7", "7#2", "7#3", "7#4", "7"]);

        let unique = line("0b0e6c1a-5f3d-4a57-9c61-7d2f0e8b4a11");
        assert_eq!(way.import("east.log", lines("east") + &unique.repeat(2)), counts(2, 1));
        assert_eq!(way.import("west.log", lines("west") + &unique), counts(1, 1));
    });
}

#[test]
fn lines_with_unique_ids_tell_files_apart_and_carry_an_overlap() {
    let unique = |n: u64| {
        let id = format!("0b0e6c1a-5f3d-4a57-9c61-{n:012x}");
        format!("{}\n", json!({"ts": 1_775_113_200, "id": id}))
    };
    each_way(|way| {
        let rest = unique(2) + &lines("full slow");
        assert_eq!(way.import("east.log", unique(1) + &rest), counts(4, 0));
        assert_eq!(way.import("west.log", unique(3) + &lines("full slow")), counts(3, 0));
        assert_eq!(way.import("east.log", rest), counts(0, 3));
    });
}

#[test]
fn following_keeps_files_apart_and_agrees_with_a_later_import() {
    each_way(|way| {
        way.sandbox.write("logs/east.log", lines("east"));
        way.sandbox.write("logs/west.log", lines("west"));
        let mut follow = way.sandbox.command(&way.writing(&["import", "--follow", "logs"]));
        let mut follower = follow.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        until("the first lines", || (way.count("2026-04-02") == 2).then_some(()));
        way.sandbox.write("logs/east.log", lines("east full slow"));
        way.sandbox.write("logs/west.log", lines("west full slow"));
        until("the equal lines", || (way.count("2026-04-02") == 6).then_some(()));
        follower.kill().unwrap();
        follower.wait().unwrap();
        assert_eq!(way.import_path("logs", ""), counts(0, 6));
    });
}

#[test]
fn the_fingerprint_is_keyed_and_an_export_keeps_its_events_apart() {
    let fingerprint = |way: &Way| {
        way.import("east.log", lines("east full"));
        way.import("west.log", lines("west full"));
        let events = way.sandbox.run(&["export", "--text", "east"]).json_lines();
        events[0]["source"]["file"].as_str().unwrap().to_owned()
    };
    let local = Way::local(Sandbox::new());
    let served = Way::served(Sandbox::new(), &[]);
    let fingerprints = [fingerprint(&local), fingerprint(&served)];
    assert_ne!(fingerprints[0], fingerprints[1]);
    assert!(fingerprints.iter().all(|it| it.len() == 16), "{fingerprints:?}");

    let export = local.sandbox.run(&["export"]).stdout;
    assert_eq!(local.import_path("-", &export), counts(0, 4));
    assert_eq!(Way::local(Sandbox::new()).import_path("-", &export), counts(4, 0));
}

#[test]
fn samples_of_equal_lines_are_all_stored_once() {
    let Some(samples) = sealtrail_testkit::data("misread") else { return };
    let expected = std::fs::read(samples.join("expected.json")).unwrap();
    let expected: serde_json::Value = serde_json::from_slice(&expected).unwrap();
    for case in ["equal-lines-in-two-files", "equal-lines-with-an-id"] {
        let stored = expected[case]["stored"].as_u64().unwrap();
        let folder = samples.join(case);
        each_way(|way| {
            assert_eq!(way.import_path(folder.to_str().unwrap(), ""), counts(stored, 0));
            assert_eq!(way.import_path(folder.to_str().unwrap(), ""), counts(0, stored));
        });
    }
}
