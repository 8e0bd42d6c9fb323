//! The server on loopback, with access control on and the load generator on the same cores.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

use super::harness::input::{self, Shape};
use super::harness::{Bench, Figure, Goal, Log, Row};

const CONNECTIONS: usize = 64;
const BATCH_CONNECTIONS: usize = 4;
const BATCH: usize = 1000;
/// Different events that are sent round and round, each time under a new id.
const SAMPLES: u64 = 20_000;
/// What precedes an event's id.
const ID_PREFIX: &str = "{\"id\": \"";

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let log = bench.scratch("server")?;
    let key = printed(&mut log.sealtrail(&["client", "add", "load"]))?;
    let syncs = sync_rate(&log)?;
    let server = Server::start(log.sealtrail(&["serve", "--listen", "127.0.0.1:0"]))?;
    let mut events = Events::new(&key)?;
    let rate = |value| Figure::Other(value, "requests/s");

    let singles = (bench.events / 4).max(1);
    let health = server.load(CONNECTIONS, singles, |request| {
        request.extend_from_slice(b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n");
    })?;
    let single = server.load(CONNECTIONS, singles, |request| events.post(1, request))?;
    let job = format!("Durable single-event requests, {CONNECTIONS} connections");
    let row = Row::new(&job, rate(single.rate)).beside("its /healthz", rate(health.rate));
    bench.report(row.goal(Goal::AtLeast(rate(20_000.0))));
    let disk = Figure::Other(syncs, "syncs/s");
    bench.report(Row::new(job, rate(single.rate)).beside("append and sync, one writer", disk));
    let row = Row::new("Their 99th percentile", Figure::Time(single.p99));
    let row = row.beside("its /healthz", Figure::Time(health.p99));
    bench.report(row.goal(Goal::AtMost(Figure::Time(Duration::from_millis(20)))));

    let batches = bench.events.div_ceil(BATCH as u64);
    let batched = server.load(BATCH_CONNECTIONS, batches, |request| events.post(BATCH, request))?;
    let rate = |value| Figure::Other(value, "events/s");
    let job = format!("Batches of {BATCH}, {BATCH_CONNECTIONS} connections");
    let row = Row::new(job, rate(batched.rate * BATCH as f64));
    bench.report(row.goal(Goal::AtLeast(rate(100_000.0))));

    let row = Row::new("Peak memory throughout", Figure::Bytes(server.kill()?));
    bench.report(row.goal(Goal::AtMost(Figure::Bytes(200_000_000))));

    let stored = printed(&mut log.sealtrail(&["query", "--type", "tool.*", "--count"]))?;
    let sent = events.sent;
    ensure!(stored == sent.to_string(), "{sent} events were acknowledged, but {stored} are stored");
    Ok(fs::remove_dir_all(&log.folder)?)
}

fn printed(command: &mut Command) -> Result<String> {
    let output = command.output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?.trim().to_owned())
}

/// How often a second this disk makes one record's worth of bytes durable.
fn sync_rate(log: &Log) -> Result<f64> {
    let mut file = File::create(log.folder.join("syncs"))?;
    let (start, mut syncs) = (Instant::now(), 0.0);
    while start.elapsed() < Duration::from_secs(1) {
        file.write_all(&[b'x'; 1200])?;
        file.sync_data()?;
        syncs += 1.0;
    }
    Ok(syncs / start.elapsed().as_secs_f64())
}

pub(super) struct Events {
    head: String,
    /// Each without its prefix and the first 8 digits of its id.
    tails: Vec<String>,
    sent: usize,
}

impl Events {
    pub(super) fn new(key: &str) -> Result<Events> {
        let mut text = Vec::new();
        input::write(Shape::Native, SAMPLES, &mut text)?;
        let tail = |line: &str| Some(line.strip_prefix(ID_PREFIX)?.get(8..)?.to_owned());
        let tails = str::from_utf8(&text)?.split_inclusive('\n').map(tail).collect::<Option<_>>();
        let head = format!(
            "POST /api/v1/events HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {key}\r\n"
        );
        Ok(Events { head, tails: tails.context("an event has no id")?, sent: 0 })
    }

