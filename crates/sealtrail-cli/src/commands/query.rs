//! `sealtrail query`.

use std::io::Write;

use anyhow::Result;
use sealtrail::{Filter, Group, Log, Scan};
use serde_json::{Map, Value};

use crate::context::Context;
use crate::day::DayArg;
use crate::filters::FilterArgs;
use crate::hashed_calls;
use crate::near_misses;
use crate::terminal::{counted, grouped, say};
use crate::view::{Cell, Column, EventOutput, Format, Screen, Sheet, Table, styles};

const TERMINAL_LIMIT: usize = 50;
const LONGEST_BAR: u64 = 24;

/// Find and count events
///
/// A terminal gets a table of the latest 50. A pipe or a file gets the stored lines, all of them, in log order.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail query --type 'tool.*' --outcome failed --since 2h
  sealtrail query --where 'duration_ms>500' --fields time,resource.id,duration_ms
  sealtrail query --severity error --count-by day
  sealtrail query --run run-42 | jq .event.data")]
pub(crate) struct Args {
    /// Show at most this many [default: the latest 50 in a table on a terminal, else all]
    #[arg(short = 'n', long, value_name = "N")]
    limit: Option<usize>,

    /// Show all of them, also on a terminal
    #[arg(long, conflicts_with = "limit")]
    all: bool,

    /// Newest first; with --count-by, the opposite order
    #[arg(short, long)]
    reverse: bool,

    /// Print how many events match
    #[arg(long, conflicts_with_all = ["count_by", "fields", "limit"])]
    count: bool,

    /// Count for each value of a field (type, actor.id, data.input.path), or each hour or day
    #[arg(long, value_name = "FIELD,…", value_delimiter = ',', conflicts_with = "fields")]
    count_by: Vec<String>,

    #[command(flatten)]
    day: DayArg,

    #[command(flatten)]
    output: EventOutput,

    #[command(flatten)]
    filters: FilterArgs,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let (filter, log) = (self.day.narrow(&self.filters)?, context.log()?);
        let filter = near_misses::with_whole_run_ids(&log, filter)?;
        hashed_calls::note_if_unmatched(&log, &filter)?;
        let mut screen = Screen::in_zone(self.filters.zone());
        let is_paged =
            self.output.format(&screen) == Format::Table && screen.is_terminal() && !self.all;
        let limit = self.limit.unwrap_or(if is_paged { TERMINAL_LIMIT } else { usize::MAX });
        let found = if self.count {
            let count = log.count(&filter)?;
            writeln!(screen, "{count}")?;
            screen.flush()?;
            count > 0
        } else if !self.count_by.is_empty() {
            self.print_counts(&log, &filter, screen, limit)?
        } else if is_paged && self.limit.is_none() && !self.reverse {
            self.print_latest(&log, &filter, screen)?
        } else {
            self.print_events(&log, &filter, screen, limit)?
        };
        if found { Ok(()) } else { near_misses::suggest(&log, &filter) }
    }

    /// A person mostly wants what is new. This and the next two say whether anything matched.
    fn print_latest(self, log: &Log, filter: &Filter, screen: Screen) -> Result<bool> {
        let mut printer = self.output.printer(screen, false)?;
        printer.print_latest(log, filter, TERMINAL_LIMIT)?;
        printer.flush()?;
        let total = log.count(filter)?;
        if total > TERMINAL_LIMIT as u64 {
            let events = counted(total, "event");
            say!(
                "{TERMINAL_LIMIT} of {events}: the latest. --all shows all, --limit N the oldest."
            );
        } else {
            say_how_many(total, total, "event", "");
        }
        Ok(total > 0)
    }

    fn print_events(
        self,
        log: &Log,
        filter: &Filter,
        screen: Screen,
        limit: usize,
    ) -> Result<bool> {
        let format = self.output.format(&screen);
        let scan = if self.reverse { Scan::new().reverse() } else { Scan::new() };
        let entries = log.scan(filter, scan)?;
        let mut printer = self.output.printer(screen, false)?;
        let mut shown = 0;
        let printed = entries.take(limit).try_for_each(|entry| {
            shown += 1;
            printer.print(&entry?)
        });
        // What came before a damaged record is still worth seeing.
        printer.flush()?;
        printed?;
        if format == Format::Table {
            let total = if shown < limit as u64 { shown } else { log.count(filter)? };
            let newest = if self.reverse { "" } else { ", --reverse the newest" };
            say_how_many(shown, total, "event", newest);
        }
        Ok(shown > 0)
    }

    fn print_counts(
        &self,
        log: &Log,
        filter: &Filter,
        mut screen: Screen,
        limit: usize,
    ) -> Result<bool> {
        let fields: Vec<_> = self.count_by.iter().map(|field| field.trim()).collect();
        let mut groups = log.count_by_all_in(filter, &fields, self.filters.zone())?;
        if self.reverse {
            groups.reverse();
        }
        let shown = &groups[..limit.min(groups.len())];
        let titles = [&fields[..], &["count"]].concat();
        match self.output.format(&screen) {
            Format::Jsonl => {
                for Group { values, count, .. } in shown {
                    let cells =
                        values.iter().cloned().map(Value::from).chain([Value::from(*count)]);
                    let row: Map<_, _> =
                        titles.iter().map(|title| title.to_string()).zip(cells).collect();
                    screen.json_line(&serde_json::to_string(&row)?)?;
                }
                screen.flush()?;
            }
            Format::Csv => {
                let mut sheet = Sheet::new(screen, &titles)?;
                for Group { values, count, .. } in shown {
                    let cells = values.iter().cloned().map(Option::unwrap_or_default);
                    sheet.row(&cells.chain([count.to_string()]).collect::<Vec<_>>())?;
                }
                sheet.flush()?;
            }
            Format::Table => {
                let names =
                    fields.iter().map(|field| Column::left(&field.to_uppercase()).cut_to(20));
                let columns = names.chain([Column::right("COUNT"), Column::left("").expendable(1)]);
                let highest = shown.iter().map(|group| group.count).max().unwrap_or(1);
                let rows = shown.iter().map(|group| count_row(group, highest));
                Table::new(columns.collect::<Vec<_>>()).print(&mut screen, rows)?;
                if shown.len() < groups.len() || groups.is_empty() {
                    say_how_many(shown.len() as u64, groups.len() as u64, "value", "");
                }
            }
        }
        Ok(!groups.is_empty())
    }
}

fn count_row(group: &Group, highest: u64) -> Vec<Cell> {
    let name =
        |value: &Option<String>| value.as_ref().map_or_else(|| Cell::faint("(none)"), Cell::plain);
    let bar = "▇".repeat((group.count * LONGEST_BAR).div_ceil(highest.max(1)) as usize);
    let figures = [Cell::count(group.count, styles::PLAIN), Cell::new(bar, styles::NAME)];
    group.values.iter().map(name).chain(figures).collect()
}

fn say_how_many(shown: u64, total: u64, thing: &str, advice: &str) {
    if total == 0 {
        say!("No event matches.");
    } else if shown < total {
        say!("{} of {}. --all shows all of them{advice}.", grouped(shown), counted(total, thing));
    } else {
        say!("{}.", counted(total, thing));
    }
}
