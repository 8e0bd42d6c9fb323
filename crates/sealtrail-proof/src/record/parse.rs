//! A header has one spelling, so it is read by position and no JSON parser is involved.

use super::header::leaf_of_fields;
use crate::encoding::{parse_decimal, parse_hex};
use crate::{Class, Hash, Header, Tag, event_digest};

/// What follows a record's header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Body<'a> {
    /// The exact bytes of the event.
    Event(&'a [u8]),
    /// The `seq` of the notice that removed the event.
    RemovedBy(u64),
    /// Nothing: the header alone, as a bundle gives a withheld record.
    Withheld,
}

impl<'a> Body<'a> {
    /// The event's bytes, if it is there.
    pub fn event(self) -> Option<&'a [u8]> {
        match self {
            Self::Event(event) => Some(event),
            Self::RemovedBy(_) | Self::Withheld => None,
        }
    }
}

/// A line that is not a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("its `{part}` is missing or malformed")]
pub struct RecordError {
    part: &'static str,
}

/// A record whose form has been checked, but not yet its digest or its place in a log.
#[derive(Clone, Copy, Debug)]
pub struct Record<'a> {
    /// The decoded header.
    pub header: Header,
    /// What follows it.
    pub body: Body<'a>,
    fields: &'a [u8],
}

impl<'a> Record<'a> {
    /// Reads one line, with or without its LF.
    pub fn parse(line: &'a [u8]) -> Result<Self, RecordError> {
        let peek = Peek::parse(line)?;
        let header = Header {
            seq: peek.seq,
            recorded: *part("recorded", Some(peek.recorded).filter(|text| is_time(text)))?,
            class: peek.class,
            run: peek.run_hex.map(|text| part("run", parse_hex(text))).transpose()?,
            parent: peek.parent,
            prev: part("prev", parse_hex(peek.prev_hex))?,
            digest: part("digest", parse_hex(peek.digest_hex))?,
        };
        Ok(Self { header, body: peek.body, fields: peek.fields })
    }

    /// The record's leaf in the tree, and the `prev` of the next record.
    pub fn leaf_hash(&self) -> Hash {
        leaf_of_fields(self.fields)
    }

    /// Whether the event, if it is there, is the one that the header commits to.
    pub fn digest_matches(&self) -> bool {
        self.body.event().is_none_or(|event| event_digest(event) == self.header.digest)
    }
}

/// A record split into its parts with no hex decoded or checked: the cheap view for scans.
#[derive(Clone, Copy, Debug)]
pub struct Peek<'a> {
    /// Position in the log.
    pub seq: u64,
    /// The writer's clock.
    pub recorded: &'a [u8; 24],
    /// Retention class.
    pub class: Class,
    /// The latest earlier record of the same run.
    pub parent: Option<u64>,
    /// What follows the header.
    pub body: Body<'a>,
    run_hex: Option<&'a [u8; 32]>,
    prev_hex: &'a [u8; 64],
    digest_hex: &'a [u8; 64],
    fields: &'a [u8],
}

impl<'a> Peek<'a> {
    /// Splits one line, with or without its LF.
    #[inline]
    pub fn parse(line: &'a [u8]) -> Result<Self, RecordError> {
        let line = line.strip_suffix(b"\n").unwrap_or(line);
        let mut rest = Cursor(line);
        let seq = part("seq", rest.after(b"{\"seq\":").and_then(Cursor::decimal))?;
        let recorded = part("recorded", rest.after(b",\"recorded\":").and_then(Cursor::quoted))?;
        let class = part("class", rest.after(b",\"class\":\"").and_then(Cursor::class))?;
        let run_hex =
            part("run", rest.after(b"\",\"run\":").and_then(|rest| rest.nullable(Cursor::quoted)))?;
        let parent = part(
            "parent",
            rest.after(b",\"parent\":").and_then(|rest| rest.nullable(Cursor::decimal)),
        )?;
        let prev_hex = part("prev", rest.after(b",\"prev\":").and_then(Cursor::quoted))?;
        let digest_hex = part("digest", rest.after(b",\"digest\":").and_then(Cursor::quoted))?;
        let fields = part("event", line.get(..line.len() - rest.0.len()))?;
        let body = part("event", parse_body(rest.0))?;
        Ok(Self { seq, recorded, class, parent, body, run_hex, prev_hex, digest_hex, fields })
    }

    /// The run's tag, if there is a well-formed one.
    pub fn run(&self) -> Option<Tag> {
        parse_hex(self.run_hex?)
    }

    /// The record's leaf in the tree.
    pub fn leaf_hash(&self) -> Hash {
        leaf_of_fields(self.fields)
    }
}

fn part<T>(part: &'static str, value: Option<T>) -> Result<T, RecordError> {
    value.ok_or(RecordError { part })
}

fn parse_body(rest: &[u8]) -> Option<Body<'_>> {
    let rest = rest.strip_suffix(b"}")?;
    if let Some(event) = rest.strip_prefix(b",\"event\":") {
        matches!(event, [b'{', .., b'}']).then_some(Body::Event(event))
    } else if let Some(notice) = rest.strip_prefix(b",\"removed_by\":") {
        parse_decimal(notice).map(Body::RemovedBy)
    } else {
        rest.is_empty().then_some(Body::Withheld)
    }
}

fn is_time(text: &[u8; 24]) -> bool {
    let fits = |(byte, shape): (&u8, &u8)| {
        if *shape == b'0' { byte.is_ascii_digit() } else { byte == shape }
    };
    text.iter().zip(b"0000-00-00T00:00:00.000Z").all(fits)
}

struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    #[inline]
    fn after<const N: usize>(&mut self, literal: &[u8; N]) -> Option<&mut Self> {
        let (_, rest) = self.0.split_first_chunk().filter(|(start, _)| *start == literal)?;
        self.0 = rest;
        Some(self)
    }

    #[inline]
    fn take_while(&mut self, wanted: impl Fn(&u8) -> bool) -> &'a [u8] {
        let (taken, rest) = self.0.split_at(self.0.iter().take_while(|byte| wanted(byte)).count());
        self.0 = rest;
        taken
    }

    #[inline]
    fn decimal(&mut self) -> Option<u64> {
        parse_decimal(self.take_while(u8::is_ascii_digit))
    }

    #[inline]
    fn class(&mut self) -> Option<Class> {
        Class::from_name(self.take_while(u8::is_ascii_lowercase))
    }

    #[inline]
    fn quoted<const N: usize>(&mut self) -> Option<&'a [u8; N]> {
        let (text, rest) = self.0.strip_prefix(b"\"")?.split_first_chunk()?;
        self.0 = rest.strip_prefix(b"\"")?;
        Some(text)
    }

    #[inline]
    fn nullable<T>(&mut self, value: impl FnOnce(&mut Self) -> Option<T>) -> Option<Option<T>> {
        if self.after(b"null").is_some() { Some(None) } else { value(self).map(Some) }
    }
}
