//! An event from JSON in our own shape. What fits no field moves into `data`.

use std::borrow::Cow;

use jiff::tz::TimeZone;

use crate::json::{JsonError, Kind};
use crate::{Event, Json, JsonRef, RiskSignal, TimeError, Timestamp, Truncation, UnknownName};

/// Why a JSON value is not an event. It never quotes the value, which may hold a secret.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EventError {
    /// The text is not JSON.
    #[error(transparent)]
    Json(#[from] JsonError),
    /// The value is no object.
    #[error("an event must be a JSON object")]
    NotAnObject,
    /// There is no `type`, or it is not text.
    #[error("an event needs a \"type\", such as \"tool.executed\"; `import` reads other formats")]
    NoType,
    /// The `time` cannot be read.
    #[error("\"time\": {0}")]
    Time(TimeError),
    /// The `severity` is not one of ours.
    #[error("\"severity\": {0}")]
    Severity(UnknownName),
    /// The `outcome` is not one of ours.
    #[error("\"outcome\": {0}")]
    Outcome(UnknownName),
}

impl std::str::FromStr for Event {
    type Err = EventError;

    fn from_str(text: &str) -> Result<Event, EventError> {
        Event::from_json(Json::parse(text)?.root())
    }
}

impl Event {
    /// Reads an event in our own shape, taking a time without a zone as UTC.
    ///
    /// Field names may be in any letter case. Unknown keys, and values of the wrong shape, move
    /// into `data`. The salt of a stored event is dropped.
    pub fn from_json(value: JsonRef<'_>) -> Result<Event, EventError> {
        Event::from_json_in(value, &TimeZone::UTC).map(|(event, _)| event)
    }

    /// As [`from_json`](Self::from_json), and says whether `zone` had to be assumed.
    pub fn from_json_in(value: JsonRef<'_>, zone: &TimeZone) -> Result<(Event, bool), EventError> {
        if value.kind() != Kind::Object {
            return Err(EventError::NotAnObject);
        }
        let mut event = Event::default();
        let (mut kind, mut data, mut zone_assumed) = (None, None, false);
        let mut unplaced = Vec::new();
        for (key, value) in value.entries() {
            let placed = match &*lower_case(key) {
                "type" => set(&mut kind, value.as_name()),
                "data" => set(&mut data, Some(value)),
                "salt" => {
                    value.escaped().len() == 32
                        && value.escaped().bytes().all(|b| b.is_ascii_hexdigit())
                }
                name if is_blank(value) => is_field(name),
                "time" => {
                    let time;
                    (time, zone_assumed) =
                        Timestamp::parse_in(&value.to_text(), zone).map_err(EventError::Time)?;
                    set(&mut event.time, Some(time))
                }
                "severity" => set(
                    &mut event.severity,
                    Some(value.to_text().parse().map_err(EventError::Severity)?),
                ),
                "outcome" => set(
                    &mut event.outcome,
                    Some(value.to_text().parse().map_err(EventError::Outcome)?),
                ),
                name if PARTS.contains(&name) && value.kind() == Kind::Object => {
                    for (inner, value) in value.entries() {
                        let key_name = lower_case(inner);
                        // Empty, it still says that the event is a copy.
                        let is_said =
                            !is_blank(value) || (key_name == "copied_from" && !value.is_null());
                        if is_said && !event.place_in_part(name, &key_name, value) {
                            unplaced
                                .push((format!("{}.{}", key.to_text(), inner.to_text()), value));
                        }
                    }
                    true
                }
                name => event.place(name, value),
            };
            if !placed {
                unplaced.push((key.to_text().into_owned(), value));
            }
        }
        event.kind = kind.filter(|kind| !kind.trim().is_empty()).ok_or(EventError::NoType)?;
        event.data = payload(data.filter(|data| !data.is_null()), &unplaced);
        Ok((event, zone_assumed))
    }

