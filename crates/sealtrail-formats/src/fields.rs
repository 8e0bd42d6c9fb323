//! Looking up the fields of a source event: names in any letter case, `null` as absent.

use std::borrow::Cow;

use sealtrail_event::json::Kind;
use sealtrail_event::{ErrorDetail, Json, JsonRef, Number, Outcome};

/// Typed look-ups in an object that may be missing, so that they chain.
pub(crate) trait Fields<'a>: Copy {
    fn field(self, key: &str) -> Option<JsonRef<'a>>;

    /// Several fields in one pass over the object.
    fn pick<const N: usize>(self, keys: [&str; N]) -> [Option<JsonRef<'a>>; N];

    fn has(self, key: &str) -> bool {
        self.field(key).is_some()
    }

    /// The first of `keys` that is there.
    fn any(self, keys: &[&str]) -> Option<JsonRef<'a>> {
        keys.iter().find_map(|key| self.field(key))
    }

    fn name(self, key: &str) -> Option<String> {
        name(self.field(key))
    }

    /// A value of an open enumeration, such as the type of an actor.
    fn keyword(self, key: &str) -> Option<String> {
        self.name(key).map(|name| name.trim().to_ascii_lowercase())
    }

    fn word(self, key: &str) -> Cow<'a, str> {
        word(self.field(key))
    }

    fn flag(self, key: &str) -> Option<bool> {
        self.field(key)?.as_bool()
    }

    fn count(self, key: &str) -> Option<u64> {
        self.field(key)?.as_u64()
    }

    fn number(self, key: &str) -> Option<Number> {
        self.field(key)?.as_number()
    }

    fn list(self, key: &str) -> impl Iterator<Item = JsonRef<'a>> {
        self.field(key).into_iter().flat_map(JsonRef::items)
    }
}

impl<'a, T: Into<Option<JsonRef<'a>>> + Copy> Fields<'a> for T {
    fn field(self, key: &str) -> Option<JsonRef<'a>> {
        let [value] = self.pick([key]);
        value
    }

    fn pick<const N: usize>(self, keys: [&str; N]) -> [Option<JsonRef<'a>>; N] {
        let mut found = [None; N];
        let Some(object) = self.into() else { return found };
        for (key, value) in object.entries() {
            let key = key.escaped();
            let is_key = |wanted: &&str| {
                wanted.len() == key.len() && (key == *wanted || key.eq_ignore_ascii_case(wanted))
            };
            if let Some(index) = keys.iter().position(is_key)
                && !value.is_null()
                && let Some(place) = found.get_mut(index)
            {
                place.get_or_insert(value);
            }
        }
        found
    }
}

/// A string that is not empty, or a number's digits.
pub(crate) fn name(value: Option<JsonRef<'_>>) -> Option<String> {
    // A table tool writes the turn 2 as 2.0.
    let whole = value.filter(|value| value.kind() == Kind::Number).and_then(JsonRef::as_u64);
    whole.map(|number| number.to_string()).or_else(|| value?.as_name())
}

/// A value of an enumeration, trimmed and in lower case; empty when there is none.
pub(crate) fn word(value: Option<JsonRef<'_>>) -> Cow<'_, str> {
    let scalar = value.filter(|value| !matches!(value.kind(), Kind::Array | Kind::Object));
    let text = scalar.map_or("", |value| value.escaped().trim_ascii());
    if text.bytes().any(|byte| byte.is_ascii_uppercase()) {
        text.to_ascii_lowercase().into()
    } else {
        text.into()
    }
}

/// The string as it is written, for comparing hashes; empty when there is none.
pub(crate) fn exact<'a>(object: JsonRef<'a>, key: &str) -> &'a str {
    object.get(key).filter(|value| value.kind() == Kind::String).map_or("", JsonRef::escaped)
}

/// A copy of `object` without the members named `keys`.
pub(crate) fn without(object: JsonRef<'_>, keys: &[&str]) -> Json {
    let is_kept = |key: &str| !keys.iter().any(|it| it.eq_ignore_ascii_case(key));
    let kept = object.entries().filter(|(key, _)| is_kept(key.escaped()));
    Json::build(|out| {
        out.object(|out| kept.for_each(|(key, value)| out.key(&key.to_text()).value(value)));
    })
}

/// An error given as a message or as an object.
pub(crate) fn error(value: Option<JsonRef<'_>>) -> ErrorDetail {
    let mut error = ErrorDetail::default();
    let [code, kind, message, stack] = value.pick(["code", "name", "message", "stack"]);
    error.code = name(code.or(kind));
    error.message = name(message.or(value));
    error.stack = name(stack);
    error
}

/// Whether an `error` field says that something went wrong.
pub(crate) fn is_error(value: Option<JsonRef<'_>>) -> bool {
    value.is_some_and(|value| !matches!(value.text(), "\"\"" | "{}" | "[]" | "false"))
}

pub(crate) fn success(succeeded: bool) -> Outcome {
    if succeeded { Outcome::Ok } else { Outcome::Failed }
}

/// What a lower-case verdict of a policy or an approver means.
pub(crate) fn verdict(word: &str) -> Option<Outcome> {
    match word {
        "allow" | "allowed" | "approve" | "approved" | "granted" | "automatic" => {
            Some(Outcome::Allowed)
        }
        "deny" | "denied" | "reject" | "rejected" | "block" | "blocked" => Some(Outcome::Blocked),
        _ => None,
    }
}

/// A risk level as a score from 0 to 1.
pub(crate) fn risk_score(level: &str) -> Option<Number> {
    Number::parse(match level {
        "low" => "0.25",
        "medium" => "0.5",
        "high" => "0.75",
        "critical" => "1",
        _ => return None,
    })
}

/// Looks `key` up in the left column of a table of names.
pub(crate) fn translate(table: &[(&str, &'static str)], key: &str) -> Option<&'static str> {
    table.iter().find(|(from, _)| from.eq_ignore_ascii_case(key)).map(|(_, to)| *to)
}
