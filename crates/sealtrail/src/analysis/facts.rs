//! The fields of a stored event that reports need, read without building an `Event`.

use std::borrow::Cow;
use std::sync::LazyLock;
use std::time::Duration;

use memchr::memmem::Finder;
use sealtrail_event::{Json, JsonRef, Outcome, Severity, Timestamp};

use crate::Entry;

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
        let mut facts = Facts { seq: self.entry.seq(), ..Facts::default() };
        for (key, value) in self.json.root().entries() {
            let text = |key| value.get(key).and_then(JsonRef::as_str);
            let flag = |key| value.get(key).and_then(JsonRef::as_bool);
            let count = |key| value.get(key).and_then(JsonRef::as_u64);
            match key.escaped() {
                "time" => facts.time = value.escaped().parse().ok(),
                "type" => facts.kind = value.to_text(),
                "severity" => facts.severity = value.escaped().parse().unwrap_or_default(),
                "summary" => facts.summary = Some(value),
                "actor" => (facts.actor_kind, facts.actor) = (text("type"), text("id")),
                "resource" => facts.resource = text("id"),
                "outcome" => facts.outcome = value.escaped().parse().ok(),
                "run_id" => facts.run = value.as_str(),
                "session_id" => facts.session = value.as_str(),
                "turn_id" => facts.turn = value.as_str(),
                "request_id" => facts.request = value.as_str(),
                "span_id" => facts.span = value.as_str(),
                "parent_span_id" => facts.parent_span = value.as_str(),
                "duration_ms" => facts.duration_ms = value.as_f64().filter(|ms| *ms >= 0.0),
                "usage" => {
                    (facts.model, facts.cache_hit) = (text("model"), flag("cache_hit"));
                    facts.input_tokens = count("input_tokens");
                    facts.output_tokens = count("output_tokens");
                }
                "approval" => facts.approval_status = text("status"),
                "error" => facts.error = value.get("message").or(value.get("code")),
                "sovereignty" => {
                    (facts.endpoint, facts.claims_local) = (text("endpoint"), flag("local_only"));
                }
                "data" => facts.data = Some(value),
                _ => {}
            }
        }
        facts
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
