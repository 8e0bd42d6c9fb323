//! What a hook adds to each tool call, and how fast Python records.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use sealtrail_testkit::{files_under, workspace_root};
use serde_json::json;

use super::harness::input::Shape;
use super::harness::{Bench, Figure, Goal, Log, Measured, Row, grouped, measure};
use crate::process::{output, run as run_command};

const PAYLOAD: &str = r#"{"session_id":"5b1c0a52-7c1e-4b8e-9d55-0f6f3f1d2a41","transcript_path":"/home/dev/.claude/projects/shop/5b1c0a52.jsonl","cwd":"/home/dev/shop","prompt_id":"0c7d9f0e-52a3-4f0b-8a51-6d1f1b7f9e20","permission_mode":"default","hook_event_name":"PostToolUse","tool_name":"Bash","tool_input":{"command":"cargo test -p checkout","description":"Run the checkout tests"},"tool_response":{"stdout":"running 3 tests\ntest cart::adds_an_item ... ok\ntest cart::rounds_the_total ... ok\ntest session::expires_a_token ... ok\n\ntest result: ok. 3 passed; 0 failed","stderr":"","interrupted":false},"tool_use_id":"toolu_01HqN5cW2mYk8ZrT4vLp7xJd","duration_ms":2140}"#;

const TRANSCRIPT_BYTES: usize = 50_000_000;

const LONGEST_REBUILD: Duration = Duration::from_secs(1800);

/// Prints the events recorded a second, in batches of the given size, encoding included.
const RECORD_IN_PYTHON: &str = r#"
import sys, time, sealtrail
total, size = map(int, sys.argv[1:])
log = sealtrail.Log()
log.record("run.started")
start = time.perf_counter()
for first in range(0, total, size):
    log.record_all([
        {"type": "tool.executed", "run_id": f"run-{n // 100}", "request_id": f"call-{n}",
         "actor": {"type": "agent", "id": "billing"}, "resource": {"type": "tool", "id": "refund"},
         "outcome": "ok", "duration_ms": 12.5,
         "data": {"input": {"order": f"A{n}", "amount": 19.9}, "output": "refund accepted"}}
        for n in range(first, min(first + size, total))
    ])
elapsed = time.perf_counter() - start
assert log.count() == total + 1
print(total / elapsed)
"#;

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let empty = bench.scratch("hook")?;
    let payload = empty.folder.join("payload.json");
    fs::write(&payload, PAYLOAD)?;
    hook(bench, &empty, &payload, "a new log")?;
    let large = bench.log(Shape::Ari, bench.large())?;
    hook(bench, &large, &payload, &format!("{} events", grouped(bench.large())))?;
    hook_beside_long_transcript(bench)?;
    hook_during_rebuild(bench, &payload)?;
    python(bench)
}

/// Of the tool hooks, only Codex's for a command looks into the transcript.
fn hook_beside_long_transcript(bench: &mut Bench) -> Result<()> {
    let log = bench.scratch("transcript")?;
    let mut lines = String::new();
    let mut call = String::new();
    while lines.len() < TRANSCRIPT_BYTES {
        call = format!("exec-{}", lines.len());
        let item = json!({
            "type": "CommandExecution", "id": call, "command": ["cargo", "test"], "exit_code": 0,
            "aggregated_output": "test cart::adds_an_item ... ok\n".repeat(50),
        });
        let payload = json!({ "type": "item_completed", "item": item });
        let line =
            json!({ "timestamp": "2026-01-26T14:32:15Z", "type": "event_msg", "payload": payload });
        lines.extend([&line.to_string(), "\n"]);
    }
    let transcript = log.folder.join("rollout-1.jsonl");
    fs::write(&transcript, lines)?;
    let fired = json!({
        "session_id": "s", "turn_id": "t", "transcript_path": transcript,
        "hook_event_name": "PostToolUse", "tool_name": "Bash", "tool_use_id": call,
        "tool_input": { "command": "cargo test" }, "tool_response": "test result: ok",
    });
    let payload = log.folder.join("payload.json");
    fs::write(&payload, fired.to_string())?;
    hook(bench, &log, &payload, "a transcript of 50 MB")
}

