use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::time::Duration;
use std::{fs, thread};

use sealtrail::proof::Record;
use sealtrail::{Class, Error, Event, Filter, Json, Severity, Timestamp};

use super::{assert_verified, ids, numbered};
use crate::scratch::{Scratch, entries};

#[test]
fn a_read_creates_nothing_and_the_first_write_everything() {
    let scratch = Scratch::new();
    let log = scratch.log();
    assert!(matches!(log.query(&Filter::new()), Err(Error::NoLog(_))));
    assert!(!log.verify().unwrap().is_verified());
    assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), 0);

    let receipt = log.record(Event::new("Tool.Executed")).unwrap();
    let event = log.entry(receipt.seq.unwrap()).unwrap().unwrap().event().unwrap();
    assert_eq!((event.id, &*event.kind), (Some(receipt.id), "tool.executed"));
    assert!(event.time.is_some() && event.summary.is_some());
    assert_eq!(log.entry(0).unwrap().unwrap().event().unwrap().kind, "sealtrail.created");
    assert_verified(&log);
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        assert_eq!(fs::metadata(scratch.home()).unwrap().permissions().mode() & 0o777, 0o700);
    }
}

#[test]
fn threads_with_shared_and_separate_handles_leave_one_history() {
    let scratch = Scratch::new();
    let shared = scratch.log();
    let receipts: Vec<_> = thread::scope(|scope| {
        let writer = |number: u64| {
            let log = if number.is_multiple_of(2) { shared.clone() } else { scratch.log() };
            scope.spawn(move || {
                numbered(number * 40..number * 40 + 40)
                    .map(|event| log.record(event).unwrap())
                    .collect::<Vec<_>>()
            })
        };
        (0..8)
            .map(writer)
            .collect::<Vec<_>>()
            .into_iter()
            .flat_map(|thread| thread.join().unwrap())
            .collect()
    });
    for receipt in &receipts {
        assert_eq!(
            shared.entry(receipt.seq.unwrap()).unwrap().unwrap().event().unwrap().id.unwrap(),
            receipt.id
        );
    }
    assert_eq!(shared.count(&Filter::new()).unwrap(), 320);
    assert_verified(&shared);
}

#[test]
fn a_writer_at_work_never_makes_verify_fail() {
    let scratch = Scratch::new();
    let writer = scratch.log_with(super::SMALL_SEGMENTS);
    writer.record(Event::new("first")).unwrap();
    thread::scope(|scope| {
        let writing =
            scope.spawn(|| numbered(0..200).for_each(|event| drop(writer.record(event).unwrap())));
        while !writing.is_finished() {
            assert_verified(&scratch.log());
            entries(&scratch.log(), &Filter::new());
        }
    });
}

#[test]
fn a_duplicate_has_the_same_id_and_the_same_content_as_sent() {
    let scratch = Scratch::new();
    let sent = || Event::tool_call("t").id("a").with("n", 1);
    let first = scratch.log().record(sent()).unwrap();
    scratch.log().record_all(numbered(0..200)).unwrap();

    let log = scratch.log();
    let again = log.record(sent()).unwrap();
    assert_eq!((again.seq, again.duplicate), (first.seq, true));
    let theirs = log.commit(vec![log.prepare_from(sent(), "another-client").unwrap()]).unwrap();
    assert!(!theirs[0].duplicate);
    let at = |time: &str| sent().time(time.parse::<Timestamp>().unwrap());
    for other in [
        sent().with("n", 2),
        sent().summary("other"),
        sent().tag("x"),
        at("2020-01-01"),
        at("2020-01-02"),
    ] {
        let receipts = log.record_all([other.clone(), other]).unwrap();
        assert_eq!((receipts[0].duplicate, receipts[1].duplicate), (false, true));
    }
    let without_id = log.record_all([Event::new("same"), Event::new("same")]).unwrap();
    assert!(without_id[0].id < without_id[1].id && !without_id[1].duplicate);
}

#[test]
fn importing_twice_adds_nothing_and_equal_lines_are_all_kept() {
    let scratch = Scratch::new();
    let import = || {
        let mut importer = scratch.log().importer();
        for n in 0..1500 {
            importer.push(7, Event::new("tick").with("n", n % 500)).unwrap();
        }
        assert!(matches!(importer.push(7, Event::new(" ")), Err(Error::Rejected(_))));
        let totals = importer.finish().unwrap();
        (totals.stored, totals.duplicates)
    };
    assert_eq!((import(), import()), ((1500, 0), (0, 1500)));
    assert_verified(&scratch.log());
}

