use sealtrail_activity::RunStatus::{self, Failed, Ok, Open};
use sealtrail_activity::Unfinished;
use sealtrail_event::{Event, Outcome};

use crate::scene::*;

const HOUR: i64 = 3600;

fn status(events: &[Event], second: i64) -> RunStatus {
    run(events, second).status
}

fn run(events: &[Event], second: i64) -> sealtrail_activity::Run {
    let events =
        events.iter().zip(0..).map(|(event, second)| seen(TRANSCRIPT, second, event.clone()));
    Scene::of(events).runs_at(second).remove(0)
}

#[test]
fn a_run_is_open_only_while_something_is_under_way() {
    let mut events = vec![prompt("Go."), asked("Bash", "make").request("t1"), model(10, 1)];
    assert_eq!([status(&events, 5 * HOUR), status(&events, 25 * HOUR)], [Open, Failed]);
    events.push(ran("Bash", Outcome::Failed).request("t1"));
    assert_eq!([status(&events, 60), status(&events, 2 * HOUR)], [Open, Failed]);
    events.extend([answer("It does not build."), model(20, 1)]);
    assert_eq!(status(&events, 60), Ok);
    events.push(prompt("<command-name>/exit</command-name>"));
    assert_eq!(status(&events, 60), Ok);
    events.push(prompt("/etc/hosts is wrong"));
    assert_eq!(status(&events, 60), Open);
}

#[test]
fn the_end_of_a_session_says_nothing_of_its_outcome() {
    let end = || Event::new("run.completed");
    let error = || Event::new("error.raised").failed("400");
    assert_eq!(status(&[prompt("Go."), end()], 60), Failed);
    assert_eq!(status(&[prompt("Go."), error(), Event::new("turn.completed"), end()], 60), Failed);
    assert_eq!(status(&[prompt("Go."), error(), answer("Done."), end()], 60), Ok);
    assert_eq!(status(&[prompt("Go."), answer("Done."), end(), prompt("Resumed.")], 60), Open);
}

#[test]
fn an_error_that_ends_a_turn_is_one_failure() {
    let scene = Scene::of([
        seen(TRANSCRIPT, 1, prompt("Go.")),
        seen(TRANSCRIPT, 2, Event::new("error.raised").failed("400")),
        seen(TELEMETRY, 2, Event::model_call("m").failed("400")),
        seen(HOOK, 3, Event::new("turn.completed").failed("400")),
    ]);
    let run = &scene.runs()[0];
    assert_eq!((run.status, run.failures, run.model_calls), (Failed, 1, 0));
}

#[test]
fn a_subagents_failure_is_not_its_parents() {
    let failure = Event::new("turn.completed").failed("400").agent("claude-code/helper");
    assert_eq!(status(&[prompt("Go."), answer("Done."), failure], 60), Ok);
}

#[test]
fn a_gap_is_counted_in_its_run() {
    let scene = Scene::of([
        seen(HOOK, 1, prompt("Go.")),
        Event::new("audit.log_failure").failed("full").run("r"),
    ]);
    assert_eq!([scene.runs()[0].gaps, scene.runs()[0].failures], [1, 0]);
}

#[test]
fn a_session_with_nothing_but_bookkeeping_is_not_listed() {
    assert_eq!(Scene::of([seen(TELEMETRY, 1, Event::new("system.event"))]).runs(), []);
}

#[test]
fn a_run_that_failed_with_no_error_says_what_it_waited_for() {
    let waiting = [prompt("Go."), asked("Bash", "make").request("t1")];
    assert_eq!(run(&waiting[..1], 2 * HOUR).unfinished, Some(Unfinished::NoAnswer));
    assert_eq!(run(&waiting, 25 * HOUR).unfinished, Some(Unfinished::NoResult));
    assert_eq!(run(&waiting, 2 * HOUR).unfinished, None);
    let erred = run(&[prompt("Go."), Event::new("error.raised").failed("400")], 2 * HOUR);
    assert_eq!((erred.status, erred.unfinished), (Failed, None));
}
