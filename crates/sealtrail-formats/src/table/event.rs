//! One row as an event. The cells that fill no field are its `data`.

use std::borrow::Cow;

use sealtrail_event::catalogue::{Field, Shape};
use sealtrail_event::json::Kind;
use sealtrail_event::{Event, Json, Number, Outcome};

use super::cells::without_guard;
use super::conventions::Conventions;
use super::durations;
use super::header::{Column, Header};
use super::tree::Tree;
use crate::context::{Cause, Context, NO_TIME, severity_of};
use crate::fields;
use crate::format::Format;
use crate::formats::generic::{self, levels};

/// The log cuts a summary to so many characters.
const SUMMARY_LETTERS: usize = 200;

/// A longer row of digits is an id or a card's number, and no quantity.
const MOST_DIGITS: usize = 12;

/// Room for the levels of a dotted name, and of the event around it.
const LEVELS_AROUND_CELL: usize = 10;

/// A row's time. Where it is only a time of day, the column `date` has the rest.
pub(super) fn time_of<'a>(header: &Header, cells: &'a [String]) -> Cow<'a, str> {
    let cell = |index: Option<usize>| index.and_then(|it| cells.get(it)).map_or("", |it| it.trim());
    let time = cell(header.time);
    let is_clock = time.split_once(':').is_some_and(|(hour, _)| hour.len() <= 2);
    match cell(header.day) {
        day if !day.is_empty() && (is_clock || time.is_empty()) => format!("{day} {time}").into(),
        _ => without_guard(time).into(),
    }
}

/// The row as it stands, for the reader of another system's export.
pub(super) fn record(header: &Header, cells: &[String], context: &Context) -> Json {
    let mut tree = Tree::default();
    for (column, cell) in header.columns.iter().zip(cells).filter(|(_, cell)| !cell.is_empty()) {
        tree.insert(column.path.iter().map(String::as_str), value(cell, context));
    }
    tree.to_json()
}

pub(super) fn event(
    header: &Header,
    cells: &[String],
    conventions: &Conventions,
    context: &mut Context,
) -> Result<Event, Cause> {
    let mut own = Tree::default();
    let mut data = Tree::default();
    let time = time_of(header, cells);
    let is_day_used = matches!(time, Cow::Owned(_));
    let mut has_type = false;
    for (index, (column, cell)) in header.columns.iter().zip(cells).enumerate() {
        let cell = without_guard(cell);
        let is_time = header.time == Some(index) || (is_day_used && header.day == Some(index));
        if is_time || cell.trim().is_empty() {
            continue;
        }
        let filled = match column.field {
            Some(field) => field_value(field, column, cell.trim(), conventions, context)?,
            None => None,
        };
        if filled.as_ref().is_none_or(|(path, _)| is_also_data(column, path, cell)) {
            data.insert(column.path.iter().map(String::as_str), value(cell, context));
        }
        if let Some((path, value)) = filled {
            has_type |= path == "type";
            own.insert(path.split('.'), value);
        }
    }
    if !has_type {
        own.insert(["type"], Json::from("system.event"));
    }
    let object = own.to_json();
    let mut event = Event::from_json(object.root()).map_err(|error| error.to_string())?;
    event.data = joined(event.data.take(), &data);
    if !time.is_empty() {
        event.time = Some(conventions.time(time.trim(), context)?);
    } else if header.time.is_some() && (!has_type || is_total(cells)) {
        return Err("the row has no time; remove rows of totals, units and notes".to_owned());
    } else {
        context.notice(NO_TIME);
    }
    complete(&mut event, header);
    Ok(event)
}

fn is_total(cells: &[String]) -> bool {
    let first = cells.iter().find(|cell| !cell.is_empty()).map(|cell| cell.to_lowercase());
    matches!(first.as_deref(), Some("total" | "totals" | "grand total" | "sum"))
}

/// Another system's word is kept beside what was made of it, and so is what the log would cut.
fn is_also_data(column: &Column, path: &str, cell: &str) -> bool {
    let is_text = column.field.is_some_and(|field| field.shape == Shape::Text);
    let is_ours = matches!(column.key.as_str(), "actor" | "resource");
    (column.is_alias && is_text && !is_ours)
        || (path == "summary" && cell.chars().count() > SUMMARY_LETTERS)
}

