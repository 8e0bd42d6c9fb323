//! What every store must do alike.

use std::time::Duration;

use sealtrail::evidence::{BundleOptions, verify_bundle};
use sealtrail::lifecycle::MaintainOptions;
use sealtrail::{Config, Error, Event, Filter, Json, Scan, Timestamp, Verdict};

use super::{Check, Site, assert_verified, erase, ids, numbered, on_stores};
use crate::scratch::entries;

const CHECKS: &[Check] = &[
    a_read_creates_nothing,
    records_come_back_in_order_and_once,
    awkward_values_survive,
    filters_find_what_their_definition_does,
    a_text_is_found_in_json_inside_a_string,
    an_agent_has_the_spans_inside_it,
    many_writers_make_one_history,
    a_subscriber_sees_other_handles,
    an_erased_event_leaves_no_trace,
    expiry_spares_what_is_held,
    bundles_verify_across_a_new_key,
    named_logs_are_apart,
    a_claim_succeeds_once,
];

on_stores!([folder, sqlite, postgres], CHECKS);

fn a_read_creates_nothing(site: &Site, name: &str) {
    let log = site.log(name);
    assert!(!log.exists().unwrap());
    assert!(matches!(log.count(&Filter::new()), Err(Error::NoLog(_))));
    assert_eq!(log.verify().unwrap().verdict, Verdict::Failed);
    assert_eq!(std::fs::read_dir(site.scratch.path()).unwrap().count(), 0);
}

fn records_come_back_in_order_and_once(site: &Site, name: &str) {
    let first = site.log(name).record_all(numbered(0..300)).unwrap();
    let log = site.log(name);
    let again = log.record_all(numbered(299..301)).unwrap();
    assert_eq!((again[0].seq, again[0].duplicate), (first[299].seq, true));
    assert_eq!(again[1].seq, first[299].seq.map(|seq| seq + 1));
    assert_eq!(ids(&log, &Filter::new()), (0..301).map(|n| format!("e{n}")).collect::<Vec<_>>());
    let newest = log.scan(&Filter::new().run("r1"), Scan::new().reverse()).unwrap().next();
    assert_eq!(newest.unwrap().unwrap().event().unwrap().id.unwrap(), "e298");
    let two_runs: Vec<_> = (0..301).filter(|n| n % 3 != 1).map(|n| format!("e{n}")).collect();
    assert_eq!(ids(&log, &Filter::new().run("r0").run("r2")), two_runs);
    log.repair().unwrap();
    assert_verified(&log);
}

