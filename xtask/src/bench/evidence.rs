//! Making and checking evidence, which should cost about the same at any size of log.

use std::ffi::OsStr;
use std::fs;
use std::time::Duration;

use anyhow::{Result, ensure};

use super::harness::input::{RUN_LENGTH, Shape, run_id};
use super::harness::{Bench, Figure, Goal, Log, Measured, Row, grouped};

/// The size of the log that the large one is compared with.
const SMALL: u64 = 10_000;

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let (small, large) = (bench.log(Shape::Ari, SMALL)?, bench.log(Shape::Ari, bench.large())?);
    let peer = format!("the same with {} events", grouped(SMALL));
    let [bundle, verify, prove] = costs(bench, &large, bench.large())?;
    let [small_bundle, small_verify, small_prove] = costs(bench, &small, SMALL)?;
    let size = grouped(bench.large());

    let row = Row::new(format!("`bundle` of a {RUN_LENGTH}-event run among {size}"), bundle);
    bench.report(
        row.beside(&peer, small_bundle)
            .goal(Goal::AtMost(Figure::Time(Duration::from_millis(500)))),
    );
    bench.report(Row::new("`verify` of that bundle", verify).beside(&peer, small_verify));
    bench.report(
        Row::new(format!("`prove` of one record among {size}"), prove).beside(&peer, small_prove),
    );
    Ok(())
}

/// Bundling a run from the middle of the log, checking the bundle, and proving one record.
fn costs(bench: &Bench, log: &Log, events: u64) -> Result<[Measured; 3]> {
    let file = log.folder.join("bundle.json");
    let timed =
        |arguments: &[&str], last: &OsStr| bench.time_quick(log.sealtrail(arguments).arg(last));
    let bundle = timed(&["bundle", "--run", &run_id(events / 2), "-o"], file.as_ref())?;
    let written: serde_json::Value = serde_json::from_slice(&fs::read(&file)?)?;
    let records = written["records"].as_array().map_or(0, Vec::len);
    ensure!(records as u64 == RUN_LENGTH, "the bundle holds {records} records");
    Ok([
        bundle,
        timed(&["verify"], file.as_ref())?,
        timed(&["prove"], (events / 2).to_string().as_ref())?,
    ])
}