#[test]
fn parent_leads_through_a_run_across_handles_and_tables() {
    let scratch = Scratch::new();
    for batch in 0..12 {
        let rare = Event::new("step").run("rare");
        scratch.log().record_all(numbered(batch * 70..batch * 70 + 70).chain([rare])).unwrap();
    }
    let mut previous = None;
    for entry in entries(&scratch.log(), &Filter::new().run("rare")) {
        assert_eq!(Record::parse(entry.line().as_bytes()).unwrap().header.parent, previous);
        previous = Some(entry.seq());
    }
    assert!(previous.is_some());
    assert_verified(&scratch.log());
}

#[test]
fn segments_rotate_by_day_and_by_size_and_not_when_the_clock_steps_back() {
    let (scratch, day) = (Scratch::new(), Arc::new(AtomicI64::new(20_000)));
    let today = day.clone();
    let clock = move || Timestamp::from_unix_millis(today.load(Relaxed) * 86_400_000).unwrap();
    let log = scratch.options().clock(clock).open(scratch.folder()).unwrap();
    for step in [0, 1, -1, 1] {
        day.fetch_add(step, Relaxed);
        log.record(Event::new("tick")).unwrap();
    }
    let names: Vec<_> =
        scratch.segments().iter().map(|path| path.file_name().unwrap().to_owned()).collect();
    assert_eq!(
        names,
        ["00000000000000000000-20241004T00.jsonl", "00000000000000000003-20241005T00.jsonl"]
    );

    // Many rotations within one second.
    let log = scratch.log_with(super::SMALL_SEGMENTS);
    log.record_all(numbered(0..100)).unwrap();
    assert!(scratch.segments().iter().all(|path| fs::metadata(path).unwrap().len() < 5000));
    assert_eq!(log.count(&Filter::new()).unwrap(), 104);
    assert_verified(&log);
}

#[test]
fn values_survive() {
    let data = r#"{"z":9007199254740993,"a":1.5777777777770001,"one":1.0,"big":9223372036854775808,"nul":"a\u0000b"}"#;
    let odd = r#"{"cut":"\ud83d","nan":NaN}"#;
    let event =
        |data| format!(r#"{{"type":"x","time":"2026-01-26T14:32:15.123456789Z","data":{data}}}"#);
    let scratch = Scratch::new();
    scratch.log().record_all([data, odd].map(|data| event(data).parse().unwrap())).unwrap();
    let stored = entries(&scratch.log(), &Filter::new());
    assert!(stored[0].line().contains(data) && stored[0].line().contains("15.123456789Z"));
    let readable: serde_json::Value = serde_json::from_str(stored[1].line()).unwrap();
    assert_eq!(readable["event"]["data"], serde_json::json!({"cut": "\u{FFFD}", "nan": "NaN"}));
    assert_eq!(
        scratch.log().count(&Filter::new().condition("data.z=9007199254740992").unwrap()).unwrap(),
        0
    );
    assert_verified(&scratch.log());
}

#[test]
fn classes_follow_the_first_rule_that_matches() {
    let scratch = Scratch::new();
    let log = scratch.log_with("[[record.classes]]\ntype = \"tool.noisy*\"\nclass = \"debug\"");
    for (event, class) in [
        (Event::new("tool.executed").risk("injection", 0.9), Class::Security),
        (Event::new("policy.violation"), Class::Security),
        (Event::new("tool.executed").severity(Severity::Error), Class::Audit),
        (Event::new("memory.written"), Class::Audit),
        (Event::new("error.raised"), Class::Errors),
        (Event::new("memory.retrieved").severity(Severity::Debug), Class::Debug),
        (Event::new("tool.noisy.ping"), Class::Debug),
        (Event::new("sealtrail.erased"), Class::Events),
    ] {
        let seq = log.record(event.clone()).unwrap().seq.unwrap();
        assert_eq!(log.entry(seq).unwrap().unwrap().class(), class, "{event:?}");
    }
    assert_verified(&log);
}

#[test]
fn events_past_a_limit_are_refused_and_long_summaries_clipped() {
    let scratch = Scratch::new();
    let log = scratch.log_with("[limits]\nevent_bytes = 2000\ndepth = 10");
    let nested =
        |depth| Json::parse(&format!("{}{}", "[".repeat(depth), "]".repeat(depth))).unwrap();
    for event in
        [Event::new("x").input("y".repeat(2001)), Event::new("x").data(nested(11)), Event::new("")]
    {
        assert!(matches!(log.record_all([Event::new("good"), event]), Err(Error::Rejected(_))));
    }
    log.record(Event::new("x").data(nested(10)).summary("é".repeat(201))).unwrap();
    let stored = entries(&log, &Filter::new());
    assert_eq!(stored.len(), 1);
    assert_eq!(stored[0].event().unwrap().summary.unwrap().chars().count(), 200);
}

#[test]
fn the_configuration_can_pass_events_over_and_each_one_is_noted_once() {
    let scratch = Scratch::new();
    let off = scratch.log_with("[record]\nenabled = false");
    assert_eq!(off.record(Event::new("x")).unwrap().seq, None);
    assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), 0);

    let strict = "[record]\nleast_severity = \"warn\"\n[redaction]\nallow = [\"open-sesame\"]";
    for (toml, id) in [("", "a"), (strict, "b"), ("", "c"), (strict, "d")] {
        let warning = Event::new("x").id(id.to_uppercase()).severity(Severity::Warn);
        scratch.log_with(toml).record_all([Event::new("x").id(id), warning]).unwrap();
    }
    assert_eq!(ids(&scratch.log(), &Filter::new()), ["a", "A", "B", "c", "C", "D"]);
    let noted = entries(&scratch.log(), &Filter::new().kind("sealtrail.configured"));
    assert_eq!(noted.len(), 2);
    assert!(!noted[1].line().contains("open-sesame"));
}

