//! What compression saves, what it costs a look-up, and what `maintain` and `erase` need.

use std::fs;
use std::path::PathBuf;
use std::thread::sleep;
use std::time::Duration;

use anyhow::{Result, ensure};

use super::harness::input::{RUN_LENGTH, Shape, run_id};
use super::harness::{Bench, Figure, Goal, Log, Measured, Row, grouped, measure};

const MEMORY_GOAL: Goal = Goal::MemoryUnder(150);

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let events = bench.large();
    // Not the shared log: this one is rewritten.
    let log = bench.scratch("lifecycle")?;
    log.fill(Shape::Ari, events)?;
    let run = run_id(events / 2);
    let of_log = |job: &str| format!("{job}, {} events", grouped(events));

    let plain_files = log.segments()?;
    let closed = &plain_files[..plain_files.len().saturating_sub(1)];
    let plain_bytes = total_size(closed)?;
    let plain_look_up = look_up(bench, &log, &run)?;
    let mut zstd = bench.peer("zstd", "zstd")?;
    let zstd = measure(zstd.args(["-1", "--single-thread", "--stdout"]).args(closed))?;

    let compress = maintain(&log, "compress_after = \"0s\"")?;
    let mut packed = log.segments()?;
    packed.retain(|file| file.extension().is_some_and(|ending| ending == "zst"));
    ensure!(packed.len() >= closed.len() && !closed.is_empty(), "segments were left plain");
    let job = of_log("`maintain`: verify, compress, run the alert rules");
    bench.report(Row::new(job, compress).beside("`zstd -1` alone", zstd).goal(MEMORY_GOAL));
    bench.report(
        Row::new("Compressed segments", Figure::Bytes(total_size(&packed[..closed.len()])?))
            .beside("plain", Figure::Bytes(plain_bytes))
            .goal(Goal::RatioAtMost(0.25)),
    );
    let packed_look_up = look_up(bench, &log, &run)?;
    bench.report(
        Row::new("One run from compressed segments", packed_look_up)
            .beside("from plain ones", plain_look_up)
            .goal(Goal::RatioAtMost(2.0)),
    );

    let idle = measure(&mut log.sealtrail(&["maintain", "--no-verify"]))?;
    bench.report(Row::new(of_log("`maintain --no-verify` with nothing due"), idle));
    let erase =
        measure(&mut log.sealtrail(&["erase", "--run", &run, "--reason", "bench", "--yes"]))?;
    ensure!(count(&log, &["--run", &run])? == 0, "the run was not erased");
    bench.report(Row::new(of_log("`erase` one run"), erase));

    sleep(Duration::from_secs(1));
    let expire = maintain(&log, "audit = \"1s\"\ndebug = \"1s\"")?;
    ensure!(count(&log, &["--type", "tool.executed"])? == 0, "events did not expire");
    bench.report(Row::new(of_log("`maintain`: expire nine in ten"), expire).goal(MEMORY_GOAL));
    Ok(fs::remove_dir_all(&log.folder)?)
}

fn maintain(log: &Log, retention: &str) -> Result<Measured> {
    let config = log.folder.join("retention.toml");
    fs::write(&config, format!("[retention]\n{retention}\n"))?;
    measure(log.sealtrail(&["maintain", "--config"]).arg(config))
}

fn look_up(bench: &Bench, log: &Log, run: &str) -> Result<Measured> {
    ensure!(count(log, &["--run", run])? == RUN_LENGTH, "the run is incomplete");
    bench.time_quick(&mut log.sealtrail(&["query", "--run", run]))
}

fn count(log: &Log, filters: &[&str]) -> Result<u64> {
    let output = log.sealtrail(&["query", "--count"]).args(filters).output()?;
    Ok(String::from_utf8(output.stdout)?.trim().parse()?)
}

fn total_size(files: &[PathBuf]) -> Result<u64> {
    files.iter().map(|file| Ok(fs::metadata(file)?.len())).sum()
}
