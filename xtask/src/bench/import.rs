//! Taking events in, and checking them.

use std::fs::{self, File};

use anyhow::{Result, ensure};

use super::harness::input::Shape;
use super::harness::{Bench, Goal, Log, Measured, Row, grouped, measure, sql_string};
use crate::process::output;

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    import(bench)?;
    verify(bench)?;
    append(bench)
}

fn import(bench: &mut Bench) -> Result<()> {
    let input = bench.input(Shape::Ari)?;
    let ours = Measured::median(bench.runs, || {
        let log = bench.scratch("scratch")?;
        let measured = measure(log.sealtrail(&["import"]).arg(&input))?;
        let stored = output(&mut log.sealtrail(&["query", "--count"]))?;
        ensure!(stored.trim() == bench.events.to_string(), "the import stored {stored} events");
        Ok(measured)
    })?;
    bench.scratch("scratch")?;

    let mut jq = bench.peer("jq", "jq")?;
    let jq = bench.time(jq.args(["-c", "."]).arg(&input))?;
    let row = Row::new("`import`", ours).beside("`jq -c .`", jq);
    bench.report(row.goal(Goal::RatioAtMost(0.5)).goal(Goal::MemoryUnder(200)));

    let load = format!("CREATE TABLE events AS FROM read_ndjson({})", sql_string(&input));
    let mut duckdb = bench.duckdb(&load)?;
    let duckdb = bench.time(&mut duckdb)?;
    bench.report(Row::new("`import`", ours).beside("DuckDB, load into memory", duckdb));
    Ok(())
}

fn verify(bench: &mut Bench) -> Result<()> {
    let log = bench.log(Shape::Ari, bench.events)?;
    let mut openssl = bench.peer("openssl", "openssl")?;
    let openssl = bench.time(openssl.args(["dgst", "-sha256"]).args(log.segments()?))?;
    let ours = bench.time(&mut log.sealtrail(&["verify"]))?;
    bench.report(Row::new("`verify`", ours).beside("`openssl dgst -sha256`", openssl));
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
