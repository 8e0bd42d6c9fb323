//! A stored event, and parsing no more of it than is needed.

use std::sync::LazyLock;

use memchr::memmem::Finder;
use sealtrail_event::stored::{self, Field};
use sealtrail_event::{Json, Timestamp};

use crate::observation::Observation;
use crate::origin::Lane;

/// One record of a log, as far as its meaning goes.
#[derive(Clone, Copy, Debug)]
pub struct Record<'a> {
    pub(crate) seq: u64,
    pub(crate) event: &'a str,
    pub(crate) is_security: bool,
}

/// Where a record belongs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The run that it names.
    pub run: Option<String>,
    /// When it happened.
    pub time: Option<Timestamp>,
    /// Whether it is of a coding agent, which other sources may have observed too.
    pub is_of_agent: bool,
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

    /// Where it belongs. `None` if its event cannot be read.
    pub fn place(self) -> Option<Place> {
        let head = self.head()?;
        let format = Field::Source.find(&head.json).part("format").string();
        let may_be_of_agent = format.as_deref().is_some_and(Lane::is_possible_in);
        Some(Place {
            run: Field::Run.find(&head.json).string().map(String::from),
            time: Field::Time.find(&head.json).time(),
            is_of_agent: may_be_of_agent && head.observation().lane.is_some(),
        })
    }

    pub(crate) fn whole(self) -> Option<Parsed> {
        Some(Parsed { seq: self.seq, json: stored::parse(self.event.as_bytes())? })
    }

    /// The payload is stored last and is most of an event, so leaving it out saves most of the work.
    pub(crate) fn head(self) -> Option<Parsed> {
        // A key of that name deeper down leaves brackets open, and then all of it is read.
        let head = self.payload_start().and_then(|end| self.event.get(..end));
        match head.map(|head| Json::parse(&[head, "}"].concat())) {
            Some(Ok(json)) if json.get("type").is_some() => Some(Parsed { seq: self.seq, json }),
            _ => self.whole(),
        }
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
}

impl Parsed {
    pub(crate) fn observation(&self) -> Observation<'_> {
        Observation::of(self.seq, &self.json)
    }
}
