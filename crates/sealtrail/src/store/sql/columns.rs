//! The row that a line is stored as.

use std::borrow::Cow;

use sealtrail_event::{JsonRef, Timestamp};
use sealtrail_proof::{Body, Peek};

use super::{Outcome, Value};
use crate::Error;
use crate::entry::parse_event;
use crate::store::lines;
use sealtrail_event::stored::{Field, Picked, StoredFields};

/// The columns of `records`. Those from `time` to `resource_id` go when the event is removed.
#[rustfmt::skip]
pub(crate) const COLUMNS: [&str; 18] = [
    "seq", "recorded", "class", "removed_by", "time", "id", "type", "severity", "outcome", "run_id",
    "session_id", "trace_id", "request_id", "actor_type", "actor_id", "resource_type",
    "resource_id", "line",
];

/// Those that have an index, beside `seq`.
pub(crate) const INDEXED: [&str; 6] =
    ["time", "type", "run_id", "session_id", "trace_id", "actor_id"];

/// A name is cut here, because an index takes only short values.
const NAME_BYTES: usize = 512;

pub(crate) type Row<'a> = [Value<'a>; COLUMNS.len()];

/// Calls `each` with the row of each line.
pub(crate) fn for_each_row(
    chunk: &[u8],
    mut each: impl FnMut(&Row<'_>) -> Outcome<()>,
) -> Outcome<()> {
    lines(chunk).try_for_each(|line| {
        let text = std::str::from_utf8(line.strip_suffix(b"\n").unwrap_or(line)).ok();
        let outcome = text.and_then(|text| with_row(text, &mut each));
        outcome.unwrap_or_else(|| Err(Error::Invalid("a line is no record".into()).into()))
    })
}

/// `None` if the line is no record.
pub(super) fn with_row<T>(line: &str, work: impl FnOnce(&Row<'_>) -> T) -> Option<T> {
    let record = Peek::parse(line.as_bytes()).ok()?;
    let event = record.body.event().and_then(parse_event);
    let stored = event.as_ref().map(StoredFields::of).unwrap_or_default();
    let actor = stored.get(Field::Actor);
    let resource = stored.get(Field::Resource);
    Some(work(&[
        Value::count(record.seq),
        time(std::str::from_utf8(record.recorded).ok()?.parse().ok()),
        record.class.as_str().into(),
        if let Body::RemovedBy(notice) = record.body { Value::count(notice) } else { Value::Null },
        time(stored.get(Field::Time).time()),
        name(stored.get(Field::Id)),
        name(stored.get(Field::Type)),
        name(stored.get(Field::Severity)),
        name(stored.get(Field::Outcome)),
        name(stored.get(Field::Run)),
        name(stored.get(Field::Session)),
        name(stored.get(Field::Trace)),
        name(stored.get(Field::Request)),
        name(actor.part("type")),
        name(actor.part("id")),
        name(resource.part("type")),
        name(resource.part("id")),
        line.into(),
    ]))
}

fn time(time: Option<Timestamp>) -> Value<'static> {
    time.map_or(Value::Null, |time| Value::Time(time.unix_millis()))
}

/// PostgreSQL's text cannot hold NUL.
fn name(value: Picked<'_>) -> Value<'_> {
    let Some(text) = value.json().map(JsonRef::to_text) else { return Value::Null };
    if text.len() <= NAME_BYTES && !text.contains('\0') {
        return Value::Text(text);
    }
    let fitting = text.char_indices().take_while(|(at, _)| *at < NAME_BYTES);
    let storable = fitting.map(|(_, c)| if c == '\0' { char::REPLACEMENT_CHARACTER } else { c });
    Value::Text(Cow::Owned(storable.collect()))
}
