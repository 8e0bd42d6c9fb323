//! What each filter means.

use sealtrail::{Event, Filter};

use super::ids;
use crate::scratch::Scratch;

const EVENTS: &str = r#"
{"id":"a","type":"tool.executed","time":"2026-01-26T10:00:00Z","run_id":"r1","session_id":"s","duration_ms":499.5,"tags":["x","y"],"data":{"input":{"path":"src/a.rs"},"gen_ai.tool.name":"grep","n":"007"}}
{"id":"b","type":"tool.proposed","time":"2026-01-26T11:00:00Z","run_id":"r1","duration_ms":1e3,"severity":"error","actor":{"type":"user","id":"ops"},"data":{"list":[{"k":1},{"k":2}],"note":"Straße\nZWEI"}}
{"id":"c","type":"model.call_completed","time":"2026-01-27T00:00:00Z","run_id":"r2","risk_signals":[{"signal":"leak","score":0.75}]}
"#;

#[test]
fn each_filter_finds_what_it_says() {
    let scratch = Scratch::new();
    let log = scratch.log();
    log.record_all(EVENTS.trim().lines().map(|line| line.parse::<Event>().unwrap())).unwrap();
    for (given, expected) in [
        (&[("type", "TOOL.*")][..], "ab"),
        (&[("type", "*.call_*"), ("type", "tool.executed")], "ac"),
        (&[("type", "tool")], ""),
        (&[("session", "s")], "ab"),
        (&[("actor", "user")], "b"),
        (&[("severity", "WARN")], "b"),
        (&[("class", "security")], "c"),
        (&[("since", "2026-01-26 12:00:00+01:00"), ("until", "2026-01-27")], "b"),
        (&[("since", "1h")], ""),
        (&[("until", "2h"), ("since", "3000w")], "abc"),
        (&[("text", "straße\nzwei")], "b"),
        (&[("text", "nzwei")], ""),
        (&[("text", "severity")], ""),
        (&[("text", "GEN_AI")], "a"),
        (&[("where", "data.input.path=src/a.rs")], "a"),
        (&[("where", "data.input.path ~ A.RS")], "a"),
        (&[("where", "data.gen_ai.tool.name == 'grep'")], "a"),
        (&[("where", "duration_ms>500")], "b"),
        (&[("where", "duration_ms=1000")], "b"),
        (&[("where", "duration_ms>1"), ("where", "duration_ms<=499.5")], "a"),
        (&[("where", "data.n=7")], ""),
        (&[("where", "data.n>6")], "a"),
        (&[("where", "tags=y")], "a"),
        (&[("where", "tags!=y")], "bc"),
        (&[("where", "data.list.k=2")], "b"),
        (&[("where", "data.list.0.k=2")], ""),
        (&[("where", "risk_signals.score>=0.75")], "c"),
        (&[("where", ".risk_signals[].score>0.7")], "c"),
        (&[("where", "time<2026-01-26T11:30:00+01:00")], "a"),
        (&[("where", "seq>2")], "bc"),
    ] {
        let (mut filter, mut again) = (Filter::new(), Filter::new());
        given.iter().for_each(|(name, value)| filter.add(name, value).unwrap());
        assert_eq!(ids(&log, &filter).concat(), expected, "{given:?}");
        filter.pairs().iter().for_each(|(name, value)| again.add(name, value).unwrap());
        assert_eq!(again, filter);
    }
    assert_eq!(
        log.count_by(&Filter::new(), "tags").unwrap(),
        [(None, 2), (Some("x".into()), 1), (Some("y".into()), 1)]
    );
    assert_eq!(log.count(&Filter::new().kind("sealtrail.*")).unwrap(), 2);
}

#[test]
fn a_filter_that_makes_no_sense_says_why() {
    for (name, value, cause) in [
        ("run", "", "empty"),
        ("since", "soon", "2h"),
        ("since", "3 months", "2h"),
        ("outcome", "great", "rate_limited"),
        ("where", "duration_ms", "PATH OP VALUE"),
        ("where", "tool=grep", "data.tool"),
        ("colour", "red", "there are run"),
    ] {
        let message = Filter::new().add(name, value).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
