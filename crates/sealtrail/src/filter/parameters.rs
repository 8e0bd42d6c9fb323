//! The table of filters. The command line, HTTP, MCP and the web page are all made from it.

use std::fmt::Display;
use std::str::FromStr;

use sealtrail_event::{Outcome, Severity, Timestamp};
use sealtrail_proof::Class;

use super::Filter;
use crate::period::TimeSpan;
use crate::{Error, Result, Zone};

/// One of the filters that [`Filter::add`] takes, for a program that offers them to its users.
#[derive(Debug)]
pub struct FilterParameter {
    /// Its name as a flag, a query parameter or an argument.
    pub name: &'static str,
    /// What stands for its value in a line of usage, such as `ID`.
    pub value_name: &'static str,
    /// What it chooses, in one line.
    pub help: &'static str,
    /// Its label in a form.
    pub label: &'static str,
    /// A hint for an empty field of a form. It may be empty.
    pub example: &'static str,
    /// Whether each of several values counts. If not, it is a bound, and the widest one holds.
    pub repeats: bool,
    choices: fn() -> Vec<String>,
    pub(super) apply: fn(Filter, &str) -> Result<Filter>,
    pub(super) values: fn(&Filter) -> Vec<String>,
}

impl FilterParameter {
    /// The values that it takes, if they are few. Otherwise the list is empty.
    pub fn choices(&self) -> Vec<String> {
        (self.choices)()
    }
}

pub(super) const PARAMETERS: &[FilterParameter] = &[
    FilterParameter {
        name: "run",
        value_name: "ID",
        help: "Events of this run",
        label: "Run",
        example: "",
        repeats: true,
        choices: Vec::new,
        apply: |filter, value| Ok(filter.run(value)),
        values: |filter| texts(&filter.runs),
    },
    FilterParameter {
        name: "session",
        value_name: "ID",
        help: "Events of every run that names this session",
        label: "Session",
        example: "",
        repeats: true,
        choices: Vec::new,
        apply: |filter, value| Ok(filter.session(value)),
        values: |filter| texts(&filter.sessions),
    },
    FilterParameter {
        name: "trace",
        value_name: "ID",
        help: "Events of this trace",
        label: "Trace",
        example: "",
        repeats: true,
        choices: Vec::new,
        apply: |filter, value| Ok(filter.trace(value)),
        values: |filter| texts(&filter.traces),
    },
    FilterParameter {
        name: "request",
        value_name: "ID",
        help: "A request and its answer",
        label: "Request",
        example: "",
        repeats: true,
        choices: Vec::new,
        apply: |filter, value| Ok(filter.request(value)),
        values: |filter| texts(&filter.requests),
    },
    FilterParameter {
        name: "type",
        value_name: "TYPE",
        help: "Events of this type; * stands for any text, as in 'tool.*'",
        label: "Type",
        example: "e.g. tool.*",
        repeats: true,
        choices: Vec::new,
        apply: |filter, value| Ok(filter.kind(value)),
        values: |filter| texts(&filter.kinds),
    },
    FilterParameter {
        name: "actor",
        value_name: "NAME",
        help: "Who did it: an actor's id or type",
        label: "Actor",
        example: "",
        repeats: true,
        choices: Vec::new,
        apply: |filter, value| Ok(filter.actor(value)),
        values: |filter| texts(&filter.actors),
    },
    FilterParameter {
        name: "resource",
        value_name: "NAME",
        help: "What was acted on: a tool, model or path, by id or type",
        label: "Resource",
        example: "A tool, model or path",
        repeats: true,
        choices: Vec::new,
        apply: |filter, value| Ok(filter.resource(value)),
        values: |filter| texts(&filter.resources),
    },
    FilterParameter {
        name: "outcome",
        value_name: "OUTCOME",
        help: "ok, failed, allowed, blocked or rate_limited",
        label: "Outcome",
        example: "",
        repeats: true,
        choices: || texts(&Outcome::ALL),
        apply: |filter, value| Ok(filter.outcome(parse("outcome", value)?)),
        values: |filter| texts(&filter.outcomes),
    },
    FilterParameter {
        name: "class",
        value_name: "CLASS",
        help: "security, audit, errors, debug, events or system",
        label: "Class",
        example: "",
        repeats: true,
        choices: || texts(&Class::ALL),
        apply: |filter, value| Ok(filter.class(parse("class", &value.to_lowercase())?)),
        values: |filter| texts(&filter.classes),
    },
    FilterParameter {
        name: "severity",
        value_name: "LEVEL",
        help: "At least this: debug, info, warn, error or critical",
        label: "At least",
        example: "",
        repeats: false,
        choices: || texts(&Severity::ALL),
        apply: |filter, value| Ok(filter.severity(parse("severity", value)?)),
        values: |filter| texts(&filter.severity),
    },
    FilterParameter {
        name: "since",
        value_name: "WHEN",
        help: "From this time, date or span ago, such as 2h",
        label: "Since",
        example: "e.g. 2h",
        repeats: false,
        choices: Vec::new,
        apply: |filter, value| Ok(filter.since(time("since", value, &Zone::UTC)?)),
        values: |filter| texts(&filter.since),
    },
    FilterParameter {
        name: "until",
        value_name: "WHEN",
        help: "Before this time, date or span ago",
        label: "Until",
        example: "e.g. 2026-01-27",
        repeats: false,
        choices: Vec::new,
        apply: |filter, value| Ok(filter.until(time("until", value, &Zone::UTC)?)),
        values: |filter| texts(&filter.until),
    },
    FilterParameter {
        name: "text",
        value_name: "TEXT",
        help: "Events that hold this text, in any letter case",
        label: "Search",
        example: "Any text in an event",
        repeats: true,
        choices: Vec::new,
        apply: |filter, value| Ok(filter.text(value)),
        values: |filter| texts(&filter.texts),
    },
    FilterParameter {
        name: "where",
        value_name: "PATH OP VALUE",
        help: "A test of any field, such as 'duration_ms>500', with = != < <= > >= or ~; all must hold",
        label: "Where",
        example: "e.g. duration_ms>500",
        repeats: true,
        choices: Vec::new,
        apply: |filter, value| filter.condition(value),
        values: |filter| texts(&filter.conditions),
    },
];

