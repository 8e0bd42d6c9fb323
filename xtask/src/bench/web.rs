//! The web page's answers, on a log that holds a day of events and one very long run.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Stdio;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use sealtrail::{Event, Outcome};

use super::harness::input::{self, RARE_WORD, Shape};
use super::harness::{Bench, Figure, Goal, Row};

const LONG_RUN: u64 = 5000;

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let log = bench.scratch("scratch")?;
    log.fill(Shape::Native, bench.events)?;
    let step = |n: u64| Event::tool_call("grep").run("long").input(n).outcome(Outcome::Ok);
    let library = sealtrail::Log::options().home(log.folder.join("home")).open(log.path())?;
    let start = "2026-01-01T23:00:00Z".parse::<sealtrail::Timestamp>()?;
    library
        .record_all((0..LONG_RUN).filter_map(|n| {
            Some(step(n).time(start.checked_add(Duration::from_millis(n * 100))?))
        }))?;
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

fn pages(bench: &mut Bench, address: &str) -> Result<()> {
    // The first visit starts a check of the whole log, which is measured elsewhere.
    while get(address, "/verify/state")?.contains("data-busy") {
        thread::sleep(Duration::from_millis(200));
    }
    let middle = bench.events / 2;
    let floor = time(bench, address, "/healthz")?;
    for (name, path) in [
        ("Overview", "/".to_owned()),
        ("Runs", "/runs".into()),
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
        let row = Row::new(name, time(bench, address, &path)?).beside("its /healthz", floor);
        bench.report(row.goal(Goal::AtMost(Figure::Time(Duration::from_millis(200)))));
    }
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
