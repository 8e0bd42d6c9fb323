use sealtrail_activity::Relatives;
use sealtrail_event::{Event, Outcome};

use crate::scene::*;

fn line(run: &str, id: &str, second: i64, mut event: Event) -> Event {
    event.id = Some(id.into());
    seen(TRANSCRIPT, second, event.run(run))
}

fn history(run: &str) -> Vec<Event> {
    vec![line(run, "u1", 1, prompt("First.")), line(run, "u2", 2, model(100, 1))]
}

#[test]
fn copied_history_counts_in_the_run_that_made_it_whichever_came_first() {
    let mut fork = history("a-fork");
    fork.extend([
        line("a-fork", "u3", 9, prompt("Second.")),
        line("a-fork", "u4", 10, model(200, 1)),
    ]);
    for events in [[history("parent"), fork.clone()], [fork, history("parent")]] {
        let scene = Scene::of(events.concat());
        let [fork, parent] = &scene.runs()[..] else { panic!() };
        assert_eq!([fork.input_tokens, parent.input_tokens], [200, 100]);
        assert_eq!(
            [fork.title.as_deref(), fork.forked_from.as_deref()],
            [Some("Second."), Some("parent")]
        );
        assert_eq!(scene.summary().models.calls, 2);

        let mut relatives = Relatives::default();
        let is_forks = |record: &sealtrail_activity::Record<'_>| {
            record.place().unwrap().run.unwrap() == "a-fork"
        };
        scene.records().filter(is_forks).for_each(|record| relatives.add(record));
        assert!(relatives.leads().iter().any(|lead| (lead.since..lead.until).contains(&at(1))));
        scene.records().for_each(|record| relatives.consider(record));
        assert_eq!(relatives.take(), ["parent"]);
    }
}

#[test]
fn one_clients_events_never_displace_anothers() {
    let mut events = [history("a"), history("b")].concat();
    events[..2].iter_mut().for_each(|event| event.source.client = Some("other".into()));
    assert_eq!(Scene::of(events).summary().models.calls, 2);
}

#[test]
fn a_better_reading_of_a_line_replaces_the_earlier_one() {
    let reading = |version: u64, run: &str, outcome: Outcome| {
        let mut event = ran("shell", outcome).with("output", "aborted").run(run);
        event.id = Some(format!("{version:032x}"));
        let mut event = seen("codex", 1, event);
        event.source.reading = Some(version);
        event
    };
    let tools = Scene::of([reading(900, "a", Outcome::Ok), reading(901, "b", Outcome::Blocked)])
        .summary()
        .tools;
    assert_eq!((tools.calls, tools.blocked), (1, 1));
}

#[test]
fn a_subagents_telemetry_belongs_to_its_parents_run() {
    let scene = Scene::of([
        seen("codex", 1, prompt("Delegate.")),
        seen("codex", 2, Event::new("run.started").session("helper")),
        seen("codex", 3, model(500, 5).session("helper")),
        seen(TELEMETRY, 3, model(500, 5).run("helper")),
        seen(TELEMETRY, 4, model(600, 6).run("helper")),
    ]);
    let [run] = &scene.runs()[..] else { panic!() };
    assert_eq!((&*run.run_id, run.events, run.input_tokens), ("r", 5, 1100));
}
