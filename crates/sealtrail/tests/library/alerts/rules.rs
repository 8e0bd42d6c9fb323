use sealtrail::alerts::{Alert, AlertQuery, AlertSeverity};
use sealtrail::{Class, Event, Filter, Outcome, Severity};
use sealtrail_formats::{Item, ReadOptions, Reader};
use serde_json::json;

use crate::lifecycle::timed::{DAY, HOUR, MINUTE, Timed};

fn critical() -> Event {
    Event::new("system.event").severity(Severity::Critical)
}

/// Runs the rules as a new process would.
fn check(timed: &Timed) -> Vec<Alert> {
    timed.reopened().alerts().unwrap().check().unwrap()
}

fn causes(alerts: &[Alert]) -> Vec<(&str, u64)> {
    alerts.iter().map(|alert| (alert.rule.as_str(), alert.event_seq.unwrap())).collect()
}

#[test]
fn critical_and_high_risk_events_each_raise_one_alert() {
    let timed = Timed::new("");
    let risk = |score| Event::new("security.event").risk("prompt_injection", score);
    timed.record(risk(0.5));
    let high = timed.record(risk(0.75));
    let both = timed.log.record(risk(1.0).severity(Severity::Critical).run("r-1")).unwrap();

    let alerts = check(&timed);
    assert_eq!(causes(&alerts), [("critical-event", both.seq.unwrap()), ("security-risk", high)]);
    assert_eq!(
        (alerts[0].severity, alerts[1].severity),
        (AlertSeverity::Critical, AlertSeverity::High)
    );
    assert_eq!(alerts[0].run_id.as_deref(), Some("r-1"));
    assert_eq!(check(&timed), []);

    let stored =
        timed.log.query(&Filter::new().kind("alert.raised")).unwrap().next().unwrap().unwrap();
    let data = &serde_json::from_str::<serde_json::Value>(stored.event_text()).unwrap()["data"];
    assert_eq!((stored.class(), &data["event_id"]), (Class::Audit, &json!(both.id)));
    for field in [
        "alert_id",
        "timestamp",
        "severity",
        "title",
        "description",
        "action_required",
        "suggested_action",
    ] {
        assert_eq!(data[field], json!(alerts[0])[field], "{field}");
    }
}

#[test]
fn the_eleventh_error_in_an_hour_raises_one_alert_for_that_hour() {
    let timed = Timed::new("");
    let errors = |count, gap| {
        let mut fired = Vec::new();
        for number in 1..=count {
            timed.pass(gap);
            timed.record(Event::error_raised("E1", "failed"));
            fired.extend(check(&timed).iter().map(|alert| (number, alert.count)));
        }
        fired
    };
    assert_eq!(errors(15, 6 * MINUTE), []);
    timed.pass(HOUR);
    assert_eq!(errors(30, MINUTE), [(11, 11)]);
    timed.pass(HOUR);
    assert_eq!(errors(11, MINUTE), [(11, 11)]);
}

#[test]
fn an_approval_is_flagged_once_it_has_been_open_for_an_hour() {
    let timed = Timed::new("");
    timed.record(Event::approval_requested("1", "pay").run("prompt"));
    let open = timed.record(Event::approval_requested("1", "pay").run("forgotten"));
    timed.pass(30 * MINUTE);
    timed.record(Event::approval_resolved("1", "ada", true).run("prompt"));
    let late = timed.record(Event::approval_requested("2", "pay").run("slow"));
    timed.pass(30 * MINUTE);
    assert_eq!(check(&timed), []);
    timed.pass(1);
    assert_eq!(causes(&check(&timed)), [("approval-overdue", open)]);
    timed.pass(HOUR);
    timed.record(Event::approval_resolved("2", "ada", true));
    let alerts = check(&timed);
    assert_eq!(causes(&alerts), [("approval-overdue", late)]);
    assert!(!alerts[0].action_required);
    assert_eq!(check(&timed), []);
}

#[test]
fn a_remote_model_call_is_flagged_only_with_enforce_local() {
    let timed = Timed::new("");
    timed.record(Event::model_call("m").endpoint("http://localhost:11434"));
    timed.record(Event::model_call("m").endpoint("gpu-1:8000"));
    let remote = timed.record(Event::model_call("m").endpoint("https://models.example/v1"));
    assert_eq!(check(&timed), []);
    let strict = timed.reopened_with("[alerts]\nenforce_local = true\nlocal_hosts = ['gpu-1']");
    assert_eq!(causes(&strict.alerts().unwrap().check().unwrap()), [("remote-model", remote)]);
}

#[test]
fn users_add_rules_and_change_the_built_in_ones() {
    let timed = Timed::new(
        "[alerts.rules.critical-event]\nenabled = false\n\
         [alerts.rules.payments]\nfilter = { resource = ['charge', 'refund'], outcome = 'failed' }\n\
         threshold = 2\nwindow = '10min'\nseverity = 'high'\n\
         [alerts.rules.everything-of-ours]\nfilter = { type = 'alert.*' }",
    );
    timed.record(critical());
    timed.record(Event::tool_call("charge").failed("declined"));
    timed.pass(10 * MINUTE);
    timed.record(Event::tool_call("refund").failed("declined"));
    timed.record(Event::tool_call("search").failed("down"));
    let second = timed.record(Event::tool_call("charge").failed("declined"));
    assert_eq!(causes(&check(&timed)), [("payments", second)]);
    assert_eq!(check(&timed), [], "an alert raises no alert");
}

