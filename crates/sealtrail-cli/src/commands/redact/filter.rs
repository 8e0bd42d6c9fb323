//! Redacting a stream in which any line may be JSON.

use std::borrow::Cow;
use std::io::{Read, Write};

use anyhow::Result;
use sealtrail::Json;
use sealtrail::redaction::{Redactor, Tally};
use sealtrail::text::BYTE_ORDER_MARK;

use super::input::{Input, Piece};
use crate::terminal::say;

/// Text is held back, because a key or a table runs over many lines. Past this much it is let go
/// at the next blank line, and past `MOST_HELD` at any.
const ENOUGH_HELD: usize = 4 << 20;
const MOST_HELD: usize = 32 << 20;

pub(super) struct Filter<'a, W> {
    redactor: &'a Redactor,
    /// The input's name, if the rules that fire are to be named.
    explain_as: Option<&'a str>,
    out: &'a mut W,
    held: Vec<u8>,
    lines_read: u64,
    lines_written: u64,
}

impl<'a, W: Write> Filter<'a, W> {
    pub(super) fn new(redactor: &'a Redactor, explain_as: Option<&'a str>, out: &'a mut W) -> Self {
        Filter { redactor, explain_as, out, held: Vec::new(), lines_read: 0, lines_written: 0 }
    }

    pub(super) fn run(mut self, source: impl Read + Send + 'static) -> Result<()> {
        let mut input = Input::new(source);
        loop {
            match input.next()? {
                Piece::Lines(lines) => {
                    let mut start = 0;
                    for end in
                        memchr::memchr_iter(b'\n', &lines).map(|at| at + 1).chain([lines.len()])
                    {
                        self.line(&lines[start..end])?;
                        start = end;
                    }
                }
                Piece::Pause if is_inside_armour(&self.held) => {}
                Piece::Pause => self.release()?,
                Piece::End => return self.release(),
            }
            self.out.flush()?;
        }
    }

    fn line(&mut self, mut line: &[u8]) -> Result<()> {
        if self.lines_read == 0
            && let Some(rest) = line.strip_prefix(BYTE_ORDER_MARK.as_bytes())
        {
            self.out.write_all(BYTE_ORDER_MARK.as_bytes())?;
            line = rest;
        }
        if line.is_empty() {
            return Ok(());
        }
        let (content, ending) = line.split_at(line.trim_ascii_end().len());
        if matches!(content, [b'{', .., b'}'] | [b'[', .., b']'])
            && let (text, encoding) = decode(content)
            && let Ok(json) = Json::parse(&text)
        {
            self.release()?;
            self.lines_read += 1;
            match self.redactor.explain_json(&json) {
                (Cow::Owned(clean), tally) => self.write(clean.text(), encoding, &tally)?,
                (Cow::Borrowed(_), tally) => self.write(&text, encoding, &tally)?,
            }
            return Ok(self.out.write_all(ending)?);
        }
        self.held.extend_from_slice(line);
        self.lines_read += 1;
        if self.held.len() > if content.is_empty() { ENOUGH_HELD } else { MOST_HELD } {
            self.release()?;
        }
        Ok(())
    }

    /// Redacts and writes the text that was held back.
    fn release(&mut self) -> Result<()> {
        if self.held.is_empty() {
            return Ok(());
        }
        let held = std::mem::take(&mut self.held);
        let (text, encoding) = decode(&held);
        let (clean, tally) = self.redactor.explain_text(&text);
        // A JSON document over many lines keeps its layout, unless only its structure tells all.
        if let Ok(json) = Json::parse(&text)
            && !Json::parse(&clean)
                .is_ok_and(|clean| self.redactor.explain_json(&clean).1.is_empty())
        {
            let (clean, tally) = self.redactor.explain_json(&json);
            return self.write(&format!("{clean}\n"), encoding, &tally);
        }
        self.write(&clean, encoding, &tally)
    }

    fn write(&mut self, text: &str, encoding: Encoding, tally: &Tally) -> Result<()> {
        let (first, last) = (self.lines_written + 1, self.lines_read);
        self.lines_written = last;
        if let Some(name) = self.explain_as.filter(|_| !tally.is_empty()) {
            let lines = if first == last { first.to_string() } else { format!("{first}-{last}") };
            let rules: Vec<_> =
                tally.iter().map(|(rule, count)| format!("{rule} ({count})")).collect();
            say!("{name}:{lines}: {}", rules.join(", "));
        }
        match encoding {
            Encoding::Utf8 => self.out.write_all(text.as_bytes())?,
            Encoding::Latin1 => {
                let bytes: Vec<_> =
                    text.chars().map(|letter| u8::try_from(letter).unwrap_or(b'?')).collect();
                self.out.write_all(&bytes)?;
            }
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    /// Any bytes are Latin-1, and are written back as they came.
    Latin1,
}

fn decode(bytes: &[u8]) -> (Cow<'_, str>, Encoding) {
    match std::str::from_utf8(bytes) {
        Ok(text) => (text.into(), Encoding::Utf8),
        Err(_) => (bytes.iter().copied().map(char::from).collect(), Encoding::Latin1),
    }
}

fn is_inside_armour(text: &[u8]) -> bool {
    let last = |edge: &str| memchr::memmem::rfind(text, edge.as_bytes());
    last("-----BEGIN") > last("-----END")
}
