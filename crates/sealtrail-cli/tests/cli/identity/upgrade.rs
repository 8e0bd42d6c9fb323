//! A log whose records name no file, and whose erasure's notice lists only ids.

use std::path::Path;
use std::time::Duration;

use sealtrail::{Event, Fate, Filter, Log};
use serde_json::json;

use super::{Counts, Way, counts, lines};
use crate::sandbox::Sandbox;

fn written_by_first_release() -> Sandbox {
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/imported-by-0.1.0");
    let sandbox = Sandbox::new();
    sealtrail_testkit::copy_folder(&fixture, sandbox.path()).unwrap();
    sandbox.run(&["promote"]).ok();
    sandbox
}

fn each_way(test: impl Fn(&Way)) {
    test(&Way::local(written_by_first_release()));
    // The records are no client's.
    test(&Way::served(written_by_first_release(), &["--no-auth"]));
}

#[test]
fn importing_its_files_again_adds_nothing() {
    each_way(|way| {
        let nothing = Counts { stored: 0, duplicates: 7, erased_earlier: 3 };
        assert_eq!(way.import_path("files", ""), nothing);
        let west = std::fs::read_to_string(way.sandbox.path().join("files/west.jsonl")).unwrap();
        let grown = west + &lines("later");
        assert_eq!(way.import("west.jsonl.1", &grown), counts(1, 2));
        assert_eq!(way.import_path("-", &grown), counts(0, 3));
        way.sandbox.run(&["verify", "--deep"]).ok();
    });
}

#[test]
fn an_erased_id_is_free_for_events_that_happened_after_the_erasure() {
    each_way(|way| {
        assert!(!way.is_new(&json!({"id": "1", "type": "note", "time": "2026-12-21T15:00:00Z"})));
        assert!(way.is_new(&json!({"id": "1", "type": "note", "time": "2026-12-21T16:00:00Z"})));
    });
}

#[test]
fn an_erased_id_is_free_for_live_events_without_a_time_after_an_hour() {
    let sandbox = written_by_first_release();
    let notices = Filter::new().kind("sealtrail.erased");
    let erased = sandbox.open().query(&notices).unwrap().next().unwrap().unwrap().recorded();
    let after = |minutes: u64| {
        let now = erased.checked_add(Duration::from_secs(60 * minutes)).unwrap();
        Log::options().home(sandbox.home()).clock(move || now).open(sandbox.log()).unwrap()
    };
    let event = || Event::new("note").id("1");
    assert_eq!(after(59).record(event()).unwrap().fate(), Fate::ErasedEarlier);

    let mut importer = after(61).importer();
    importer.push(0, event()).unwrap();
    assert_eq!(importer.finish().unwrap().erased_earlier, 1);
    assert_eq!(after(61).record(event()).unwrap().fate(), Fate::Stored);
}
