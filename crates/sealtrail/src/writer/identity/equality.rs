//! When two events are the same event.

use sealtrail_event::{Json, JsonRef};
use sealtrail_proof::{Secret, Tag};

use super::file_fingerprint::FileFingerprint;
use crate::entry::parse_event;
use crate::writer::prepared::{SALT_BYTES, Sealed};

/// How a stored event relates to a new one.
pub(crate) enum Likeness {
    /// Another client sent it, so what it says does not matter.
    OtherClient,
    Different,
    /// It is the same in all but, perhaps, the file that it came from.
    Equal {
        file: Option<FileFingerprint>,
    },
}

/// Which of the fields that the sender gave are left out of a comparison.
#[derive(Clone, Copy, Default)]
pub(crate) struct Ignored {
    pub(crate) id: bool,
    pub(crate) time: bool,
    /// The summary, the severity, and what only newer readers take from the data.
    pub(crate) wording: bool,
}

impl Ignored {
    /// Those that the log supplied for this event.
    pub(crate) fn supplied_for(sealed: &Sealed) -> Ignored {
        Ignored { id: false, time: !sealed.sent.time, wording: sealed.sent.is_imported }
    }

    fn covers(self, name: &str) -> bool {
        match name {
            "salt" | "redactions" | "source" | "usage" | "client" | "file" => true,
            "id" => self.id,
            "time" => self.time,
            "summary" | "severity" | "reading" | "project" | "copied_from" => self.wording,
            "cached_input_tokens" | "cache_write_tokens" | "reasoning_tokens" | "cost_usd" => {
                self.wording
            }
            _ => false,
        }
    }
}

pub(crate) fn compare(sealed: &Sealed, stored: &[u8], ignored: Ignored) -> Likeness {
    let new = sealed.text.as_bytes();
    let unsalted = new.len().saturating_sub(SALT_BYTES);
    if new.len() == stored.len() && new.get(..unsalted) == stored.get(..unsalted) {
        return Likeness::Equal { file: sealed.sent.file };
    }
    let id_end = memchr::memmem::find(new, b"\",\"time\":").unwrap_or(0);
    if !ignored.id && new.get(..id_end) != stored.get(..id_end) {
        return Likeness::Different;
    }
    let Some(stored) = parse_event(stored) else { return Likeness::Different };
    let client = source_field(&stored, "client");
    if !sealed.sent.clients().any(|ours| ours == client.as_deref()) {
        return Likeness::OtherClient;
    }
    let Some(new) = parse_event(new) else { return Likeness::Different };
    if !compared_fields(&new, ignored).eq(compared_fields(&stored, ignored)) {
        return Likeness::Different;
    }
    let file = source_field(&stored, "file");
    Likeness::Equal { file: file.as_deref().and_then(FileFingerprint::parse) }
}

/// What an erasure's notice lists in `events`: all that makes `event` the event it is, but its file.
///
/// Of an imported event only what its source said goes in, as later releases map that otherwise.
pub(crate) fn event_tag(secret: &Secret, event: &Json, client: Option<&str>, timed: bool) -> Tag {
    let is_imported = source_field(event, "format").is_some();
    // A span's id is unique, and its sender may send it again with grown counts.
    let text = |key: &str| event.get(key).map(JsonRef::escaped).unwrap_or_default();
    let is_span = text("id") == [text("trace_id"), text("span_id")].join("-");
    let is_telling = |name: &str| match name {
        "id" | "format" => true,
        "time" | "data" => !is_span || !is_imported,
        _ => !is_imported,
    };
    let mut content = String::with_capacity(event.text().len());
    content.extend([client.unwrap_or_default(), "\n"]);
    for field in compared_fields(event, Ignored { time: !timed, ..Ignored::default() }) {
        if is_telling(field.name) {
            content.extend([field.name, ":", field.json, "\n"]);
        }
    }
    secret.tag("event", content.as_bytes())
}

pub(crate) fn source_field(event: &Json, name: &str) -> Option<String> {
    event.get("source")?.get(name)?.as_name()
}

#[derive(PartialEq)]
struct Field<'a> {
    name: &'a str,
    json: &'a str,
}

/// The event's fields, and then those of its `source` and `usage`.
fn compared_fields(event: &Json, ignored: Ignored) -> impl Iterator<Item = Field<'_>> {
    let source = event.get("source").into_iter().flat_map(JsonRef::entries);
    let usage = event.get("usage").into_iter().flat_map(JsonRef::entries);
    let fields = event.root().entries().chain(source).chain(usage);
    fields
        .map(|(name, value)| Field { name: name.escaped(), json: value.text() })
        .filter(move |field| !ignored.covers(field.name))
}