#[test]
fn a_wrong_rule_is_refused_and_named() {
    for (rule, advice) in [
        ("threshold = 3", "filter"),
        ("filter = { tpye = 'tool.*' }", "tpye"),
        ("filter = { since = '1h' }", "window"),
        ("filter = { type = 'a' }\nthreshold = 0", "threshold"),
        ("filter = { type = 'a' }\nchannel = 'pager'", "alerts.channels.pager"),
        ("filter = { type = 'a' }\nseverity = 'urgent'", "urgent"),
    ] {
        let timed = Timed::new(&format!("[alerts.rules.mine]\n{rule}"));
        let error = timed.log.alerts().unwrap_err().to_string();
        assert!(error.contains("mine") && error.contains(advice), "{rule}: {error}");
    }
}

#[test]
fn processes_that_check_at_once_raise_each_alert_once() {
    let timed = Timed::new("");
    timed.record(Event::tool_call("search"));
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                let alerts = timed.reopened().alerts().unwrap();
                for _ in 0..6 {
                    timed.record(critical());
                    alerts.check().unwrap();
                }
            });
        }
    });
    let alerts = timed.log.alerts().unwrap().list(&AlertQuery::new()).unwrap().alerts;
    let mut flagged = causes(&alerts);
    flagged.retain(|(rule, _)| *rule == "critical-event");
    flagged.sort_unstable();
    let seqs: Vec<_> = flagged.iter().map(|(_, seq)| *seq).collect();
    assert_eq!(seqs, timed.seqs(&Filter::new().kind("system.event")));
    assert_eq!(alerts.len(), 24 + 1, "and one for the error rate");
}

#[test]
fn a_flood_of_history_shares_one_alert_and_hides_no_live_event() {
    let timed = Timed::new("[alerts.rules.error-rate]\nenabled = false");
    let old = (0..130).map(|_| critical().time(timed.ago(300 * DAY)));
    timed.log.record_all(old).unwrap();
    let live = timed.record(critical());
    let (history, live_alerts): (Vec<_>, Vec<_>) =
        check(&timed).into_iter().partition(|a| a.historical);
    assert_eq!(causes(&live_alerts), [("critical-event", live)]);
    assert_eq!((history.len(), history.iter().map(|alert| alert.count).sum::<u64>()), (101, 130));
}

#[test]
fn only_the_log_itself_can_raise_or_acknowledge() {
    let timed = Timed::new("");
    timed.record(critical());
    let alerts = timed.log.alerts().unwrap();
    let alert = alerts.check().unwrap().remove(0);
    let claim = json!({ "alerts": [alert.seq], "note": 1 });
    for kind in ["alert.raised", "alert.acknowledged", "sealtrail.alerts_acknowledged"] {
        timed.record(Event::new(kind).data(claim.clone()));
    }
    let open = AlertQuery::new().open_only(true);
    assert_eq!(alerts.list(&open).unwrap().alerts, std::slice::from_ref(&alert));

    let other = timed.reopened().alerts().unwrap();
    let done = other.acknowledge(&[&alert.alert_id, "99"], "ada", Some("seen")).unwrap();
    assert_eq!(done.unknown, ["99"]);
    other.acknowledge(&[alert.seq.unwrap().to_string()], "ben", None).unwrap();
    assert_eq!(alerts.list(&open).unwrap().total, 0);
    let seen = alerts.list(&AlertQuery::new()).unwrap().alerts.remove(0).acknowledged.unwrap();
    assert_eq!((seen.by.as_deref(), seen.comment.as_deref()), (Some("ada"), Some("seen")));
}

#[test]
fn a_failed_outcome_counts_as_an_error_and_no_event_counts_twice() {
    let timed = Timed::new("");
    let kinds = [
        Event::new("tool.executed").outcome(Outcome::Failed),
        Event::new("system.event").severity(Severity::Error),
        Event::new("tool.executed").outcome(Outcome::Failed).severity(Severity::Error),
    ];
    let receipts = timed.log.record_all(kinds.into_iter().cycle().take(12)).unwrap();
    assert_eq!(causes(&check(&timed)), [("error-rate", receipts[10].seq.unwrap())]);
}

#[test]
fn the_root_of_a_trace_ends_its_run_as_the_list_of_runs_says() {
    let timed = Timed::new(
        r#"[alerts.rules.crash]
           filter = { type = "run.completed", outcome = "failed" }
           [alerts.rules.done]
           filter = { type = "run.completed", outcome = "ok" }"#,
    );
    let record = |trace: u64, id: u64, kind: Option<&str>, has_failed: bool| {
        let attributes = kind.map_or(json!({}), |kind| json!({"openinference.span.kind": kind}));
        let span = json!({
            "signal": "traces", "traceId": format!("{trace:032x}"), "spanId": format!("{id:016x}"),
            "parentSpanId": format!("{:016x}", id - 1), "name": "work", "attributes": attributes,
            "status": {"code": if has_failed { 2 } else { 1 }}, "resource": {}, "scope": {},
        });
        let line = span.to_string();
        let mut items = Reader::new(line.as_bytes(), &ReadOptions::default());
        let event = items.find_map(|item| match item.unwrap() {
            Item::Event { event, .. } => Some(event),
            _ => None,
        });
        timed.record(event.unwrap())
    };
    record(1, 2, Some("CHAIN"), true);
    let chain = record(1, 1, Some("CHAIN"), true);
    record(2, 2, Some("AGENT"), true);
    let above_crash = record(2, 1, Some("AGENT"), false);
    record(3, 2, Some("TOOL"), true);
    let recovered = record(3, 1, Some("CHAIN"), false);
    let _health_check = record(4, 1, None, true);
    let own = timed.record(Event::new("run.completed").run("r").outcome(Outcome::Failed));

    let expected = [("crash", chain), ("crash", above_crash), ("crash", own), ("done", recovered)];
    assert_eq!(causes(&check(&timed)), expected);
    assert_eq!(check(&timed), []);
}
