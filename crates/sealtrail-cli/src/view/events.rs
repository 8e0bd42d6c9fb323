//! Printing events, for `query` and `tail`.

use std::borrow::Cow;
use std::io::{self, Write};

use anyhow::{Result, bail};
use sealtrail::json::JsonWriter;
use sealtrail::{Entry, Event, Json, JsonRef};

use super::{Cell, Column, Format, Screen, Sheet, Table, moment, styles};

#[rustfmt::skip]
const CSV_FIELDS: [&str; 13] = [
    "seq", "time", "type", "severity", "actor.id", "resource.id", "outcome", "duration_ms",
    "run_id", "session_id", "request_id", "id", "summary",
];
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
                let columns = [
                    Column::right("SEQ").expendable(2).at_least(room(6)),
                    Column::left("TIME (UTC)"),
                    Column::left("RUN").cut_to(9).expendable(3).at_least(room(9)),
                    Column::left("TYPE").cut_to(20).expendable(1).at_least(room(20)),
                    Column::left("SUMMARY").cut_to(36).at_least(room(100)),
                ];
                Sink::Table(screen, Table::new(columns))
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
            Sink::Table(screen, table) if self.fields.is_empty() => {
                table.row(screen, overview(&record, screen.is_terminal()))
            }
            Sink::Table(screen, table) => {
                table.row(screen, values.map(text).map(Cell::plain).collect())
            }
        }?;
        Ok(())
    }

    pub(crate) fn flush(&mut self) -> io::Result<()> {
        match &mut self.sink {
            Sink::Lines(screen) => screen.flush(),
            Sink::Table(screen, table) => table.flush(screen),
            Sink::Sheet(sheet) => sheet.flush(),
        }
    }
}

fn value<'a>(record: &'a Json, path: &str) -> Option<JsonRef<'a>> {
    if RECORD_FIELDS.contains(&path) { record.get(path) } else { record.get("event")?.at(path) }
}

fn text(value: Option<JsonRef<'_>>) -> Cow<'_, str> {
    value.filter(|value| !value.is_null()).map(JsonRef::to_text).unwrap_or_default()
}

fn overview(record: &Json, is_terminal: bool) -> Vec<Cell> {
    let field = |path| text(value(record, path));
    let style = styles::of_severity(field("severity").parse().unwrap_or_default());
    let mut run = Cell::faint(field("run_id"));
    if is_terminal && run.width() > 20 {
        // The start of a long id is enough to tell runs apart, and for `replay`.
        run = Cell::faint(run.fitted(9));
    }
    vec![
        Cell::faint(field("seq")),
        Cell::faint(moment(field("time").parse().ok())),
        run,
        Cell::new(field("type"), if style == styles::PLAIN { styles::NAME } else { style }),
        Cell::new(field("summary"), style),
    ]
}
