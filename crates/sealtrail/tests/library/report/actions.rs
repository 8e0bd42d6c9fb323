//! Actions, and what their filters mean to each reader.

use std::time::Duration;

use sealtrail::analysis::{Flag, RunStatus, UsageBy};
use sealtrail::{Event, Filter, Outcome, Zone};
use serde_json::json;

use crate::lifecycle::timed::{DAY, Timed};

fn start(run: &str, folder: &str) -> Event {
    let mut event = Event::run_started(run);
    event.source.project = Some(folder.into());
    event
}

/// Records a request with its command, and a result that repeats none of it.
fn call(timed: &Timed, run: &str, line: &str, outcome: Outcome) -> [u64; 2] {
    let id = format!("call-{}", timed.log.count(&Filter::new()).unwrap_or(0));
    let request = Event::tool_proposed("shell").input(json!({ "command": line }));
    let result = Event::tool_call("shell").outcome(outcome).output(format!("said {id}"));
    [request, result].map(|event| timed.record(event.run(run).request(&id)))
}

struct Story {
    timed: Timed,
    secret: [u64; 2],
    push: [u64; 2],
    fetch: [u64; 2],
}

fn story(config: &str) -> Story {
    let timed = Timed::new(config);
    timed.record(start("a", "/srv/shop"));
    timed.record(start("b", "/srv/blog"));
    let secret = call(&timed, "a", "cat README.md conf/.env", Outcome::Ok);
    let push = call(&timed, "b", "git push --force", Outcome::Failed);
    let fetch = call(&timed, "b", "curl -o src/x/a.rs https://api.example.com", Outcome::Ok);
    timed.record(Event::model_call("m").tokens(10, 1).run("a"));
    timed.record(Event::model_call("m").tokens(200, 2).run("b"));
    timed.record(Event::run_completed("a", Outcome::Ok));
    timed.record(Event::run_completed("b", Outcome::Failed));
    Story { timed, secret, push, fetch }
}

fn filter(pairs: &[(&str, &str)]) -> Filter {
    let mut filter = Filter::new();
    pairs.iter().for_each(|(name, value)| filter.add(name, value).unwrap());
    filter
}

#[test]
fn a_query_finds_the_request_and_the_result_of_a_matching_call() {
    let Story { timed, secret, push, fetch } = story("");
    let found = |pairs: &[(&str, &str)]| timed.seqs(&filter(pairs));
    assert_eq!(found(&[("flag", "any")]), [secret, push].concat());
    assert_eq!(found(&[("flag", "destructive"), ("outcome", "failed")]), [push[1]]);
    assert_eq!(found(&[("command", "GIT PUSH")]), push);
    assert_eq!(found(&[("command", "curl"), ("host", "https://example.com/x")]), fetch);
    assert_eq!(found(&[("host", "ample.com")]), [0; 0]);
    assert_eq!(found(&[("flag", "any"), ("project", "Shop")]), secret);
    assert_eq!(found(&[("file", "README.md"), ("flag", "any")]), [0; 0]);
    for pattern in ["*.rs", "x/?.{rs,go}", "src/**/[a-c].rs", "/srv/blog/**", "./src/", "a.rs"] {
        assert_eq!(found(&[("file", pattern)]), fetch, "{pattern}");
    }
    for pattern in ["src/*.rs", "/src/x/a.rs", "rc/x/a.rs", "src", "[!a].rs", "[", "{"] {
        assert_eq!(found(&[("file", pattern)]), [0; 0], "{pattern}");
    }
    assert_eq!(timed.log.count(&filter(&[("project", "/srv/blog/")])).unwrap(), 7);
    assert_eq!(timed.log.count(&filter(&[("status", "ok")])).unwrap(), 5);
}

#[test]
fn a_home_folder_is_found_however_it_is_written() {
    let timed = Timed::new("");
    let short = call(&timed, "a", "cat ~/.zshrc", Outcome::Ok);
    let long = call(&timed, "a", "cat /home/ada/.zshrc", Outcome::Ok);
    for pattern in ["~/.zshrc", "/home/ada/.z*"] {
        assert_eq!(timed.seqs(&Filter::new().file(pattern)), [short, long].concat());
    }
}

