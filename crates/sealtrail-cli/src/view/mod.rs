//! Showing answers: on a terminal as tables that fit, elsewhere as JSON lines or CSV.

mod alerts;
mod cell;
mod conversation;
pub(crate) mod cost;
mod diff;
mod events;
mod ids;
pub(crate) mod marks;
mod overview;
mod paragraph;
pub(crate) mod record;
pub(crate) mod runs;
mod screen;
mod sheet;
mod table;
mod timeline;
mod tree;
pub(crate) mod wrap;

pub(crate) use alerts::AlertPrinter;
pub(crate) use cell::{Cell, styles};
pub(crate) use conversation::{Conversation, Extent};
pub(crate) use events::EventOutput;
pub(crate) use paragraph::Paragraph;
pub(crate) use screen::Screen;
pub(crate) use sheet::Sheet;
pub(crate) use table::{Column, Table};
pub(crate) use timeline::Timeline;

/// The options of a command whose answer is no list.
#[derive(clap::Args)]
pub(crate) struct TextOrJson {
    /// How to print [default: text]
    #[arg(long, value_enum)]
    format: Option<DocumentFormat>,

    /// Print one JSON object
    #[arg(long, conflicts_with = "format")]
    json: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum DocumentFormat {
    #[value(alias = "table")]
    Text,
    #[value(alias = "jsonl")]
    Json,
}

impl TextOrJson {
    pub(crate) fn is_json(&self) -> bool {
        self.json || self.format == Some(DocumentFormat::Json)
    }
}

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
