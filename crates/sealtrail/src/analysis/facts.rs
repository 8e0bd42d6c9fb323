//! The fields of a stored event that reports need, read without building an `Event`.

use std::borrow::Cow;
use std::sync::LazyLock;
use std::time::Duration;

use memchr::memmem::Finder;
use sealtrail_event::{Json, JsonRef, Outcome, Severity, Timestamp};

use crate::Entry;
use crate::fields::{Field, StoredFields};

/// A parsed event, or the part of it before its payload.
pub(super) struct Parsed<'e> {
    entry: &'e Entry,
    json: Json,
}

impl<'e> Parsed<'e> {
    pub(super) fn whole(entry: &'e Entry) -> Option<Parsed<'e>> {
        Some(Parsed { entry, json: entry.json().ok()? })
    }

    /// The payload is stored last and is most of an event, so leaving it out saves most of the work.
    pub(super) fn without_payload(entry: &'e Entry) -> Option<Parsed<'e>> {
        static PAYLOAD: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new(r#","data":"#));
        let text = entry.event_text();
        // A key of that name deeper down leaves brackets open, and then all of it is read.
        let head = PAYLOAD.find(text.as_bytes()).and_then(|end| text.get(..end));
        match head.map(|head| Json::parse(&[head, "}"].concat())) {
            Some(Ok(json)) if json.get("type").is_some() => Some(Parsed { entry, json }),
            _ => Parsed::whole(entry),
        }
    }

    pub(super) fn facts(&self) -> Facts<'_> {
        let stored = StoredFields::of(&self.json);
        let actor = stored.get(Field::Actor);
        let usage = stored.get(Field::Usage);
        let error = stored.get(Field::Error);
        let sovereignty = stored.get(Field::Sovereignty);
        let duration_ms = stored.get(Field::Duration).json().and_then(JsonRef::as_f64);
        Facts {
            seq: self.entry.seq(),
            time: stored.get(Field::Time).time(),
            kind: stored.get(Field::Type).text(),
            severity: stored.get(Field::Severity).severity(),
            outcome: stored.get(Field::Outcome).outcome(),
            actor_kind: actor.part("type").string(),
            actor: actor.part("id").string(),
            resource: stored.get(Field::Resource).part("id").string(),
            run: stored.get(Field::Run).string(),
            session: stored.get(Field::Session).string(),
            turn: stored.get(Field::Turn).string(),
            request: stored.get(Field::Request).string(),
            span: stored.get(Field::Span).string(),
            parent_span: stored.get(Field::ParentSpan).string(),
            duration_ms: duration_ms.filter(|millis| *millis >= 0.0),
            model: usage.part("model").string(),
            input_tokens: usage.part("input_tokens").count(),
            output_tokens: usage.part("output_tokens").count(),
            cache_hit: usage.part("cache_hit").flag(),
            approval_status: stored.get(Field::Approval).part("status").string(),
            endpoint: sovereignty.part("endpoint").string(),
            claims_local: sovereignty.part("local_only").flag(),
            error: error.part("message").json().or(error.part("code").json()),
            data: stored.get(Field::Data).json(),
            summary: stored.get(Field::Summary).json(),
        }
    }
}

pub(super) type Text<'a> = Option<Cow<'a, str>>;

pub(super) fn owned(text: &Text<'_>) -> Option<String> {
    text.as_deref().map(str::to_owned)
}

#[derive(Default)]
pub(super) struct Facts<'a> {
    pub(super) seq: u64,
    pub(super) time: Option<Timestamp>,
    pub(super) kind: Cow<'a, str>,
    pub(super) severity: Severity,
    pub(super) outcome: Option<Outcome>,
    pub(super) actor_kind: Text<'a>,
    pub(super) actor: Text<'a>,
    pub(super) resource: Text<'a>,
    pub(super) run: Text<'a>,
    pub(super) session: Text<'a>,
    pub(super) turn: Text<'a>,
    pub(super) request: Text<'a>,
    pub(super) span: Text<'a>,
    pub(super) parent_span: Text<'a>,
    pub(super) duration_ms: Option<f64>,
    pub(super) model: Text<'a>,
    pub(super) input_tokens: Option<u64>,
    pub(super) output_tokens: Option<u64>,
    pub(super) cache_hit: Option<bool>,
    pub(super) approval_status: Text<'a>,
    pub(super) endpoint: Text<'a>,
    pub(super) claims_local: Option<bool>,
    pub(super) error: Option<JsonRef<'a>>,
    pub(super) data: Option<JsonRef<'a>>,
    summary: Option<JsonRef<'a>>,
}

impl Facts<'_> {
    pub(super) fn summary(&self) -> String {
        self.summary.map(|summary| summary.to_text().into_owned()).unwrap_or_default()
    }

    /// The time of a span is its end.
    pub(super) fn start(&self) -> Option<Timestamp> {
        let length = self.span.as_ref().and(self.duration_ms);
        let length = length.and_then(|millis| Duration::try_from_secs_f64(millis / 1000.0).ok());
        length.and_then(|length| self.time?.checked_sub(length)).or(self.time)
    }

    pub(super) fn is_failure(&self) -> bool {
        self.outcome == Some(Outcome::Failed) || self.severity >= Severity::Error
    }

    /// Tokens in and out.
    pub(super) fn tokens(&self) -> (u64, u64) {
        (self.input_tokens.unwrap_or(0), self.output_tokens.unwrap_or(0))
    }

    /// Whether its tokens repeat those of the calls inside it.
    pub(super) fn holds_totals(&self) -> bool {
        matches!(&*self.kind, "run.completed" | "turn.completed")
    }
}

/// Widens the span of time from `first` to `last` so that it holds `time`.
pub(super) fn widen(
    first: &mut Option<Timestamp>,
    last: &mut Option<Timestamp>,
    time: Option<Timestamp>,
) {
    *first = first.iter().copied().chain(time).min();
    *last = time.max(*last);
}

pub(super) fn millis_between(start: Option<Timestamp>, end: Option<Timestamp>) -> Option<f64> {
    Some(((end?.unix_nanos() - start?.unix_nanos()) / 1000) as f64 / 1000.0)
}
