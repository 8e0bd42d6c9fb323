use std::time::Duration;

use sealtrail::report::{Locality, Summary};
use sealtrail::{Event, Filter, Outcome};

use super::{at, log_of, nth};

fn summary(events: impl IntoIterator<Item = Event>) -> Summary {
    let (_scratch, log) = log_of(events);
    log.summary(&Filter::new()).unwrap()
}

#[test]
fn sovereignty_is_judged_from_the_endpoint_and_not_from_the_claim() {
    let claiming = |local_only, mut event: Event| {
        event.sovereignty.local_only = Some(local_only);
        event
    };
    let found = summary([
        claiming(false, Event::model_call("small").endpoint("localhost:11434")),
        claiming(true, Event::model_call("big").endpoint("https://models.example")),
        claiming(true, Event::model_call("shy")),
        Event::model_call("near").endpoint("10.0.0.7"),
        Event::new("model.call_started")
            .resource("model", "hung")
            .endpoint("https://other.example"),
    ])
    .sovereignty;
    assert_eq!((found.local, found.private_network, found.remote, found.unstated), (1, 1, 2, 1));
    assert_eq!(found.false_claims, 1);
    let named: Vec<_> =
        found.not_local.iter().map(|it| (&*it.model, it.locality, nth(it.first_seq))).collect();
    let expected = [
        ("big", Locality::Remote, 2),
        ("hung", Locality::Remote, 5),
        ("near", Locality::PrivateNetwork, 4),
        ("shy", Locality::Unstated, 3),
    ];
    assert_eq!(named, expected);
}

#[test]
fn a_call_counts_once_with_what_both_of_its_events_say() {
    let found = summary([
        Event::new("model.call_started").resource("model", "m").endpoint("localhost"),
        Event::new("model.call_completed").tokens(100, 10),
        Event::new("model.cache_hit").resource("model", "m"),
        Event::run_completed("r", Outcome::Ok).tokens(100, 10),
    ]);
    let [model] = &found.models.by_model[..] else { panic!("{found:?}") };
    assert_eq!(
        (&*model.model, model.calls, model.input_tokens, model.output_tokens),
        ("m", 2, 100, 10)
    );
    assert_eq!((found.models.cache_hit_rate, found.sovereignty.local), (Some(0.5), 1));
}

#[test]
fn tools_are_ranked_by_mean_duration_and_by_failures() {
    let call = |tool, millis| Event::tool_call(tool).duration(Duration::from_millis(millis));
    let tools = summary([
        call("fetch", 10).failed("down"),
        call("fetch", 290).failed("down"),
        call("build", 200).failed("typo"),
        Event::tool_call("rm").outcome(Outcome::Blocked),
    ])
    .tools;
    assert_eq!((tools.calls, tools.failures, tools.blocked), (4, 3, 1));
    let slowest: Vec<_> =
        tools.slowest.iter().map(|it| (&*it.tool, it.mean_ms, it.max_ms)).collect();
    assert_eq!(slowest, [("build", Some(200.0), Some(200.0)), ("fetch", Some(150.0), Some(290.0))]);
    let failing: Vec<_> = tools.most_failing.iter().map(|it| (&*it.tool, it.failures)).collect();
    assert_eq!(failing, [("fetch", 2), ("build", 1)]);
}

#[test]
fn an_approval_is_open_until_its_own_decision_even_one_after_the_period() {
    let (_scratch, log) = log_of([
        Event::approval_requested("1", "deploy").run("other"),
        Event::approval_requested("1", "deploy").run("r"),
        Event::approval_resolved("1", "ops", false).run("r"),
        Event::new("approval.requested").run("unnamed"),
        Event::new("approval.requested").run("unnamed"),
        Event::new("approval.resolved").run("unnamed").outcome(Outcome::Allowed),
        Event::approval_requested("late", "deploy").run("r"),
        Event::approval_resolved("late", "ops", true).time(at(500)),
    ]);
    let mut period = Filter::new();
    period.add("until", &at(100).to_string()).unwrap();
    let approvals = log.summary(&period).unwrap().approvals;
    let open: Vec<_> = approvals.oldest_open.iter().map(|open| nth(open.seq)).collect();
    assert_eq!((approvals.requested, approvals.open, open), (5, 2, vec![1, 5]));
    assert_eq!(approvals.by_decision, [("approved".into(), 1), ("denied".into(), 1)].into());
}

#[test]
fn a_payload_cannot_pose_as_the_events_own_fields() {
    let event = Event::new("note").summary(r#"a ","data": b"#).with("type", "error.raised");
    let found = summary([event.with("severity", "critical"), Event::error_raised("E", "real")]);
    assert_eq!((found.events, found.errors, found.by_type["note"]), (2, 1, 1));
}
