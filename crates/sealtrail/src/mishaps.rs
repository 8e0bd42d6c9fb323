//! Every way into a log, fed with arbitrary text while panics and failed commits are injected.
//!
//! An event asks for its mishap in its own text; see `writer::supervise::fault_point`.

#![allow(clippy::unwrap_used, clippy::panic, reason = "tests")]

use std::collections::BTreeSet;
use std::io::{self, Cursor, Read};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use fastrand::Rng;
use tempfile::TempDir;

use crate::capture::Recorder;
use crate::import::Import;
use crate::{Error, Event, Fate, Filter, Log, Receipt, Result, Severity};

const SEEDS: u64 = 12;

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(300);

const PIECES: [&str; 14] = [
    "password=",
    "fill(\"password\", \"",
    "\")",
    "Bearer ",
    "://u:",
    "@",
    "\\u",
    "\0",
    "\u{202e}",
    "\u{feff}",
    "пароль",
    "鍵",
    "e\u{301}",
    "🔑",
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Mishap {
    None,
    /// The configuration passes the event over.
    Skipped,
    /// It costs this event alone.
    Unfit(&'static str),
    /// It costs the commit that holds this event.
    Fatal(&'static str),
}

#[derive(Clone)]
struct Case {
    id: String,
    mishap: Mishap,
    event: Event,
}

/// What a way in was told of its events.
#[derive(Default)]
struct Told {
    stored: BTreeSet<String>,
    /// After a failed commit, which says nothing of single events.
    unsure: BTreeSet<String>,
}

type Way = fn(&Log, Vec<Case>) -> Told;

fn open() -> (TempDir, Log) {
    let scratch = tempfile::tempdir().unwrap();
    let mut config = crate::Config::default();
    config.record.least_severity = Severity::Info;
    let options = Log::options().home(scratch.path().join("home")).config(config);
    let log = options.open(scratch.path().join("log")).unwrap();
    (scratch, log)
}

fn arbitrary_text(rng: &mut Rng) -> String {
    let mut text = String::new();
    for _ in 0..rng.usize(..30) {
        match rng.u8(..3) {
            0 => text.push(rng.char(..)),
            _ => text.push_str(PIECES[rng.usize(..PIECES.len())]),
        }
    }
    text
}

fn case(id: String, mishap: Mishap, text: String) -> Case {
    let mut event = Event::new("test.event").summary(text.clone()).with("text", text);
    event.id = Some(id.clone());
    event = match mishap {
        Mishap::None => event,
        Mishap::Skipped => event.severity(Severity::Debug),
        Mishap::Unfit(request) | Mishap::Fatal(request) => event.tag(request),
    };
    Case { id, mishap, event }
}

fn cases(rng: &mut Rng, prefix: usize, has_fatal: bool) -> Vec<Case> {
    let mut cases = Vec::new();
    for number in 0..rng.usize(1..90) {
        let mishap = match rng.u8(..40) {
            0 => Mishap::Unfit("panic at Prepare"),
            1 => Mishap::Unfit("panic at Append"),
            2 => Mishap::Skipped,
            3 if has_fatal => Mishap::Fatal("panic at Commit"),
            4 if has_fatal => Mishap::Fatal("fail at Commit"),
            _ => Mishap::None,
        };
        cases.push(case(format!("{prefix}-{number}"), mishap, arbitrary_text(rng)));
    }
    cases
}

fn events(cases: &[Case]) -> Vec<Event> {
    cases.iter().map(|case| case.event.clone()).collect()
}

fn count(cases: &[Case], is_counted: fn(Mishap) -> bool) -> u64 {
    cases.iter().filter(|case| is_counted(case.mishap)).count() as u64
}

impl Told {
    fn of_batch(&mut self, cases: &[Case], outcome: Result<Vec<Receipt>>) {
        match outcome {
            Ok(receipts) => {
                assert_eq!(receipts.len(), cases.len());
                for (case, receipt) in cases.iter().zip(receipts) {
                    match receipt.fate() {
                        Fate::Stored => assert!(self.stored.insert(receipt.id)),
                        fate => assert_eq!((fate, case.mishap), (Fate::Skipped, Mishap::Skipped)),
                    }
                }
            }
            Err(Error::Rejected(_)) => {
                assert!(count(cases, |it| matches!(it, Mishap::Unfit(_))) > 0);
            }
            Err(_) => self.unsure.extend(cases.iter().map(|case| case.id.clone())),
        }
    }

    /// `totals` are the stored, skipped and rejected events.
    fn of_import(cases: &[Case], totals: Result<[u64; 3]>) -> Told {
        let fit = cases.iter().filter(|case| case.mishap == Mishap::None);
        let fit: BTreeSet<String> = fit.map(|case| case.id.clone()).collect();
        let Ok([stored, skipped, rejected]) = totals else {
            return Told { unsure: fit, ..Told::default() };
        };
        assert_eq!(stored + skipped + rejected, cases.len() as u64);
        assert_eq!(stored, fit.len() as u64);
        assert_eq!(rejected, count(cases, |it| matches!(it, Mishap::Unfit(_))));
        Told { stored: fit, ..Told::default() }
    }
}

fn one_by_one(log: &Log, cases: Vec<Case>) -> Told {
    let mut told = Told::default();
    for one in cases.chunks(1).take(20) {
        told.of_batch(one, log.record(one[0].event.clone()).map(|receipt| vec![receipt]));
    }
    told
}

fn in_batches(log: &Log, cases: Vec<Case>) -> Told {
    let mut told = Told::default();
    for batch in cases.chunks(7) {
        told.of_batch(batch, log.record_all(events(batch)));
    }
    told
}

fn through_a_committer(log: &Log, cases: Vec<Case>) -> Told {
    let committer = log.committer(|_| {}).unwrap();
    let mut answers = Vec::new();
    for batch in cases.chunks(3) {
        let (reply, answer) = mpsc::channel();
        match events(batch).into_iter().map(|event| log.prepare(event)).collect() {
            Ok(prepared) => committer.submit(prepared, move |outcome| reply.send(outcome).unwrap()),
            Err(error) => reply.send(Err(error)).unwrap(),
        }
        answers.push((batch, answer));
    }
    drop(committer);
    let mut told = Told::default();
    for (batch, answer) in answers {
        told.of_batch(batch, answer.recv().unwrap());
    }
    told
}

fn in_bulk(log: &Log, cases: Vec<Case>) -> Told {
    let mut writer = log.importer();
    let pushed = events(&cases).into_iter().try_for_each(|event| writer.push(0, event));
    let totals = pushed.and_then(|()| writer.finish());
    Told::of_import(&cases, totals.map(|it| [it.stored, it.skipped, it.rejected]))
}

fn json_lines(cases: &[Case]) -> Cursor<String> {
    Cursor::new(cases.iter().map(|case| case.event.to_json().into_text() + "\n").collect())
}

fn as_a_stream(log: &Log, cases: Vec<Case>) -> Told {
    let import = Import::new().format(crate::import::Format::SEALTRAIL);
    let report = import.stream("stream", json_lines(&cases)).run(log);
    if let Ok(report) = &report {
        let lines: BTreeSet<_> = report.notes.iter().filter_map(|note| note.line).collect();
        for (case, line) in cases.iter().zip(1..) {
            assert_eq!(lines.contains(&line), matches!(case.mishap, Mishap::Unfit(_)));
        }
    }
    Told::of_import(&cases, report.map(|it| [it.stored, it.skipped, it.rejected]))
}

fn as_a_capture(log: &Log, cases: Vec<Case>) -> Told {
    let recorder = Recorder::local(log.clone(), "test");
    let mut told = Told::default();
    for Case { id, mishap, event } in cases.into_iter().take(20) {
        match recorder.record(vec![event]) {
            Ok(()) if mishap == Mishap::Skipped => false,
            Ok(()) if mishap == Mishap::None => told.stored.insert(id),
            _ => told.unsure.insert(id),
        };
    }
    told
}

fn stored_ids(log: &Log) -> BTreeSet<String> {
    let mut ids = BTreeSet::new();
    for entry in log.query(&Filter::new().kind("test.event")).unwrap() {
        assert!(ids.insert(entry.unwrap().event().unwrap().id.unwrap()), "stored twice");
    }
    ids
}

#[test]
fn outcomes_add_up_and_nothing_hangs() {
    let ways: [Way; 6] =
        [one_by_one, in_batches, through_a_committer, in_bulk, as_a_stream, as_a_capture];
    for seed in 0..SEEDS {
        let (_scratch, log) = open();
        let mut rng = Rng::with_seed(seed);
        let has_fatal = seed % 2 == 1;
        let mut running = Vec::new();
        for (number, way) in ways.into_iter().enumerate() {
            let (done, told) = mpsc::channel();
            let log = log.clone();
            let cases = cases(&mut rng, number, has_fatal);
            thread::spawn(move || done.send(way(&log, cases)));
            running.push(told);
        }
        let mut all = Told::default();
        for (number, told) in running.into_iter().enumerate() {
            let told = told.recv_timeout(PATIENCE);
            let told = told.unwrap_or_else(|error| panic!("seed {seed}, way {number}: {error}"));
            assert!(has_fatal || told.unsure.is_empty() || number == 5, "seed {seed}");
            all.stored.extend(told.stored);
            all.unsure.extend(told.unsure);
        }

        log.record(Event::new("test.afterwards")).unwrap();
        let stored = stored_ids(&log);
        assert!(all.stored.is_subset(&stored), "seed {seed}");
        assert!(stored.difference(&all.stored).all(|id| all.unsure.contains(id)), "seed {seed}");
        assert!(log.verify().unwrap().is_verified(), "seed {seed}");
    }
}

#[test]
fn a_large_batch_whose_commit_fails_leaves_none_of_its_events() {
    let (_scratch, log) = open();
    let mut batch = vec![Event::new("test.event"); 66_000];
    batch.push(Event::new("test.event").tag("fail at Commit"));
    assert!(log.record_all(batch).unwrap_err().is_retryable());
    assert_eq!(log.count(&Filter::new()).unwrap(), 0);
}

#[test]
fn a_stream_that_panics_is_not_taken_for_one_that_ended() {
    struct Panicking;
    impl Read for Panicking {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            std::panic::resume_unwind(Box::new("an injected panic"))
        }
    }
    let (_scratch, log) = open();
    let first = json_lines(&[case("1".into(), Mishap::None, "text".into())]);
    let report = Import::new().stream("stream", first.chain(Panicking)).run(&log).unwrap();
    assert_eq!((report.stored, report.rejected), (1, 1));
}

#[test]
fn a_panicking_clock_ends_an_import_with_an_error() {
    let scratch = tempfile::tempdir().unwrap();
    let options = Log::options().home(scratch.path().join("home"));
    let options = options.clock(|| std::panic::resume_unwind(Box::new("an injected panic")));
    let mut writer = options.open(scratch.path().join("log")).unwrap().importer();
    writer.push(0, Event::new("test.event")).unwrap();
    assert!(matches!(writer.finish(), Err(Error::Internal(_))));
}
