//! `PATH OP VALUE`, and the values that a path leads to.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use sealtrail_event::json::Kind;
use sealtrail_event::{Event, Json, JsonRef, Severity, Timestamp};
use sealtrail_proof::Peek;

use crate::{Error, Result};

/// Longer ones first, so that `>=` is not read as `>`.
const OPERATORS: [&str; 8] = ["!=", ">=", "<=", "==", "=", ">", "<", "~"];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Condition {
    path: Path,
    operator: &'static str,
    value: String,
}

/// A dotted path into an event, or a field of its record.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Path(String);

/// What a path leads to.
pub(crate) struct Found<'a> {
    pub(crate) text: Cow<'a, str>,
    is_number: bool,
}

impl Path {
    /// A path that no event can have is refused: a typing error must not look like "none found".
    pub(crate) fn new(path: &str) -> Result<Path> {
        // `sealtrail schema` and jq write a list's items as `list[]`.
        let path = path.replace("[]", "");
        let path = path.trim().trim_start_matches('.');
        let path = path.strip_prefix("event.").unwrap_or(path);
        let field = path.split('.').next().unwrap_or_default();
        if Event::FIELDS.contains(&field) || ["seq", "class", "recorded"].contains(&path) {
            return Ok(Path(path.to_owned()));
        }
        Err(Error::Invalid(format!(
            "events have no field {field:?}; a source's own fields are under `data`, as in \
             data.{path}, and `sealtrail schema` lists the others"
        )))
    }

    pub(crate) fn values<'a>(&self, record: &Peek<'a>, event: &'a Json) -> Vec<Found<'a>> {
        let (text, is_number) = match self.0.as_str() {
            "seq" => (record.seq.to_string().into(), true),
            "class" => (record.class.as_str().into(), false),
            "recorded" => (String::from_utf8_lossy(record.recorded), false),
            path => {
                let mut found = Vec::new();
                collect(event.root(), Some(path), &mut found);
                return found;
            }
        };
        vec![Found { text, is_number }]
    }
}

/// Keys may hold dots themselves, as OpenTelemetry's do. A list stands for its items.
fn collect<'a>(value: JsonRef<'a>, path: Option<&str>, found: &mut Vec<Found<'a>>) {
    match (value.kind(), path) {
        (Kind::Array, _) => {
            let (step, rest) = path.map_or(("", None), |path| {
                path.split_once('.').map_or((path, None), |(step, rest)| (step, Some(rest)))
            });
            match step.parse() {
                Ok(index) => {
                    value.items().nth(index).into_iter().for_each(|item| collect(item, rest, found))
                }
                Err(_) => value.items().for_each(|item| collect(item, path, found)),
            }
        }
        (kind, None) => {
            found.push(Found { text: value.to_text(), is_number: kind == Kind::Number })
        }
        (_, Some(path)) => {
            for (key, value) in value.entries() {
                match path.strip_prefix(&*key.to_text()) {
                    Some("") => collect(value, None, found),
                    Some(rest) if rest.starts_with('.') => collect(value, Some(&rest[1..]), found),
                    _ => {}
                }
            }
        }
    }
}

impl Condition {
    /// The field that it tests, such as `data.input.path`.
    pub(crate) fn path(&self) -> &str {
        &self.path.0
    }

    /// What the field is compared with, without quotes.
    pub(crate) fn value(&self) -> &str {
        &self.value
    }

    pub(crate) fn holds(&self, record: &Peek<'_>, event: &Json) -> bool {
        let values = self.path.values(record, event);
        let any = |wanted: fn(Ordering) -> bool| {
            values.iter().any(|found| self.compare(found).is_some_and(wanted))
        };
        match self.operator {
            "=" => any(Ordering::is_eq),
            "!=" => !any(Ordering::is_eq),
            ">" => any(Ordering::is_gt),
            ">=" => any(Ordering::is_ge),
            "<" => any(Ordering::is_lt),
            "<=" => any(Ordering::is_le),
            _ => {
                let wanted = self.value.to_lowercase();
                values.iter().any(|found| found.text.to_lowercase().contains(&wanted))
            }
        }
    }

    /// Text that the line of every matching record holds.
    pub(crate) fn literal(&self) -> Option<&str> {
        let is_spelled_one_way = self.value.parse::<f64>().is_err()
            && !self.value.starts_with(['{', '['])
            && !matches!(&*self.path.0, "time" | "recorded" | "severity");
        (self.operator == "=" && is_spelled_one_way && !self.value.is_empty())
            .then_some(&self.value)
    }

    fn compare(&self, found: &Found<'_>) -> Option<Ordering> {
        fn both<T: FromStr + PartialOrd>(left: &str, right: &str) -> Option<Ordering> {
            left.parse::<T>().ok()?.partial_cmp(&right.parse().ok()?)
        }
        let (left, right) = (&*found.text, self.value.as_str());
        let is_ordering = !matches!(self.operator, "=" | "!=");
        match &*self.path.0 {
            "time" | "recorded" => both::<Timestamp>(left, right),
            "severity" => both::<Severity>(left, right),
            // Whole numbers first: doubles cannot tell 2^53 from the number after it.
            _ if found.is_number || (is_ordering && right.parse::<f64>().is_ok()) => {
                both::<i128>(left, right).or_else(|| both::<f64>(left, right))
            }
            _ => Some(left.cmp(right)),
        }
    }
}

impl FromStr for Condition {
    type Err = Error;

    fn from_str(text: &str) -> Result<Condition> {
        let split = |at: usize| {
            let operator =
                OPERATORS.into_iter().find(|operator| text[at..].starts_with(operator))?;
            Some((&text[..at], operator, text[at + operator.len()..].trim()))
        };
        let Some((path, operator, value)) = text.char_indices().find_map(|(at, _)| split(at))
        else {
            return Err(Error::Invalid(
                "a condition is PATH OP VALUE, such as duration_ms>500, with one of = != < <= > >= ~".into(),
            ));
        };
        let unquoted = ['"', '\'']
            .into_iter()
            .find_map(|quote| value.strip_prefix(quote)?.strip_suffix(quote));
        let (path, value) = (Path::new(path)?, unquoted.unwrap_or(value).to_owned());
        let is_readable = match &*path.0 {
            _ if operator == "~" => true,
            "time" | "recorded" => value.parse::<Timestamp>().is_ok(),
            "severity" => value.parse::<Severity>().is_ok(),
            _ => true,
        };
        if !is_readable {
            return Err(Error::Invalid(format!(
                "the condition's value is no {}",
                if path.0 == "severity" { "severity" } else { "time" }
            )));
        }
        Ok(Condition { path, operator: if operator == "==" { "=" } else { operator }, value })
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = self.path();
        let operator = self.operator;
        let value = self.value();
        let needs_quotes = value.trim() != value || value.starts_with(['"', '\'', '=']);
        let quote = if needs_quotes { "\"" } else { "" };
        write!(f, "{path}{operator}{quote}{value}{quote}")
    }
}
