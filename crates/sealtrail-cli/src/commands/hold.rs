//! `sealtrail hold`.

use std::io::{self, Write};

use anyhow::ensure;
use sealtrail::lifecycle::Hold;
use serde_json::json;

use crate::context::Context;
use crate::exit::Exit;
use crate::filters::FilterArgs;
use crate::hashed_calls;
use crate::operator::Operator;
use crate::terminal::{counted, plain, say};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    sealtrail hold add --actor billing --reason \"Case 2026-114\"\n  \
    sealtrail hold list\n  \
    sealtrail hold release 5120 --reason \"Case closed\"")]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Hold the matching events, present and future, and print the hold's number
    #[command(after_help = "Examples:\n  \
        sealtrail hold add --run run-7 --reason \"Case 2026-114\"\n  \
        sealtrail hold add --all --reason \"Audit 2026\"")]
    Add {
        /// Why, for the record
        #[arg(long, value_name = "TEXT")]
        reason: Option<String>,
        #[command(flatten)]
        operator: Operator,
        /// Hold every event
        #[arg(long)]
        all: bool,
        #[command(flatten)]
        filters: Box<FilterArgs>,
    },
    /// List the holds in force
    #[command(after_help = "Examples:\n  sealtrail hold list --json")]
    List {
        /// Print one JSON object a line
        #[arg(long)]
        json: bool,
    },
    /// End a hold
    #[command(after_help = "Examples:\n  sealtrail hold release 5120 --reason \"Case closed\"")]
    Release {
        /// The hold's number, as `hold list` shows it
        id: u64,
        /// Why, for the record
        #[arg(long, value_name = "TEXT")]
        reason: Option<String>,
        #[command(flatten)]
        operator: Operator,
    },
}

impl Args {
    pub(super) fn run(self, context: &Context) -> anyhow::Result<Exit> {
        let log = context.log()?;
        let mut out = io::stdout().lock();
        match self.action {
            Action::Add { reason, operator, all, filters } => {
                let filter = filters.to_filter()?;
                ensure!(all == filter.is_empty(), "give either a filter, such as --run, or --all");
                let hold = log.add_hold(&filter, &operator.name(), &reason.unwrap_or_default())?;
                writeln!(out, "{}", hold.id)?;
                say!("Hold {} covers {} so far.", hold.id, counted(log.count(&filter)?, "event"));
                hashed_calls::note(&log, &filter);
            }
            Action::List { json } => {
                let holds = log.holds()?;
                for hold in &holds {
                    writeln!(
                        out,
                        "{}",
                        if json { json!(hold).to_string() } else { describe(hold) }
                    )?;
                }
                if holds.is_empty() {
                    say!("No hold is in force.");
                }
            }
            Action::Release { id, reason, operator } => {
                log.release_hold(id, &operator.name(), &reason.unwrap_or_default())?;
                say!("Released hold {id}. What it alone kept can expire at the next `maintain`.");
            }
        }
        Ok(Exit::Done)
    }
}

fn describe(hold: &Hold) -> String {
    let flags: Vec<_> =
        hold.filter.pairs().iter().map(|(name, text)| format!("--{name} {text:?}")).collect();
    let covers = if flags.is_empty() { "every event".to_owned() } else { flags.join(" ") };
    let mut text = format!("Hold {}, added {} by {}", hold.id, hold.added, plain(&hold.by));
    text += &format!("\n  covers  {}", plain(&covers));
    if !hold.reason.is_empty() {
        text += &format!("\n  reason  {}", plain(&hold.reason));
    }
    text
}
