use std::fs::{self, OpenOptions};
use std::io::Write;

use sealtrail::alerts::AlertQuery;
use sealtrail::{Class, Event, Filter, Severity};

use super::timed::{DAY, Timed};

const NAME: &str = "Quillfeather";

fn mentioning(text: &str) -> Filter {
    Filter::new().text(text)
}

#[test]
fn a_planted_name_is_in_no_byte_of_any_file_afterwards() {
    let timed = Timed::new("[storage]\narchive = ARCHIVE");
    let mut others = 0;
    for days in [40, 10, 1, 0] {
        // Enough for the index to be written, with the name in each field that it knows.
        let events = (0..1500).map(|n| match n % 500 {
            7 => Event::tool_call(NAME).agent(NAME).run(NAME).session(NAME).input(NAME),
            8 => Event::new("error.raised")
                .severity(Severity::Critical)
                .agent(NAME)
                .id(format!("{NAME}-{days}-{n}")),
            _ => Event::tool_call("search").agent("ben"),
        });
        timed.log.record_all(events).unwrap();
        others += 1494;
        timed.pass(days * DAY);
    }
    let alerts = timed.log.alerts().unwrap();
    assert_eq!(alerts.check().unwrap().len(), 12);
    timed.maintain();
    assert_eq!(timed.log.count(&Filter::new().actor(NAME)).unwrap(), 24);
    // A writer that died in the middle of a line leaves it for the quarantine.
    let live =
        timed.files_holding(NAME).into_iter().rfind(|p| p.to_string_lossy().ends_with(".jsonl"));
    write!(OpenOptions::new().append(true).open(live.unwrap()).unwrap(), "{{\"seq\":9,{NAME}")
        .unwrap();
    let places = format!("{:?}", timed.files_holding(NAME));
    assert!(places.contains("archive") && places.contains(".zst"), "{places}");

    let plan = timed.reopened().plan_erasure(&Filter::new().actor(NAME)).unwrap();
    let done = plan.commit("desk", &format!("{} asked for it", NAME.to_uppercase())).unwrap();
    assert_eq!((done.erased, done.quarantine_deleted), (24, 1));

    assert_eq!(timed.files_holding(NAME), [] as [std::path::PathBuf; 0]);
    assert_eq!(timed.log.count(&Filter::new().actor("ben")).unwrap(), others);
    assert_eq!(timed.log.count(&mentioning("[ERASED] asked for it").actor("desk")).unwrap(), 1);
    let listed = alerts.list(&AlertQuery::new()).unwrap();
    assert!(listed.total == 12 && !format!("{listed:?}").contains(NAME));
    timed.assert_verifies();
}

#[test]
fn sending_an_erased_event_again_does_not_bring_it_back() {
    let timed = Timed::new("");
    let event = || Event::tool_call("search").agent(NAME).id("source-17");
    timed.record(event());
    timed.log.plan_erasure(&mentioning(NAME)).unwrap().commit("desk", "request").unwrap();
    assert!(timed.reopened().record(event()).unwrap().duplicate);
    assert!(timed.files_holding(NAME).is_empty());
}

#[test]
fn erasure_needs_a_filter_and_a_reason_and_spares_system_records() {
    let timed = Timed::new("");
    let seq = timed.record(Event::tool_call("search"));
    assert!(timed.log.plan_erasure(&Filter::new()).is_err());
    let plan = |filter| timed.log.plan_erasure(&filter).unwrap();
    assert!(plan(Filter::new().kind("tool.*")).commit("desk", " ").is_err());
    assert_eq!(plan(Filter::new().class(Class::System)).commit("desk", "tidy").unwrap().erased, 0);
    assert_eq!(timed.seqs(&Filter::new()), [seq]);
}

#[test]
fn erasure_does_not_wipe_out_the_traces_of_tampering() {
    let timed = Timed::new("");
    for text in ["first", "second", "third"] {
        timed.record(Event::tool_call("search").agent(NAME).input(text));
        timed.pass(DAY);
    }
    let path = timed.tamper("second", "forged");
    let damaged = fs::read(&path).unwrap();
    let done =
        timed.log.plan_erasure(&mentioning(NAME)).unwrap().commit("desk", "request").unwrap();
    assert_eq!((done.erased, done.problems.len()), (2, 1));
    assert_eq!(fs::read(&path).unwrap(), damaged);
    assert_eq!(timed.log.verify().unwrap().problems.len(), 1);
}
