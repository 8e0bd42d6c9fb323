//! `sealtrail erase`.

use std::io::{self, IsTerminal, Write};

use anyhow::bail;
use sealtrail::lifecycle::{Erased, Erasure};
use serde_json::json;

use crate::context::Context;
use crate::exit::Exit;
use crate::filters::FilterArgs;
use crate::hashed_calls;
use crate::operator::Operator;
use crate::terminal::{counted, say};
use crate::wording::{held, say_damage};

#[derive(clap::Args)]
#[command(after_help = "The log records who erased, why, and which positions; never the filter.\n\
    Backups, and bundles already handed out, are beyond its reach.\n\nExamples:\n  \
    sealtrail erase --text \"Ada Example\" --dry-run\n  \
    sealtrail erase --session s-81 --reason \"Request 2026-031\" --yes")]
pub(crate) struct Args {
    /// Why, for the record
    #[arg(long, value_name = "TEXT", required_unless_present = "dry_run")]
    reason: Option<String>,
    #[command(flatten)]
    operator: Operator,
    /// Do not ask
    #[arg(long, short)]
    yes: bool,
    /// Show the count, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    filters: FilterArgs,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> anyhow::Result<Exit> {
        let filter = self.filters.to_filter()?;
        let log = context.log()?;
        hashed_calls::note_if_unmatched(&log, &filter)?;
        let erasure = log.plan_erasure(&filter)?;
        let mut out = io::stdout();
        if self.dry_run {
            let json =
                json!({ "dry_run": true, "erased": erasure.events(), "held": erasure.held() });
            writeln!(out, "{}", if self.json { json.to_string() } else { preview(&erasure) })?;
            return Ok(Exit::Done);
        }
        if !self.yes && !confirm(&erasure)? {
            say!("Nothing was erased.");
            return Ok(Exit::Failed);
        }
        let erased = erasure.commit(&self.operator.name(), &self.reason.unwrap_or_default())?;
        writeln!(out, "{}", if self.json { json!(erased).to_string() } else { account(&erased) })?;
        say_damage(&erased.problems);
        let is_whole = erased.held.events == 0 && erased.problems.is_empty();
        Ok(if is_whole { Exit::Done } else { Exit::Failed })
    }
}

fn preview(erasure: &Erasure) -> String {
    let events = counted(erasure.events(), "event");
    let mut text = format!("Would erase {events}, and delete any quarantined files.");
    if erasure.held().events > 0 {
        text += &format!("\nWould leave {}.", held(erasure.held()));
    }
    text
}

fn confirm(erasure: &Erasure) -> anyhow::Result<bool> {
    say!("{}", preview(erasure));
    write!(io::stderr(), "This cannot be undone. Erase? [y/N] ")?;
    let mut answer = String::new();
    if io::stdin().read_line(&mut answer)? == 0 && !io::stdin().is_terminal() {
        say!("");
        bail!("nobody is there to answer; pass --yes to erase without being asked");
    }
    Ok(["y", "yes"].contains(&answer.trim().to_ascii_lowercase().as_str()))
}

fn account(erased: &Erased) -> String {
    let mut lines = vec![format!("Erased {}.", counted(erased.erased, "event"))];
    if erased.finished > 0 {
        lines.push(format!(
            "Finished an interrupted removal of {}.",
            counted(erased.finished, "event")
        ));
    }
    if erased.quarantine_deleted > 0 {
        lines.push(format!("Deleted {}.", counted(erased.quarantine_deleted, "quarantined file")));
    }
    if erased.held.events > 0 {
        lines.push(format!("Left {}; see `sealtrail hold list`.", held(&erased.held)));
    }
    lines.join("\n")
}
