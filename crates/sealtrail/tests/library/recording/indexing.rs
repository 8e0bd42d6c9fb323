//! The index changes no answer, whatever state it is in.

use std::collections::BTreeMap;
use std::fs;

use fastrand::Rng;
use sealtrail::{Event, Filter, Log, Outcome, Scan, Severity, Timestamp};
use sealtrail_testkit::files_under;
use serde_json::Value;

use super::{assert_verified, numbered};
use crate::scratch::{Scratch, entries};

const START: i64 = 1_700_000_000_000;
const TYPES: [&str; 5] = ["tool.executed", "tool.proposed", "auth.failed", "message.sent", "x"];
const WORDS: [&str; 5] = ["Äpfel", "quo\"te", "line\nbreak", "plain", "Zebra"];

/// Some values are everywhere and some rare, so that both kinds of look-up are made.
fn name(rng: &mut Rng, prefix: &str) -> String {
    format!("{prefix}{}", if rng.bool() { rng.u32(..3) } else { rng.u32(..150) })
}

fn time(rng: &mut Rng, near: i64) -> Timestamp {
    let millis = START + near * 60_000 + rng.i64(-7_200_000..7_200_000);
    Timestamp::from_unix_millis(if rng.bool() { millis } else { millis - millis % 3_600_000 })
        .unwrap()
}

fn event(rng: &mut Rng, number: i64) -> Event {
    let mut event = Event::new(*rng.choice(&TYPES).unwrap()).time(time(rng, number)).summary("s");
    event = event.severity(*rng.choice(&Severity::ALL).unwrap()).with("n", rng.u32(..10));
    event = event
        .with("word", *rng.choice(&WORDS).unwrap())
        .with("pad", "-".repeat(if rng.u8(..50) == 0 { 30_000 } else { 0 }));
    event.outcome = rng.choice(&Outcome::ALL).copied().filter(|_| rng.bool());
    let mut maybe = |prefix| (rng.u8(..4) > 0).then(|| name(rng, prefix));
    (event.run_id, event.trace_id, event.request_id) = (maybe("r"), maybe("t"), maybe("q"));
    (event.actor.id, event.resource.id) = (maybe("a"), maybe("o"));
    event.session_id = maybe("s").filter(|_| number % 7 == 0);
    event
}

fn filter(rng: &mut Rng, events: i64) -> Vec<(&'static str, String)> {
    let one = |rng: &mut Rng| match rng.u8(..14) {
        0 => ("run", name(rng, "r")),
        1 => ("session", name(rng, "s")),
        2 => ("trace", name(rng, "t")),
        3 => ("request", name(rng, "q")),
        4 => ("actor", name(rng, "a")),
        5 => ("resource", name(rng, "o")),
        6 => ("type", rng.choice(["tool.*", "x", "auth.failed", "none"]).unwrap().into()),
        7 => ("outcome", rng.choice(Outcome::ALL).unwrap().to_string()),
        8 => ("class", rng.choice(["audit", "security", "debug"]).unwrap().into()),
        9 => ("severity", rng.choice(Severity::ALL).unwrap().to_string()),
        10 | 11 => {
            let near = rng.i64(..events).rem_euclid(events);
            (if rng.bool() { "since" } else { "until" }, time(rng, near).to_string())
        }
        12 => ("text", rng.choice(WORDS).unwrap().to_uppercase()),
        _ => ("where", format!("data.n>{}", rng.u8(..10))),
    };
    (0..rng.usize(..4)).map(|_| one(rng)).collect()
}

/// The meaning of a filter, written again without any of the library's machinery.
fn plain_scan<'a>(records: &'a [Value], filter: &[(&str, String)]) -> Vec<&'a Value> {
    let holds = |record: &Value, name: &str, value: &str| {
        let event = &record["event"];
        let time = || event["time"].as_str().unwrap().parse::<Timestamp>().unwrap();
        match name {
            "run" | "trace" | "request" => event[format!("{name}_id")] == value,
            "session" => event["session_id"] == value,
            "actor" | "resource" => event[name]["id"] == value,
            "type" => value.strip_suffix('*').map_or(event["type"] == value, |start| {
                event["type"].as_str().unwrap().starts_with(start)
            }),
            "outcome" => event["outcome"] == value,
            "class" => record["class"] == value,
            "severity" => {
                event["severity"].as_str().unwrap().parse::<Severity>().unwrap()
                    >= value.parse().unwrap()
            }
            "since" => time() >= value.parse().unwrap(),
            "until" => time() < value.parse().unwrap(),
            "text" => event["data"]["word"].as_str().unwrap().to_uppercase() == value,
            _ => event["data"]["n"].as_u64().unwrap() > value["data.n>".len()..].parse().unwrap(),
        }
    };
    let any = |record: &Value, name: &str| {
        filter.iter().any(|(other, value)| *other == name && holds(record, name, value))
    };
    let naming = records.iter().filter(|record| any(record, "session"));
    let runs: Vec<_> =
        naming.map(|record| &record["event"]["run_id"]).filter(|run| !run.is_null()).collect();
    let matches = |record: &&Value| {
        filter.iter().all(|(name, value)| match *name {
            "where" => holds(record, name, value),
            "session" => any(record, name) || runs.contains(&&record["event"]["run_id"]),
            _ => any(record, name),
        })
    };
    records.iter().filter(matches).collect()
}

