//! Taking events in, and checking them.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use sealtrail::Event;
use sealtrail_testkit::workspace_root;

use super::harness::input::Shape;
use super::harness::{Bench, Figure, Goal, Log, Measured, Row, grouped, measure, sql_string};
use crate::process::output;

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let ours = beside_jq(bench, "`import` of ARI events", Shape::Ari, bench.events)?;
    beside_others(bench, ours)?;
    beside_jq(bench, "`import` of our own events, with no chain", Shape::Native, bench.events)?;
    let large = bench.events / 40;
    beside_jq(
        bench,
        &format!("`import` of {} events of 20 kB", grouped(large)),
        Shape::Transcript,
        large,
    )?;
    verify(bench, bench.events)?;
    record(bench)?;
    at_scale(bench, ours)?;
    verify(bench, bench.large())?;
    append(bench)
}

fn import(log: &Log, input: &Path, events: u64) -> Result<Measured> {
    let measured = measure(log.sealtrail(&["import"]).arg(input))?;
    let stored = output(&mut log.sealtrail(&["query", "--count"]))?;
    ensure!(stored.trim() == events.to_string(), "the import stored {stored} events");
    Ok(measured)
}

fn beside_jq(bench: &mut Bench, job: &str, shape: Shape, events: u64) -> Result<Measured> {
    let input = bench.input_of(shape, events)?;
    let ours = Measured::median(bench.runs, || import(&bench.scratch("scratch")?, &input, events))?;
    bench.scratch("scratch")?;
    let mut jq = bench.peer("jq", "jq")?;
    let jq = bench.time(jq.args(["-c", "."]).arg(&input))?;
    let row = Row::new(job, ours).beside("`jq -c .`", jq);
    bench.report(row.goal(Goal::RatioAtMost(0.25)).goal(Goal::MemoryUnder(200)));
    Ok(ours)
}

fn beside_others(bench: &mut Bench, ours: Measured) -> Result<()> {
    let input = bench.input(Shape::Ari)?;
    let load = format!("CREATE TABLE events AS FROM read_ndjson({})", sql_string(&input));
    let mut duckdb = bench.duckdb(&load)?;
    let duckdb = bench.time(&mut duckdb)?;
    bench.report(Row::new("`import`", ours).beside("DuckDB, load into memory", duckdb));

    let python = bench.setup.python("requirements-bench.txt")?;
    let peer = |script: &str| -> Result<Command> {
        let mut peer = Command::new(&python);
        peer.arg(workspace_root().join("xtask/peers").join(script)).arg(&input);
        peer.arg(bench.scratch("scratch")?.path());
        Ok(peer)
    };
    let sqlite = Measured::median(bench.runs, || measure(&mut peer("sqlite_insert.py")?))?;
    let toolkit: f64 = output(peer("governance_toolkit.py")?.arg("20000"))?.trim().parse()?;
    bench.report(Row::new("`import`", ours).beside("SQLite, a row a line, no index", sqlite));
    let rate = |rate| Figure::Other(rate, "events/s");
    let row = Row::new("`import`", rate(bench.events as f64 / ours.wall.as_secs_f64()));
    bench.report(row.beside("agent-governance-toolkit, 20,000 events, unsynced", rate(toolkit)));
    Ok(())
}

/// The import of the large log, which the other areas then use.
fn at_scale(bench: &mut Bench, ordinary: Measured) -> Result<()> {
    let input = bench.input_of(Shape::Ari, bench.large())?;
    let large =
        bench.remake_log(Shape::Ari, bench.large(), |log| import(log, &input, bench.large()))?;
    fs::remove_file(input)?;
    let tenth = Measured { wall: large.wall / 10, cpu: large.cpu / 10, ..large };
    let row = Row::new(format!("A tenth of an `import` of {}", grouped(bench.large())), tenth);
    let row = row.beside(format!("an `import` of {}", grouped(bench.events)), ordinary);
    bench.report(row.goal(Goal::RatioAtMost(1.3)).goal(Goal::MemoryUnder(200)));
    Ok(())
}

fn verify(bench: &mut Bench, events: u64) -> Result<()> {
    let log = bench.log(Shape::Ari, events)?;
    let mut openssl = bench.peer("openssl", "openssl")?;
    let openssl = bench.time(openssl.args(["dgst", "-sha256"]).args(log.segments()?))?;
    let ours = bench.time(&mut log.sealtrail(&["verify"]))?;
    let row = Row::new(format!("`verify` of {}", grouped(events)), ours)
        .beside("`openssl dgst -sha256`", openssl);
    bench.report(row.goal(Goal::RatioAtMost(1.0)).goal(Goal::MemoryUnder(100)));
    Ok(())
}

/// The library and a bare write take turns, so that both meet the disk in the same mood.
fn record(bench: &mut Bench) -> Result<()> {
    let scratch = bench.scratch("scratch")?;
    let log = sealtrail::Log::options().home(scratch.folder.join("home")).open(scratch.path())?;
    let mut file = File::create(scratch.folder.join("bare"))?;
    let (mut ours, mut bare) = (Vec::new(), Vec::new());
    for number in 0..1000 * bench.runs {
        let event =
            Event::tool_call("grep").id(number.to_string()).run("r").input("word ".repeat(120));
        let start = Instant::now();
        log.record(event)?;
        ours.push(start.elapsed());
        let start = Instant::now();
        file.write_all(&[b'x'; 1200])?;
        file.sync_data()?;
        bare.push(start.elapsed());
    }
    let median = |mut times: Vec<Duration>| {
        times.sort();
        Figure::Time(times[times.len() / 2])
    };
    let row = Row::new("One durable `record` in the library", median(ours));
    bench.report(
        row.beside("one `write` and `fdatasync`", median(bare)).goal(Goal::RatioAtMost(3.0)),
    );
    Ok(())
}

/// Opening a log and adding one event should cost about the same at any size.
fn append(bench: &mut Bench) -> Result<()> {
    let empty = append_one(bench, &bench.scratch("scratch")?)?;
    let large = append_one(bench, &bench.log(Shape::Ari, bench.large())?)?;
    let job = format!("one `append` to {} events", grouped(bench.large()));
    let row = Row::new(job, large).beside("the same to an empty log", empty);
    bench.report(row.goal(Goal::RatioAtMost(2.0)));
    Ok(())
}

/// Each event has a new id and a run, so that both of the writer's look-ups are made.
fn append_one(bench: &Bench, log: &Log) -> Result<Measured> {
    let file = log.folder.join("event.json");
    let append = || {
        let id = fastrand::u64(..);
        fs::write(
            &file,
            format!(r#"{{"id":"{id:x}","type":"tool.executed","run_id":"r{id:x}"}}"#),
        )?;
        measure(log.sealtrail(&["append"]).stdin(File::open(&file)?))
    };
    append()?;
    Measured::median(bench.runs * 7, append)
}
