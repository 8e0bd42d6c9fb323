//! Redaction as the library's users meet it.

use sealtrail::{Event, Filter, Json};

use crate::scratch::{Scratch, entries};

fn login(password: &str) -> Event {
    let sent =
        format!(r#"{{"id":"e1","type":"tool.executed","data":{{"password":"{password}"}}}}"#);
    Event::from_json(Json::parse(&sent).unwrap().root()).unwrap()
}

#[test]
fn a_recorded_event_is_redacted_and_counted() {
    let scratch = Scratch::new();
    let log = scratch.log();
    log.record(login("Otter4711")).unwrap();
    let stored = entries(&log, &Filter::new().kind("tool.*")).remove(0);
    let wanted = r#""redactions":{"password":1},"data":{"password":"[REDACTED_PASSWORD]"}"#;
    assert!(stored.event_text().contains(wanted), "{}", stored.event_text());
}

/// Otherwise sending guesses and watching for "duplicate" would reveal the secret.
#[test]
fn a_receipt_tells_nothing_of_a_removed_secret() {
    let scratch = Scratch::new();
    let log = scratch.log();
    log.record(login("Otter4711")).unwrap();
    assert!(log.record(login("Walrus0815")).unwrap().duplicate);
}

#[test]
fn each_log_has_digests_of_its_own() {
    let digests = [Scratch::new(), Scratch::new()].map(|scratch| {
        let log = scratch.log();
        log.record(login("Otter4711")).unwrap();
        log.content_digest("yes").unwrap()
    });
    assert_ne!(digests[0], digests[1]);
}