    pub(super) fn post(&mut self, count: usize, request: &mut Vec<u8>) {
        let first = self.sent;
        self.sent += count;
        let events =
            (first..first + count).map(|index| (index, &self.tails[index % self.tails.len()]));
        let length: usize = events.clone().map(|(_, tail)| ID_PREFIX.len() + 8 + tail.len()).sum();
        let _ = write!(request, "{}Content-Length: {length}\r\n\r\n", self.head);
        for (index, tail) in events {
            let _ = write!(request, "{ID_PREFIX}{index:08x}{tail}");
        }
    }
}

pub(super) struct Server {
    /// Taken once it has been waited for.
    child: Option<Child>,
    address: String,
}

pub(super) struct Load {
    /// Requests a second.
    pub(super) rate: f64,
    p99: Duration,
}

impl Server {
    pub(super) fn start(mut serve: Command) -> Result<Server> {
        let mut child = serve.stdout(Stdio::null()).stderr(Stdio::piped()).spawn()?;
        let said = BufReader::new(child.stderr.take().context("no pipe")?);
        let mut lines = said.lines().map_while(Result::ok);
        let address =
            lines.find_map(|line| Some(line.strip_prefix("Listening on http://")?.into()));
        thread::spawn(move || lines.for_each(|line| eprintln!("{line}")));
        Ok(Server { child: Some(child), address: address.context("the server did not start")? })
    }

    /// Each connection sends its next request once the last is answered.
    ///
    /// One thread reads the answers oldest first, which is about the order in which they come. That
    /// leaves the cores to the server, and can only make a latency look longer than it was.
    pub(super) fn load(
        &self,
        connections: usize,
        requests: u64,
        mut compose: impl FnMut(&mut Vec<u8>),
    ) -> Result<Load> {
        let (mut waiting, mut buffer, mut latencies) = (VecDeque::new(), Vec::new(), Vec::new());
        let (start, mut unsent) = (Instant::now(), requests);
        while unsent > 0 || !waiting.is_empty() {
            let mut connection = if unsent > 0 && waiting.len() < connections {
                let stream = TcpStream::connect(&self.address)?;
                stream.set_nodelay(true)?;
                BufReader::new(stream)
            } else {
                let (mut connection, sent) = waiting.pop_front().context("no connection")?;
                read_success(&mut connection, &mut buffer)?;
                latencies.push(Instant::now() - sent);
                connection
            };
            if unsent > 0 {
                unsent -= 1;
                buffer.clear();
                compose(&mut buffer);
                let sent = Instant::now();
                connection.get_mut().write_all(&buffer)?;
                waiting.push_back((connection, sent));
            }
        }
        let rate = requests as f64 / start.elapsed().as_secs_f64();
        latencies.sort_unstable();
        Ok(Load { rate, p99: latencies[latencies.len() * 99 / 100] })
    }

    /// Ends it without warning, and gives its peak memory.
    fn kill(mut self) -> Result<u64> {
        let mut child = self.child.take().context("it has ended")?;
        child.kill()?;
        Ok(child.wait4()?.rusage.maxrss)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if let Some(child) = &mut self.child {
            let _ = child.kill();
            let _ = child.wait();
        }
    }
}

fn read_success(connection: &mut BufReader<TcpStream>, buffer: &mut Vec<u8>) -> Result<()> {
    buffer.clear();
    while !buffer.ends_with(b"\r\n\r\n") {
        ensure!(connection.read_until(b'\n', buffer)? > 0, "the server closed a connection");
    }
    let head = str::from_utf8(buffer)?;
    let is_success = head.starts_with("HTTP/1.1 200");
    let length = head.lines().find_map(|line| line.strip_prefix("content-length: "));
    buffer.resize(length.context("a reply has no length")?.parse()?, 0);
    connection.read_exact(buffer)?;
    ensure!(is_success, "a request was refused: {}", String::from_utf8_lossy(buffer));
    Ok(())
}
