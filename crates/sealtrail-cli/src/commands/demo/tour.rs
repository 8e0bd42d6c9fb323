//! The demo in the terminal. Every result shown comes from the real library.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::time::Duration;

use anstyle::{AnsiColor, Style};
use anyhow::{Context, Result, ensure};
use sealtrail::{Config, Event, Filter, Log, Outcome};
use serde_json::json;

use crate::exit::Exit;

const RUN: &str = "refund-4417";
const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();
const GOOD: Style = AnsiColor::Green.on_default().bold();
const BAD: Style = AnsiColor::Red.on_default().bold();

fn sample_run() -> Vec<Event> {
    let key = super::sample::api_key();
    let command = format!("curl -u {key}: https://pay.example/refunds -d amount=120");
    let millis = Duration::from_millis;
    let by_agent = |event: Event| event.agent("billing-agent");
    [
        by_agent(Event::run_started(RUN)),
        by_agent(Event::model_call("llama-3.3-70b")).tokens(1840, 96).duration(millis(1320)),
        by_agent(Event::tool_call("lookup_order"))
            .input(json!({"order": 4417}))
            .outcome(Outcome::Ok),
        by_agent(Event::approval_requested("a-1", "refund of 120 EUR")),
        Event::approval_resolved("a-1", "duty-manager", true),
        by_agent(Event::tool_call("shell")).input(json!({"command": command})).outcome(Outcome::Ok),
        by_agent(Event::tool_call("send_receipt")).failed("the mail server timed out"),
        by_agent(Event::run_completed(RUN, Outcome::Ok)),
    ]
    .map(|event| event.run(RUN))
    .into()
}

pub(super) fn run(scratch: &Path) -> Result<Exit> {
    let (out, folder) = (&mut anstream::stdout(), scratch.join("log"));
    let log = Log::options().home(scratch.join("home")).config(Config::default()).open(&folder)?;

    step(out, "1. Record an agent's run", "sealtrail append")?;
    let receipts = log.record_all(sample_run())?;
    writeln!(out, "   {} events are on disk, under a signed checkpoint.", receipts.len())?;

    step(out, "2. Ask what it did", &format!("sealtrail query --run {RUN}"))?;
    for entry in log.query(&Filter::new().run(RUN))? {
        let entry = entry?;
        let Event { kind, summary, .. } = entry.event()?;
        let summary = summary.unwrap_or_default();
        writeln!(out, "   {DIM}{:>2}{DIM:#}  {kind:<21} {summary}", entry.seq())?;
    }

    step(
        out,
        "3. The agent used a live API key. It never reached the disk",
        "sealtrail query --resource shell",
    )?;
    let call =
        log.query(&Filter::new().resource("shell"))?.next().context("the call is missing")??;
    let event = call.json()?;
    let command = event.root().at("data.input.command").context("the command is missing")?;
    writeln!(out, "   {}", command.to_text())?;

    step(out, "4. Check the record", "sealtrail verify")?;
    ensure!(show_verdict(out, &log)?, "the untouched log should verify");

    let segment = fs::read_dir(folder.join("segments"))?.next().context("no segment")??.path();
    let stored = fs::read_to_string(&segment)?;
    step(out, "5. Somebody changes the refund from 120 to 12", "sealtrail verify")?;
    fs::write(&segment, stored.replace("amount=120", "amount=12"))?;
    ensure!(!show_verdict(out, &log)?, "the edit should have been caught");

    step(out, "6. Or deletes the newest lines, with the failure", "sealtrail verify")?;
    let lines: Vec<_> = stored.split_inclusive('\n').collect();
    fs::write(&segment, lines[..lines.len().saturating_sub(2)].concat())?;
    ensure!(!show_verdict(out, &log)?, "the deletion should have been caught");

    writeln!(out, "\nThe scratch log is deleted now. With your own agents:")?;
    writeln!(
        out,
        "   sealtrail setup          {DIM}take in their history, and record them{DIM:#}"
    )?;
    writeln!(out, "   sealtrail demo --serve   {DIM}see the web page{DIM:#}")?;
    Ok(Exit::Done)
}

fn step(out: &mut impl Write, title: &str, command: &str) -> Result<()> {
    Ok(writeln!(out, "\n{BOLD}{title}{BOLD:#}  {DIM}({command}){DIM:#}")?)
}

fn show_verdict(out: &mut impl Write, log: &Log) -> Result<bool> {
    let found = log.verify()?;
    let style = if found.is_verified() { GOOD } else { BAD };
    write!(out, "   {style}{}{style:#}: ", found.verdict)?;
    match found.problems.first() {
        Some(problem) => writeln!(out, "{}", problem.problem)?,
        None => writeln!(out, "all {} records are as they were signed", found.records)?,
    }
    Ok(found.is_verified())
}
