//! What reading yields, and the means by which a format yields it.

use std::collections::VecDeque;

use jiff::tz::TimeZone;
use sealtrail_event::{Event, Json, JsonRef, Outcome, Severity, Timestamp};

use crate::integrity::Evidence;
use crate::options::ReadOptions;
use crate::times;

/// One thing that a [`Reader`](crate::Reader) found.
#[derive(Clone, Debug, PartialEq)]
#[allow(clippy::large_enum_variant, reason = "nearly every item is an event")]
pub enum Item {
    /// An event, with the line on which its source value starts.
    #[allow(missing_docs)]
    Event { line: u64, event: Event },
    /// Input that gave no event.
    Rejected(Remark),
    /// Something that was assumed, repaired or left out. Each is said once a file.
    Notice(Remark),
    /// The source's own hashes do not hold here. The events are still yielded.
    Broken(Remark),
}

/// A sentence about a line of input. It never quotes the input, which may hold a secret.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    /// The line, counted from 1.
    pub line: u64,
    /// What there is to say.
    pub text: String,
}

pub(crate) const NO_TIME: &str = "events without a time were given the time of import";

/// Why a value is rejected.
pub(crate) type Cause = String;

/// One source value.
pub(crate) struct Value {
    pub(crate) json: Json,
    /// The value without repairs, if any were made.
    pub(crate) verbatim: Option<Json>,
}

impl Value {
    /// The value as its writer hashed it.
    pub(crate) fn as_written(&self) -> JsonRef<'_> {
        self.verbatim.as_ref().unwrap_or(&self.json).root()
    }
}

/// Where a format puts what it makes of a value.
pub(crate) struct Context {
    pub(crate) line: u64,
    /// The name of the format at work.
    pub(crate) format: &'static str,
    pub(crate) items: VecDeque<Item>,
    /// Values found inside the current one, to be read next as if they stood alone.
    pub(crate) nested: VecDeque<Json>,
    pub(crate) evidence: Evidence,
    /// Whether a hash covers the events of the current value.
    pub(crate) is_hashed: bool,
    /// Whether anything so far was surely a log's.
    pub(crate) is_log: bool,
    /// Which of the arrays at the top of the file the current value is in, if any.
    pub(crate) list: Option<u64>,
    pub(crate) options: ReadOptions,
    said: Vec<&'static str>,
}

impl Context {
    pub(crate) fn new(options: ReadOptions) -> Self {
        Self {
            line: 1,
            format: "",
            items: VecDeque::new(),
            nested: VecDeque::new(),
            evidence: Evidence::default(),
            is_hashed: false,
            is_log: false,
            list: None,
            options,
            said: Vec::new(),
        }
    }

    /// Yields an event made from another system's `data`.
    pub(crate) fn emit(&mut self, event: Event, data: Json) {
        self.emit_as_is(complete(event, self.format, data));
    }

    pub(crate) fn emit_as_is(&mut self, event: Event) {
        self.evidence.count_event(self.format, self.line, self.is_hashed);
        self.items.push_back(Item::Event { line: self.line, event });
    }

    pub(crate) fn reject(&mut self, cause: Cause) {
        self.items.push_back(Item::Rejected(Remark { line: self.line, text: cause }));
    }

    pub(crate) fn notice(&mut self, text: &'static str) {
        if !self.said.contains(&text) {
            self.said.push(text);
            self.items.push_back(Item::Notice(Remark { line: self.line, text: text.to_owned() }));
        }
    }

    pub(crate) fn broken(&mut self, text: impl Into<String>) {
        self.items.push_back(Item::Broken(Remark { line: self.line, text: text.into() }));
    }

    /// The zone of times that name none.
    pub(crate) fn zone(&self) -> &TimeZone {
        static UTC: TimeZone = TimeZone::UTC;
        self.options.timezone.as_ref().unwrap_or(&UTC)
    }

    /// Notes that a time named no zone.
    pub(crate) fn zone_assumed(&mut self) {
        if self.options.timezone.is_none() {
            self.notice(
                "times without a zone were taken as UTC; `import --timezone` names another",
            );
        }
    }

    /// Reads the time of an event. One that is there but unreadable rejects the event.
    pub(crate) fn time(&mut self, value: Option<JsonRef<'_>>) -> Result<Option<Timestamp>, Cause> {
        let Some(text) = value.map(JsonRef::to_text).filter(|text| !text.is_empty()) else {
            self.notice(NO_TIME);
            return Ok(None);
        };
        let (time, assumed) = times::read_strictly(&text, self.zone())
            .map_err(|error| format!("the event's time: {error}"))?;
        if assumed {
            self.zone_assumed();
        }
        Ok(Some(time))
    }
}

/// Fills in what the events of all formats share.
pub(crate) fn complete(mut event: Event, format: &str, data: Json) -> Event {
    event.source.format = Some(format.to_owned());
    event.data = Some(data);
    match (&event.run_id, &event.session_id) {
        (Some(run), None) => event.session_id = Some(run.clone()),
        (None, Some(session)) => event.run_id = Some(session.clone()),
        _ => {}
    }
    if event.kind == "error.raised" {
        event.outcome.get_or_insert(Outcome::Failed);
    }
    event.severity = event.severity.or(severity_of(event.outcome));
    event
}

pub(crate) fn severity_of(outcome: Option<Outcome>) -> Option<Severity> {
    match outcome? {
        Outcome::Failed => Some(Severity::Error),
        Outcome::Blocked | Outcome::RateLimited => Some(Severity::Warn),
        _ => None,
    }
}
