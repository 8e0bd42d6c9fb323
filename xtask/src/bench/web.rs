//! The web page's answers, on a log that holds a day of events, model calls and two long runs.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Stdio;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use sealtrail::{Event, Log, Outcome, Timestamp};

use super::harness::input::{self, RARE_WORD, Shape};
use super::harness::{Bench, Figure, Goal, Row};

const LONG_RUN: u64 = 5000;
const LONGEST_RUN: u64 = 200_000;
/// Model calls, in sessions of 50 runs of 10 calls, over 100 days.
const CALLS: u64 = 100_000;
const MODELS: [&str; 4] = ["claude-sonnet-4-5", "gpt-5", "gemini-2.5-pro", "home-made"];

const GOAL: Duration = Duration::from_millis(200);
const GOAL_OF_LONGEST_RUN: Duration = Duration::from_millis(500);

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let log = bench.scratch("scratch")?;
    log.fill(Shape::Native, bench.events)?;
    let library = sealtrail::Log::options().home(log.folder.join("home")).open(log.path())?;
    let start = "2025-09-23T00:00:00Z".parse::<Timestamp>()?;
    record(&library, CALLS, start, Duration::from_millis(86_400), |n| {
        Event::model_call(MODELS[n as usize % MODELS.len()])
            .run(format!("turn-{}", n / 10))
            .session(format!("chat-{}", n / 500))
            .tokens(2000 + n % 1000, 300)
    })?;
    let start = "2026-01-01T23:00:00Z".parse::<Timestamp>()?;
    for (run, steps) in [("longest", LONGEST_RUN), ("long", LONG_RUN)] {
        record(&library, steps, start, Duration::from_millis(10), |n| {
            Event::tool_call("grep").run(run).input(n).outcome(Outcome::Ok)
        })?;
    }
    drop(library);

    let mut serve = log.sealtrail(&["serve", "--no-auth", "--listen", "127.0.0.1:0"]);
    let mut server = serve.stdout(Stdio::null()).stderr(Stdio::piped()).spawn()?;
    let mut said =
        BufReader::new(server.stderr.take().context("no pipe")?).lines().map_while(Result::ok);
    let address = said.find_map(|line| Some(line.strip_prefix("Listening on http://")?.to_owned()));
    thread::spawn(move || said.for_each(drop));
    let measured =
        address.context("the server did not start").and_then(|address| pages(bench, &address));
    server.kill()?;
    server.wait()?;
    measured
}

fn record(
    log: &Log,
    count: u64,
    start: Timestamp,
    pause: Duration,
    event: impl Fn(u64) -> Event,
) -> Result<()> {
    const BATCH: u64 = 5000;
    for first in (0..count).step_by(BATCH as usize) {
        let timed = |n: u64| Some(event(n).time(start.checked_add(pause * n as u32)?));
        log.record_all((first..count.min(first + BATCH)).filter_map(timed))?;
    }
    Ok(())
}

fn pages(bench: &mut Bench, address: &str) -> Result<()> {
    // The first visit starts a check of the whole log, which is measured elsewhere.
    while get(address, "/verify/state")?.contains("data-busy") {
        thread::sleep(Duration::from_millis(200));
    }
    let middle = bench.events / 2;
    let floor = time(bench, address, "/healthz")?;
    first_visit(bench, address, floor)?;
    for (name, path) in [
        ("Overview", "/".to_owned()),
        ("Runs", "/runs".into()),
        ("Runs, failed", "/runs?status=failed".into()),
        ("Runs, a rare word", format!("/runs?text={RARE_WORD}")),
        ("Runs, by file", "/runs?file=invoice_order_7.jsx".into()),
        ("A session of 50 runs", "/sessions/chat-7".into()),
        ("Usage", "/usage".into()),
        ("Usage, all days by project", "/usage?days=all&by=project".into()),
        ("Events", "/events".into()),
        ("Events, failed tool calls", "/events?type=tool.*&outcome=failed".into()),
        ("Events, a common word", "/events?text=invoice".into()),
        ("Events, a rare word", format!("/events?text={RARE_WORD}")),
        ("One event, with its proof", format!("/events/{middle}")),
        ("A run of 100 events", format!("/run?id={}", input::run_id(middle))),
        ("A run of 5,000 events", "/run?id=long".into()),
        ("Alerts", "/alerts".into()),
        ("Verify", "/verify".into()),
    ] {
        until_counted(address, &path)?;
        let row = Row::new(name, time(bench, address, &path)?).beside("its /healthz", floor);
        bench.report(row.goal(Goal::AtMost(Figure::Time(GOAL))));
    }
    let longest = time(bench, address, "/run?id=longest")?;
    let row = Row::new("A run of 200,000 events", longest).beside("its /healthz", floor);
    bench.report(row.goal(Goal::AtMost(Figure::Time(GOAL_OF_LONGEST_RUN))));
    Ok(())
}

/// The server has kept nothing yet, so the overview comes without its figures, and those follow.
fn first_visit(bench: &mut Bench, address: &str, floor: Figure) -> Result<()> {
    let start = Instant::now();
    get(address, "/")?;
    let first = Row::new("Overview, first visit", Figure::Time(start.elapsed()));
    until_counted(address, "/")?;
    let whole = Row::new("Overview, first visit, with all figures", Figure::Time(start.elapsed()));
    bench.report(first.beside("its /healthz", floor).goal(Goal::AtMost(Figure::Time(GOAL))));
    bench.report(whole.beside("its /healthz", floor));
    Ok(())
}

/// Waits as the page's script does, so that what is timed next is the page with all its figures.
fn until_counted(address: &str, path: &str) -> Result<()> {
    let joint = if path.contains('?') { '&' } else { '?' };
    while get(address, &format!("{path}{joint}wait=1"))?.contains(r#"id="follow""#) {}
    Ok(())
}

fn time(bench: &Bench, address: &str, path: &str) -> Result<Figure> {
    let once = |_| {
        let start = Instant::now();
        let page = get(address, path)?;
        ensure!(!page.contains("notice bad"), "{path} shows an error");
        Ok(start.elapsed())
    };
    let mut times = (0..bench.runs * 3).map(once).collect::<Result<Vec<_>>>()?;
    times.sort();
    Ok(Figure::Time(times[times.len() / 2]))
}

fn get(address: &str, path: &str) -> Result<String> {
    let (mut stream, mut reply) = (TcpStream::connect(address)?, String::new());
    stream.write_all(
        format!("GET {path} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n").as_bytes(),
    )?;
    stream.read_to_string(&mut reply)?;
    ensure!(
        reply.starts_with("HTTP/1.1 200"),
        "{path}: {}",
        reply.lines().next().unwrap_or_default()
    );
    Ok(reply)
}