fn assert_same_answers(log: &Log, records: &[Value], rng: &mut Rng) {
    let pairs = filter(rng, records.len() as i64);
    let mut filter = Filter::new();
    pairs.iter().for_each(|(name, value)| filter.add(name, value).unwrap());
    let expected = plain_scan(records, &pairs);
    let seqs: Vec<u64> = expected.iter().map(|record| record["seq"].as_u64().unwrap()).collect();
    assert_eq!(
        entries(log, &filter).iter().map(|entry| entry.seq()).collect::<Vec<_>>(),
        seqs,
        "{pairs:?}"
    );

    let (after, before) = (rng.u64(..500), rng.u64(..2000));
    let newest_first =
        log.scan(&filter, Scan::new().after(after).before(before).reverse()).unwrap();
    let within = seqs.iter().rev().copied().filter(|seq| after < *seq && *seq < before);
    assert!(newest_first.map(|entry| entry.unwrap().seq()).eq(within), "{pairs:?}");

    let field = rng.choice(["type", "outcome", "day"]).unwrap();
    let mut counts = BTreeMap::new();
    for record in expected {
        let value = record["event"][if field == "day" { "time" } else { field }].as_str();
        *counts
            .entry(value.map(|value| if field == "day" { &value[..10] } else { value }.to_owned()))
            .or_insert(0) += 1;
    }
    assert_eq!(
        log.count_by(&filter, field).unwrap().into_iter().collect::<BTreeMap<_, _>>(),
        counts,
        "{pairs:?} by {field}"
    );
}

#[test]
fn indexed_queries_equal_a_plain_scan() {
    for seed in 0..3 {
        let (scratch, rng) = (Scratch::new(), &mut Rng::with_seed(seed));
        let config =
            format!("[storage]\nsegment_bytes = {}", [3_000, 150_000, 10_000_000][seed as usize]);
        let mut count = 0;
        while count < 1300 {
            let batch = rng.i64(1..150);
            scratch
                .log_with(&config)
                .record_all((count..count + batch).map(|number| event(rng, number)))
                .unwrap();
            count += batch;
        }
        let text: String =
            scratch.segments().iter().map(|path| fs::read_to_string(path).unwrap()).collect();
        let mut records: Vec<Value> =
            text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        records.retain(|record| record["class"] != "system");
        assert!(files_under(&scratch.folder().join("index")).len() > 1);
        let log = scratch.log();
        assert_verified(&log);
        (0..60).for_each(|_| assert_same_answers(&log, &records, rng));
    }
}

#[test]
fn a_damaged_index_loses_nothing_and_is_rebuilt() {
    let scratch = Scratch::new();
    let index = scratch.folder().join("index");
    let tables = || {
        files_under(&index)
            .into_iter()
            .filter(|path| path.extension().is_some_and(|end| end == "idx"))
    };
    let edit = |edit: &dyn Fn(&mut Vec<u8>)| {
        assert!(tables().count() > 0);
        for path in tables() {
            let mut bytes = fs::read(&path).unwrap();
            edit(&mut bytes);
            fs::write(path, bytes).unwrap();
        }
    };
    let damages: [&dyn Fn(); 6] = [
        &|| edit(&|bytes| bytes[20] ^= 1),
        &|| edit(&|bytes| bytes.truncate(bytes.len() / 2)),
        &|| edit(&|bytes| bytes.iter_mut().rev().skip(4200).for_each(|byte| *byte = 0)),
        &|| edit(&|bytes| bytes.clear()),
        &|| fs::remove_dir_all(&index).unwrap(),
        &|| fs::remove_dir_all(&index).and_then(|()| fs::write(&index, "no folder")).unwrap(),
    ];
    scratch.log().record_all(numbered(0..300)).unwrap();
    for (damage, size) in damages.into_iter().zip((300..).step_by(90)) {
        damage();
        assert_eq!(entries(&scratch.log(), &Filter::new().run("r1")).len() as u64, size / 3);
        assert_eq!(scratch.log().count(&Filter::new()).unwrap(), size);
        assert_verified(&scratch.log());
        scratch.log().record_all(numbered(size..size + 1)).unwrap();
        damage();
        let receipts = scratch.log().record_all(numbered(0..size + 90)).unwrap();
        assert_eq!(receipts.iter().filter(|receipt| !receipt.duplicate).count(), 89);
        assert_verified(&scratch.log());
    }
}

#[test]
fn an_event_that_was_swapped_out_while_the_index_was_rebuilt_is_not_hidden() {
    let scratch = Scratch::new();
    scratch.log().record_all(numbered(0..200).chain([Event::new("x").request("wanted")])).unwrap();
    let path = &scratch.segments()[0];
    let original = fs::read_to_string(path).unwrap();
    fs::write(path, original.replace("wanted", "hidden")).unwrap();
    fs::remove_dir_all(scratch.folder().join("index")).unwrap();
    scratch.log().record(Event::new("rebuilds the index")).unwrap();
    fs::write(path, fs::read_to_string(path).unwrap().replace("hidden", "wanted")).unwrap();
    assert_eq!(entries(&scratch.log(), &Filter::new().request("wanted")).len(), 1);
    assert_eq!(scratch.log().count(&Filter::new().kind("x")).unwrap(), 1);
}

#[test]
fn a_query_rebuilds_a_large_missing_index() {
    let scratch = Scratch::new();
    scratch.log().record_all((0..9000).map(|n| Event::new("x").run(format!("r{n}")))).unwrap();
    let index = scratch.folder().join("index");
    fs::remove_dir_all(&index).unwrap();
    assert_eq!(entries(&scratch.log(), &Filter::new().run("r4242")).len(), 1);
    assert!(files_under(&index).iter().any(|path| path.ends_with("0-9002-0.idx")));
}
