//! The redactor alone, on one core, and as a filter.

use std::fs::File;
use std::hint::black_box;
use std::io::{BufRead, BufReader};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use sealtrail::redaction::{RedactionConfig, Redactor};
use sealtrail::{Event, Json};

use super::harness::input::Shape;
use super::harness::{Bench, Figure, Goal, Row};

const MIB: usize = 1 << 20;
/// As many events as an import has in hand at once.
const BATCH: usize = 1000;
/// Each makes some detector look at every position.
const FLOODS: [&str; 8] =
    ["password ", "token=$a", "sk-", "eyJ-", "://a:", "mysql -", "%25", "4111 "];

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    // First, while the tables are still cold.
    let started = Instant::now();
    let redactor = Redactor::new(&RedactionConfig::default(), |_| None)?;
    black_box(redactor.redact(Event::tool_call("file_read").run("r-1"), &[0; 32]));
    let row = Row::new("Make a redactor and pass one event", Figure::Time(started.elapsed()));
    bench.report(row.goal(Goal::AtMost(Figure::Time(Duration::from_millis(1)))));

    ordinary_events(bench, &redactor)?;
    floods(bench, &redactor);
    filter(bench)
}

fn ordinary_events(bench: &mut Bench, redactor: &Redactor) -> Result<()> {
    let mut lines = BufReader::new(File::open(bench.input(Shape::Native)?)?).lines().peekable();
    let (mut bytes, mut spent) = (0, Duration::ZERO);
    while lines.peek().is_some() {
        let mut events = Vec::with_capacity(BATCH);
        for line in lines.by_ref().take(BATCH) {
            let line = line?;
            bytes += line.len();
            events.push(Event::from_json(Json::parse(&line)?.root())?);
        }
        let started = Instant::now();
        let clean: Vec<_> =
            events.into_iter().map(|event| redactor.redact(event, &[0; 32])).collect();
        spent += started.elapsed();
        black_box(clean);
    }
    ensure!(bytes > 0, "the input has no events");
    let rate = Figure::Other(bytes as f64 / 1e6 / spent.as_secs_f64(), "MB/s");
    let row = Row::new("Redact ordinary events on one core", rate);
    bench.report(row.goal(Goal::AtLeast(Figure::Other(200.0, "MB/s"))));
    Ok(())
}

/// Linear time gives a ratio of 16, quadratic time 256.
fn floods(bench: &mut Bench, redactor: &Redactor) {
    let slowest = |bytes: usize| {
        let times = FLOODS.map(|keyword| {
            let text = keyword.repeat(bytes / keyword.len());
            let started = Instant::now();
            black_box(redactor.redact_text(&text));
            started.elapsed()
        });
        Figure::Time(times.into_iter().max().unwrap_or_default())
    };
    let row = Row::new("Redact 16 MiB of one keyword, the slowest of 8", slowest(16 * MIB));
    bench.report(row.beside("The same on 1 MiB", slowest(MIB)).goal(Goal::RatioAtMost(24.0)));
}

fn filter(bench: &mut Bench) -> Result<()> {
    let (input, scratch) = (bench.input(Shape::Ari)?, bench.scratch("redact")?);
    let ours = bench.time(scratch.sealtrail(&["redact"]).arg(&input))?;
    let mut jq = bench.peer("jq", "jq")?;
    let theirs = bench.time(jq.args(["-c", "."]).arg(&input))?;
    bench.report(Row::new("`redact` a file of events", ours).beside("`jq -c .`", theirs));
    Ok(())
}
