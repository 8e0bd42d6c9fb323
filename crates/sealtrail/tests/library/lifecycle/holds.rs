use sealtrail::lifecycle::MaintainOptions;
use sealtrail::{Event, Filter};

use super::timed::{DAY, Timed};

fn by(actor: &str) -> Filter {
    Filter::new().actor(actor)
}

#[test]
fn a_hold_outlives_the_period_of_its_own_note_and_covers_later_events() {
    let timed = Timed::new("[retention]\npreset = 'dev'");
    let earlier = timed.record(Event::tool_call("pay").agent("ada"));
    let hold = timed.log.add_hold(&by("ada"), "counsel", "case 7").unwrap();
    timed.record(Event::tool_call("pay").agent("ben"));
    let later = timed.record(Event::tool_call("pay").agent("ada"));
    for _ in 0..2 {
        timed.pass(30 * DAY);
        let held = timed.maintain().held;
        assert_eq!((held.events, Vec::from_iter(held.holds)), (2, vec![hold.id]));
    }
    assert_eq!(timed.seqs(&Filter::new().kind("tool.*")), [earlier, later]);
    assert_eq!(timed.reopened().holds().unwrap(), std::slice::from_ref(&hold));

    timed.log.release_hold(hold.id, "counsel", "closed").unwrap();
    assert!(timed.log.release_hold(hold.id, "counsel", "again").is_err());
    timed.maintain();
    assert!(timed.seqs(&by("ada")).is_empty());
    timed.assert_verifies();
}

#[test]
fn a_hold_added_while_the_question_is_open_still_counts() {
    let timed = Timed::new("");
    let held = timed.record(Event::tool_call("pay").agent("ada").run("disputed"));
    timed.record(Event::tool_call("pay").agent("ada"));
    let plan = timed.log.plan_erasure(&by("ada")).unwrap();
    assert_eq!(plan.events(), 2);
    timed.reopened().add_hold(&Filter::new().run("disputed"), "counsel", "case").unwrap();
    let unseen = timed.record(Event::tool_call("pay").agent("ada"));

    let done = plan.commit("desk", "request").unwrap();
    assert_eq!((done.erased, done.held.events), (1, 1));
    assert_eq!(timed.seqs(&by("ada")), [held, unseen]);
}

#[test]
fn erasing_its_note_or_sending_a_release_does_not_lift_a_hold() {
    let timed = Timed::new("");
    timed.record(Event::tool_call("pay").agent("ada"));
    let hold = timed.log.add_hold(&by("ada"), "counsel", "case").unwrap();
    timed
        .record(Event::new("sealtrail.hold_released").data(serde_json::json!({ "hold": hold.id })));
    let done = timed.log.plan_erasure(&by("counsel")).unwrap().commit("desk", "tidy").unwrap();
    assert_eq!((done.erased, done.held.events), (0, 1));
    assert_eq!(timed.log.holds().unwrap(), [hold]);
}

#[test]
fn nothing_is_removed_while_a_hold_has_been_tampered_with() {
    let timed = Timed::new("[retention]\npreset = 'dev'");
    let seq = timed.record(Event::tool_call("pay").run("run-held"));
    timed.pass(DAY);
    timed.log.add_hold(&Filter::new().run("run-held").kind("tool.ex*"), "counsel", "case").unwrap();
    timed.pass(30 * DAY);
    timed.record(Event::new("message.sent"));
    timed.tamper("tool.ex*", "tool.no*");

    let log = timed.reopened();
    let report = log.maintain(&MaintainOptions::new()).unwrap();
    assert!(report.expired.is_empty() && report.alert.is_some(), "{report:?}");
    assert!(log.plan_erasure(&Filter::new().run("run-held")).is_err());
    assert_eq!(timed.seqs(&Filter::new().run("run-held")), [seq]);
}

#[test]
fn a_filter_that_redaction_would_change_is_refused() {
    let timed = Timed::new("");
    timed.record(Event::tool_call("pay"));
    let token = format!("ghp_{}", "aB3dE5gH7jK9mN1pQ3sT5vW7yZ9bC1eF3hJ5");
    let filter = Filter::new().text(&token);
    let error = timed.log.add_hold(&filter, "counsel", "leak").unwrap_err().to_string();
    assert!(error.contains("redact") && !error.contains(&token), "{error}");
    assert!(timed.log.holds().unwrap().is_empty());
}

#[test]
fn a_hold_on_a_session_keeps_what_a_query_for_it_finds() {
    let timed = Timed::new("[retention]\npreset = 'dev'");
    timed.record(Event::run_started("r-1").session("s-1"));
    let call = timed.record(Event::tool_call("pay").run("r-1"));
    timed.record(Event::tool_call("pay").run("r-2"));
    timed.log.add_hold(&Filter::new().session("s-1").kind("tool.*"), "counsel", "case").unwrap();
    // The second round would lose the call if the first had let the start of its run go.
    for _ in 0..2 {
        timed.pass(30 * DAY);
        timed.maintain();
        assert_eq!(timed.seqs(&Filter::new().kind("tool.*")), [call]);
    }
}

#[test]
fn every_kind_of_filter_is_held_as_it_was_given() {
    let timed = Timed::new("");
    timed.record(Event::tool_call("pay"));
    let mut filter = Filter::new();
    for name in Filter::NAMES.iter().filter(|name| **name != "status") {
        let value = match *name {
            "outcome" => "failed",
            "flag" => "upload",
            "class" => "audit",
            "severity" => "warn",
            "since" | "until" => "30d",
            "where" => "duration_ms>=500",
            _ => "4bf92f35-77b3-4da6-a3ce-929d0e0e4736",
        };
        filter.add(name, value).unwrap();
    }
    timed.log.add_hold(&filter, "counsel", "case").unwrap();
    assert_eq!(timed.reopened().holds().unwrap()[0].filter, filter);
}
