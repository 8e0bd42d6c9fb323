//! `sealtrail runs`.

use std::io::Write;

use anyhow::Result;
use sealtrail::catalogue::Elapsed;
use sealtrail::report::{Run, RunStatus};
use serde_json::Value;

use crate::context::Context;
use crate::filters::FilterArgs;
use crate::terminal::{counted, say};
use crate::view::{Cell, Column, Format, Screen, Sheet, Table, moment, styles};

const TERMINAL_LIMIT: usize = 20;

/// List runs, with their duration, tool calls, tokens and failures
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
    filters: FilterArgs,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let mut screen = Screen::new();
        let format =
            Format::or_default(self.json.then_some(Format::Jsonl).or(self.format), &screen);
        let is_paged = format == Format::Table && screen.is_terminal() && !self.all;
        let limit = self.limit.or(is_paged.then_some(TERMINAL_LIMIT));
        let filter = self.filters.to_filter()?;
        let found = context.log()?.runs(&filter, limit)?;
        match format {
            Format::Jsonl => {
                for run in &found.runs {
                    screen.json_line(&serde_json::to_string(run)?)?;
                }
                screen.flush()?;
            }
            Format::Csv => print_sheet(screen, &found.runs)?,
            Format::Table => {
                table().print(&mut screen, found.runs.iter().map(row))?;
                if found.more {
                    let shown = counted(found.runs.len() as u64, "run");
                    say!("The latest {shown}; there are more. --all shows them.");
                } else if found.runs.is_empty() {
                    say!("No run matches.");
                }
            }
        }
        Ok(())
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

fn table() -> Table {
    Table::new([
        Column::left("RUN").cut_to(9),
        Column::left("START (UTC)"),
        Column::right("DURATION"),
        Column::right("EVENTS"),
        Column::right("TOOLS"),
        Column::right("TOKENS"),
        Column::right("FAILED"),
        Column::left("END").expendable(3),
        Column::left("ACTOR").cut_to(11).expendable(2),
        Column::left("PROMPT").cut_to(20).expendable(1),
    ])
}

fn row(run: &Run) -> [Cell; 10] {
    [
        Cell::new(&run.run_id, styles::NAME),
        Cell::faint(moment(run.start).get(..16).unwrap_or_default()),
        Cell::plain(Elapsed(run.duration_ms).to_string()),
        Cell::count(run.events, styles::PLAIN),
        Cell::count(run.tool_calls, styles::PLAIN),
        Cell::count(run.input_tokens.saturating_add(run.output_tokens), styles::PLAIN),
        Cell::count(run.failures, styles::BAD),
        match run.status {
            RunStatus::Open => Cell::default(),
            RunStatus::Ok => Cell::new("ok", styles::GOOD),
            RunStatus::Failed => Cell::new("failed", styles::BAD),
        },
        Cell::plain(run.actor.as_deref().unwrap_or_default()),
        Cell::plain(run.title.as_deref().unwrap_or_default()),
    ]
}
