//! What one client sends has no bearing on another's events.

use sealtrail::{Event, Fate, Log, Receipt};
use serde_json::{Value, json};

use super::{Way, counts};
use crate::sandbox::Sandbox;
use crate::serving::fixture::{Served, add_client};

fn send(served: &Served, key: &str, events: &Value) -> Value {
    let reply = served.call("POST", "/api/v1/events").key(key).send(events.to_string());
    reply.ok().json()["receipts"][0].clone()
}

fn record_from(log: &Log, client: &str, event: Event) -> Receipt {
    log.commit(vec![log.prepare_from(event, client).unwrap()]).unwrap().remove(0)
}

#[test]
fn a_client_can_neither_displace_nor_guess_the_event_of_another() {
    let sandbox = Sandbox::new();
    let east = add_client(&sandbox, &["east"]);
    let west = add_client(&sandbox, &["west"]);
    let served = Served::start(&sandbox, &[]);
    let alarm = |severity: &str, claimed: &str| {
        let source = json!({"format": "json", "client": claimed});
        json!({"id": "1", "type": "alarm", "severity": severity, "source": source})
    };

    send(&served, &west, &alarm("debug", "east"));
    let first = send(&served, &east, &alarm("critical", "east"));
    assert_eq!(first["duplicate"], Value::Null);
    let stored = sandbox.run(&["export", "--severity", "critical"]).json();
    assert_eq!(stored["source"]["client"], "east");

    let secret = json!({"id": "2", "type": "note", "data": {"n": 7}, "source": {"client": "east"}});
    let first = send(&served, &east, &secret);
    assert_eq!(send(&served, &west, &secret)["duplicate"], Value::Null);
    assert_eq!(send(&served, &east, &secret)["seq"], first["seq"]);
}

#[test]
fn a_client_with_many_look_alikes_does_not_hide_the_event_of_another() {
    let sandbox = Sandbox::new();
    let log = sandbox.open();
    let event = || Event::new("note").id("1");
    let first = record_from(&log, "east", event());
    let look_alikes = (0..400).map(|n| log.prepare_from(event().tag(n.to_string()), "west"));
    log.commit(look_alikes.map(Result::unwrap).collect()).unwrap();
    assert_eq!(record_from(&log, "east", event()).seq, first.seq);
    drop(log);
    assert_eq!(record_from(&sandbox.open(), "east", event()).seq, first.seq);
}

#[test]
fn an_erasure_tells_another_client_nothing() {
    let way = Way::local(Sandbox::new());
    let log = way.sandbox.open();
    let event = || {
        let mut event = Event::new("note").id("1").with("name", "Quillfeather");
        event.source.client = Some("east".into());
        event
    };
    record_from(&log, "east", event());
    way.erase("Quillfeather");
    assert_eq!(record_from(&log, "east", event()).fate(), Fate::ErasedEarlier);
    assert_eq!(record_from(&log, "west", event()).fate(), Fate::Stored);
}

#[test]
fn an_export_that_is_imported_locally_finds_the_events_of_clients() {
    let way = Way::local(Sandbox::new());
    let log = way.sandbox.open();
    record_from(&log, "east", Event::new("note").id("1").with("name", "kept"));
    record_from(&log, "west", Event::new("note").id("1").with("name", "Quillfeather"));
    let export = way.sandbox.run(&["export", "--type", "note"]).stdout;
    assert_eq!(way.import_path("-", &export), counts(0, 2));
    way.erase("Quillfeather");
    assert_eq!(way.import_path("-", &export).erased_earlier, 1);

    let other = Way::local(Sandbox::new());
    assert_eq!(other.import_path("-", &export), counts(2, 0));
    assert_eq!(other.import_path("-", &export), counts(0, 2));
    assert_eq!(other.count("east"), 0);
}
