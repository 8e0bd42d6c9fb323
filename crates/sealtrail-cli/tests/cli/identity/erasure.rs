//! An erased event stays erased, and takes no other with it.

use serde_json::{Value, json};

use super::{Counts, Way, counts, each_way, lines};
use crate::sandbox::Sandbox;

const NAME: &str = "Quillfeather";

fn message(text: &str) -> Value {
    json!({"id": "1", "type": "message.sent", "data": {"text": text}})
}

fn with(mut event: Value, key: &str, value: &str) -> Value {
    event[key] = value.into();
    event
}

#[test]
fn only_the_erased_event_is_refused_and_not_others_with_its_id() {
    each_way(|way| {
        let timed = with(message(NAME), "time", "2026-04-02T07:00:00Z");
        let summarised = json!({"id": "1", "type": "note", "summary": NAME});
        let erased = [message(NAME), timed.clone(), summarised.clone()];
        assert!(erased.iter().all(|event| way.is_new(event)));
        way.erase(NAME);

        assert!(way.is_new(&message("another")));
        assert!(way.is_new(&with(summarised, "summary", "another")));
        assert!(erased.iter().all(|event| !way.is_new(event)));
        assert_eq!(way.count(NAME), 0);
        assert!(way.is_new(&with(timed, "time", "2026-04-02T07:00:01Z")));
        way.sandbox.run(&["verify", "--deep"]).ok();
    });
}

#[test]
fn an_id_in_many_notices_hides_none_of_them() {
    let sandbox = Sandbox::new();
    let log = sandbox.open();
    let event = |n: u64| sealtrail::Event::new("note").id("1").with("name", format!("{NAME}{n}"));
    for n in 0..70 {
        assert!(!log.record(event(n)).unwrap().duplicate);
        let erasure = log.plan_erasure(&sealtrail::Filter::new().text(NAME)).unwrap();
        assert_eq!(erasure.commit("desk", "request").unwrap().erased, 1);
    }
    assert_eq!(log.record(event(0)).unwrap().fate(), sealtrail::Fate::ErasedEarlier);
}

#[test]
fn an_erased_line_comes_back_through_no_copy_of_its_file() {
    let erased_and = |duplicates| Counts { stored: 0, duplicates, erased_earlier: 1 };
    each_way(|way| {
        let file = lines("a b Quillfeather c d");
        assert_eq!(way.import("app.log", &file), counts(5, 0));
        let export = way.sandbox.run(&["export", "--text", NAME]).stdout;
        way.erase(NAME);

        assert_eq!(way.import("app.log", &file), erased_and(4));
        assert_eq!(way.import("trimmed.log", lines("b Quillfeather c d")), erased_and(3));
        assert_eq!(way.import("trimmed.log", lines("Quillfeather c d")), erased_and(2));
        assert_eq!(way.import("filtered.log", lines(NAME)), erased_and(0));
        assert_eq!(way.import_path("-", &export), erased_and(0));
        assert_eq!(way.count(NAME), 0);
    });
}

#[test]
fn an_erased_import_stays_erased_however_its_fields_are_mapped() {
    let way = Way::local(Sandbox::new());
    let imported = |kind: &str, text: &str| {
        let mut event = with(with(message(text), "type", kind), "time", "2026-04-02T07:00:00Z");
        event["source"] = json!({"format": "json"});
        event
    };
    assert!(way.is_new(&imported("system.event", NAME)));
    way.erase(NAME);
    assert!(!way.is_new(&with(imported("auth.login", NAME), "summary", "Worded otherwise")));
    assert!(way.is_new(&imported("system.event", "another")));
}
