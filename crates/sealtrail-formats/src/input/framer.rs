//! Cuts a byte stream into JSON values: lines, elements of an array or pretty-printed objects.
//!
//! A value is handed out as soon as its last byte has arrived. All state survives an error of the
//! source, so after `WouldBlock` the caller may simply ask again.

use std::io::{self, Read};

use memchr::{memchr, memchr_iter};
use sealtrail_event::text;

use super::overrun;
use super::scan::{CUT_SHORT, Scan, Step};

const CHUNK: usize = 256 << 10;
const BYTE_ORDER_MARK: &[u8] = text::BYTE_ORDER_MARK.as_bytes();

/// A parsed value or the reason why there is none, with the line on which it starts.
pub(crate) struct Frame<T> {
    pub(crate) line: u64,
    pub(crate) value: Result<T, String>,
}

#[derive(Clone, Copy)]
enum State {
    Between,
    /// Inside a value, of which this many bytes are scanned and kept.
    Value(Scan, usize),
    /// Inside a value that is already rejected.
    Discard(Scan),
    SkipZeros,
    /// Inside a rejected line. The indentation is that of the pretty-printed value it belongs to.
    SkipLine(Option<usize>),
    /// At the start of a line that may still belong to a rejected, pretty-printed value.
    SkipBlock(usize),
}

enum Progress<T> {
    Frame(Frame<T>),
    Moved,
    Starved,
}

pub(crate) struct Framer<R> {
    source: R,
    max_bytes: usize,
    buffer: Vec<u8>,
    /// `buffer[start..end]` is read and not yet consumed.
    start: usize,
    end: usize,
    ended: bool,
    state: State,
    line: u64,
    indent: usize,
    in_margin: bool,
    /// The last line that was tried as one whole value.
    tried_line: u64,
    one_liners: bool,
    in_array: bool,
    /// How many arrays have been opened.
    arrays: u64,
}

impl<R: Read> Framer<R> {
    pub(crate) fn new(source: R, max_bytes: usize) -> Self {
        Self {
            source,
            max_bytes,
            buffer: Vec::new(),
            start: 0,
            end: 0,
            ended: false,
            state: State::Between,
            line: 1,
            indent: 0,
            in_margin: true,
            tried_line: 0,
            one_liners: false,
            in_array: false,
            arrays: 0,
        }
    }

    /// Goes on in a file of one value a line, of which `lines` have been read.
    pub(crate) fn after_lines(self, lines: u64) -> Self {
        Self { line: lines + 1, one_liners: lines > 0, ..self }
    }

    pub(crate) fn source(&self) -> &R {
        &self.source
    }

    /// The number of the array that reading is in, if it is in one.
    pub(crate) fn array(&self) -> Option<u64> {
        self.in_array.then_some(self.arrays)
    }

    /// The line that reading has reached.
    pub(crate) fn line(&self) -> u64 {
        self.line
    }

    /// The next value, as `parse` reads it. `parse` may be tried on text that is then cut otherwise.
    pub(crate) fn next<T>(
        &mut self,
        parse: impl Fn(&[u8]) -> Result<T, String>,
    ) -> io::Result<Option<Frame<T>>> {
        loop {
            let progress = match self.state {
                State::Between => self.between(&parse),
                State::Value(scan, scanned) => self.value(scan, scanned, &parse),
                _ if self.start == self.end => Progress::Starved,
                State::Discard(scan) => self.discard(scan),
                State::SkipZeros => self.skip_zeros(),
                State::SkipLine(block) => self.skip_line(block),
                State::SkipBlock(indent) => self.skip_block(indent),
            };
            match progress {
                Progress::Frame(frame) => return Ok(Some(frame)),
                Progress::Moved => {}
                Progress::Starved if !self.ended => self.fill()?,
                Progress::Starved => {
                    let unclosed = std::mem::take(&mut self.in_array);
                    let cause = "the JSON array is never closed; the file may be cut short";
                    return Ok(
                        unclosed.then(|| Frame { line: self.line, value: Err(cause.into()) })
                    );
                }
            }
        }
    }