/// Each is hard on SQL, on `COPY`, on a text column or on an index.
pub(super) fn awkward_events() -> Vec<Event> {
    let mut noise = fastrand::Rng::with_seed(1);
    let long: String = (0..9000).map(|_| noise.char('一'..='龥')).collect();
    let texts = [
        r#"{"type":"a.nul","run_id":"x\u0000y","data":{"cut":"\ud83d","path":"C:\\u0000"}}"#,
        r#"{"type":"a.quote","run_id":"'); DROP TABLE @records; -- $1 %_ \\. \t\n\""}"#,
        r#"{"type":"a.early","time":"0000-06-01T00:00:00.123456789Z","data":{"n":9223372036854775809}}"#,
        r#"{"type":"a.late","time":"9999-01-01T00:00:00Z","data":{"n":1.0,"huge":1e999999}}"#,
        &format!(r#"{{"type":"a.long","run_id":"{long}"}}"#),
    ];
    texts.map(|text| Event::from_json(Json::parse(text).unwrap().root()).unwrap()).into()
}

fn awkward_values_survive(site: &Site, name: &str) {
    let log = site.log(name);
    let large =
        (0..12).map(|n| Event::tool_call("read").with("text", format!("{n} ").repeat(80_000)));
    log.record_all(awkward_events().into_iter().chain(large)).unwrap();
    let stored = entries(&log, &Filter::new());
    assert_eq!(stored.len(), 17);
    assert!(stored[2].line().contains(r#"00.123456789Z""#));
    assert!(stored[3].line().contains(r#"{"n":1.0,"huge":1e999999}"#));
    for (sent, entry) in awkward_events().into_iter().zip(&stored) {
        if let Some(run) = sent.run_id {
            assert_eq!(entries(&log, &Filter::new().run(run)), std::slice::from_ref(entry));
        }
    }
    assert_verified(&log);
}

fn filters_find_what_their_definition_does(site: &Site, name: &str) {
    let event = |n: usize| {
        let pick = |values: &[&'static str]| values[n % values.len()];
        let text = format!(
            r#"{{"id":"{}{n}","time":"2026-03-01T10:00:{:02}.5Z","type":"{}","severity":"{}","outcome":"{}",
            "run_id":"r{}","session_id":"s{}","trace_id":"t{}","request_id":"q{n}",
            "actor":{{"type":"agent","id":"{}"}},"resource":{{"type":"tool","id":"{}"}},
            "data":{{"time":"1999-01-01T00:00:00Z","note":"{}"}}}}"#,
            pick(&["e", r#"\"time\":\"1"#]),
            n % 60,
            pick(&["tool.executed", "tool.proposed", "auth.failed"]),
            pick(&["debug", "info", "warn", "error"]),
            pick(&["ok", "failed", "blocked", "ok", "ok"]),
            n % 7,
            n % 14,
            n % 11,
            pick(&["ann", "o'neil", r#"a\"b"#]),
            pick(&["grep", "größe"]),
            pick(&["Refund", "ÉCLAIR", "5 \u{212A}elvin", r"a\\b", "none", "100%", "other"]),
        );
        Event::from_json(Json::parse(&text).unwrap().root()).unwrap()
    };
    let log = site.log(name);
    log.record_all((0..120).map(event)).unwrap();
    let all = entries(&log, &Filter::new());
    #[rustfmt::skip]
    let queries = [
        "run=r1", "run=r1&run=r2", "trace=t3", "request=q17", "type=tool.*", "type=*.failed",
        "type=auth.failed", "actor=o'neil", "actor=a\"b", "actor=agent&outcome=failed",
        "resource=größe", "class=security", "severity=warn", "severity=info", "text=REFUND",
        "text=éclair", "text=kelvin", "text=a\\b", "text=100%", "where=data.note=none",
        "since=2026-03-01T10:00:30.5Z", "until=2026-03-01T10:00:30.6Z",
        "since=2026-03-01T11:00:10+01:00&until=2026-03-01T10:00:20Z&type=tool.*",
    ];
    for query in queries {
        let mut filter = Filter::new();
        for (name, value) in query.split('&').filter_map(|pair| pair.split_once('=')) {
            filter.add(name, value).unwrap();
        }
        let matches = filter.predicate().unwrap();
        let expected: Vec<_> = all.iter().filter(|entry| matches(entry)).cloned().collect();
        assert!((1..all.len()).contains(&expected.len()), "{query} tests nothing");
        assert_eq!(entries(&log, &filter), expected, "{query}");
        assert_eq!(log.count(&filter).unwrap(), expected.len() as u64, "{query}");
    }
    assert_eq!(ids(&log, &Filter::new().session("s1")), ids(&log, &Filter::new().run("r1")));
}

/// They also race to create the log, and each event is sent by two of them.
fn a_text_is_found_in_json_inside_a_string(site: &Site, name: &str) {
    let log = site.log(name);
    let spellings = [
        r#"Zoë "Z" CORP\z 😀"#,
        r#"{"a":"ZO\u00cb \"Z\" CORP\\z \ud83d\ude00"}"#,
        r#"{"a":"{\"b\":\"Zo\\u00eb \\\"Z\\\" CORP\\\\z 😀\"}"}"#,
        r#"Zoe Z CORPz"#,
    ];
    let event = |(text, n): (&str, u8)| Event::new("a.b").id(n.to_string()).with("text", text);
    log.record_all(spellings.into_iter().zip(0..).map(event)).unwrap();
    for text in ["zoë", r#""Z""#, r"CORP\z", "😀"] {
        assert_eq!(ids(&log, &Filter::new().text(text)), ["0", "1", "2"], "{text}");
    }
}

fn an_agent_has_the_spans_inside_it(site: &Site, name: &str) {
    let span = |id: &str, kind: &str, actor: &str, parent: Option<&str>| {
        let mut span = Event::new(kind).id(id).run("trace").agent(actor).resource("span", id);
        span.source.format = Some("otlp".into());
        (span.span_id, span.parent_span_id) = (Some(id.into()), parent.map(Into::into));
        span
    };
    let log = site.log(name);
    log.record(span("call", "model.call_completed", "service", Some("root"))).unwrap();
    log.record_all(numbered(0..300)).unwrap();
    log.record_all([
        span("inner", "tool.executed", "service", Some("helper")),
        span("helper", "agent.completed", "policy", Some("root")),
        span("root", "run.completed", "billing", None),
    ])
    .unwrap();
    assert_eq!(ids(&log, &Filter::new().actor("billing")), ["call", "root"]);
    assert_eq!(ids(&log, &Filter::new().actor("policy")), ["inner", "helper"]);
    assert_eq!(ids(&log, &Filter::new().actor("service")), ["call", "inner"]);
}

fn many_writers_make_one_history(site: &Site, name: &str) {
    std::thread::scope(|scope| {
        for writer in 0..4 {
            scope.spawn(move || {
                let (log, first) = (site.log(name), writer / 2 * 15);
                numbered(first..first + 15).for_each(|event| drop(log.record(event).unwrap()));
            });
        }
    });
    assert_eq!(site.log(name).count(&Filter::new()).unwrap(), 30);
    assert_verified(&site.log(name));
}

fn a_subscriber_sees_other_handles(site: &Site, name: &str) {
    let mut subscription = site.log(name).subscribe(Filter::new().run("r2"), None).unwrap();
    site.log(name).record_all(numbered(0..3)).unwrap();
    let entry = subscription.next_timeout(Duration::from_secs(120)).unwrap().unwrap();
    assert_eq!(entry.event().unwrap().id.unwrap(), "e2");
}

fn an_erased_event_leaves_no_trace(site: &Site, name: &str) {
    let log = site.log(name);
    let private = |n| Event::tool_call("mail").run("p").agent("quillfeather").id(format!("p{n}"));
    for n in 0..20 {
        log.record_all(numbered(n * 5..n * 5 + 5).chain([private(n)])).unwrap();
    }
    assert!(!site.files_with("quillfeather").is_empty());
    erase(&log, &Filter::new().run("p"));
    assert_eq!(site.files_with("quillfeather"), [] as [&std::path::Path; 0]);
    assert!(log.record(private(3)).unwrap().duplicate);
    assert_eq!(log.count(&Filter::new().kind("tool.*")).unwrap(), 100);
    assert_verified(&log);
}

fn expiry_spares_what_is_held(site: &Site, name: &str) {
    let log = site.log(name);
    log.record_all(numbered(0..9)).unwrap();
    log.add_hold(&Filter::new().run("r1"), "counsel", "a dispute").unwrap();
    let later = Timestamp::now().checked_add(Duration::from_secs(30 * 86_400)).unwrap();
    let config = Config::from_toml("[retention]\npreset = 'dev'").unwrap();
    let options = site.scratch.options().config(config).clock(move || later);
    let report = options.open(site.location(name)).unwrap().maintain(&MaintainOptions::new());
    assert!(report.unwrap().problems.is_empty());
    assert_eq!(ids(&log, &Filter::new().kind("tool.*")), ["e1", "e4", "e7"]);
    assert_verified(&log);
}

fn bundles_verify_across_a_new_key(site: &Site, name: &str) {
    let log = site.log(name);
    log.record_all(numbered(0..70)).unwrap();
    let trust = sealtrail::proof::Trust::new([log.verifier_key().unwrap()]);
    log.rotate_key().unwrap();
    site.log(name).record_all(numbered(70..80)).unwrap();
    let bundle = log.bundle(&Filter::new().run("r1"), &BundleOptions::new()).unwrap();
    let report = verify_bundle(bundle.to_json().as_bytes(), &trust).unwrap();
    assert_eq!(report.verdict, Verdict::Verified, "{report:#?}");
    assert_verified(&log);
}

fn named_logs_are_apart(site: &Site, name: &str) {
    let (one, other) = (site.log(name), site.log(&format!("{name}_records")));
    one.record_all(numbered(0..2)).unwrap();
    other.record_all(numbered(1..3)).unwrap();
    assert_eq!(ids(&one, &Filter::new()), ["e0", "e1"]);
    assert_eq!(ids(&other, &Filter::new()), ["e1", "e2"]);
    assert_ne!(one.verifier_key().unwrap(), other.verifier_key().unwrap());
}

fn a_claim_succeeds_once(site: &Site, name: &str) {
    let (log, minute) = (site.log(name), Duration::from_secs(600));
    let (past, future) = (log.now().checked_sub(minute), log.now().checked_add(minute));
    let claims = [("a", future), ("a", future), ("b", past), ("b", future), ("b", future)];
    let won = claims.map(|(key, expires)| log.claim_once(key, expires.unwrap()).unwrap());
    assert_eq!(won, [true, false, true, true, false]);
}
