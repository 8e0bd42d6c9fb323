use sealtrail::report::{RunStatus, Runs};
use sealtrail::{Event, Filter, Outcome};

use super::{at, log_of};

fn ids(found: &Runs) -> Vec<&str> {
    found.runs.iter().map(|run| &*run.run_id).collect()
}

#[test]
fn a_filter_picks_runs_and_the_figures_cover_each_whole_run() {
    let (_scratch, log) = log_of([
        Event::new("message.sent").run("a").actor("user", "user").input("Refund order 7"),
        Event::model_call("m").run("a").agent("billing").tokens(100, 20),
        Event::tool_call("search").run("b"),
        Event::tool_call("refund").run("a").failed("card expired"),
        Event::new("system.event"),
        Event::run_completed("a", Outcome::Failed).tokens(100, 20),
    ]);
    assert_eq!(ids(&log.runs(&Filter::new(), None).unwrap()), ["a", "b"]);
    let found = log.runs(&Filter::new().resource("refund"), None).unwrap();
    let [run] = &found.runs[..] else { panic!("{found:?}") };
    assert_eq!((run.events, run.tool_calls, run.model_calls, run.failures), (4, 1, 1, 2));
    assert_eq!((run.input_tokens, run.output_tokens), (100, 20));
    assert_eq!((run.start, run.duration_ms, run.status), (Some(at(0)), 5000.0, RunStatus::Failed));
    assert_eq!(run.actor.as_deref(), Some("billing"));
    assert_eq!(run.title.as_deref(), Some("Refund order 7"));
}

#[test]
fn a_limit_gives_the_start_of_the_whole_list_and_says_whether_more_follow() {
    let mut random = fastrand::Rng::with_seed(5);
    let events = (0..2500).map(|_| Event::tool_call("t").run(format!("r{}", random.u32(..1500))));
    let (_scratch, log) = log_of(events);
    let all = log.runs(&Filter::new(), None).unwrap().runs;
    assert!(all.len() > 1100);
    for limit in [0, 1, 50, 1100, all.len()] {
        let found = log.runs(&Filter::new(), Some(limit)).unwrap();
        assert_eq!(found.runs, all[..limit]);
        assert_eq!(found.more, limit < all.len());
    }
}

#[test]
fn old_files_imported_last_do_not_hide_the_latest_runs() {
    let on_day = |run, day: u64| Event::tool_call("t").run(run).time(at(day * 24 * 3600));
    let (_scratch, log) = log_of([on_day("new", 9), on_day("recent", 5), on_day("old", 1)]);
    assert_eq!(ids(&log.runs(&Filter::new(), Some(2)).unwrap()), ["new", "recent"]);
}

#[test]
fn a_runs_own_totals_count_when_no_call_states_tokens() {
    let (_scratch, log) = log_of([Event::run_completed("a", Outcome::Ok).tokens(7, 3)]);
    let run = log.runs(&Filter::new(), None).unwrap().runs.remove(0);
    assert_eq!((run.input_tokens, run.output_tokens, run.status), (7, 3, RunStatus::Ok));
}