    fn place(&mut self, name: &str, value: JsonRef<'_>) -> bool {
        let text = match name {
            "id" => &mut self.id,
            "summary" => &mut self.summary,
            "actor" => &mut self.actor.id,
            "resource" => &mut self.resource.id,
            "run_id" => &mut self.run_id,
            "session_id" => &mut self.session_id,
            "turn_id" => &mut self.turn_id,
            "request_id" => &mut self.request_id,
            "trace_id" => &mut self.trace_id,
            "span_id" => &mut self.span_id,
            "parent_span_id" => &mut self.parent_span_id,
            "triggered_by" => &mut self.triggered_by,
            "trust_level" => &mut self.trust_level,
            "error" => &mut self.error.message,
            "duration_ms" => return set(&mut self.duration_ms, value.as_number()),
            "tags" => return fill(&mut self.tags, value, JsonRef::as_name),
            "risk_signals" => return fill(&mut self.risk_signals, value, risk_signal),
            "truncated" => return fill(&mut self.truncated, value, truncation),
            "redactions" if value.kind() == Kind::Object => {
                let counts =
                    value.entries().map(|(rule, count)| Some((rule.as_name()?, count.as_u64()?)));
                return counts
                    .collect::<Option<Vec<_>>>()
                    .map(|all| self.redactions.extend(all))
                    .is_some();
            }
            _ => return false,
        };
        set(text, value.as_name())
    }

    fn place_in_part(&mut self, part: &str, name: &str, value: JsonRef<'_>) -> bool {
        let text = match (part, name) {
            ("actor", "type") => &mut self.actor.kind,
            ("actor", "id") => &mut self.actor.id,
            ("actor", "auth") => &mut self.actor.auth,
            ("actor", "ip") => &mut self.actor.ip,
            ("resource", "type") => &mut self.resource.kind,
            ("resource", "id") => &mut self.resource.id,
            ("resource", "method") => &mut self.resource.method,
            ("usage", "model") => &mut self.usage.model,
            ("usage", "input_tokens") => return set(&mut self.usage.input_tokens, value.as_u64()),
            ("usage", "output_tokens") => {
                return set(&mut self.usage.output_tokens, value.as_u64());
            }
            ("usage", "cached_input_tokens") => {
                return set(&mut self.usage.cached_input_tokens, value.as_u64());
            }
            ("usage", "cache_write_tokens") => {
                return set(&mut self.usage.cache_write_tokens, value.as_u64());
            }
            ("usage", "reasoning_tokens") => {
                return set(&mut self.usage.reasoning_tokens, value.as_u64());
            }
            ("usage", "cost_usd") => return set(&mut self.usage.cost_usd, value.as_number()),
            ("usage", "cache_hit") => return set(&mut self.usage.cache_hit, value.as_bool()),
            ("approval", "tier") => &mut self.approval.tier,
            ("approval", "required") => return set(&mut self.approval.required, value.as_bool()),
            ("approval", "status") => &mut self.approval.status,
            ("approval", "approver") => &mut self.approval.approver,
            ("error", "code") => &mut self.error.code,
            ("error", "message") => &mut self.error.message,
            ("error", "stack") => &mut self.error.stack,
            ("sovereignty", "local_only") => {
                return set(&mut self.sovereignty.local_only, value.as_bool());
            }
            ("sovereignty", "endpoint") => &mut self.sovereignty.endpoint,
            ("source", "format") => &mut self.source.format,
            ("source", "type") => &mut self.source.kind,
            ("source", "client") => &mut self.source.client,
            ("source", "file") if is_fingerprint(value) => &mut self.source.file,
            ("source", "reading") => return set(&mut self.source.reading, value.as_u64()),
            ("source", "project") => &mut self.source.project,
            ("source", "copied_from") => {
                return set(&mut self.source.copied_from, value.as_str().map(String::from));
            }
            _ => return false,
        };
        set(text, value.as_name())
    }

