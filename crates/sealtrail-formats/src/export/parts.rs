//! The parts of an event in the forms that several targets ask for.

use sealtrail_event::json::{JsonWriter, Kind};
use sealtrail_event::{Event, Json, JsonRef, Outcome, Timestamp};
use sha2::{Digest, Sha256};
use ulid::Ulid;

/// A stored event always has a time; any other gets the present.
pub(super) fn time(event: &Event) -> Timestamp {
    event.time.unwrap_or_else(Timestamp::now)
}

/// The year, month, day and hour in UTC, as digits.
pub(super) fn calendar(event: &Event) -> [String; 4] {
    let text = time(event).to_string();
    [0..4, 5..7, 8..10, 11..13].map(|range| text.get(range).unwrap_or_default().to_owned())
}

/// Bits that stand for the event's id, the same in every export.
pub(super) fn fingerprint(event: &Event) -> u128 {
    let digest = match &event.id {
        Some(id) => Sha256::digest(id),
        None => Sha256::digest(event.to_json().text()),
    };
    digest.first_chunk().copied().map(u128::from_be_bytes).unwrap_or_default()
}

/// The event's id if it is a UUID, or else one of version 4 that is made from it.
pub(super) fn uuid(event: &Event) -> String {
    let is_uuid = |id: &&String| {
        id.split('-').map(str::len).eq([8, 4, 4, 4, 12])
            && id.bytes().all(|byte| byte == b'-' || byte.is_ascii_hexdigit())
    };
    event.id.as_ref().filter(is_uuid).cloned().unwrap_or_else(|| {
        let bits = fingerprint(event) & !(0xf << 76 | 0x3 << 62) | (0x4 << 76 | 0x2 << 62);
        let mut uuid = format!("{bits:032x}");
        for hyphen in [8, 13, 18, 23] {
            uuid.insert(hyphen, '-');
        }
        uuid
    })
}

/// The event's id if it is a ULID, or else one that is made from it and the event's time.
pub(super) fn ulid(event: &Event) -> String {
    let is_ulid = |id: &&String| Ulid::from_string(id).is_ok_and(|ulid| ulid.to_string() == **id);
    event.id.as_ref().filter(is_ulid).cloned().unwrap_or_else(|| {
        let millis = u64::try_from(time(event).unix_millis()).unwrap_or_default();
        Ulid::from_parts(millis, fingerprint(event)).to_string()
    })
}

pub(super) fn run(event: &Event) -> Option<&str> {
    event.run_id.as_deref().or(event.session_id.as_deref())
}

pub(super) fn whole_millis(event: &Event) -> Option<u64> {
    event.duration_ms.as_ref().map(|duration| duration.as_f64().round() as u64)
}

pub(super) fn succeeded(event: &Event) -> Option<bool> {
    event.outcome.map(|outcome| matches!(outcome, Outcome::Ok | Outcome::Allowed))
}

pub(super) fn summary(event: &Event) -> &str {
    event.summary.as_deref().unwrap_or(&event.kind)
}

/// Looks `kind` up in the right column of a table of names.
pub(super) fn source_type(table: &[(&'static str, &str)], kind: &str) -> Option<&'static str> {
    table.iter().find(|(_, shared)| *shared == kind).map(|(source, _)| *source)
}

/// The text of an object with these members.
pub(super) fn object(members: impl FnOnce(&mut JsonWriter)) -> String {
    let mut out = JsonWriter::with_capacity(1024);
    out.object(members);
    out.into_string()
}

/// Writes a key and a value, or nothing if there is no value.
pub(super) fn member<T>(
    out: &mut JsonWriter,
    key: &str,
    value: Option<T>,
    write: impl FnOnce(&mut JsonWriter, T),
) {
    if let Some(value) = value {
        write(out.key(key), value);
    }
}

/// Writes `value` where only an object may stand.
pub(super) fn as_object(out: &mut JsonWriter, value: JsonRef<'_>) {
    match value.kind() {
        Kind::Object => out.value(value),
        _ => out.object(|out| out.key("value").value(value)),
    }
}

/// `object` with the string under `key` replaced, added or, for `None`, removed.
pub(super) fn with_string(object: JsonRef<'_>, key: &str, value: Option<&str>) -> Json {
    Json::build(|out| {
        out.object(|out| {
            let mut value = value;
            for (name, old) in object.entries() {
                if name.escaped() == key {
                    out.optional(key, value.take());
                } else {
                    out.key(&name.to_text()).value(old);
                }
            }
            out.optional(key, value);
        });
    })
}
