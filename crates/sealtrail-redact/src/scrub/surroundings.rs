//! What the keys, fields and items around a JSON value say about it.

use sealtrail_event::JsonRef;
use sealtrail_event::json::Kind;

use crate::detect::{Finding, Program, Scan, Signs, secret_arguments};
use crate::judge::{Demand, Form, Name};
use crate::rule::{PASSWORD, PRIVATE_KEY, SECRET};
use crate::text::ends_with_any_case;
use crate::words::{WordSet, last_word};

const LONGEST_LABEL: usize = 96;
const MOST_ARGUMENTS: usize = 256;
const MOST_FIELDS: usize = 16;
/// A shorter number under a name such as `used_token` is a count.
const SHORTEST_NUMERIC_KEY: usize = 8;

/// Last words of keys whose value names the `value` beside it.
static NAMING_KEYS: WordSet =
    WordSet::new("name key header variable var env param parameter id type path setting");

/// Last words of keys whose value names a field of a form that is being filled in.
static FORM_KEYS: WordSet =
    WordSet::new("selector element label field locator placeholder target prompt");

/// Keys that hold an object's own value, beside those that end in `value`. The shortest are the
/// private parts of a JSON Web Key.
static CARRYING_KEYS: WordSet =
    WordSet::new("text data stringdata default values val current old new input d p q dp dq qi k");

/// The secret that an object's fields announce for one of its other fields.
#[derive(Clone, Copy)]
pub(super) enum Announced {
    /// `{"name": "TOKEN", "value": …}`
    Value(Name),
    /// `{"selector": "#password", "text": …}`
    Typed(Name),
    /// `{"kind": "Secret", "data": {…}}`
    Data,
    /// `{"kty": "RSA", "d": …}`
    WebKey,
}

/// What a key says about its value.
pub(super) fn under_key(key: &str, value: JsonRef<'_>) -> Option<(Name, Form)> {
    // A key with a slash is a path or a route, such as `/oauth/token`.
    let is_count = value.kind() == Kind::Number && value.span().len() < 3;
    if is_count || matches!(value.kind(), Kind::Null | Kind::Bool) || key.starts_with('/') {
        return None;
    }
    let name = Name::of(key.as_bytes())?;
    let is_numeric = matches!(name.demand, Demand::Password | Demand::Digits(..))
        || (name.demand == Demand::Key && value.span().len() >= SHORTEST_NUMERIC_KEY);
    let form = if value.kind() == Kind::Number && !is_numeric { Form::Code } else { Form::Literal };
    Some((name, form))
}

pub(super) fn announced_by_fields(object: JsonRef<'_>) -> Option<Announced> {
    object.entries().find_map(|(key, value)| {
        let label = Some(value.escaped()).filter(|label| label.len() <= LONGEST_LABEL)?;
        let word = last_word(key.escaped().as_bytes());
        match (key.escaped(), label) {
            ("sensitive" | "secret" | "isSecret", _) if value.text() == "true" => {
                Some(Announced::Value(ANY_SECRET))
            }
            _ if value.kind() != Kind::String => None,
            ("kty", _) => Some(Announced::WebKey),
            ("kind", "Secret") => Some(Announced::Data),
            ("Type" | "type", "SecureString") => Some(Announced::Value(ANY_SECRET)),
            // A marker's last word, as in `[REDACTED_API_KEY]`, is not the key's own.
            (key, _) if key.contains("[REDACTED_") => None,
            _ if FORM_KEYS.has(word) => Name::of(label.as_bytes()).map(Announced::Typed),
            _ if NAMING_KEYS.has(word) => Name::of(label.as_bytes()).map(Announced::Value),
            _ => None,
        }
    })
}

const WEB_KEY: Name = Name { rule: PRIVATE_KEY, demand: Demand::Random };
const ANY_SECRET: Name = Name { rule: SECRET, demand: Demand::Password };

