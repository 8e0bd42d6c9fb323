//! The streaming reader: bytes in, events out.

use std::io::{self, Read};
use std::str::FromStr;

use sealtrail_event::Json;
use sealtrail_event::json::{JsonError, Kind, ParseOptions};

use crate::bookmark::{Bookmark, InvalidBookmark, Position};
use crate::context::{Cause, Context, Item, Value};
use crate::formats::{Dialects, openai};
use crate::input::{self, Bytes, Content, Frame, Framer, Opening, WholeLines};
use crate::integrity::Evidence;
use crate::options::ReadOptions;
use crate::table::{Layout, Probe, Row, Table};
use crate::{otlp, panics};

enum Input<'a> {
    Unopened(Opening<'a>),
    /// Text that may be JSON or a table.
    Undecided(Probe<'a>),
    Open(Framer<Bytes<'a>>),
    Table(Box<Table<'a>>),
    /// A transcript that may grow, read from this position on.
    Resumed(Framer<WholeLines<'a>>, Position),
    Ended,
}

/// Reads the events of one file or stream, each as soon as its last byte has arrived.
///
/// Bad input is an [`Item::Rejected`], and reading goes on wherever it can. So is a value on which
/// the reader panics. An `Err` is a failure of the source and ends the reading, except for
/// `WouldBlock`: then the source is asked again by the next call.
pub struct Reader<'a> {
    input: Input<'a>,
    max_value_bytes: usize,
    parsing: ParseOptions,
    is_blank: bool,
    is_table: bool,
    dialects: Dialects,
    context: Context,
    bookmark: Option<Bookmark>,
}

impl<'a> Reader<'a> {
    /// A reader of `source`, which may be compressed and needs no buffering.
    pub fn new(source: impl Read + Send + 'a, options: &ReadOptions) -> Self {
        Self {
            input: Input::Unopened(Opening::new(Box::new(source))),
            max_value_bytes: options.max_value_bytes,
            parsing: options.parsing(),
            is_blank: true,
            is_table: false,
            dialects: Dialects::new(options.format),
            context: Context::new(options.clone()),
            bookmark: None,
        }
    }

    /// A reader of what is new in a transcript: plain UTF-8, with one value a line. `source` starts
    /// at the [`offset`](Bookmark::offset) of `bookmark`, which is the default for a first reading.
    ///
    /// Reading a file in pieces gives the events that reading it whole does. A last line without
    /// its line feed is left for the next time.
    pub fn resume(
        source: impl Read + Send + 'a,
        options: &ReadOptions,
        bookmark: &Bookmark,
    ) -> Self {
        let start = bookmark.0.clone();
        let mut reader = Reader::new(io::empty(), options);
        reader.is_blank = false;
        if let Some(saved) = &start.dialect {
            reader.context.is_log = true;
            if let Err(error) = reader.dialects.restore(saved) {
                reader.context.reject(error.to_string());
                reader.input = Input::Ended;
                return reader;
            }
        }
        let lines = WholeLines::new(Box::new(source), options.max_value_bytes);
        let framer = Framer::new(lines, options.max_value_bytes).after_lines(start.lines);
        reader.input = Input::Resumed(framer, start);
        reader
    }

    /// Where to go on, once a reader from [`resume`](Self::resume) has yielded its last item.
    ///
    /// `None` means that the earlier bookmark stays: the source failed, or is no coding agent's
    /// transcript, or its first lines still wait for one that has a time.
    pub fn bookmark(&self) -> Option<Bookmark> {
        self.bookmark.clone()
    }

    /// Whether anything so far was in a known format or had a time, unlike most other JSON.
    pub fn looks_like_log(&self) -> bool {
        self.context.is_log
    }

    /// Whether the input has shown itself to be a table, such as CSV.
    pub fn is_table(&self) -> bool {
        self.is_table
    }

    /// What a [`FileSet`](crate::FileSet) needs to know of the input so far.
    pub fn evidence(&self) -> &Evidence {
        &self.context.evidence
    }

    /// As [`evidence`](Self::evidence), when the reading is over.
    pub fn into_evidence(self) -> Evidence {
        self.context.evidence
    }

    /// Reads one more value. Returns whether there may be others.
    fn advance(&mut self) -> io::Result<bool> {
        if let Some(json) = self.context.nested.pop_front() {
            self.attempt(|reader| reader.dispatch(Value { json, verbatim: None }));
            return Ok(true);
        }
        let frame = match &mut self.input {
            Input::Open(framer) => next_frame(framer, self.parsing, &mut self.context),
            Input::Resumed(framer, _) => next_frame(framer, self.parsing, &mut self.context),
            Input::Ended => return Ok(false),
            Input::Undecided(probe) => {
                self.input = match probe.decide(&mut self.context)? {
                    Layout::Json(text) => Input::Open(Framer::new(text, self.max_value_bytes)),
                    Layout::Table(table) => Input::Table(table),
                };
                self.is_table = matches!(self.input, Input::Table(_));
                return Ok(true);
            }
            Input::Table(table) => {
                match table.next(&mut self.context)? {
                    Some(Row::Event(event)) => self.context.emit_as_is(*event),
                    Some(Row::Export(json)) => self.context.nested.push_back(json),
                    Some(Row::Rejected(cause)) => self.context.reject(cause),
                    None => self.end(),
                }
                return Ok(true);
            }
            Input::Unopened(source) => {
                match source.open()? {
                    Content::Text(text) => self.input = Input::Undecided(Probe::new(text)),
                    Content::Protobuf(body) => {
                        self.attempt(|reader| otlp::read_protobuf(&body, &mut reader.context));
                        self.end();
                    }
                }
                return Ok(true);
            }
        };
        if let Input::Open(framer) = &self.input
            && framer.array() != self.context.list
        {
            self.dialects.end_list(&mut self.context);
            self.context.list = framer.array();
        }
        let Some(Frame { line, value }) = frame? else {
            if self.is_blank {
                self.context.notice("there is nothing to read");
            }
            self.bookmark = self.reached().map(Bookmark);
            self.end();
            return Ok(true);
        };
        (self.context.line, self.is_blank) = (line, false);
        match value {
            Ok((value, assumption)) => {
                assumption.into_iter().for_each(|text| self.context.notice(text));
                self.note_repairs(&value.json);
                self.attempt(|reader| reader.dispatch(value));
            }
            Err(cause) => self.context.reject(cause),
        }
        Ok(true)
    }

    fn reached(&self) -> Option<Position> {
        let Input::Resumed(framer, start) = &self.input else { return None };
        Some(Position {
            offset: start.offset + framer.source().bytes,
            lines: start.lines + framer.source().lines,
            dialect: Some(self.dialects.save()?),
        })
    }

    fn end(&mut self) {
        // What a dialect still holds of a growing file is read again the next time.
        if !matches!(self.input, Input::Resumed(..)) {
            self.dialects.finish(&mut self.context);
        }
        self.input = Input::Ended;
    }

    fn note_repairs(&mut self, json: &Json) {
        let repairs = json.repairs();
        if repairs.lone_surrogate {
            self.context.notice("half of a surrogate pair (a cut emoji) was replaced by U+FFFD");
        }
        if repairs.non_finite {
            self.context.notice("a bare NaN or Infinity was kept as a string");
        }
        if repairs.repeated_key {
            self.context.notice("an object repeats a key; the last value keeps the name, and others are numbered like name#2");
        }
    }

    /// Reads one value with `read`. If that fails or panics, the value is rejected.
    fn attempt(&mut self, read: impl FnOnce(&mut Self) -> Result<(), Cause>) {
        let line = self.context.line;
        let result = panics::catch(|| read(self)).unwrap_or_else(|cause| Err(cause.to_owned()));
        if let Err(cause) = result {
            self.context.line = line;
            self.context.reject(cause);
        }
    }

    fn dispatch(&mut self, value: Value) -> Result<(), Cause> {
        let root = value.json.root();
        match root.kind() {
            Kind::Object => self.dialects.read(value, &mut self.context),
            Kind::Array if self.dialects.takes_as_conversation(root) => {
                self.context.nested.push_back(openai::as_conversation(root.items()));
                Ok(())
            }
            Kind::Array if root.items().any(|item| item.kind() == Kind::Object) => {
                self.context.nested.extend(root.items().map(|item| item.to_json()));
                Ok(())
            }
            _ => Err("not a JSON object".to_owned()),
        }
    }
}

impl Iterator for Reader<'_> {
    type Item = io::Result<Item>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(item) = self.context.items.pop_front() {
                return Some(Ok(item));
            }
            match self.advance() {
                Ok(true) => {}
                Ok(false) => return None,
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => return Some(Err(error)),
                Err(error) => {
                    self.end();
                    if error.kind() != io::ErrorKind::InvalidData {
                        return Some(Err(error));
                    }
                    self.context.reject(error.to_string());
                }
            }
        }
    }
}

