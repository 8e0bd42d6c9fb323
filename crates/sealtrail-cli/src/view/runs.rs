//! The list of runs as a table.

use std::io;

use sealtrail::analysis::{Run, RunStatus};
use sealtrail::catalogue::Elapsed;

use super::cost::cost_cell;
use super::ids::short_id;
use super::{Cell, Column, Screen, Table, marks, styles};

/// On a narrow terminal, the titles get the room of all columns after these.
const LEADING_COLUMNS: usize = 7;

/// What the leading columns may need beside a title, if none of them is for flags.
const BESIDE_TITLE: usize = 68;

/// From this width on, flags have a column. Below it they have a line, for which nothing gives way.
const ROOM_FOR_FLAGS: usize = 130;

/// Prints the runs for a person on a terminal, and in the columns that scripts know elsewhere.
pub(crate) fn print(screen: &mut Screen, runs: &[Run]) -> io::Result<()> {
    if screen.is_terminal() { print_for_person(screen, runs) } else { print_for_pipe(screen, runs) }
}

pub(crate) fn print_for_person(screen: &mut Screen, runs: &[Run]) -> io::Result<()> {
    let is_narrow = screen.is_narrow();
    let has_titles = runs.iter().any(|run| run.title.is_some());
    let has_flag_column =
        screen.width() >= ROOM_FOR_FLAGS && runs.iter().any(|run| !run.flags.is_empty());
    let title_width = screen.width().saturating_sub(BESIDE_TITLE).clamp(24, 36);
    let mut columns = vec![
        Column::left("TITLE").cut_to(if is_narrow { 24 } else { title_width }).expendable(1),
        Column::left("PROJECT").cut_to(10).expendable(2),
        Column::left("STATUS"),
        Column::right("COST").expendable(1),
        Column::left("FLAGS").cut_to(24).expendable(u8::from(!has_flag_column)),
        Column::left("RUN").cut_to(16).cut_in_middle(),
        Column::left(&if is_narrow { "START".to_owned() } else { screen.time_title("START") }),
        Column::left("AGENT").cut_to(14).expendable(3),
        Column::right("DURATION").expendable(4),
        Column::right("TOOLS").expendable(5),
        Column::right("FAILED").expendable(6),
        Column::right("TOKENS").expendable(7),
    ];
    if is_narrow && has_titles {
        columns.truncate(LEADING_COLUMNS);
    }
    let mut table = Table::new(columns);
    let mut ids: Vec<_> = runs.iter().map(|run| run.run_id.as_str()).collect();
    ids.sort_unstable();
    for run in runs {
        let start = screen.moment(run.start);
        let start = start.get(if is_narrow { 11..16 } else { 0..16 }).unwrap_or_default();
        if is_narrow {
            table.heading(screen, Cell::faint(screen.day_with_zone(run.start)))?;
        }
        let flags = marks::of_flags(&run.flags);
        let row = [
            match &run.title {
                Some(title) => Cell::plain(title),
                None => Cell::faint(if has_titles { "(no prompt)" } else { "" }),
            },
            Cell::plain(run.project.as_deref().unwrap_or_default()),
            Cell::of_status(run.status),
            cost_cell(run.cost_usd, run.unpriced_calls, styles::PLAIN),
            if has_flag_column { flags.clone() } else { Cell::default() },
            Cell::new(short_id(&run.run_id, neighbours(&ids, &run.run_id)), styles::NAME),
            Cell::faint(start),
            Cell::faint(run.actor.as_deref().unwrap_or_default()),
            Cell::plain(Elapsed(run.duration_ms).to_string()),
            Cell::count(run.tool_calls, styles::PLAIN),
            Cell::count(run.failures, styles::BAD),
            Cell::count(run.input_tokens.saturating_add(run.output_tokens), styles::PLAIN),
        ];
        table.row(screen, row.into())?;
        if !has_flag_column && !run.flags.is_empty() {
            table.across(screen, Cell::new(format!("  {}", flags.text), flags.style))?;
        }
    }
    table.flush(screen)
}

/// The ids next to `id` among the `sorted` ones, which are those that start most like it.
fn neighbours<'a>(sorted: &'a [&str], id: &str) -> impl Iterator<Item = &'a str> {
    let at = sorted.partition_point(|other| *other < id);
    sorted.iter().skip(at.saturating_sub(1)).take(3).copied()
}

fn print_for_pipe(screen: &mut Screen, runs: &[Run]) -> io::Result<()> {
    let mut table = Table::new([
        Column::left("RUN"),
        Column::left(&screen.time_title("START")),
        Column::right("DURATION"),
        Column::right("EVENTS"),
        Column::right("TOOLS"),
        Column::right("TOKENS"),
        Column::right("FAILED"),
        Column::left("END"),
        Column::left("ACTOR"),
        Column::left("PROMPT"),
    ]);
    for run in runs {
        let row = [
            Cell::new(&run.run_id, styles::NAME),
            Cell::faint(screen.moment(run.start).get(..16).unwrap_or_default()),
            Cell::plain(Elapsed(run.duration_ms).to_string()),
            Cell::count(run.events, styles::PLAIN),
            Cell::count(run.tool_calls, styles::PLAIN),
            Cell::count(run.input_tokens.saturating_add(run.output_tokens), styles::PLAIN),
            Cell::count(run.failures, styles::BAD),
            if run.status == RunStatus::Open {
                Cell::default()
            } else {
                Cell::of_status(run.status)
            },
            Cell::plain(run.actor.as_deref().unwrap_or_default()),
            Cell::plain(run.title.as_deref().unwrap_or_default()),
        ];
        table.row(screen, row.into())?;
    }
    table.flush(screen)
}
