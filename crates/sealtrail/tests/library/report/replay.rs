use std::time::Duration;

use sealtrail::report::Step;
use sealtrail::{Event, Outcome};

use super::{at, log_of, nth};

fn replay(events: impl IntoIterator<Item = Event>) -> Vec<Step> {
    let (_scratch, log) = log_of(events.into_iter().map(|event| event.run("r")));
    log.replay("r").unwrap().map(Result::unwrap).collect()
}

/// Which events each step's request and answer are.
fn pairs(steps: &[Step]) -> Vec<(u64, Option<u64>)> {
    steps
        .iter()
        .map(|step| (nth(step.event.seq), step.answer.as_ref().map(|it| nth(it.seq))))
        .collect()
}

#[test]
fn each_call_stands_beside_its_result_and_each_approval_beside_its_decision() {
    let steps = replay([
        Event::tool_proposed("read").request("1").input("a.txt"),
        Event::tool_proposed("read").request("2"),
        Event::approval_requested("2", "read"),
        Event::approval_resolved("2", "ops", true),
        Event::tool_call("read").request("2"),
        Event::tool_call("read").request("1").output("hello"),
        Event::tool_proposed("write").request("3"),
        Event::tool_call("write").request("4"),
    ]);
    assert_eq!(pairs(&steps), [(1, Some(6)), (2, Some(5)), (3, Some(4)), (7, None), (8, None)]);
    let unanswered: Vec<_> = steps.iter().map(|step| step.unanswered).collect();
    assert_eq!(unanswered, [false, false, false, true, false]);
    assert_eq!(steps[0].event.input.as_deref(), Some("a.txt"));
    assert_eq!(steps[0].answer.as_ref().unwrap().output.as_deref(), Some("hello"));
    assert_eq!(steps[0].duration_ms, Some(5000.0));
}

#[test]
fn without_a_telling_id_the_oldest_call_of_the_same_tool_is_answered() {
    let steps = replay([
        Event::tool_proposed("a"),
        Event::tool_proposed("b"),
        Event::tool_proposed("b"),
        Event::tool_call("b"),
        Event::tool_call("c"),
        Event::tool_proposed("d").request("same"),
        Event::tool_proposed("d").request("same"),
        Event::tool_call("d").request("same"),
    ]);
    assert_eq!(
        pairs(&steps),
        [(1, None), (2, Some(4)), (3, None), (5, None), (6, Some(8)), (7, None)]
    );
}

#[test]
fn spans_nest_in_whatever_order_they_arrive() {
    let span = |id: &str, parent: &str, second| {
        Event::tool_call(id)
            .span(id)
            .parent_span(parent)
            .time(at(second))
            .duration(Duration::from_secs(1))
    };
    let steps = replay([
        Event::new("note").span("leaf").time(at(4)),
        span("leaf", "left", 3),
        span("right", "root", 2),
        span("left", "root", 1),
        span("root", "missing", 0),
        span("hen", "egg", 5),
        span("egg", "hen", 6),
    ]);
    let outline: Vec<_> = steps.iter().map(|step| (step.depth, nth(step.event.seq))).collect();
    assert_eq!(outline, [(0, 5), (1, 4), (2, 2), (3, 1), (1, 3), (0, 6), (1, 7)]);
}

#[test]
fn spans_are_in_the_order_of_their_starts_though_recorded_at_their_ends() {
    let span = |id: &str, end, seconds| {
        Event::tool_call(id).span(id).time(at(end)).duration(Duration::from_secs(seconds))
    };
    let steps = replay([span("quick", 5, 1), span("slow", 9, 8)]);
    let starts: Vec<_> = steps.iter().map(|step| (nth(step.event.seq), step.start)).collect();
    assert_eq!(starts, [(2, Some(at(1))), (1, Some(at(4)))]);
}

#[test]
fn turns_are_numbered_and_take_in_the_steps_that_name_none() {
    let steps = replay([
        Event::run_started("r"),
        Event::new("message.sent").turn("x"),
        Event::model_call("m"),
        Event::new("message.sent").turn("b"),
        Event::run_completed("r", Outcome::Ok),
    ]);
    let turns: Vec<_> = steps.iter().map(|step| step.turn).collect();
    assert_eq!(turns, [None, Some(1), Some(1), Some(2), None]);
}

#[test]
fn a_run_longer_than_one_window_loses_no_step_and_splits_no_pair() {
    let call = |n: u32| {
        [Event::tool_proposed("t"), Event::tool_call("t")].map(|event| event.request(n.to_string()))
    };
    let steps = replay([Event::run_started("r")].into_iter().chain((0..10_100).flat_map(call)));
    let expected: Vec<_> = (1..=10_100).map(|n| (2 * n, Some(2 * n + 1))).collect();
    assert!(pairs(&steps[1..]) == expected);
}