    fn fill(&mut self) -> io::Result<()> {
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        // Starts small, because a folder may hold thousands of short files.
        let room = (2 * self.buffer.len()).clamp(8 << 10, CHUNK);
        if self.buffer.len() < self.end + room {
            self.buffer.resize(self.end + room, 0);
        }
        let free = self.buffer.get_mut(self.end..self.end + room).ok_or_else(overrun)?;
        match self.source.read(free) {
            Ok(0) => self.ended = true,
            Ok(count) if count > room => return Err(overrun()),
            Ok(count) => self.end += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn pending(&self) -> &[u8] {
        debug_assert!(self.start <= self.end && self.end <= self.buffer.len());
        self.buffer.get(self.start..self.end).unwrap_or_default()
    }

    fn consume(&mut self, count: usize) {
        self.line += memchr_iter(b'\n', prefix(self.pending(), count)).count() as u64;
        self.start += count;
    }

    /// Consumes white space, and returns the byte after it.
    fn skip_space(&mut self) -> Option<u8> {
        loop {
            match *self.pending().first()? {
                b'\n' => (self.line, self.indent, self.in_margin) = (self.line + 1, 0, true),
                // 0x1e opens a record of RFC 7464, and 0x1a ends a DOS text file.
                b' ' | b'\t' | b'\r' | 0x1e | 0x1a => self.indent += usize::from(self.in_margin),
                byte => {
                    self.in_margin = false;
                    return Some(byte);
                }
            }
            self.start += 1;
        }
    }

    fn reject<T>(&mut self, cause: impl Into<String>, then: State) -> Progress<T> {
        self.state = then;
        Progress::Frame(Frame { line: self.line, value: Err(cause.into()) })
    }

    fn between<T>(&mut self, parse: impl Fn(&[u8]) -> Result<T, String>) -> Progress<T> {
        let Some(byte) = self.skip_space() else { return Progress::Starved };
        let scan = Scan::new(self.indent, self.one_liners);
        let pending = self.pending();
        match byte {
            b'{' => match self.whole_line(parse) {
                Some(frame) => return Progress::Frame(frame),
                None => self.state = State::Value(scan, 0),
            },
            b',' => self.start += 1,
            b']' if self.in_array => (self.start, self.in_array) = (self.start + 1, false),
            b'[' if self.in_array => self.state = State::Value(scan, 0),
            b'[' => match pending.iter().skip(1).take(256).find(|byte| !b" \t".contains(byte)) {
                None if pending.len() <= 256 && !self.ended => return Progress::Starved,
                None | Some(b'{' | b']' | b'\r' | b'\n') => {
                    (self.start, self.in_array) = (self.start + 1, true);
                    self.arrays += 1;
                }
                Some(_) => self.state = State::Value(scan, 0),
            },
            0 => {
                return self
                    .reject("a run of NUL bytes, as a crash leaves behind", State::SkipZeros);
            }
            // Joining files leaves their marks in the middle.
            _ if pending.starts_with(BYTE_ORDER_MARK) => self.start += BYTE_ORDER_MARK.len(),
            _ if BYTE_ORDER_MARK.starts_with(pending) && !self.ended => return Progress::Starved,
            _ if self.in_array => return self.reject("not a JSON object", State::Discard(scan)),
            b'#' | b'/' => {
                return self
                    .reject("not a JSON object; JSON has no comments", State::SkipLine(None));
            }
            b'`' => {
                return self.reject("not a JSON object, but a code fence", State::SkipLine(None));
            }
            _ => return self.reject("not a JSON object", State::SkipLine(None)),
        }
        Progress::Moved
    }

    /// The common case, which needs no scan: the rest of the line is one value.
    fn whole_line<T>(&mut self, parse: impl Fn(&[u8]) -> Result<T, String>) -> Option<Frame<T>> {
        if std::mem::replace(&mut self.tried_line, self.line) == self.line {
            return None;
        }
        let pending = self.pending();
        let text = prefix(pending, memchr(b'\n', pending)?).trim_ascii_end();
        let text = text.strip_suffix(b",").unwrap_or(text);
        if !text.ends_with(b"}") || text.len() > self.max_bytes {
            return None;
        }
        let value = parse(text).ok()?;
        self.start += text.len();
        self.one_liners = true;
        Some(Frame { line: self.line, value: Ok(value) })
    }

    fn value<T>(
        &mut self,
        mut scan: Scan,
        scanned: usize,
        parse: impl Fn(&[u8]) -> Result<T, String>,
    ) -> Progress<T> {
        let (count, step) = scan.advance(self.pending().get(scanned..).unwrap_or_default());
        let length = scanned + count;
        let text = prefix(self.pending(), length);
        let first_line =
            memchr(b'\n', prefix(text, CHUNK)).map(|end| prefix(text, end).trim_ascii_end());
        let is_pretty = first_line.is_some_and(|line| line == b"{" || line.ends_with(b"\": ["));
        let recovery = State::SkipLine(is_pretty.then_some(self.indent));
        match step {
            _ if length > self.max_bytes => {
                let cause =
                    format!("the value is larger than the limit of {} bytes", self.max_bytes);
                let then = match step {
                    Step::More => State::Discard(scan),
                    Step::Done | Step::Broken(_) => State::Between,
                };
                let rejection = self.reject(cause, then);
                self.consume(length);
                rejection
            }
            Step::More if !self.ended => {
                self.state = State::Value(scan, length);
                Progress::Starved
            }
            Step::More => self.reject(CUT_SHORT, recovery),
            Step::Broken(cause) => self.reject(cause, recovery),
            Step::Done => {
                let frame = Frame { line: self.line, value: parse(text) };
                self.consume(length);
                self.one_liners = self.line == frame.line;
                let is_whole = frame.value.is_ok() || self.in_array;
                self.state = if is_whole { State::Between } else { recovery };
                Progress::Frame(frame)
            }
        }
    }

    fn discard<T>(&mut self, mut scan: Scan) -> Progress<T> {
        let (count, step) = scan.advance(self.pending());
        self.consume(count);
        self.state = if matches!(step, Step::More) { State::Discard(scan) } else { State::Between };
        Progress::Moved
    }

    fn skip_zeros<T>(&mut self) -> Progress<T> {
        match self.pending().iter().position(|&byte| byte != 0) {
            Some(count) => (self.start, self.state) = (self.start + count, State::Between),
            None => self.start = self.end,
        }
        Progress::Moved
    }

    fn skip_line<T>(&mut self, block: Option<usize>) -> Progress<T> {
        match memchr(b'\n', self.pending()) {
            Some(count) => {
                self.start += count;
                self.state = block.map_or(State::Between, State::SkipBlock);
            }
            None => self.start = self.end,
        }
        Progress::Moved
    }

    fn skip_block<T>(&mut self, indent: usize) -> Progress<T> {
        let Some(byte) = self.skip_space() else { return Progress::Starved };
        if self.indent > indent || byte == b'"' {
            self.state = State::SkipLine(Some(indent));
        } else {
            self.start += usize::from(byte == b'}');
            self.state = State::Between;
        }
        Progress::Moved
    }
}

/// The first `length` bytes at most.
fn prefix(bytes: &[u8], length: usize) -> &[u8] {
    bytes.get(..length).unwrap_or(bytes)
}
