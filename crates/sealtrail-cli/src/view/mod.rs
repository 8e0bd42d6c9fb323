//! Showing answers: on a terminal as tables that fit, elsewhere as JSON lines or CSV.

mod cell;
pub(crate) mod cost;
mod events;
mod screen;
mod sheet;
mod table;
mod timeline;

pub(crate) use cell::{Cell, moment, styles};
pub(crate) use events::{EventOutput, EventPrinter};
pub(crate) use screen::Screen;
pub(crate) use sheet::Sheet;
pub(crate) use table::{Column, Table};
pub(crate) use timeline::Timeline;

/// How a list is printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    Table,
    #[value(alias = "json")]
    Jsonl,
    Csv,
}

impl Format {
    pub(crate) fn or_default(chosen: Option<Format>, screen: &Screen) -> Format {
        chosen.unwrap_or(if screen.is_terminal() { Format::Table } else { Format::Jsonl })
    }
}
