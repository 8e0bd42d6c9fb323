use std::fs;
use std::sync::atomic::{AtomicBool, Ordering};

use sealtrail::alerts::AlertQuery;
use sealtrail::lifecycle::MaintainOptions;
use sealtrail::{Class, Event, Filter, Severity};

use super::timed::{DAY, Timed};

fn message(text: &str) -> Event {
    Event::new("message.sent").input(text)
}

fn messages() -> Filter {
    Filter::new().kind("message.sent")
}

#[test]
fn nothing_is_deleted_unasked() {
    let timed = Timed::new("");
    let seq = timed.record(message("old").severity(Severity::Debug));
    timed.pass(4000 * DAY);
    timed.record(Event::tool_call("search"));
    let report = timed.maintain();
    assert_eq!((report.expired.len(), report.compressed.len(), report.archived.len()), (0, 1, 0));
    assert_eq!(timed.seqs(&messages()), [seq]);
}

#[test]
fn a_period_overrules_its_preset_and_ends_on_the_millisecond() {
    let timed = Timed::new("[retention]\npreset = 'dev'\naudit = 'forever'\nevents = '2d'");
    let audit = timed.record(Event::tool_call("search"));
    timed.record(message("soon gone"));
    timed.record(Event::error_raised("E1", "failed"));
    let expired_after = |millis| {
        timed.pass(millis);
        Vec::from_iter(timed.maintain().expired)
    };
    assert_eq!(expired_after(2 * DAY - 1), []);
    assert_eq!(expired_after(1), [(Class::Events, 1)]);
    assert_eq!(expired_after(5 * DAY), [(Class::Errors, 1)]);
    assert_eq!(timed.seqs(&Filter::new()), [audit]);
    timed.assert_verifies();
}

#[test]
fn a_clock_that_once_ran_ahead_neither_blocks_expiry_nor_hastens_it() {
    let timed = Timed::new("[retention]\nevents = '2d'");
    timed.record(message("before"));
    timed.pass(900 * DAY);
    let ahead = timed.record(message("ahead"));
    timed.pass(-900 * DAY);
    timed.record(message("after"));
    timed.pass(3 * DAY);
    assert_eq!(timed.maintain().expired[&Class::Events], 2);
    assert_eq!(timed.seqs(&messages()), [ahead]);
}

#[test]
fn a_dry_run_foretells_the_real_one_and_changes_no_record() {
    let timed = Timed::new("[retention]\npreset = 'standard'\n[storage]\narchive = ARCHIVE");
    for days in [100, 30, 10, 0] {
        timed.record(message("hello"));
        timed.record(message("trace").severity(Severity::Debug));
        timed.pass(days * DAY);
    }
    let snapshot = || {
        let mut files = timed.files();
        files.retain(|path| path.to_string_lossy().contains(".jsonl"));
        let contents: Vec<_> = files.iter().map(|path| fs::read(path).unwrap()).collect();
        (files, contents, timed.log.checkpoint().unwrap())
    };
    let before = snapshot();
    let plan = timed.log.maintain(&MaintainOptions::new().dry_run(true)).unwrap();
    assert!(snapshot() == before);

    let done = timed.maintain();
    assert_eq!(Vec::from_iter(done.expired.clone()), [(Class::Debug, 3), (Class::Events, 1)]);
    assert_eq!((done.compressed.len(), done.archived.len()), (3, 2));
    assert_eq!(
        (plan.expired, plan.compressed, plan.archived),
        (done.expired, done.compressed, done.archived)
    );
    assert_eq!(timed.seqs(&messages()).len(), 4);
    timed.assert_verifies();

    let after = snapshot();
    timed.maintain();
    assert!(snapshot() == after, "a second run has nothing to do");
}

#[test]
fn a_damaged_segment_is_left_alone_and_raises_one_alert() {
    let timed = Timed::new("[retention]\nevents = '10d'");
    let [_, forged, _] = ["first", "second", "third"].map(|text| {
        timed.pass(DAY);
        timed.record(message(text))
    });
    timed.pass(20 * DAY);
    timed.record(Event::tool_call("search"));
    let path = timed.tamper("second", "forged");
    let damaged = fs::read(&path).unwrap();

    let report = timed.maintain();
    assert_eq!((report.expired[&Class::Events], report.compressed.len()), (2, 2));
    assert_eq!(
        report.problems.iter().map(|problem| problem.seq).collect::<Vec<_>>(),
        [Some(forged)]
    );
    assert_eq!(report.alert.unwrap().rule, "verification-failed");

    let again = timed.reopened().maintain(&MaintainOptions::new()).unwrap();
    assert!(again.alert.is_none() && again.problems.len() == 1);
    assert_eq!(fs::read(&path).unwrap(), damaged);
    let alerts = timed.log.alerts().unwrap();
    assert_eq!(alerts.report_problems(&timed.log.verify().unwrap().problems).unwrap(), None);
    assert_eq!(alerts.list(&AlertQuery::new()).unwrap().total, 1);
}

#[test]
fn a_mistaken_period_is_refused_with_its_name() {
    for (line, advice) in [
        ("audit = 90", "90d"),
        ("audit = '0d'", "forever"),
        ("audit = '6m'", "months"),
        ("audit = '6 months'", "90d"),
        ("audits = '1y'", "audits"),
        ("preset = 'strict'", "standard"),
    ] {
        let timed = Timed::new(&format!("[retention]\n{line}"));
        timed.record(message("kept"));
        let error = timed.log.maintain(&MaintainOptions::new()).unwrap_err().to_string();
        assert!(error.contains("[retention]") && error.contains(advice), "{line}: {error}");
    }
}

#[test]
fn writers_and_readers_go_on_while_events_expire_and_are_erased() {
    let timed = Timed::new(
        "[retention]\nevents = '1d'\ncompress_after = '1d'\narchive_after = '3d'\n[storage]\narchive = ARCHIVE",
    );
    let kept = Filter::new().kind("tool.executed");
    let first = timed.record(Event::tool_call("first"));
    let stop = AtomicBool::new(false);
    std::thread::scope(|scope| {
        let writer = scope.spawn(|| {
            let (log, mut seqs) = (timed.reopened(), vec![first]);
            while !stop.load(Ordering::SeqCst) && seqs.len() < 400 {
                seqs.push(log.record(Event::tool_call("search")).unwrap().seq.unwrap());
                assert_eq!(log.query(&kept).unwrap().map(Result::unwrap).count(), seqs.len());
            }
            seqs
        });
        for _ in 0..12 {
            timed.record(message("passing"));
            timed.record(message("private").agent("ada"));
            let plan = timed.log.plan_erasure(&Filter::new().actor("ada")).unwrap();
            assert_eq!(plan.commit("desk", "request").unwrap().erased, 1);
            timed.pass(DAY);
            assert_eq!(timed.maintain().expired[&Class::Events], 1);
        }
        stop.store(true, Ordering::SeqCst);
        let written = writer.join().unwrap();
        assert_eq!(timed.seqs(&kept), written);
    });
    timed.assert_verifies();
}
