//! `sealtrail append`.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use anyhow::{Context as _, Result, bail};
use sealtrail::exchange::{Arrivals, Format, Item, ReadOptions, Reader};
use sealtrail::{Error, Event, Json, Outcome, Prepared, Receipt, Severity, Sink, Timestamp};

use crate::context::Context;
use crate::destination::ServerArgs;
use crate::exit::Exit;
use crate::terminal::{plain, say};

/// A sender that never pauses still gets its receipts after so many events, or so many bytes.
const BATCH_EVENTS: usize = 4096;
const BATCH_BYTES: usize = 8 << 20;

/// Record events from standard input, or one from flags
///
/// Reads JSON events as they arrive, and prints {"seq":…,"id":…} for each once it is durable.
#[derive(clap::Args)]
#[command(after_help = r#"Examples:
  echo '{"type":"tool.executed","run_id":"r-1"}' | sealtrail append
  my-agent --json-events | sealtrail append > receipts.jsonl
  sealtrail append --type config.changed --actor deploy --data '{"replicas":3}'"#)]
pub(crate) struct Append {
    /// Record one event of this type, and read no input
    #[arg(long = "type", value_name = "TYPE")]
    kind: Option<String>,

    #[command(flatten)]
    server: ServerArgs,

    #[command(flatten)]
    fields: Fields,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Fields of the one event")]
#[group(requires = "kind")]
struct Fields {
    /// One sentence on what happened
    #[arg(long, value_name = "TEXT")]
    summary: Option<String>,
    /// Who did it
    #[arg(long, value_name = "NAME")]
    actor: Option<String>,
    /// What was acted on
    #[arg(long, value_name = "NAME")]
    resource: Option<String>,
    /// ok, failed, allowed, blocked or rate_limited
    #[arg(long)]
    outcome: Option<Outcome>,
    /// debug, info, warn, error or critical
    #[arg(long)]
    severity: Option<Severity>,
    /// The run
    #[arg(long, value_name = "ID")]
    run: Option<String>,
    /// The session
    #[arg(long, value_name = "ID")]
    session: Option<String>,
    /// The request that it makes or answers
    #[arg(long, value_name = "ID")]
    request: Option<String>,
    /// Its own id, with which a retry is stored once
    #[arg(long)]
    id: Option<String>,
    /// When it happened [default: now]
    #[arg(long)]
    time: Option<Timestamp>,
    /// A label; may be repeated
    #[arg(long)]
    tag: Vec<String>,
    /// The payload
    // Read later, because the parser of arguments would quote it in an error.
    #[arg(long, value_name = "JSON")]
    data: Option<String>,
}

impl Fields {
    fn event(self, kind: String) -> Result<Event> {
        let mut event = Event::new(kind);
        event.data = self.data.as_deref().map(Json::parse).transpose().context("--data")?;
        (event.id, event.time, event.summary) = (self.id, self.time, self.summary);
        (event.actor.id, event.resource.id) = (self.actor, self.resource);
        (event.outcome, event.severity, event.tags) = (self.outcome, self.severity, self.tag);
        (event.run_id, event.session_id, event.request_id) = (self.run, self.session, self.request);
        Ok(event)
    }
}

impl Append {
    pub(crate) fn run(self, context: &Context) -> Result<Exit> {
        let items: Box<dyn Iterator<Item = io::Result<Item>>> = match self.kind {
            Some(kind) => {
                let event = self.fields.event(kind)?;
                Box::new(std::iter::once(Ok(Item::Event { line: 1, event })))
            }
            None => Box::new(standard_input(context)?),
        };
        let sink = match self.server.remote(context)? {
            Some(remote) => remote.sink(),
            None => context.log()?.sink(),
        };
        record(items, &sink)
    }
}

fn standard_input(context: &Context) -> Result<Reader<'static>> {
    if io::stdin().is_terminal() {
        say!("Type one JSON event a line, and end with Ctrl-D.");
    }
    let mut options = ReadOptions::from(&context.config()?.limits);
    options.format = Some(Format::SEALTRAIL);
    Ok(Reader::new(Arrivals::new(io::stdin(), Duration::ZERO), &options))
}

/// Commits whenever the input pauses, so that events that arrive together share their syncs.
fn record(items: impl Iterator<Item = io::Result<Item>>, sink: &Sink) -> Result<Exit> {
    let mut batch =
        Batch { sink, events: Vec::new(), lines: Vec::new(), bytes: 0, exit: Exit::Done };
    for item in items {
        match item {
            Ok(Item::Event { line, event }) => batch.add(line, event)?,
            Ok(Item::Rejected(remark) | Item::Broken(remark)) => {
                batch.reject(remark.line, &remark.text);
            }
            Ok(Item::Notice(remark)) => say!("stdin:{}: note: {}", remark.line, remark.text),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => batch.commit()?,
            Err(error) => {
                batch.commit()?;
                bail!("cannot read standard input: {error}");
            }
        }
    }
    batch.commit()?;
    Ok(batch.exit)
}

/// The events that wait for their commit.
struct Batch<'a> {
    sink: &'a Sink,
    events: Vec<Prepared>,
    /// One for each event.
    lines: Vec<u64>,
    bytes: usize,
    exit: Exit,
}

impl Batch<'_> {
    fn add(&mut self, line: u64, event: Event) -> Result<()> {
        self.bytes += event.data.as_ref().map_or(0, |data| data.text().len());
        match self.sink.prepare(event) {
            Ok(prepared) => {
                self.events.push(prepared);
                self.lines.push(line);
            }
            Err(Error::Rejected(cause)) => self.reject(line, &cause),
            Err(error) => return Err(error.into()),
        }
        if self.events.len() >= BATCH_EVENTS || self.bytes >= BATCH_BYTES {
            self.commit()?;
        }
        Ok(())
    }

    fn commit(&mut self) -> Result<()> {
        let events = std::mem::take(&mut self.events);
        let lines = std::mem::take(&mut self.lines);
        self.bytes = 0;
        let outcomes = self.sink.commit_each(events)?;
        let mut receipts = Vec::with_capacity(outcomes.len());
        for (outcome, line) in outcomes.into_iter().zip(lines) {
            match outcome {
                Ok(receipt) => receipts.push(receipt),
                Err(cause) => self.reject(line, &cause.to_string()),
            }
        }
        print(&receipts)
    }

    fn reject(&mut self, line: u64, cause: &str) {
        say!("stdin:{line}: rejected: {}", plain(cause));
        self.exit = Exit::Failed;
    }
}

fn print(receipts: &[Receipt]) -> Result<()> {
    let mut lines = Vec::new();
    for receipt in receipts {
        serde_json::to_writer(&mut lines, receipt)?;
        lines.push(b'\n');
    }
    match io::stdout().write_all(&lines) {
        // That nobody reads the receipts is no reason to stop recording.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.context("the events are stored, but their receipts cannot be written"),
    }
}
