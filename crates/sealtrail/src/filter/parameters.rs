//! The table of filters. The command line, HTTP, MCP and the web page are all made from it.

use std::fmt::Display;
use std::str::FromStr;

use sealtrail_activity::{Flag, RunStatus, endpoint_host};
use sealtrail_event::{Outcome, Severity, Timestamp};
use sealtrail_proof::Class;

use super::Filter;
use super::glob::Glob;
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
    FilterParameter {
        name: "project",
        value_name: "NAME",
        help: "Runs in the folder of this name or path",
        label: "Project",
        example: "",
        repeats: true,
        choices: Vec::new,
        apply: |filter, value| Ok(filter.project(value)),
        values: |filter| texts(&filter.projects),
    },
    FilterParameter {
        name: "status",
        value_name: "STATUS",
        help: "Runs that are open, ok or failed",
        label: "Status",
        example: "",
        repeats: true,
        choices: || RunStatus::ALL.iter().map(|status| status.as_str().to_owned()).collect(),
        apply: |filter, value| Ok(filter.status(status(value)?)),
        values: |filter| filter.statuses.iter().map(|status| status.as_str().to_owned()).collect(),
    },
    FilterParameter {
        name: "file",
        value_name: "GLOB",
        help: "Tool calls that touched such a file, as in 'src/**/*.rs'",
        label: "File",
        example: "e.g. *.rs",
        repeats: true,
        choices: Vec::new,
        apply: |filter, value| Glob::new(value).map(|_| filter.file(value)),
        values: |filter| texts(&filter.actions.files),
    },
    FilterParameter {
        name: "command",
        value_name: "TEXT",
        help: "Tool calls whose command line holds this text",
        label: "Command",
        example: "e.g. git push",
        repeats: true,
        choices: Vec::new,
        apply: |filter, value| Ok(filter.command(value)),
        values: |filter| texts(&filter.actions.commands),
    },
    FilterParameter {
        name: "host",
        value_name: "NAME",
        help: "Tool calls that contacted this host, or one below it",
        label: "Host",
        example: "e.g. github.com",
        repeats: true,
        choices: Vec::new,
        apply: |filter, value| Ok(filter.host(host(value)?)),
        values: |filter| texts(&filter.actions.hosts),
    },
    FilterParameter {
        name: "flag",
        value_name: "FLAG",
        help: "Tool calls with a flag: any, secret-file, download-run, upload, destructive, privilege or tamper",
        label: "Flag",
        example: "",
        repeats: true,
        choices: || std::iter::once("any".to_owned()).chain(texts(Flag::ALL)).collect(),
        apply: flag,
        values: |filter| filter.actions.flags.iter().map(|flag| flag.as_str().to_owned()).collect(),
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

fn status(value: &str) -> Result<RunStatus> {
    let known = RunStatus::ALL.iter().find(|status| status.as_str().eq_ignore_ascii_case(value));
    known.copied().ok_or_else(|| Error::Invalid("status: expected open, ok or failed".into()))
}

/// A URL stands for its host. Taken as it is, it would find nothing.
fn host(value: &str) -> Result<String> {
    let host = if value.contains('*') { Some(value.to_owned()) } else { endpoint_host(value) };
    host.ok_or_else(|| Error::Invalid("host: expected a name such as github.com".into()))
}

fn flag(filter: Filter, value: &str) -> Result<Filter> {
    if value.eq_ignore_ascii_case("any") {
        return Ok(filter.any_flag());
    }
    let flag = value.parse().map_err(|error| Error::Invalid(format!("flag: {error}, or any")))?;
    Ok(filter.flag(flag))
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
