//! Actions across the records of a run.

use sealtrail_activity::{CallRepeats, CallTally, Flag, Setback, Touched};
use sealtrail_event::{Event, Outcome};

use super::{PROJECT, command, noted, opening};
use crate::scene::{HOOK, Scene, TELEMETRY, TRANSCRIPT, at, ran, seen};

fn asked(id: &str, line: &str) -> Event {
    Event::tool_proposed("Bash").request(id).input(command(line))
}

fn listed(scene: &Scene) -> Vec<(String, Option<Outcome>)> {
    let mut tally = CallTally::default();
    scene.records().for_each(|record| _ = tally.add(record));
    tally.finish().iter().map(|call| (noted(&call.actions()), call.outcome)).collect()
}

#[test]
fn a_call_that_three_sources_saw_has_its_actions_once() {
    let result = |outcome| ran("Bash", outcome).request("c1");
    let scene = Scene::of([
        seen(TELEMETRY, 3, result(Outcome::Ok).input(command("cat .e"))),
        seen(HOOK, 1, asked("c1", "cat .env")),
        opening(),
        seen(TRANSCRIPT, 1, asked("c1", "cat .env")),
        seen(TRANSCRIPT, 2, result(Outcome::Failed)),
    ]);
    assert_eq!(listed(&scene), [("x cat .env, r .env".into(), Some(Outcome::Failed))]);
    assert_eq!(scene.calls()[0].actions[1].target, format!("{PROJECT}/.env"));
    let run = scene.runs().remove(0);
    assert_eq!((run.flags, run.folder.as_deref()), (vec![Flag::SecretFile], Some(PROJECT)));
}

#[test]
fn a_record_s_own_folder_resolves_its_paths_and_the_project_bounds_its_deletions() {
    let call = |id, folder| asked(id, "rm -rf ../out").with("cwd", folder);
    let inside = Scene::of([opening(), seen(HOOK, 1, call("c1", "/home/ada/app/web"))]);
    assert_eq!(listed(&inside)[0].0, "x rm -rf ../out, d out");
    assert_eq!(inside.runs()[0].flags, []);
    let outside = Scene::of([opening(), seen(HOOK, 1, call("c1", "/srv/web"))]);
    assert_eq!(outside.runs()[0].flags, [Flag::Destructive]);
}

#[test]
fn our_own_events_are_paired_and_placed_too() {
    let mut start = Event::run_started("r");
    start.source.project = Some(PROJECT.into());
    let request = Event::tool_proposed("shell").input("sudo touch a");
    let proxied = Event::new("egress.blocked").with("url", "https://a.example/x");
    let events = [start, request, ran("shell", Outcome::Blocked), ran("pay", None), proxied];
    let scene = Scene::of(events.into_iter().zip(0..).map(|(it, n)| it.run("r").time(at(n))));
    let expected = [
        ("x sudo touch a, w a".into(), Some(Outcome::Blocked)),
        ("c pay".into(), None),
        ("n a.example".into(), None),
    ];
    assert_eq!(listed(&scene), expected);
    assert_eq!(noted(&scene.calls()[0].actions), expected[0].0);
    let run = scene.runs().remove(0);
    assert_eq!((run.flags, run.project.as_deref()), (vec![Flag::Privilege], Some("app")));
}

#[test]
fn what_was_touched_is_listed_once_and_failed_only_if_it_never_worked() {
    let calls = [
        ("cat a b", Outcome::Failed),
        ("cat a", Outcome::Ok),
        ("cat .env", Outcome::Blocked),
        ("cat b", Outcome::Blocked),
    ];
    let mut events = vec![opening()];
    for ((line, outcome), second) in calls.into_iter().zip(1..) {
        events.push(seen(TRANSCRIPT, second, asked(line, line)));
        events.push(seen(TRANSCRIPT, second, ran("Bash", outcome).request(line)));
    }
    let mut touched = Touched::default();
    Scene::of(events).calls().iter().for_each(|step| touched.add(step));
    let read = touched.read.iter().map(|it| (it.seq, it.count, it.has_failed, it.was_blocked));
    let expected = [(1, 2, false, false), (1, 2, true, false), (5, 1, false, true)];
    assert_eq!(read.collect::<Vec<_>>(), expected);
    assert_eq!(touched.read[2].flags, [Flag::SecretFile]);
    assert_eq!(touched.commands.len(), 4);
}

#[test]
fn what_no_call_is_known_to_have_changed_does_not_count_as_changed() {
    let calls = [
        ("touch a", Some(Outcome::Blocked)),
        ("touch a b c d", None),
        ("touch c e", Some(Outcome::Ok)),
        ("touch d", Some(Outcome::Failed)),
        ("touch e", None),
    ];
    let mut events = vec![opening()];
    for ((line, outcome), second) in calls.into_iter().zip(1..) {
        events.push(seen(TRANSCRIPT, second, asked(line, line)));
        events.extend(outcome.map(|it| seen(TRANSCRIPT, second, ran("Bash", it).request(line))));
    }
    let mut touched = Touched::default();
    Scene::of(events).calls().iter().for_each(|step| touched.add(step));
    let expected = [
        (vec![Setback::Blocked, Setback::NoResult], false),
        (vec![Setback::NoResult], false),
        (vec![], true),
        (vec![Setback::NoResult, Setback::Failed], true),
        (vec![], true),
    ];
    let written = touched.written.iter().map(|it| (it.setbacks.clone(), it.has_run()));
    assert_eq!(written.collect::<Vec<_>>(), expected);
    assert_eq!(touched.changed_files(), 2);
}

#[test]
fn a_decision_and_its_call_are_one_thing_in_either_order() {
    let decision = |id| seen(TELEMETRY, 1, Event::new("approval.resolved").request(id));
    let result = |id| seen(HOOK, 2, ran("Bash", Outcome::Ok).request(id));
    let request = seen(HOOK, 0, asked("c1", "ls"));
    let scene = Scene::of([request, result("c1"), decision("c1"), decision("c2"), result("c2")]);
    let mut repeats = CallRepeats::default();
    let found: Vec<bool> = scene.records().map(|record| repeats.is_answer(record)).collect();
    assert_eq!(found, [false, true, true, false, true]);
}
