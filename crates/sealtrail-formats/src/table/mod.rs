//! CSV and TSV, as spreadsheets save them. A row is an event, or a record of a known export.

mod cells;
mod conventions;
mod durations;
mod event;
mod header;
mod numbers;
mod probe;
mod rows;
mod tree;

use std::collections::VecDeque;
use std::io;

use sealtrail_event::catalogue::{self, Shape};
use sealtrail_event::text::BYTE_ORDER_MARK;
use sealtrail_event::{Event, Json};

use crate::context::{Cause, Context};
use crate::format::Format;
use crate::formats::exports;
use crate::input::{self, Frame};
use crate::panics;
use conventions::Conventions;
use header::Header;
pub(crate) use probe::{Layout, Probe};
use rows::Rows;

/// So much memory may go to rows that wait for a later one to tell how they are read.
const MOST_WAITING_BYTES: usize = 32 << 20;

/// Twice as many as a spreadsheet has.
const MOST_COLUMNS: usize = 32_768;

/// What a row gave.
pub(crate) enum Row {
    Event(Box<Event>),
    /// A value for the dialects.
    Export(Json),
    Rejected(Cause),
}

pub(crate) struct Table<'a> {
    rows: Rows<'a>,
    separator: char,
    /// `None` until the first row has been read.
    header: Option<Header>,
    conventions: Conventions,
    waiting: VecDeque<Frame<Vec<String>>>,
    waiting_bytes: usize,
    has_rows: bool,
    /// How the source ended. That is told once no row waits any more.
    ending: Option<io::Result<()>>,
}

impl<'a> Table<'a> {
    /// `rows` start with the header.
    fn new(rows: Rows<'a>, separator: char, context: &Context) -> Self {
        Table {
            rows,
            separator,
            header: None,
            conventions: Conventions::new(separator, context),
            waiting: VecDeque::new(),
            waiting_bytes: 0,
            has_rows: false,
            ending: None,
        }
    }

    /// Sets the line of `context` to that of the row.
    pub(crate) fn next(&mut self, context: &mut Context) -> io::Result<Option<Row>> {
        while self.ending.is_none() && (self.waiting.is_empty() || self.conventions.are_in_doubt())
        {
            match self.rows.next() {
                Ok(Some(frame)) => self.take(frame, context)?,
                Ok(None) => self.ending = Some(Ok(())),
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    if !self.waiting.is_empty() {
                        context.notice(
                            "rows wait for a date or number that shows how theirs are read; \
                             `--date-order` and `--decimal` say so at once",
                        );
                    }
                    return Err(error);
                }
                Err(error) => self.ending = Some(Err(error)),
            }
        }
        self.waiting_bytes = 0;
        let Some(Frame { line, value }) = self.waiting.pop_front() else {
            if !self.has_rows {
                context.notice("the table has a header and no rows");
            }
            return self.ending.take().transpose().map(|_| None);
        };
        context.line = line;
        self.has_rows = true;
        let row = value.and_then(|cells| panics::catch(|| self.read(&cells, context))?);
        Ok(Some(row.unwrap_or_else(Row::Rejected)))
    }

    /// Has a row wait for its turn, unless it holds no event.
    fn take(&mut self, frame: Frame<Vec<u8>>, context: &mut Context) -> io::Result<()> {
        context.line = frame.line;
        let row = frame.value.and_then(|bytes| self.split(&bytes, context));
        match (&self.header, &row) {
            (_, Ok(cells)) if cells.iter().all(|cell| cell.trim().is_empty()) => return Ok(()),
            (None, Ok(names)) => {
                self.header = Some(Header::new(names));
                return Ok(());
            }
            (None, Err(cause)) => return Err(input::refusal(format!("the header: {cause}"))),
            (Some(header), Ok(cells)) if header.is_repeated_by(cells) => {
                context.notice("a row that repeats the header was left out");
                return Ok(());
            }
            (Some(header), Ok(cells)) => {
                self.conventions.learn_from_time(&event::time_of(header, cells), context);
                for (column, cell) in header.columns.iter().zip(cells) {
                    if column.field.is_some_and(|field| field.shape == Shape::Number) {
                        self.conventions.learn_from_number(cell);
                    }
                    self.waiting_bytes += cell.len();
                }
                self.waiting_bytes += cells.len() * size_of::<String>();
            }
            (Some(_), Err(cause)) => self.waiting_bytes += cause.len(),
        }
        if self.waiting_bytes > MOST_WAITING_BYTES && self.conventions.are_in_doubt() {
            self.conventions.stop_learning();
        }
        self.waiting.push_back(Frame { line: frame.line, value: row });
        Ok(())
    }

    fn split(&self, bytes: &[u8], context: &mut Context) -> Result<Vec<String>, Cause> {
        let (text, assumption) = input::decode(bytes);
        assumption.into_iter().for_each(|text| context.notice(text));
        // Joining files leaves their marks in the middle, and DOS ends a file with 0x1a.
        let text = text.trim_start_matches(BYTE_ORDER_MARK).trim_end_matches('\u{1a}');
        let most = self.header.as_ref().map_or(MOST_COLUMNS, |header| header.columns.len());
        let mut cells = cells::split(text, self.separator);
        let row = cells.by_ref().take(most).collect();
        if cells.any(|cell| !cell.is_empty()) {
            return Err("the row has more cells than the header has names; put quotes around a \
                        cell that holds the separator"
                .to_owned());
        }
        Ok(row)
    }

    fn read(&self, cells: &[String], context: &mut Context) -> Result<Row, Cause> {
        let header = self.header.as_ref().ok_or("the table has no header")?;
        if context.options.format.is_some_and(|format| format != Format::CSV) {
            return Ok(Row::Export(event::record(header, cells, context)));
        }
        // No export has a column of that name, so our own tables are spared the attempt.
        if !header.columns.iter().any(|column| column.key == "time") {
            let record = event::record(header, cells, context);
            if exports::is_record(record.root()) {
                return Ok(Row::Export(record));
            }
        }
        let event = event::event(header, cells, &self.conventions, context)?;
        if cells.len() < header.columns.len() {
            context.notice("rows with fewer cells than the header were read as ending in blanks");
        }
        // Projects are full of tables that have times and are no logs.
        context.is_log |= event.time.is_some()
            && header.has("type")
            && event.kind != "system.event"
            && catalogue::find(&event.kind).is_some();
        context.format = Format::CSV.name();
        context.is_hashed = false;
        Ok(Row::Event(Box::new(event)))
    }
}