#[test]
fn the_list_has_the_matching_actions_of_whole_calls() {
    let Story { timed, secret, .. } = story("");
    let listed = |pairs: &[(&str, &str)]| -> Vec<String> {
        let actions = timed.log.actions(&filter(pairs)).unwrap();
        actions.iter().map(|it| format!("{} {} {:?}", it.kind, it.target, it.outcome)).collect()
    };
    assert_eq!(listed(&[]).len(), 7);
    assert_eq!(listed(&[("file", ".env")]), ["read /srv/shop/conf/.env Some(Ok)"]);
    assert_eq!(listed(&[("flag", "secret-file")]).len(), 2);
    assert_eq!(listed(&[("outcome", "failed")]), ["exec git push --force Some(Failed)"]);
    assert_eq!(listed(&[("type", "tool.executed"), ("run", "a")]), listed(&[("project", "shop")]));
    assert_eq!(timed.log.actions(&Filter::new()).unwrap()[0].seq, secret[0]);
}

#[test]
fn runs_and_usage_take_the_whole_run_of_an_action() {
    let log = story("").timed;
    let runs = |filter: Filter, limit| -> Vec<_> {
        let runs = log.log.runs(&filter, limit).unwrap().runs.into_iter();
        runs.map(|run| (run.run_id, run.events, run.flags)).collect()
    };
    let first = [("a".to_owned(), 5, vec![Flag::SecretFile])];
    assert_eq!(runs(Filter::new().file(".env"), None), first);
    assert_eq!(runs(Filter::new().status(RunStatus::Ok), Some(1)), first);
    assert_eq!(runs(Filter::new().status(RunStatus::Open), None), []);
    for filter in [Filter::new().host("example.com"), Filter::new().status(RunStatus::Failed)] {
        let usage = log.log.usage(&filter, UsageBy::Model, &Zone::UTC).unwrap();
        assert_eq!(usage[0].input_tokens, 200);
    }
}

#[test]
fn an_erasure_takes_the_result_with_the_request() {
    let Story { timed, .. } = story("");
    let output = timed.files_holding("said call-2");
    assert_ne!(output.len(), 0);
    let erasure = timed.log.plan_erasure(&Filter::new().file(".env")).unwrap();
    assert_eq!(erasure.commit("ada", "a leak").unwrap().erased, 2);
    assert_eq!(timed.files_holding("said call-2").len(), 0);
    timed.assert_verifies();
}

#[test]
fn a_hold_keeps_a_call_and_what_it_is_known_by() {
    let Story { timed, secret, .. } = story("[retention]\npreset = 'dev'");
    let held = Filter::new().project("shop").any_flag().kind("tool.executed");
    timed.log.add_hold(&held, "counsel", "case").unwrap();
    // The second round would lose the result if the first had let the request or the start go.
    for _ in 0..2 {
        timed.pass(400 * DAY);
        timed.maintain();
        assert_eq!(timed.seqs(&Filter::new().kind("tool.*")), secret);
    }
}

#[test]
fn what_must_stay_true_refuses_a_status() {
    let log = story("").timed;
    let failed = Filter::new().status(RunStatus::Failed);
    let refusals = [
        log.log.add_hold(&failed, "counsel", "case").err(),
        log.log.plan_erasure(&failed).err(),
        log.log.subscribe(failed.clone(), None).err(),
        log.reopened_with("[alerts.rules.r]\nfilter = { status = 'failed' }").alerts().err(),
    ];
    for refusal in refusals {
        assert!(refusal.unwrap().to_string().contains("changes with time"));
    }
}

#[test]
fn a_subscription_gets_a_result_that_comes_after_it_began() {
    let timed = Timed::new("");
    timed.record(Event::tool_proposed("shell").input("sudo ls").run("a"));
    let mut news = timed.log.subscribe(Filter::new().flag(Flag::Privilege), None).unwrap();
    let result = timed.record(Event::tool_call("shell").run("a"));
    timed.record(Event::tool_call("shell").run("a"));
    assert_eq!(news.next_timeout(Duration::ZERO).unwrap().unwrap().seq(), result);
    assert_eq!(news.next_timeout(Duration::ZERO).unwrap(), None);
}

#[test]
fn a_rule_that_names_a_flag_fires_once_a_call() {
    let Story { timed, secret, push, .. } = story("[alerts.rules.r]\nfilter = { flag = 'any' }");
    let check = || -> Vec<u64> {
        let alerts = timed.reopened().alerts().unwrap().check().unwrap();
        alerts.iter().filter_map(|alert| alert.event_seq).collect()
    };
    assert_eq!(check(), [secret[0], push[0]]);
    let request = timed.record(Event::tool_proposed("shell").input("rm -rf /srv/shop").run("b"));
    call(&timed, "b", "rm -rf /srv/blog/out", Outcome::Ok);
    assert_eq!(check(), [request]);
    timed.record(Event::tool_call("shell").run("b"));
    assert_eq!(check(), [0; 0]);
}
