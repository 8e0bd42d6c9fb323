//! Showing answers: on a terminal as tables that fit, elsewhere as JSON lines or CSV.

mod cell;
mod events;
mod screen;
mod sheet;
mod table;
mod timeline;

pub(super) use cell::{Cell, moment, styles};
pub(super) use events::{EventOutput, EventPrinter};
pub(super) use screen::Screen;
pub(super) use sheet::Sheet;
pub(super) use table::{Column, Table};
pub(super) use timeline::Timeline;

/// How a list is printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Format {
    Table,
    #[value(alias = "json")]
    Jsonl,
    Csv,
}

impl Format {
    pub(super) fn or_default(chosen: Option<Format>, screen: &Screen) -> Format {
        chosen.unwrap_or(if screen.is_terminal() { Format::Table } else { Format::Jsonl })
    }
}
