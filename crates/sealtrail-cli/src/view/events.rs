//! Printing events, for `query` and `tail`.

use std::io::{self, Write};

use anyhow::{Result, bail};
use sealtrail::json::JsonWriter;
use sealtrail::{Entry, Event, Filter, Json, JsonRef, Log, Scan};

use super::overview::{Overview, text};
use super::{Cell, Column, Format, Screen, Sheet, Table};

#[rustfmt::skip]
const CSV_FIELDS: [&str; 13] = [
    "seq", "time", "type", "severity", "actor.id", "resource.id", "outcome", "duration_ms",
    "run_id", "session_id", "request_id", "id", "summary",
];
/// If the latest events take more than this, they are read a second time rather than kept.
const MOST_HELD_BYTES: usize = 16 << 20;
/// What `--fields` takes from the record around the event.
const RECORD_FIELDS: [&str; 3] = ["seq", "recorded", "class"];

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct EventOutput {
    /// How to print [default: table on a terminal, else jsonl: the stored lines]
    #[arg(long, value_enum)]
    format: Option<Format>,

    /// The same as --format jsonl
    #[arg(long, conflicts_with = "format")]
    json: bool,

    /// Print only these: paths in the event (actor.id, data.input.path), seq, recorded or class
    #[arg(long, value_name = "PATH,…", value_delimiter = ',', value_parser = field_path)]
    fields: Vec<String>,
}

fn field_path(path: &str) -> Result<String> {
    let path = path.trim();
    let top = path.split('.').next().unwrap_or_default();
    if !Event::FIELDS.contains(&top) && !RECORD_FIELDS.contains(&path) {
        let with_id = format!("{top}_id");
        if Event::FIELDS.contains(&&*with_id) {
            return Ok(with_id);
        }
        bail!(
            "events have no such field; `sealtrail schema --fields` lists them, and those of the payload start with `data.`"
        );
    }
    Ok(path.to_owned())
}

impl EventOutput {
    pub(crate) fn format(&self, screen: &Screen) -> Format {
        Format::or_default(self.json.then_some(Format::Jsonl).or(self.format), screen)
    }

    /// `follows` says that more events will come after the first are shown.
    pub(crate) fn printer(self, screen: Screen, follows: bool) -> io::Result<EventPrinter> {
        let (format, mut fields) = (self.format(&screen), self.fields);
        let room = |width| if follows { width } else { 0 };
        let sink = match format {
            Format::Jsonl => Sink::Lines(screen),
            Format::Csv => {
                if fields.is_empty() {
                    fields = CSV_FIELDS.map(str::to_owned).into();
                }
                Sink::Sheet(Box::new(Sheet::new(screen, &fields)?))
            }
            Format::Table if fields.is_empty() => {
                let overview = Overview::new(&screen, follows);
                Sink::Overview(screen, overview)
            }
            Format::Table => {
                let column = |path: &String| Column::left(path).cut_to(20).at_least(room(20));
                Sink::Table(screen, Table::new(fields.iter().map(column).collect::<Vec<_>>()))
            }
        };
        Ok(EventPrinter { sink, fields })
    }
}

pub(crate) struct EventPrinter {
    sink: Sink,
    fields: Vec<String>,
}

enum Sink {
    Lines(Screen),
    Overview(Screen, Overview),
    Table(Screen, Table),
    Sheet(Box<Sheet>),
}

impl EventPrinter {
    pub(crate) fn print(&mut self, entry: &Entry) -> Result<()> {
        if let (Sink::Lines(screen), []) = (&mut self.sink, &*self.fields) {
            return Ok(screen.json_line(entry.line())?);
        }
        let record = Json::parse_with(entry.line(), sealtrail::json::ParseOptions::deepest())?;
        let values = self.fields.iter().map(|path| value(&record, path));
        match &mut self.sink {
            Sink::Lines(screen) => {
                let mut out = JsonWriter::new();
                out.object(|out| {
                    for (path, value) in self.fields.iter().zip(values) {
                        match value {
                            Some(value) => out.key(path).value(value),
                            None => out.key(path).null(),
                        }
                    }
                });
                screen.json_line(&out.into_string())
            }
            Sink::Sheet(sheet) => sheet.row(&values.map(text).collect::<Vec<_>>()),
            Sink::Overview(screen, overview) => overview.print(screen, &record),
            Sink::Table(screen, table) => {
                let cells = self.fields.iter().zip(values).map(|(path, it)| cell(screen, path, it));
                let row = cells.collect();
                table.row(screen, row)
            }
        }?;
        Ok(())
    }

    /// Prints the last `count` matches, oldest first, and gives the position of the last.
    pub(crate) fn print_latest(
        &mut self,
        log: &Log,
        filter: &Filter,
        count: usize,
    ) -> Result<Option<u64>> {
        let (mut held, mut bytes, mut oldest) = (Vec::new(), 0, None);
        for entry in log.scan(filter, Scan::new().reverse())?.take(count) {
            let entry = entry?;
            bytes += entry.line().len();
            if held.is_empty() || bytes <= MOST_HELD_BYTES {
                held.push(entry);
            } else {
                oldest = Some(entry.seq());
            }
        }
        if let Some((oldest, first_held)) = oldest.zip(held.last()) {
            let mut earlier = Scan::new().before(first_held.seq());
            if let Some(previous) = oldest.checked_sub(1) {
                earlier = earlier.after(previous);
            }
            log.scan(filter, earlier)?.try_for_each(|entry| self.print(&entry?))?;
        }
        held.iter().rev().try_for_each(|entry| self.print(entry))?;
        Ok(held.first().map(|entry| entry.seq()))
    }

    pub(crate) fn flush(&mut self) -> io::Result<()> {
        match &mut self.sink {
            Sink::Lines(screen) => screen.flush(),
            Sink::Overview(screen, overview) => overview.flush(screen),
            Sink::Table(screen, table) => table.flush(screen),
            Sink::Sheet(sheet) => sheet.flush(),
        }
    }
}

fn cell(screen: &Screen, path: &str, value: Option<JsonRef<'_>>) -> Cell {
    let stored = text(value);
    if matches!(path, "time" | "recorded") && !screen.is_in_utc() {
        return Cell::plain(screen.moment(stored.parse().ok()));
    }
    Cell::plain(stored)
}

fn value<'a>(record: &'a Json, path: &str) -> Option<JsonRef<'a>> {
    if RECORD_FIELDS.contains(&path) { record.get(path) } else { record.get("event")?.at(path) }
}
