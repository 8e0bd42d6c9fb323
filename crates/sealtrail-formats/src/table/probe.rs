//! Tells a table from JSON by its first lines, and finds its header and separator.

use std::io::{self, Cursor, Read};
use std::mem;

use memchr::memchr2;
use sealtrail_event::text::BYTE_ORDER_MARK;

use super::rows::Rows;
use super::{Table, cells, header};
use crate::context::Context;
use crate::format::Format;
use crate::input::{self, Bytes, overrun, refusal};

const SEPARATORS: [char; 4] = ['|', '\t', ';', ','];

/// The header must be among so many lines with text, and so many bytes.
const MOST_LINES: usize = 50;
const MOST_BYTES: usize = 128 << 10;

const NO_HEADER: &str = "if this is a table, it needs a header row with a column named `time` or \
                         `type`, and commas, semicolons or tabs between its cells";

/// What a text turned out to be.
pub(crate) enum Layout<'a> {
    Json(Bytes<'a>),
    Table(Box<Table<'a>>),
}

/// A line that may be the header.
#[derive(Clone, Copy)]
struct Candidate {
    offset: usize,
    line: u64,
    separator: char,
    known_columns: usize,
    has_title: bool,
}

/// A text whose first lines have yet to tell what it is.
pub(crate) struct Probe<'a> {
    source: Bytes<'a>,
    /// What has been taken from `source`.
    head: Vec<u8>,
    has_ended: bool,
    /// Where the next line starts, and its number.
    offset: usize,
    line: u64,
    lines_with_text: usize,
    lines_with_cells: usize,
    /// What a line such as `sep=;` said.
    stated_separator: Option<char>,
    best: Option<Candidate>,
}

impl<'a> Probe<'a> {
    pub(crate) fn new(source: Bytes<'a>) -> Self {
        Probe {
            source,
            head: Vec::new(),
            has_ended: false,
            offset: 0,
            line: 1,
            lines_with_text: 0,
            lines_with_cells: 0,
            stated_separator: None,
            best: None,
        }
    }

    /// Reads no further than it must. After `WouldBlock` it may be called again.
    pub(crate) fn decide(&mut self, context: &mut Context) -> io::Result<Layout<'a>> {
        let format = context.options.format;
        let must_be_table = format == Some(Format::CSV);
        while !self.has_seen_enough() {
            let rest = self.head.get(self.offset..).unwrap_or_default();
            let text = rest.strip_prefix(BYTE_ORDER_MARK.as_bytes()).unwrap_or(rest);
            let opens_json = matches!(text.trim_ascii_start(), [b'{' | b'[', ..]);
            // `append` answers each line at once, whatever is on it.
            if format == Some(Format::SEALTRAIL) || (opens_json && !must_be_table) {
                return Ok(Layout::Json(self.text_from(0)));
            }
            match memchr2(b'\n', b'\r', rest) {
                Some(length) => self.judge_line(length),
                None if !self.has_ended => self.fill()?,
                None if rest.is_empty() => break,
                None => self.judge_line(rest.len()),
            }
        }
        if let Some(header) = self.best {
            if header.has_title {
                context.notice("the lines above the table's header were left out");
            }
            let text = self.text_from(header.offset);
            let limit = context.options.max_value_bytes;
            let rows = Rows::new(text, header.separator, header.line, limit);
            return Ok(Layout::Table(Box::new(Table::new(rows, header.separator, context))));
        }
        if self.lines_with_text > 0 && (must_be_table || is_named_like_table(context)) {
            return Err(refusal(NO_HEADER));
        }
        if self.lines_with_cells > 1 {
            context.notice(NO_HEADER);
        }
        Ok(Layout::Json(self.text_from(0)))
    }

    /// A line with one known name may be a title, so the next has its chance too.
    fn has_seen_enough(&self) -> bool {
        self.best.is_some_and(|best| best.known_columns > 1 || self.line > best.line + 2)
            || self.lines_with_text >= MOST_LINES
            || self.head.len() > MOST_BYTES
    }

    fn judge_line(&mut self, length: usize) {
        let offset = self.offset;
        let bytes = self.head.get(offset..offset + length).unwrap_or_default();
        let bare = bytes.strip_prefix(BYTE_ORDER_MARK.as_bytes()).unwrap_or(bytes);
        let (text, _) = input::decode(bare);
        if let Some(separator) = stated_separator(&text) {
            self.stated_separator = Some(separator);
        } else if !text.trim().is_empty() {
            let separators = self.stated_separator.map_or(SEPARATORS.to_vec(), |one| vec![one]);
            let candidates = separators.into_iter().filter_map(|separator| {
                let names: Vec<_> = cells::split(&text, separator).collect();
                Some(Candidate {
                    offset: offset + bytes.len() - bare.len(),
                    line: self.line,
                    separator,
                    known_columns: header::known_columns(&names)?,
                    has_title: self.lines_with_text > 0,
                })
            });
            // Of equals, the last is taken.
            self.best = candidates.chain(self.best).max_by_key(|it| it.known_columns);
            self.lines_with_text += 1;
            self.lines_with_cells += usize::from(text.contains(SEPARATORS));
        }
        let is_second_half = length == 0
            && self.head.get(offset.saturating_sub(1)..=offset) == Some(b"\r\n".as_slice());
        self.line += u64::from(!is_second_half);
        self.offset += length + 1;
    }

    fn fill(&mut self) -> io::Result<()> {
        let mut chunk = [0; 4096];
        match self.source.read(&mut chunk) {
            Ok(0) => self.has_ended = true,
            Ok(count) => self.head.extend(chunk.get(..count).ok_or_else(overrun)?),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn text_from(&mut self, offset: usize) -> Bytes<'a> {
        let mut head = Cursor::new(mem::take(&mut self.head));
        head.set_position(offset as u64);
        let rest = mem::replace(&mut self.source, Box::new(io::empty()));
        if self.has_ended { Box::new(head) } else { Box::new(head.chain(rest)) }
    }
}

/// Excel's line `sep=;`.
fn stated_separator(line: &str) -> Option<char> {
    let (key, value) = line.trim_start_matches('"').split_once('=')?;
    let separator = value.chars().next()?;
    let is_usable = separator == '\t' || (separator.is_ascii_punctuation() && separator != '"');
    (key.eq_ignore_ascii_case("sep") && is_usable).then_some(separator)
}

fn is_named_like_table(context: &Context) -> bool {
    let extension = context.options.path.as_ref().and_then(|path| path.extension());
    extension.is_some_and(|it| it.eq_ignore_ascii_case("csv") || it.eq_ignore_ascii_case("tsv"))
}