/// What the object around a key says about its value, where the key itself says nothing.
#[inline]
pub(super) fn inherited(
    key: &[u8],
    is_scalar: bool,
    outer: Option<(Name, Form)>,
    announced: impl FnOnce() -> Option<Announced>,
) -> Option<(Name, Form)> {
    let is_value = ends_with_any_case(key, "value");
    let carries =
        is_value || (key.len() <= 10 && (is_scalar || key != b"input") && CARRYING_KEYS.has(key));
    if carries {
        match announced() {
            Some(Announced::WebKey) if key.len() <= 2 => return Some((WEB_KEY, Form::Literal)),
            _ if key.len() <= 2 => {}
            Some(Announced::Typed(name)) if is_value => return Some((name, Form::Literal)),
            Some(Announced::Typed(name)) => return Some((name, Form::Code)),
            Some(Announced::Value(name)) if is_value || key == b"values" => {
                return Some((name, Form::Literal));
            }
            Some(Announced::Data) => return Some((ANY_SECRET, Form::Query)),
            _ => {}
        }
    }
    let (name, form) = outer?;
    if carries || (name, form) == (ANY_SECRET, Form::Query) {
        return outer;
    }
    Some((name.for_member(key)?, form))
}

/// What an item says about the next: `["--token", …]`, `["Authorization", …]`.
pub(super) fn after_item(previous: JsonRef<'_>, item: JsonRef<'_>) -> Option<(Name, Form)> {
    let label = previous.escaped().as_bytes();
    let may_name = previous.kind() == Kind::String
        && label.len() <= LONGEST_LABEL
        && !label.iter().any(|byte| matches!(byte, b'=' | b':' | b'/' | b' '))
        && Scan::of(label).has(Signs::NAME);
    if !may_name || item.escaped().starts_with("--") || item.kind() == Kind::Object {
        return None;
    }
    let name = Name::of(label)?;
    let is_flag = label.starts_with(b"-");
    let is_header = label.contains(&b'-') && name.demand == Demand::Key;
    Some((
        name,
        if is_flag {
            Form::Line
        } else if is_header {
            Form::Code
        } else {
            Form::Beside
        },
    ))
}

/// What each column announces, if `rows` is a table. Its header is a field beside it or its first row.
pub(super) fn table_header(rows: JsonRef<'_>, parent: JsonRef<'_>) -> Vec<Option<Name>> {
    let Some(first) = rows.items().next().filter(|row| row.kind() == Kind::Array) else {
        return Vec::new();
    };
    let beside = parent
        .entries()
        .take(MOST_FIELDS)
        .find(|(key, _)| matches!(key.escaped(), "columns" | "fields" | "header"));
    let titles = beside.map_or(first, |(_, titles)| titles).items().take(MOST_ARGUMENTS);
    let name = |title: JsonRef<'_>| Name::of(title.escaped().as_bytes());
    let is_title =
        |title: JsonRef<'_>| title.kind() == Kind::String && title.escaped().len() <= LONGEST_LABEL;
    // Pairs of a name and its value are no table.
    let is_pairs = beside.is_none()
        && titles.clone().count() == 2
        && titles.clone().next().and_then(name).is_some();
    if is_pairs || !titles.clone().all(is_title) { Vec::new() } else { titles.map(name).collect() }
}

/// The passwords in an argument list, each with its item's index, in order. The program is one
/// of the items, or the `command` beside the list.
pub(super) fn in_arguments(
    array: JsonRef<'_>,
    key: &str,
    parent: JsonRef<'_>,
) -> Vec<(usize, Finding<'static>)> {
    let items = || array.items().take(MOST_ARGUMENTS);
    if !items().any(|item| item.kind() == Kind::String && item.escaped().starts_with('-')) {
        return Vec::new();
    }
    let program_of = |word: JsonRef<'_>| Program::named(word.escaped().as_bytes());
    let beside = || {
        let is_list = matches!(key, "args" | "argv" | "arguments");
        let fields = parent.entries().take(if is_list { MOST_FIELDS } else { 0 });
        fields
            .filter(|(_, value)| value.kind() == Kind::String)
            .find_map(|(_, value)| program_of(value))
    };
    let Some(program) = items().find_map(program_of).or_else(beside) else { return Vec::new() };
    let texts: Vec<_> = items().map(|item| item.as_str().unwrap_or_default()).collect();
    let words: Vec<_> = texts.iter().map(|text| text.as_bytes()).collect();
    let mut secrets = secret_arguments(program, &words);
    secrets.sort_by_key(|(index, _)| *index);
    secrets.into_iter().map(|(index, range)| (index, Finding { range, rule: PASSWORD })).collect()
}