/// Deletes the index, and runs one hook after another until their events have reached the log.
fn hook_during_rebuild(bench: &mut Bench, payload: &Path) -> Result<()> {
    let log = bench.log(Shape::Ari, bench.events)?;
    let before = count(&log)?;
    fs::remove_dir_all(log.path().join("index"))?;
    let start = Instant::now();
    let mut longest = Duration::ZERO;
    let mut hooks = 0;
    while hooks == 0 || has_queued_events(&log) {
        ensure!(start.elapsed() < LONGEST_REBUILD, "the queue was not drained");
        let answer = measure(log.sealtrail(&["hook"]).stdin(File::open(payload)?))?;
        longest = longest.max(answer.wall);
        hooks += 1;
        thread::sleep(Duration::from_millis(50));
    }
    let rebuild = start.elapsed();
    let stored = count(&log)? - before;
    ensure!(stored == hooks, "{hooks} hooks left {stored} events");

    let size = grouped(bench.events);
    let job = format!("The slowest of {hooks} hooks while the index of {size} events is rebuilt");
    let goal = Goal::AtMost(Figure::Time(Duration::from_secs(1)));
    bench.report(Row::new(job, Figure::Time(longest)).goal(goal));
    bench.report(Row::new("Until all their events are in the log", Figure::Time(rebuild)));
    Ok(())
}

fn count(log: &Log) -> Result<u64> {
    Ok(output(&mut log.sealtrail(&["query", "--count"]))?.trim().parse()?)
}

fn has_queued_events(log: &Log) -> bool {
    let queue = log.folder.join("home").join("queue");
    files_under(&queue).iter().any(|file| file.extension() == Some("jsonl".as_ref()))
}

fn hook(bench: &mut Bench, log: &Log, payload: &Path, size: &str) -> Result<()> {
    let mut dd = bench.peer("dd", "coreutils")?;
    let copy = payload.with_extension("copy");
    dd.args(["bs=1M", "conv=fsync", "status=none", &format!("of={}", copy.display())]);
    let time = |command: &mut Command| {
        // Each run needs the file from its start. The first warms the caches.
        let mut once = || measure(command.stdin(File::open(payload)?));
        once()?;
        Measured::median(bench.runs * 21, once)
    };
    let row = Row::new(format!("One hook, on {size}"), time(&mut log.sealtrail(&["hook"]))?)
        .beside("dd conv=fsync", time(&mut dd)?)
        .goal(Goal::ExcessAtMost(Figure::Time(Duration::from_millis(5))));
    bench.report(row);
    Ok(())
}

fn python(bench: &mut Bench) -> Result<()> {
    let interpreter = bench.setup.python("requirements.txt")?;
    let package = unpacked_wheel(bench, &interpreter)?;
    let rate = |total: u64, batch: u64| -> Result<Figure> {
        let mut rates = Vec::new();
        for _ in 0..bench.runs {
            let log = bench.scratch("python")?;
            let mut python = Command::new(&interpreter);
            python.env("PYTHONPATH", &package).env("SEALTRAIL_LOG", log.path());
            python.env("SEALTRAIL_HOME", log.folder.join("home")).current_dir(&log.folder);
            python.args(["-c", RECORD_IN_PYTHON, &total.to_string(), &batch.to_string()]);
            rates.push(output(&mut python)?.trim().parse::<f64>()?);
        }
        rates.sort_by(f64::total_cmp);
        Ok(Figure::Other(*rates.get(rates.len() / 2).context("no runs")?, "events/s"))
    };
    let (batched, single) = (rate(bench.events.min(500_000), 1000)?, rate(2000, 1)?);
    let goal = Goal::AtLeast(Figure::Other(50_000.0, "events/s"));
    bench.report(Row::new("Python, durable batches of 1,000", batched).goal(goal));
    bench.report(Row::new("Python, each event durable by itself", single));
    Ok(())
}

/// Builds the release wheel, unless `SEALTRAIL_BENCH_WHEEL` names one.
fn unpacked_wheel(bench: &Bench, interpreter: &Path) -> Result<PathBuf> {
    let folder = bench.scratch("wheel")?.folder;
    let wheel = match std::env::var_os("SEALTRAIL_BENCH_WHEEL") {
        Some(wheel) => PathBuf::from(wheel),
        None => {
            let mut maturin = Command::new(interpreter);
            maturin.args(["-m", "maturin", "build", "--release", "--locked", "--out"]).arg(&folder);
            run_command(maturin.current_dir(workspace_root()))?;
            fs::read_dir(&folder)?.next().context("maturin made no wheel")??.path()
        }
    };
    let package = folder.join("package");
    run_command(Command::new(interpreter).args(["-m", "zipfile", "-e"]).arg(wheel).arg(&package))?;
    Ok(package)
}