// Here, because only the dialects can tell whether a saved state is theirs.
impl FromStr for Bookmark {
    type Err = InvalidBookmark;

    fn from_str(text: &str) -> Result<Bookmark, InvalidBookmark> {
        let position: Position = serde_json::from_str(text).map_err(|_| InvalidBookmark)?;
        // No file is that long, and the counts must have room to grow.
        if position.lines > position.offset || i64::try_from(position.offset).is_err() {
            return Err(InvalidBookmark);
        }
        if let Some(saved) = &position.dialect {
            Dialects::new(None).restore(saved)?;
        }
        Ok(Bookmark(position))
    }
}

/// A value, and what had to be assumed of its encoding.
type Parsed = (Value, Option<&'static str>);

fn next_frame(
    framer: &mut Framer<impl Read>,
    parsing: ParseOptions,
    context: &mut Context,
) -> io::Result<Option<Frame<Parsed>>> {
    let frame = framer.next(|bytes| panics::catch(|| parse(bytes, parsing))?);
    context.line = framer.line();
    frame
}

fn parse(bytes: &[u8], mut options: ParseOptions) -> Result<Parsed, Cause> {
    let (text, assumption) = input::decode(bytes);
    let json = Json::parse_with(&text, options)
        .map_err(|error| explain(error, &text, assumption.is_some()))?;
    options.verbatim = json.repairs().lone_surrogate || json.repairs().non_finite;
    let verbatim = options.verbatim.then(|| Json::parse_with(&text, options).ok()).flatten();
    Ok((Value { json, verbatim }, assumption))
}

/// Says where in a value the fault is, and what is likely behind it.
fn explain(error: JsonError, text: &str, is_foreign_encoding: bool) -> Cause {
    let (before, after) = text.split_at_checked(error.offset).unwrap_or((text, ""));
    let fault = match memchr::memchr_iter(b'\n', before.as_bytes()).count() {
        0 => error.to_string(),
        lines => format!("{} in line {} of the value that starts here", error.kind, lines + 1),
    };
    if before.trim_end().ends_with(',') && after.starts_with(['}', ']']) {
        format!("{fault}; remove the comma before the closing bracket")
    } else if is_foreign_encoding {
        format!("{fault}; the text is not UTF-8, so convert it first")
    } else {
        fault
    }
}

#[cfg(test)]
mod tests {
    use sealtrail_event::{Event, JsonRef};

    use super::*;
    use crate::dialect::Dialect;

    /// Panics on a value that has the key `secret`, and at the end of the file.
    struct Faulty;

    impl Dialect for Faulty {
        fn recognises(_: JsonRef<'_>) -> bool {
            false
        }

        fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
            assert!(value.json.get("secret").is_none(), "cannot map {}", value.json);
            context.emit(Event::new("system.event"), value.json);
            Ok(())
        }

        fn finish(&mut self, _: &mut Context) {
            panic!("cannot finish");
        }
    }

    #[test]
    fn a_panic_rejects_its_value_and_reading_goes_on() {
        let lines = [
            r#"{"n":1}"#,
            r#"{"secret":"hunter2"}"#,
            r#"{"events":[{"kind":"a","secret":"hunter2"},{"kind":"b"}]}"#,
            r#"{"n":4}"#,
        ];
        let text = lines.join("\n");
        let mut reader = Reader::new(text.as_bytes(), &ReadOptions::default());
        reader.dialects.replace_fallback(Faulty);
        let mut stored = Vec::new();
        let mut rejected = Vec::new();
        for item in reader {
            match item.unwrap() {
                Item::Event { line, .. } => stored.push(line),
                Item::Rejected(remark) => {
                    assert_eq!(remark.text, panics::CAUSE);
                    rejected.push(remark.line);
                }
                Item::Notice(_) | Item::Broken(_) => {}
            }
        }
        assert_eq!(stored, [1, 3, 4]);
        assert_eq!(rejected, [2, 3, 4]);
    }
}
