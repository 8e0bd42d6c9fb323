//! A record, as a query gives it.

use std::fmt;
use std::ops::Range;

pub(crate) use sealtrail_event::stored::parse as parse_event;
use sealtrail_event::{Event, Json, Timestamp};
use sealtrail_proof::{Body, Class, Peek};

use crate::{Error, Result};

/// One stored record that still has its event.
#[derive(Clone, PartialEq, Eq)]
pub struct Entry {
    line: String,
    seq: u64,
    class: Class,
    recorded: [u8; 24],
    event: Range<usize>,
}

impl Entry {
    /// `None` if the record's event is gone, or is not text.
    pub(crate) fn new(line: &[u8], record: &Peek<'_>) -> Option<Entry> {
        let Body::Event(event) = record.body else { return None };
        let line = std::str::from_utf8(line.strip_suffix(b"\n").unwrap_or(line)).ok()?.to_owned();
        let end = line.len() - 1;
        let (seq, class, recorded) = (record.seq, record.class, *record.recorded);
        Some(Entry { line, seq, class, recorded, event: end - event.len()..end })
    }

    /// As [`new`](Self::new), from the line alone.
    pub(crate) fn parse(line: &[u8]) -> Option<Entry> {
        Entry::new(line, &Peek::parse(line).ok()?)
    }

    /// The position in the log.
    pub fn seq(&self) -> u64 {
        self.seq
    }

    /// When the log took it in.
    pub fn recorded(&self) -> Timestamp {
        let text = std::str::from_utf8(&self.recorded).unwrap_or_default();
        text.parse().unwrap_or_else(|_| std::time::UNIX_EPOCH.into())
    }

    /// The retention class.
    pub fn class(&self) -> Class {
        self.class
    }

    /// The stored line, without its line end.
    pub fn line(&self) -> &str {
        &self.line
    }

    /// The event's JSON text, as it was hashed.
    pub fn event_text(&self) -> &str {
        &self.line[self.event.clone()]
    }

    /// What `sealtrail-activity` reads.
    pub(crate) fn as_record(&self) -> sealtrail_activity::Record<'_> {
        let record = sealtrail_activity::Record::new(self.seq, self.event_text());
        record.security(self.class == Class::Security)
    }

    /// The event as JSON, which costs less than [`event`](Self::event).
    pub fn json(&self) -> Result<Json> {
        parse_event(self.event_text().as_bytes()).ok_or_else(|| Error::missing_record(self.seq))
    }

    /// The event.
    pub fn event(&self) -> Result<Event> {
        Event::from_json(self.json()?.root())
            .map_err(|_| Error::Damaged(format!("record {} does not hold an event", self.seq)))
    }
}

impl fmt::Debug for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.line)
    }
}

impl serde::Serialize for Entry {
    /// As the stored record, byte for byte.
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let raw: &serde_json::value::RawValue =
            serde_json::from_str(&self.line).map_err(serde::ser::Error::custom)?;
        raw.serialize(serializer)
    }
}
