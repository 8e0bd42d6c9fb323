//! `sealtrail runs`.

use std::io::Write;

use anyhow::Result;
use sealtrail::analysis::Run;
use serde_json::Value;

use crate::context::Context;
use crate::day::DayArg;
use crate::filters::FilterArgs;
use crate::hashed_calls;
use crate::near_misses;
use crate::terminal::{counted, say};
use crate::view::{self, Format, Screen, Sheet};

const TERMINAL_LIMIT: usize = 20;

/// List runs, with their title, project, status, cost and flags
///
/// The run with the latest activity comes first. Filters choose the runs that have a matching
/// event; the figures always cover the whole run.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail runs
  sealtrail runs --since 2h --outcome failed
  sealtrail runs --resource Bash --text 'rm -rf'
  sealtrail runs --format csv > runs.csv")]
pub(crate) struct Args {
    /// Show at most this many [default: 20 in a table on a terminal, else all]
    #[arg(short = 'n', long, value_name = "N")]
    limit: Option<usize>,

    /// Show all of them, also on a terminal
    #[arg(long, conflicts_with = "limit")]
    all: bool,

    /// How to print [default: table on a terminal, else jsonl]
    #[arg(long, value_enum)]
    format: Option<Format>,

    /// The same as --format jsonl
    #[arg(long, conflicts_with = "format")]
    json: bool,

    #[command(flatten)]
    day: DayArg,

    #[command(flatten)]
    filters: FilterArgs,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let mut screen = Screen::in_zone(self.filters.zone());
        let format =
            Format::or_default(self.json.then_some(Format::Jsonl).or(self.format), &screen);
        let is_paged = format == Format::Table && screen.is_terminal() && !self.all;
        let limit = self.limit.or(is_paged.then_some(TERMINAL_LIMIT));
        let filter = self.day.narrow(&self.filters)?;
        let log = context.log()?;
        let filter = near_misses::with_whole_run_ids(&log, filter)?;
        hashed_calls::note_if_unmatched(&log, &filter)?;
        let found = log.runs(&filter, limit)?;
        match format {
            Format::Jsonl => {
                for run in &found.runs {
                    screen.json_line(&serde_json::to_string(run)?)?;
                }
                screen.flush()?;
            }
            Format::Csv => print_sheet(screen, &found.runs)?,
            Format::Table => {
                view::runs::print(&mut screen, &found.runs)?;
                if found.more {
                    let shown = counted(found.runs.len() as u64, "run");
                    say!("The latest {shown}; there are more. --all shows them.");
                } else if found.runs.is_empty() {
                    say!("No run matches.");
                }
            }
        }
        if found.runs.is_empty() { near_misses::suggest(&log, &filter) } else { Ok(()) }
    }
}

fn print_sheet(screen: Screen, runs: &[Run]) -> Result<()> {
    let members = |run| serde_json::to_value(run).and_then(serde_json::from_value);
    let blank = Run::default();
    let titles: serde_json::Map<String, Value> = members(&blank)?;
    let mut sheet = Sheet::new(screen, &titles.keys().collect::<Vec<_>>())?;
    for run in runs {
        let text = |value| match value {
            Value::String(text) => text,
            Value::Null => String::new(),
            Value::Array(items) => {
                items.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(" ")
            }
            other => other.to_string(),
        };
        sheet.row(&members(run)?.into_values().map(text).collect::<Vec<_>>())?;
    }
    Ok(sheet.flush()?)
}