/// The path in the event that a cell fills, and its value. `None` if it does not fit.
fn field_value(
    field: &'static Field,
    column: &Column,
    cell: &str,
    conventions: &Conventions,
    context: &mut Context,
) -> Result<Option<(&'static str, Json)>, Cause> {
    let as_json = |number: Number| Json::build(|out| out.number(&number));
    let filled = match (field.path, field.shape) {
        ("type", _) if column.is_alias && !generic::is_identifier(cell) => None,
        ("severity", _) => levels::by_name(cell).map(|level| level.as_str().into()),
        ("outcome", _) => outcome(column, cell).map(|outcome| outcome.as_str().into()),
        ("actor.id" | "resource.id", _) if cell.starts_with('{') && column.is_alias => {
            return Ok(field.path.split('.').next().map(|part| (part, value(cell, context))));
        }
        ("tags", _) if !cell.starts_with('[') => {
            let tags = cell.split([',', ';']).map(str::trim).filter(|tag| !tag.is_empty());
            Some(Json::build(|out| out.array(|out| tags.for_each(|tag| out.string(tag)))))
        }
        ("duration_ms", _) => {
            let millis = durations::millis(cell, &column.key, conventions)?;
            if millis.is_none() && durations::is_bare_name(&column.key) {
                context.notice(
                    "durations without a unit were kept in `data`; name the column like \
                     `Duration (s)` or `Duration (ms)`",
                );
                return Ok(None);
            }
            millis.map(as_json)
        }
        (_, Shape::Text) => Some(cell.into()),
        (_, Shape::Integer) => conventions.count(cell).map(as_json),
        (_, Shape::Number) => conventions.number(cell)?.map(as_json),
        (_, Shape::Boolean) => flag(cell).map(Json::from),
        _ => Some(value(cell, context)),
    };
    if filled.is_none() && (!column.is_alias || field.shape != Shape::Text) {
        context.notice("cells that do not fit their column's field were kept in `data`");
    }
    Ok(filled.map(|value| (field.path, value)))
}

fn outcome(column: &Column, cell: &str) -> Option<Outcome> {
    if column.key == "success" {
        return flag(cell).map(fields::success);
    }
    cell.parse().ok().or_else(|| fields::verdict(&cell.to_ascii_lowercase()))
}

fn flag(cell: &str) -> Option<bool> {
    match cell.to_lowercase().as_str() {
        "true" | "yes" | "1" | "wahr" | "vrai" | "verdadero" => Some(true),
        "false" | "no" | "0" | "falsch" | "faux" | "falso" => Some(false),
        _ => None,
    }
}

/// A cell as JSON, if it plainly is that, and else as text.
fn value(cell: &str, context: &Context) -> Json {
    let mut parsing = context.options.parsing();
    parsing.max_depth = parsing.max_depth.saturating_sub(LEVELS_AROUND_CELL);
    let is_id = cell.len() > MOST_DIGITS && !cell.contains('.');
    let parsed = match Json::parse_with(cell, parsing) {
        _ if cell.eq_ignore_ascii_case("true") => Some(true.into()),
        _ if cell.eq_ignore_ascii_case("false") => Some(false.into()),
        Ok(json) if matches!(json.root().kind(), Kind::Object | Kind::Array) => Some(json),
        Ok(json) if json.root().kind() == Kind::Number && !is_id => Some(json),
        _ => None,
    };
    parsed.unwrap_or_else(|| cell.into())
}

/// The column `data`, with the columns that fill no field.
fn joined(payload: Option<Json>, others: &Tree<'_>) -> Option<Json> {
    if others.is_empty() {
        return payload;
    }
    let Some(payload) = payload else { return Some(others.to_json()) };
    Some(Json::build(|out| {
        out.object(|out| {
            others.write_members(out);
            if payload.root().kind() != Kind::Object {
                out.key("value").value(payload.root());
            }
            for (key, value) in payload.root().entries() {
                out.key(&key.to_text()).value(value);
            }
        });
    }))
}

/// Fills in what the names of the columns imply.
fn complete(event: &mut Event, header: &Header) {
    let is_named = |path, names: &[&str]| {
        header.columns.iter().any(|it| it.fills(path) && names.contains(&it.key.as_str()))
    };
    let is_tool = event.resource.id.is_some() && is_named("resource.id", &["tool", "toolname"]);
    if is_tool {
        event.resource.kind.get_or_insert_with(|| "tool".to_owned());
    }
    if !header.has("type") && is_tool {
        "tool.executed".clone_into(&mut event.kind);
    } else if !header.has("type") && event.usage.input_tokens.is_some() {
        "model.call_completed".clone_into(&mut event.kind);
    }
    if !header.has("run_id") {
        event.run_id.clone_from(&event.session_id);
    }
    event.severity = event.severity.or(severity_of(event.outcome));
    event.source.format.get_or_insert_with(|| Format::CSV.name().to_owned());
}