#[test]
fn a_bad_configuration_names_its_fault_but_quotes_no_line() {
    for (toml, cause) in [
        ("[recrod]", "no section \"recrod\""),
        ("[limits]\ndeep = 1", "unknown field `deep`"),
        ("\n[remote]\nkey = hunter2", "line 3"),
        ("[[record.classes]]\ntype = \"x\"\nclass = \"system\"", "only the log itself"),
    ] {
        let message = sealtrail::Config::from_toml(toml).unwrap_err().to_string();
        assert!(message.contains(cause) && !message.contains("hunter2"), "{message}");
    }
}

#[test]
fn a_subscriber_sees_every_writer_from_before_the_log_exists() {
    let scratch = Scratch::new();
    let log = scratch.log();
    let mut events = log.subscribe(Filter::new().run("r1"), None).unwrap();
    assert!(events.next_timeout(Duration::ZERO).unwrap().is_none());
    log.record_all(numbered(0..3)).unwrap();
    scratch.log().record_all(numbered(3..6)).unwrap();
    let seen: Vec<_> =
        events.by_ref().take(2).map(|entry| entry.unwrap().event().unwrap().id.unwrap()).collect();
    assert_eq!(seen, ["e1", "e4"]);
    assert!(events.next_timeout(Duration::ZERO).unwrap().is_none());
}

#[test]
fn a_failure_marker_becomes_one_event() {
    let scratch = Scratch::new();
    scratch.log().note_failure("no room; password=Walrus42x").unwrap();
    scratch.log().record_all(numbered(0..1)).unwrap();
    scratch.log().record_all(numbered(1..2)).unwrap();
    let failures = entries(&scratch.log(), &Filter::new().kind("audit.log_failure"));
    assert_eq!(failures.len(), 1);
    assert!(failures[0].line().contains("no room") && !failures[0].line().contains("Walrus42x"));
}

#[test]
fn waiting_for_the_lock_can_be_bounded() {
    let scratch = super::filled();
    let lock = fs::File::open(scratch.folder().join("lock")).unwrap();
    lock.lock().unwrap();
    let log =
        scratch.options().lock_timeout(Duration::from_millis(20)).open(scratch.folder()).unwrap();
    assert!(matches!(log.record(Event::new("x")), Err(Error::Busy(_))));
    lock.unlock().unwrap();
    log.record(Event::new("x")).unwrap();
}
