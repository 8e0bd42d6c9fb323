//! A stored event, and parsing no more of it than is needed.

use std::sync::LazyLock;

use memchr::memmem::Finder;
use sealtrail_event::Json;
use sealtrail_event::stored::{self, Field};

use crate::observation::Observation;

/// One record of a log, as far as its meaning goes.
#[derive(Clone, Copy, Debug)]
pub struct Record<'a> {
    pub(crate) seq: u64,
    pub(crate) event: &'a str,
    pub(crate) is_security: bool,
}

impl<'a> Record<'a> {
    /// The record at `seq`, whose event is the JSON text `event`.
    pub fn new(seq: u64, event: &'a str) -> Record<'a> {
        Record { seq, event, is_security: false }
    }

    /// Says whether its retention class is `security`.
    #[must_use]
    pub fn security(self, is_security: bool) -> Record<'a> {
        Record { is_security, ..self }
    }

    pub(crate) fn whole(self) -> Option<Parsed> {
        Some(self.parsed(stored::parse(self.event.as_bytes())?))
    }

    /// The payload is stored last and is most of an event, so leaving it out saves most of the work.
    pub(crate) fn head(self) -> Option<Parsed> {
        // A key of that name deeper down leaves brackets open, and then all of it is read.
        let head = self.payload_start().and_then(|end| self.event.get(..end));
        match head.map(|head| Json::parse(&[head, "}"].concat())) {
            Some(Ok(json)) if json.get("type").is_some() => Some(self.parsed(json)),
            _ => self.whole(),
        }
    }

    fn parsed(self, json: Json) -> Parsed {
        static OWN_TYPE: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new("sealtrail.type\":"));
        let is_own_export = Field::Source.find(&json).part("format").text() == "otlp"
            && OWN_TYPE.find(self.event.as_bytes()).is_some();
        Parsed { seq: self.seq, json, is_own_export }
    }

    /// The head, and the payload too if that may hold a tool call's arguments.
    pub(crate) fn with_arguments(self) -> Option<Parsed> {
        static TYPE: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new(r#""type":""#));
        static CLAUDE_CODE: LazyLock<Finder<'_>> =
            LazyLock::new(|| Finder::new(r#""format":"claude-code""#));
        let head = self.head_text();
        // Results are long, and those in Claude Code's transcripts repeat no arguments.
        let kind = TYPE.find(head.as_bytes()).and_then(|at| head.get(at + TYPE.needle().len()..));
        let is_wanted = match kind.unwrap_or_default() {
            kind if kind.starts_with("tool.executed") => {
                CLAUDE_CODE.find(head.as_bytes()).is_none()
            }
            kind => kind.is_empty() || kind.starts_with("tool.") || kind.starts_with("egress."),
        };
        if is_wanted { self.whole() } else { self.head() }
    }

    /// The text before the payload.
    pub(crate) fn head_text(self) -> &'a str {
        self.payload_start().and_then(|end| self.event.get(..end)).unwrap_or(self.event)
    }

    /// The payload's text, without the salt that follows it.
    pub(crate) fn payload_text(self) -> &'a str {
        let rest = self.payload_start().and_then(|start| self.event.get(start..));
        let rest = rest.unwrap_or_default();
        rest.rsplit_once(r#","salt":"#).map_or(rest, |(payload, _)| payload)
    }

    fn payload_start(self) -> Option<usize> {
        static PAYLOAD: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new(r#","data":"#));
        PAYLOAD.find(self.event.as_bytes())
    }
}

/// A parsed event, or the part of it before its payload.
pub(crate) struct Parsed {
    pub(crate) seq: u64,
    pub(crate) json: Json,
    /// It went through OTLP as an event of ours, and needs no interpreting as a trace does.
    is_own_export: bool,
}

impl Parsed {
    pub(crate) fn observation(&self) -> Observation<'_> {
        let mut seen = Observation::of(self.seq, &self.json);
        seen.lane.take_if(|lane| self.is_own_export && lane.is_trace());
        seen
    }
}
