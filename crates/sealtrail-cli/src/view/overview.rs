//! The table of events that `query` and `tail` show unless they are asked for fields.

use std::borrow::Cow;
use std::io;

use sealtrail::{Json, JsonRef, Timestamp};

use super::ids::short_id;
use super::{Cell, Column, Screen, Table, marks, styles};

/// From this width on, a terminal has room for the runs' ids too.
const WIDE: usize = 130;
/// What stands in for content under the `hashes` policy starts so.
const DIGEST_START: &str = "[DIGEST_";
const DIGEST_DIGITS_SHOWN: usize = 8;

/// Which columns there are depends on the width alone, so that they stay where the eye expects them.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Layout {
    Pipe,
    /// The date is a heading, and the summary has the rest of the row.
    Narrow,
    Medium,
    Wide,
}

pub(super) struct Overview {
    table: Table,
    layout: Layout,
}

impl Overview {
    /// `follows` keeps room for rows that have not come yet.
    pub(super) fn new(screen: &Screen, follows: bool) -> Overview {
        let layout = match screen.width() {
            _ if !screen.is_terminal() => Layout::Pipe,
            _ if screen.is_narrow() => Layout::Narrow,
            ..WIDE => Layout::Medium,
            _ => Layout::Wide,
        };
        let room = |width| if follows { width } else { 0 };
        let seq = Column::right("SEQ").at_least(room(6));
        let time = Column::left(&screen.time_title("TIME"));
        let run = Column::left("RUN").cut_to(20).cut_in_middle().expendable(1).at_least(room(9));
        let kind = Column::left("TYPE").cut_to(20).at_least(room(20));
        let title = if layout == Layout::Pipe { "SUMMARY" } else { "  SUMMARY" };
        let summary = Column::left(title).cut_to(48).at_least(room(100));
        let columns = match layout {
            Layout::Narrow => vec![seq, Column::left("TIME"), summary],
            Layout::Medium => vec![seq, time, kind, summary],
            Layout::Pipe | Layout::Wide => vec![seq, time, run, kind, summary],
        };
        Overview { table: Table::new(columns), layout }
    }

    pub(super) fn print(&mut self, screen: &mut Screen, record: &Json) -> io::Result<()> {
        let field = |key| text(record.get("event").and_then(|event| event.get(key)));
        let severity = field("severity").parse().unwrap_or_default();
        let style = styles::of_severity(severity);
        let time: Option<Timestamp> = field("time").parse().ok();
        let seq = Cell::faint(text(record.get("seq")));
        let moment = Cell::faint(screen.moment(time));
        let kind =
            Cell::new(field("type"), if style == styles::PLAIN { styles::NAME } else { style });
        let run = field("run_id");
        if self.layout == Layout::Pipe {
            let summary = Cell::new(field("summary"), style);
            return self.table.row(screen, vec![seq, moment, Cell::faint(run), kind, summary]);
        }
        // A summary ends with the outcome, which is the first thing to be cut.
        let mark =
            marks::of_trouble(field("outcome").parse().ok(), severity).unwrap_or(Cell::blank(2));
        let words = with_short_digests(&field("summary"));
        let style = if style == styles::PLAIN { mark.style } else { style };
        let summary = Cell::new(mark.text + &words, style);
        let row = match self.layout {
            Layout::Narrow => {
                self.table.heading(screen, Cell::faint(screen.day_with_zone(time)))?;
                vec![seq, Cell::faint(screen.clock(time)), summary]
            }
            Layout::Medium => vec![seq, moment, kind, summary],
            _ => vec![seq, moment, Cell::faint(short_id(&run, [])), kind, summary],
        };
        self.table.row(screen, row)
    }

    pub(super) fn flush(&mut self, screen: &mut Screen) -> io::Result<()> {
        self.table.flush(screen)
    }
}

pub(super) fn text(value: Option<JsonRef<'_>>) -> Cow<'_, str> {
    value.filter(|value| !value.is_null()).map(JsonRef::to_text).unwrap_or_default()
}

/// A whole digest fills a row, and a summary has room for only a part of the length after it.
fn with_short_digests(summary: &str) -> String {
    let mut pieces = summary.split(DIGEST_START);
    let mut short = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        short += DIGEST_START;
        match split_digest(piece) {
            Some((digits, rest)) => short += &format!("{digits}…]{rest}"),
            None => short += piece,
        }
    }
    short
}

/// The first digits of a digest, and the words after its length.
fn split_digest(text: &str) -> Option<(&str, &str)> {
    let (digits, after) = text.split_once("] (")?;
    let (length, rest) = after.split_once([')', '…'])?;
    let is_digest = digits.len() == 32 && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    let unit = length.trim_start_matches(|character: char| character.is_ascii_digit());
    (is_digest && " bytes".starts_with(unit)).then(|| (&digits[..DIGEST_DIGITS_SHOWN], rest))
}
