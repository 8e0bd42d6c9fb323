//! Picks fields out of a stored event, without building an `Event`.
//!
//! [`Field::find`] stops at the field it wants. [`StoredFields`] gets them all in one pass.

use std::borrow::Cow;

use sealtrail_event::{Json, JsonRef, Outcome, Severity, Timestamp};

macro_rules! fields {
    ($($field:ident = $key:literal,)*) => {
        /// A top-level field of a stored event.
        #[derive(Clone, Copy)]
        pub(crate) enum Field {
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
    Data = "data",
}

impl Field {
    #[inline]
    pub(crate) fn find(self, event: &Json) -> Picked<'_> {
        Picked(event.root().get(self.key()))
    }
}

/// Every [`Field`] of one event. The default has none, like an event that was removed.
#[derive(Default)]
pub(crate) struct StoredFields<'a>([Picked<'a>; Field::COUNT]);

impl<'a> StoredFields<'a> {
    #[inline]
    pub(crate) fn of(event: &'a Json) -> StoredFields<'a> {
        let mut fields = StoredFields::default();
        for (key, value) in event.root().entries() {
            if let Some(field) = Field::with_key(key.escaped()) {
                fields.0[field as usize] = Picked(Some(value));
            }
        }
        fields
    }

    #[inline]
    pub(crate) fn get(&self, field: Field) -> Picked<'a> {
        self.0[field as usize]
    }
}

/// The value of a field, which may be absent.
#[derive(Clone, Copy, Default)]
pub(crate) struct Picked<'a>(Option<JsonRef<'a>>);

impl<'a> Picked<'a> {
    #[inline]
    pub(crate) fn json(self) -> Option<JsonRef<'a>> {
        self.0
    }

    /// A field inside this one, such as the `id` of `actor`.
    #[inline]
    pub(crate) fn part(self, key: &str) -> Picked<'a> {
        Picked(self.0.and_then(|value| value.get(key)))
    }

    /// Any value as text. An absent one is empty.
    #[inline]
    pub(crate) fn text(self) -> Cow<'a, str> {
        self.0.map(JsonRef::to_text).unwrap_or_default()
    }

    #[inline]
    pub(crate) fn string(self) -> Option<Cow<'a, str>> {
        self.0?.as_str()
    }

    #[inline]
    pub(crate) fn flag(self) -> Option<bool> {
        self.0?.as_bool()
    }

    #[inline]
    pub(crate) fn count(self) -> Option<u64> {
        self.0?.as_u64()
    }

    #[inline]
    pub(crate) fn time(self) -> Option<Timestamp> {
        self.0?.escaped().parse().ok()
    }

    #[inline]
    pub(crate) fn severity(self) -> Severity {
        self.0.and_then(|value| value.escaped().parse().ok()).unwrap_or_default()
    }

    #[inline]
    pub(crate) fn outcome(self) -> Option<Outcome> {
        self.0?.escaped().parse().ok()
    }
}
