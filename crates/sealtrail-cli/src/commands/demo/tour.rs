//! The demo in the terminal. Every result shown comes from the real library.

use std::fs;
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use sealtrail::{Filter, Log};

use super::sample;
use super::story::{self, FLAGGED_COMMAND};
use super::transcript::SESSION;
use crate::exit::Exit;
use crate::terminal::counted;
use crate::view::{self, Cell, Conversation, Extent, Paragraph, Screen, styles};

const NEXT_COMMANDS: [(&str, &str); 6] = [
    ("sealtrail setup", "take in their history, and record them"),
    ("sealtrail runs", "list their runs"),
    ("sealtrail replay", "read the latest one"),
    ("sealtrail actions --flag any", "see what deserves a look"),
    ("sealtrail usage", "see what they cost"),
    ("sealtrail demo --serve", "open the web page on a sample"),
];

/// `log` is empty, and lies in a folder.
pub(super) fn run(log: &Log, scratch: &Path) -> Result<Exit> {
    let screen = &mut Screen::new();
    show_recording(screen, log, scratch)?;
    show_tampering(screen, log)?;
    writeln!(screen)?;
    sentence(screen, "The scratch log is deleted now. With your own agents:")?;
    for (command, purpose) in NEXT_COMMANDS {
        screen.line(&[Cell::plain(format!("  {command:30}")), Cell::faint(purpose)])?;
    }
    screen.flush()?;
    Ok(Exit::Done)
}

fn show_recording(screen: &mut Screen, log: &Log, scratch: &Path) -> Result<()> {
    step(screen, "1. Record two agents", "import, append")?;
    let appended = log.record_all(sample::one_refund(log.now()))?.len() as u64;
    let imported = story::import(log, scratch)?;
    let (imported, appended) = (counted(imported, "event"), counted(appended, "event"));
    sentence(
        screen,
        &format!(
            "A coding agent's transcript gave {imported}, and a billing agent sent {appended}. \
             They are on disk, under a signed checkpoint."
        ),
    )?;

    step(screen, "2. List their runs", "runs")?;
    let runs = log.runs(&Filter::new(), None)?.runs;
    view::runs::print_for_person(screen, &runs)?;

    step(screen, "3. Read what the coding agent did", "replay")?;
    let run = runs.iter().find(|run| run.run_id == SESSION).context("the session is missing")?;
    let mut conversation = Conversation::start(screen, run, Extent::default())?;
    for step in log.conversation(SESSION)? {
        conversation.add(step?)?;
    }
    conversation.finish()?;
    sentence(screen, "\nThe agent saw a live key in .env. The key never reached the log.")
}

fn show_tampering(screen: &mut Screen, log: &Log) -> Result<()> {
    step(screen, "4. Check the record", "verify")?;
    ensure!(show_verdict(screen, log)?, "the untouched log should verify");

    let folder = log.location().folder().context("the log is no folder")?;
    let segments = fs::read_dir(folder.join("segments"))?.map(|entry| Ok(entry?.path()));
    let segment = segments.collect::<Result<Vec<_>>>()?.into_iter().max().context("no segment")?;
    let stored = fs::read_to_string(&segment)?;
    let title = format!("5. Somebody changes `{FLAGGED_COMMAND}` to `cat .nvmrc`");
    step(screen, &title, "verify")?;
    fs::write(&segment, stored.replacen(FLAGGED_COMMAND, "cat .nvmrc", 1))?;
    ensure!(!show_verdict(screen, log)?, "the edit should have been caught");

    step(screen, "6. Or deletes the newest lines", "verify")?;
    let lines: Vec<_> = stored.split_inclusive('\n').collect();
    fs::write(&segment, lines[..lines.len().saturating_sub(2)].concat())?;
    ensure!(!show_verdict(screen, log)?, "the deletion should have been caught");
    Ok(())
}

fn step(screen: &mut Screen, title: &str, command: &str) -> Result<()> {
    writeln!(screen)?;
    let title = Cell::new(title, styles::NAME.bold());
    Ok(screen.line(&[title, Cell::faint(format!("  (sealtrail {command})"))])?)
}

fn sentence(screen: &mut Screen, text: &str) -> Result<()> {
    Ok(Paragraph::indented(0).print(screen, text, styles::PLAIN)?)
}

fn show_verdict(screen: &mut Screen, log: &Log) -> Result<bool> {
    let found = log.verify()?;
    let style = if found.is_verified() { styles::GOOD } else { styles::BAD };
    let verdict = [Cell::new(found.verdict.to_string(), style.bold()), Cell::plain(": ")];
    let reason = match found.problems.first() {
        Some(problem) => problem.problem.to_string(),
        None => format!("all {} records are as they were signed", found.records),
    };
    Paragraph::after(verdict).print(screen, &reason, styles::PLAIN)?;
    Ok(found.is_verified())
}
