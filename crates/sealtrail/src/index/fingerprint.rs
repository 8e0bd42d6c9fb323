//! What the index keeps of an event: short keyed fingerprints, never the text.

use std::borrow::Cow;

use sealtrail_event::{Event, Json, JsonRef, Outcome, Severity, Timestamp};
use sealtrail_proof::{Secret, Tag};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use sealtrail_event::stored::{Field as Stored, StoredFields};

/// A table holds at most this many records, so that a key and a `seq` share one `u64`.
pub(super) const SEQ_BITS: u32 = 22;

/// A look-up names a group of records, not one: that keeps busy keys small.
pub(crate) const GROUP: u64 = 1 << GROUP_LEVEL;
pub(crate) const GROUP_LEVEL: u8 = 6;

const HOUR_MILLIS: i64 = 3_600_000;

/// A fingerprint of 40 bits and its [`Use`]. Two things may share one, so a hit is only a hint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Key(pub(super) u64);

/// What a key is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    /// Filters: one entry for each group that has it.
    Search = 0,
    /// Filters and `parent`: every record, and in the Bloom filter.
    Run = 1,
    /// Duplicates: every record, and in the Bloom filter.
    Identify = 2,
}

impl Key {
    fn new(hash: u64, purpose: Use) -> Key {
        Key((hash >> SEQ_BITS & !3) | purpose as u64)
    }

    pub(super) fn of_entry(entry: u64) -> Key {
        Key(entry >> SEQ_BITS)
    }

    pub(super) fn is(self, purpose: Use) -> bool {
        self.0 & 3 == purpose as u64
    }

    /// An entry sorts by key, then by the record's place in its table.
    pub(super) fn entry(self, offset: u64) -> u64 {
        self.0 << SEQ_BITS | offset
    }
}

pub(super) fn offset_of(entry: u64) -> u64 {
    entry & ((1 << SEQ_BITS) - 1)
}

/// The fields that have search keys.
#[derive(Clone, Copy)]
pub(crate) enum Field {
    Session = 1,
    Trace,
    Request,
    Actor,
    Resource,
}

/// The fields of an event that the index looks at, from an [`Event`] or from its stored JSON.
#[derive(Default)]
pub(crate) struct Fields<'a> {
    pub(crate) id: Cow<'a, str>,
    pub(crate) kind: Cow<'a, str>,
    pub(crate) run: Cow<'a, str>,
    time: Option<Timestamp>,
    severity: Severity,
    outcome: Option<Outcome>,
    session: Cow<'a, str>,
    trace: Cow<'a, str>,
    request: Cow<'a, str>,
    actor: [Cow<'a, str>; 2],
    resource: [Cow<'a, str>; 2],
    data: &'a str,
}

impl<'a> Fields<'a> {
    pub(crate) fn of_event(event: &'a Event) -> Fields<'a> {
        let text = |field: &'a Option<String>| Cow::from(field.as_deref().unwrap_or_default());
        Fields {
            id: text(&event.id),
            kind: Cow::from(&event.kind),
            run: text(&event.run_id),
            time: event.time,
            severity: event.severity.unwrap_or_default(),
            outcome: event.outcome,
            session: text(&event.session_id),
            trace: text(&event.trace_id),
            request: text(&event.request_id),
            actor: [text(&event.actor.kind), text(&event.actor.id)],
            resource: [text(&event.resource.kind), text(&event.resource.id)],
            data: event.data.as_ref().map_or("", Json::text),
        }
    }

    pub(crate) fn of_json(event: &'a Json) -> Fields<'a> {
        let stored = StoredFields::of(event);
        let actor = stored.get(Stored::Actor);
        let resource = stored.get(Stored::Resource);
        Fields {
            id: stored.get(Stored::Id).text(),
            kind: stored.get(Stored::Type).text(),
            run: stored.get(Stored::Run).text(),
            time: stored.get(Stored::Time).time(),
            severity: stored.get(Stored::Severity).severity(),
            outcome: stored.get(Stored::Outcome).outcome(),
            session: stored.get(Stored::Session).text(),
            trace: stored.get(Stored::Trace).text(),
            request: stored.get(Stored::Request).text(),
            actor: [actor.part("type").text(), actor.part("id").text()],
            resource: [resource.part("type").text(), resource.part("id").text()],
            data: stored.get(Stored::Data).json().map_or("", JsonRef::text),
        }
    }
}

/// All that the index takes from one event. Making it can run on any thread.
#[derive(Clone)]
pub(crate) struct Facts {
    /// Finds the event when it is sent again with its time.
    pub(crate) timed: Key,
    /// Finds it when it is sent again without one.
    pub(crate) untimed: Key,
    pub(super) search: [Option<Key>; 7],
    pub(super) millis: Option<i64>,
    pub(super) kind: Box<str>,
    pub(super) severity: Severity,
    pub(super) outcome: Option<Outcome>,
}

impl Facts {
    /// Whether the log may have supplied the event's time. Only then is `untimed` worth keeping.
    pub(super) fn may_be_untimed(&self, recorded_millis: i64) -> bool {
        self.millis.is_some_and(|millis| millis.abs_diff(recorded_millis) < HOUR_MILLIS as u64)
    }

    pub(super) fn hour(&self) -> Option<i32> {
        self.millis?.div_euclid(HOUR_MILLIS).try_into().ok()
    }
}

/// Makes one log's keys. Without the log's secret they say nothing, and cannot be made to collide.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Hasher(u64);

impl Hasher {
    pub(crate) fn new(secret: &Secret) -> Hasher {
        let bytes = secret.derive("index keys");
        Hasher(u64::from_le_bytes(std::array::from_fn(|at| bytes[at])))
    }

    pub(crate) fn search(self, field: Field, value: &str) -> Key {
        Key::new(xxh3_64_with_seed(value.as_bytes(), self.0 ^ field as u64), Use::Search)
    }

    pub(crate) fn run(self, tag: &Tag) -> Key {
        Key::new(xxh3_64_with_seed(tag, self.0), Use::Run)
    }

    /// Leads from the tag of an erased id to its notice.
    pub(crate) fn erased(self, tag: &Tag) -> Key {
        Key::new(xxh3_64_with_seed(tag, self.0), Use::Identify)
    }

    pub(crate) fn facts(self, fields: &Fields<'_>) -> Facts {
        let Fields { id, kind, run, session, trace, request, actor, resource, data, .. } = fields;
        // More than the id goes in, or a source that repeats one id would make every look-up long.
        let content = [&**id, kind, run, request, &resource[1], data];
        let hash =
            content.iter().fold(self.0, |hash, part| xxh3_64_with_seed(part.as_bytes(), hash));
        let nanos = fields.time.map_or(0, Timestamp::unix_nanos);
        let searched = [
            (Field::Session, session),
            (Field::Trace, trace),
            (Field::Request, request),
            (Field::Actor, &actor[0]),
            (Field::Actor, &actor[1]),
            (Field::Resource, &resource[0]),
            (Field::Resource, &resource[1]),
        ];
        Facts {
            timed: Key::new(xxh3_64_with_seed(&nanos.to_le_bytes(), hash), Use::Identify),
            untimed: Key::new(hash, Use::Identify),
            search: searched
                .map(|(field, text)| (!text.is_empty()).then(|| self.search(field, text))),
            millis: fields.time.map(Timestamp::unix_millis),
            kind: Box::from(&**kind),
            severity: fields.severity,
            outcome: fields.outcome,
        }
    }
}
