//! Picks fields out of a stored event, without building an `Event`.
//!
//! [`Field::find`] stops at the field it wants. [`StoredFields`] gets them all in one pass.

use std::borrow::Cow;

use crate::json::ParseOptions;
use crate::{Json, JsonRef, Outcome, Severity, Timestamp};

macro_rules! fields {
    ($($field:ident = $key:literal,)*) => {
        /// A top-level field of a stored event.
        #[derive(Clone, Copy)]
        pub enum Field {
            $($field,)*
        }

        impl Field {
            const COUNT: usize = [$($key),*].len();

            #[inline]
            fn key(self) -> &'static str {
                match self {
                    $(Field::$field => $key,)*
                }
            }

            #[inline]
            fn with_key(key: &str) -> Option<Field> {
                match key {
                    $($key => Some(Field::$field),)*
                    _ => None,
                }
            }
        }
    };
}

fields! {
    Id = "id",
    Time = "time",
    Type = "type",
    Severity = "severity",
    Summary = "summary",
    Actor = "actor",
    Resource = "resource",
    Outcome = "outcome",
    Run = "run_id",
    Session = "session_id",
    Turn = "turn_id",
    Trace = "trace_id",
    Request = "request_id",
    Span = "span_id",
    ParentSpan = "parent_span_id",
    Duration = "duration_ms",
    Usage = "usage",
    Approval = "approval",
    Error = "error",
    Sovereignty = "sovereignty",
    Source = "source",
    Data = "data",
}

/// Reads a stored event, which may nest deeper than today's limit allows.
pub fn parse(event: &[u8]) -> Option<Json> {
    Json::parse_with(std::str::from_utf8(event).ok()?, ParseOptions::deepest()).ok()
}

impl Field {
    #[inline]
    pub fn find(self, event: &Json) -> Picked<'_> {
        Picked(event.root().get(self.key()))
    }
}

/// Every [`Field`] of one event. The default has none, like an event that was removed.
#[derive(Default)]
pub struct StoredFields<'a>([Picked<'a>; Field::COUNT]);

impl<'a> StoredFields<'a> {
    #[inline]
    pub fn of(event: &'a Json) -> StoredFields<'a> {
        let mut fields = StoredFields::default();
        for (key, value) in event.root().entries() {
            if let Some(field) = Field::with_key(key.escaped())
                && let Some(slot) = fields.0.get_mut(field as usize)
            {
                *slot = Picked(Some(value));
            }
        }
        fields
    }

    #[inline]
    pub fn get(&self, field: Field) -> Picked<'a> {
        self.0.get(field as usize).copied().unwrap_or_default()
    }
}

/// The value of a field, which may be absent.
#[derive(Clone, Copy, Default)]
pub struct Picked<'a>(Option<JsonRef<'a>>);

impl<'a> Picked<'a> {
    #[inline]
    pub fn json(self) -> Option<JsonRef<'a>> {
        self.0
    }

    /// A field inside this one, such as the `id` of `actor`.
    #[inline]
    pub fn part(self, key: &str) -> Picked<'a> {
        Picked(self.0.and_then(|value| value.get(key)))
    }

    /// Any value as text. An absent one is empty.
    #[inline]
    pub fn text(self) -> Cow<'a, str> {
        self.0.map(JsonRef::to_text).unwrap_or_default()
    }

    #[inline]
    pub fn string(self) -> Option<Cow<'a, str>> {
        self.0?.as_str()
    }

    #[inline]
    pub fn flag(self) -> Option<bool> {
        self.0?.as_bool()
    }

    #[inline]
    pub fn count(self) -> Option<u64> {
        self.0?.as_u64()
    }

    #[inline]
    pub fn time(self) -> Option<Timestamp> {
        self.0?.escaped().parse().ok()
    }

    #[inline]
    pub fn severity(self) -> Severity {
        self.0.and_then(|value| value.escaped().parse().ok()).unwrap_or_default()
    }

    #[inline]
    pub fn outcome(self) -> Option<Outcome> {
        self.0?.escaped().parse().ok()
    }
}
