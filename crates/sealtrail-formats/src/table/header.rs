//! What the names of a table's columns mean.

use sealtrail_event::catalogue::{self, Field};

use super::durations::{self, Unit};

/// A longer cell is no column's name. Every row repeats the names, so they must be short.
const MOST_NAME_BYTES: usize = 256;

/// Dots beyond so many levels are part of a key.
const MOST_LEVELS: usize = 8;

/// Other names for the fields, best first, in lower case and without punctuation.
#[rustfmt::skip]
const ALIASES: &[(&str, &[&str])] = &[
    ("time", &[
        "timestamp", "ts", "datetime", "dateandtime", "eventtime", "timeutc", "timestamputc",
        "datetimeutc", "starttime", "startedat", "createdat", "occurredat", "asctime",
        "timegenerated", "date", "dateutc",
    ]),
    ("type", &["eventtype", "eventname", "event", "action", "kind"]),
    ("id", &["eventid", "uuid"]),
    ("severity", &["level", "levelname", "loglevel", "lvl"]),
    ("summary", &["message", "msg", "description"]),
    ("outcome", &["status", "result", "success"]),
    ("actor.id", &["actor", "agent", "agentid", "agentname", "user", "userid", "username"]),
    ("resource.id", &["resource", "tool", "toolname"]),
    ("run_id", &["run"]),
    ("session_id", &["session", "conversationid"]),
    ("usage.model", &["model", "modelname"]),
    ("usage.input_tokens", &["inputtokens", "prompttokens"]),
    ("usage.output_tokens", &["outputtokens", "completiontokens"]),
    ("usage.cached_input_tokens", &["cachedinputtokens", "cachedtokens"]),
    ("usage.cache_write_tokens", &["cachewritetokens"]),
    ("usage.reasoning_tokens", &["reasoningtokens"]),
    ("usage.cost_usd", &["costusd"]),
    ("usage.cache_hit", &["cachehit"]),
];

pub(super) struct Column {
    /// The name in lower case and without punctuation.
    pub(super) key: String,
    /// The field of the event that its cells fill.
    pub(super) field: Option<&'static Field>,
    /// Whether it has the field under another system's name.
    pub(super) is_alias: bool,
    /// Where in `data` a cell goes that fills no field.
    pub(super) path: Vec<String>,
}

impl Column {
    pub(super) fn fills(&self, path: &str) -> bool {
        self.field.is_some_and(|field| field.path == path)
    }
}

pub(super) struct Header {
    pub(super) columns: Vec<Column>,
    /// The column of the time, and that of the day where the two are apart.
    pub(super) time: Option<usize>,
    pub(super) day: Option<usize>,
}

impl Header {
    pub(super) fn new(names: &[String]) -> Header {
        let mut columns: Vec<_> = (1..).zip(names).map(|(at, name)| column(at, name)).collect();
        for field in catalogue::fields().iter().filter(|field| can_be_column(field)) {
            let own_key = key(field.path);
            let aliases = ALIASES.iter().filter(|(path, _)| *path == field.path);
            let aliases = aliases.flat_map(|(_, aliases)| aliases.iter().copied());
            let found = [own_key.as_str()].into_iter().chain(aliases).find_map(|wanted| {
                let mut named = columns.iter().zip(names);
                named.position(|(column, name)| column.key == wanted && may_fill(name, field))
            });
            let found = match field.path {
                "duration_ms" => found.or_else(|| duration_column(&columns)),
                _ => found,
            };
            if let Some(column) = found.and_then(|index| columns.get_mut(index)) {
                column.field = Some(field);
                column.is_alias = column.key != own_key;
            }
        }
        let time = columns.iter().position(|column| column.fills("time"));
        let day = columns.iter().position(|it| it.field.is_none() && it.key == "date");
        Header { columns, time, day }
    }

    pub(super) fn has(&self, path: &str) -> bool {
        self.columns.iter().any(|column| column.fills(path))
    }

    /// Whether `cells` are this header again, as in files that were joined.
    pub(super) fn is_repeated_by(&self, cells: &[String]) -> bool {
        cells.len() == self.columns.len()
            && cells.iter().zip(&self.columns).all(|(cell, column)| key(cell) == column.key)
    }
}

/// How many of `names` are known, if they can be the header of a table of events.
pub(super) fn known_columns(names: &[String]) -> Option<usize> {
    let written = || names.iter().filter(|name| !name.is_empty());
    if written().count() < 2 || written().any(|name| name.len() > MOST_NAME_BYTES) {
        return None;
    }
    let header = Header::new(names);
    let known = header.columns.iter().filter(|column| column.field.is_some()).count();
    let is_header = if known > 1 {
        header.has("time") || header.has("type")
    } else {
        // Unlike a line such as `Date,2026-03-01` above the table.
        header.has("time") && !written().any(|name| name.starts_with(char::is_numeric))
    };
    is_header.then_some(known)
}

fn duration_column(columns: &[Column]) -> Option<usize> {
    // The last letter of `Durations` is no unit.
    let has_unit = |it: &Column| Unit::of_column(&it.key).is_some() && it.path != ["durations"];
    let is_bare = |it: &Column| durations::is_bare_name(&it.key);
    columns.iter().position(has_unit).or_else(|| columns.iter().position(is_bare))
}

/// A plain `actor` or `resource` is its id, unless its cell is an object.
fn can_be_column(field: &Field) -> bool {
    !field.path.contains("[]") && !matches!(field.path, "salt" | "actor" | "resource")
}

/// A column such as `Source File` does not mean the field that it sounds like.
fn may_fill(name: &str, field: &Field) -> bool {
    let is_about_source = field.path.starts_with("source.");
    !is_about_source || name.trim().eq_ignore_ascii_case(field.path)
}

fn key(name: &str) -> String {
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn column(number: usize, name: &str) -> Column {
    let name = name.trim();
    let path = match name.split_at_checked(5) {
        _ if name.is_empty() || name.len() > MOST_NAME_BYTES => format!("column_{number}"),
        Some(("data.", path)) => path.to_owned(),
        Some((start, path)) if start.eq_ignore_ascii_case("data.") => as_key(path),
        _ => as_key(name),
    };
    let mut levels: Vec<_> = path.splitn(MOST_LEVELS, '.').map(str::to_owned).collect();
    if levels.iter().any(String::is_empty) {
        levels = vec![path];
    }
    Column { key: key(name), field: None, is_alias: false, path: levels }
}

/// `Order No` and `ORDER_NO` are `order_no`. A name in camel case stays as it is.
fn as_key(name: &str) -> String {
    if name.starts_with(char::is_lowercase) && !name.contains(char::is_whitespace) {
        return name.to_owned();
    }
    name.split_whitespace().collect::<Vec<_>>().join("_").to_lowercase()
}