pub(super) const NAMES: [&str; PARAMETERS.len()] = {
    let mut names = [""; PARAMETERS.len()];
    let mut unfilled = names.as_mut_slice();
    let mut parameters = PARAMETERS;
    while let ([name, later_names @ ..], [parameter, later @ ..]) = (unfilled, parameters) {
        *name = parameter.name;
        unfilled = later_names;
        parameters = later;
    }
    names
};

fn texts<'a, T: ToString + 'a>(values: impl IntoIterator<Item = &'a T>) -> Vec<String> {
    values.into_iter().map(T::to_string).collect()
}

fn parse<T: FromStr<Err: Display>>(name: &str, value: &str) -> Result<T> {
    value.parse().map_err(|error| Error::Invalid(format!("{name}: {error}")))
}

pub(super) fn time(name: &str, value: &str, zone: &Zone) -> Result<Timestamp> {
    parse_time(value, zone).ok_or_else(|| {
        Error::Invalid(format!(
            "{name}: expected a time (2026-01-26T14:32:00Z), a date (2026-01-26), \
             or how long ago (90s, 15m, 2h, 7d)"
        ))
    })
}

/// A time, a date in `zone`, or a span before now.
fn parse_time(text: &str, zone: &Zone) -> Option<Timestamp> {
    let text = text.trim().to_ascii_uppercase();
    let now = Timestamp::now();
    match text.as_str() {
        "NOW" => Some(now),
        "TODAY" | "YESTERDAY" => zone.bounds_of_day(&text).map(|day| day.start),
        _ => match TimeSpan::parse(&text) {
            Some(span) => span.before(now),
            None => Timestamp::parse_in(&text, zone.time_zone()).ok().map(|(time, _)| time),
        },
    }
}
