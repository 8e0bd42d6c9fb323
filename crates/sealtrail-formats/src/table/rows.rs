//! Cuts a byte stream into rows. After `WouldBlock` the caller may simply ask again.

use std::io::{self, Read};

use memchr::memchr2;

use super::cells::Place;
use crate::input::{Bytes, Frame, overrun, refusal};

const CHUNK: usize = 32 << 10;

/// Each such row has the text after it scanned again, so their number is bounded.
const MOST_OPEN_QUOTES: usize = 16;

pub(super) struct Rows<'a> {
    source: Bytes<'a>,
    separator: char,
    max_bytes: usize,
    buffer: Vec<u8>,
    /// Where the current row starts in `buffer`.
    start: usize,
    /// How many of its bytes have been scanned, and the place after them.
    scanned: usize,
    place: Place,
    /// The line on which it starts.
    line: u64,
    follows_return: bool,
    /// The current line is the rest of a rejected row.
    is_skipping: bool,
    has_ended: bool,
    open_quotes: usize,
}

impl<'a> Rows<'a> {
    /// `source` starts at the beginning of `line`.
    pub(super) fn new(source: Bytes<'a>, separator: char, line: u64, max_bytes: usize) -> Self {
        Rows {
            source,
            separator,
            max_bytes,
            buffer: Vec::new(),
            start: 0,
            scanned: 0,
            place: Place::Start,
            line,
            follows_return: false,
            is_skipping: false,
            has_ended: false,
            open_quotes: 0,
        }
    }

    /// The next row, without its line end. It may be empty.
    pub(super) fn next(&mut self) -> io::Result<Option<Frame<Vec<u8>>>> {
        loop {
            if self.is_skipping {
                let end = memchr2(b'\n', b'\r', self.pending());
                self.is_skipping = end.is_none();
                self.consume(end.unwrap_or(self.pending().len()));
            }
            let line = self.line;
            let is_whole = self.scan();
            let is_over = self.has_ended && !is_whole;
            if self.scanned > self.max_bytes || (is_over && self.place == Place::Quoted) {
                return Ok(Some(Frame { line, value: Err(self.give_up_row()?) }));
            }
            if is_whole || (is_over && self.scanned > 0) {
                let row = self.pending().get(..self.scanned).unwrap_or_default().to_vec();
                self.consume(self.scanned + usize::from(is_whole));
                return Ok(Some(Frame { line, value: Ok(row) }));
            }
            if is_over {
                return Ok(None);
            }
            self.fill()?;
        }
    }

    fn pending(&self) -> &[u8] {
        self.buffer.get(self.start..).unwrap_or_default()
    }

    /// Goes on to the end of the row, and says whether that has arrived.
    fn scan(&mut self) -> bool {
        for &byte in self.buffer.get(self.start + self.scanned..).unwrap_or_default() {
            if self.scanned > self.max_bytes {
                return false;
            }
            if matches!(byte, b'\n' | b'\r') && self.place != Place::Quoted {
                return true;
            }
            self.place = self.place.after(char::from(byte), self.separator);
            self.scanned += 1;
        }
        false
    }

    /// Has reading go on after the first line of the row, and gives the cause.
    fn give_up_row(&mut self) -> io::Result<String> {
        let row = self.pending().get(..self.scanned).unwrap_or_default();
        let has_more_lines = memchr2(b'\n', b'\r', row).is_some();
        let is_too_long = self.scanned > self.max_bytes;
        self.open_quotes += usize::from(has_more_lines);
        if self.open_quotes > MOST_OPEN_QUOTES {
            return Err(refusal("too many quotes are never closed; the rest was not read"));
        }
        self.is_skipping = true;
        Ok(if is_too_long {
            let limit = self.max_bytes;
            format!("the row is larger than the limit of {limit} bytes, or a quote is not closed")
        } else {
            "a quote is never closed; the file may be cut short".to_owned()
        })
    }

    fn consume(&mut self, count: usize) {
        for &byte in self.buffer.get(self.start..self.start + count).unwrap_or_default() {
            self.line += u64::from(byte == b'\r' || (byte == b'\n' && !self.follows_return));
            self.follows_return = byte == b'\r';
        }
        self.start += count;
        self.scanned = 0;
        self.place = Place::Start;
    }

    fn fill(&mut self) -> io::Result<()> {
        self.buffer.drain(..self.start);
        self.start = 0;
        let mut chunk = [0; CHUNK];
        match self.source.read(&mut chunk) {
            Ok(0) => self.has_ended = true,
            Ok(count) => self.buffer.extend(chunk.get(..count).ok_or_else(overrun)?),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }
}