    /// The names of the top-level fields, in stored order.
    #[rustfmt::skip]
    pub const FIELDS: &[&str] = &[
        "id", "time", "type", "severity", "summary", "actor", "resource", "outcome", "run_id",
        "session_id", "turn_id", "request_id", "trace_id", "span_id", "parent_span_id",
        "triggered_by", "duration_ms", "usage", "approval", "trust_level", "tags", "risk_signals",
        "error", "sovereignty", "source", "redactions", "truncated", "data",
    ];
}

/// The fields that are objects with fixed keys.
const PARTS: [&str; 7] =
    ["actor", "resource", "usage", "approval", "error", "sovereignty", "source"];

fn is_field(name: &str) -> bool {
    Event::FIELDS.contains(&name)
}

/// A sender's own `source.file`, such as a path, belongs in `data`.
fn is_fingerprint(value: JsonRef<'_>) -> bool {
    let text = value.escaped();
    let digits = text.strip_prefix("plain-").unwrap_or(text);
    value.kind() == Kind::String
        && matches!(digits.len(), 8 | 16 | 24 | 32)
        && digits.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'))
}

fn is_blank(value: JsonRef<'_>) -> bool {
    value.is_null() || value.escaped().is_empty()
}

fn lower_case(key: JsonRef<'_>) -> Cow<'_, str> {
    let name = key.escaped();
    if name.bytes().any(|byte| byte.is_ascii_uppercase()) {
        name.to_ascii_lowercase().into()
    } else {
        name.into()
    }
}

/// Fills an empty slot, and says whether it did.
fn set<T>(slot: &mut Option<T>, value: Option<T>) -> bool {
    let fits = slot.is_none() && value.is_some();
    if fits {
        *slot = value;
    }
    fits
}

/// Adds the items of an array if all of them can be read, and says whether it did.
fn fill<'a, T>(
    list: &mut Vec<T>,
    array: JsonRef<'a>,
    read: impl Fn(JsonRef<'a>) -> Option<T>,
) -> bool {
    let items = array.items().map(read).collect::<Option<Vec<T>>>();
    items.filter(|_| array.kind() == Kind::Array).map(|items| list.extend(items)).is_some()
}

fn risk_signal(value: JsonRef<'_>) -> Option<RiskSignal> {
    let (mut signal, mut score, mut details) = (None, None, None);
    let complete = value.entries().all(|(key, value)| match &*lower_case(key) {
        _ if is_blank(value) => true,
        "signal" => set(&mut signal, value.as_name()),
        "score" => set(&mut score, value.as_number()),
        "details" => set(&mut details, value.as_name()),
        _ => false,
    });
    Some(RiskSignal::new(signal.filter(|_| complete)?, score, details))
}

fn truncation(value: JsonRef<'_>) -> Option<Truncation> {
    let note = Truncation::new(value.get("path")?.as_str()?, value.get("sha256")?.as_str()?);
    (value.entries().count() == 2).then_some(note)
}

/// The members of a payload. One that is no object counts as a single member named `value`.
pub(crate) fn members(data: JsonRef<'_>) -> impl Iterator<Item = (Cow<'_, str>, JsonRef<'_>)> {
    let alone = (data.kind() != Kind::Object).then_some((Cow::Borrowed("value"), data));
    data.entries().map(|(key, value)| (key.to_text(), value)).chain(alone)
}

fn payload(data: Option<JsonRef<'_>>, unplaced: &[(String, JsonRef<'_>)]) -> Option<Json> {
    if unplaced.is_empty() {
        return data.map(JsonRef::to_json);
    }
    Some(Json::build(|out| {
        out.object(|out| {
            // The payload's own keys come last, so that they keep their names in a clash.
            unplaced.iter().for_each(|(key, value)| out.key(key).value(*value));
            data.into_iter().flat_map(members).for_each(|(key, value)| out.key(&key).value(value));
        });
    }))
}
