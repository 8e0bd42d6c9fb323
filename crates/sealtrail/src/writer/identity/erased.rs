//! How an erasure's notice remembers its events, so that they are not stored again.

use std::collections::{BTreeSet, HashSet};

use sealtrail_event::{Json, JsonRef, Timestamp};
use sealtrail_proof::{Class, Tag};
use serde::Deserialize;

use super::equality::{event_tag, source_field};
use super::ids::looks_unique;
use crate::entry::parse_event;
use crate::keys::Identity;
use crate::writer::Transaction;
use crate::writer::prepared::Sealed;
use crate::{Entry, Result};

/// An event's time may be one that the log supplied, if it is this close to when it was recorded.
const HOUR_MILLIS: i64 = 3_600_000;

/// The keyed tags of the events that one notice erases, in hex and in an order that tells nothing.
#[derive(Default)]
pub(crate) struct ErasedTags {
    /// The index leads from each of these to the notice.
    pub(crate) ids: BTreeSet<String>,
    /// These tell an erased event from others with its id.
    pub(crate) events: BTreeSet<String>,
}

impl ErasedTags {
    pub(crate) fn add(&mut self, entry: &Entry, identity: &Identity) -> Result<()> {
        let event = entry.json()?;
        let Some(id) = event.get("id").and_then(JsonRef::as_name) else { return Ok(()) };
        self.ids.insert(hex::encode(identity.id_tag(&id)));

        let client = source_field(&event, "client");
        let timed = event_tag(&identity.secret, &event, client.as_deref(), true);
        self.events.insert(hex::encode(timed));
        let recorded = entry.recorded().unix_millis();
        if time_of(&event).is_some_and(|time| (time.unix_millis() - recorded).abs() < HOUR_MILLIS) {
            let untimed = event_tag(&identity.secret, &event, client.as_deref(), false);
            self.events.insert(hex::encode(untimed));
        }
        Ok(())
    }
}

/// An erasure's notice, as the writer reads it.
pub(crate) struct Notice {
    time: Timestamp,
    ids: HashSet<Tag>,
    /// `None` in a notice of release 0.1.0.
    events: Option<HashSet<Tag>>,
}

impl Notice {
    fn parse(event: &[u8]) -> Option<Notice> {
        #[derive(Deserialize)]
        struct Stored<'a> {
            time: &'a str,
            data: Data<'a>,
        }
        #[derive(Deserialize)]
        struct Data<'a> {
            #[serde(borrow)]
            ids: Vec<&'a str>,
            events: Option<Vec<&'a str>>,
        }
        fn decode(tags: Vec<&str>) -> HashSet<Tag> {
            tags.into_iter().filter_map(|tag| hex::FromHex::from_hex(tag).ok()).collect()
        }
        let Stored { time, data } = serde_json::from_slice(event).ok()?;
        let time = time.parse().ok()?;
        Some(Notice { time, ids: decode(data.ids), events: data.events.map(decode) })
    }
}

/// An event whose id some notice lists.
struct Suspect {
    id_tag: Tag,
    event_tags: Vec<Tag>,
    /// The earliest time at which the log can have had it, if anything tells.
    earliest_millis: Option<i64>,
}

impl Suspect {
    fn new(id: &str, sealed: &Sealed, identity: &Identity) -> Option<Suspect> {
        let event = parse_event(sealed.text.as_bytes())?;
        let sent = &sealed.sent;
        let tags = sent.clients().map(|it| event_tag(&identity.secret, &event, it, sent.time));
        let millis = time_of(&event)?.unix_millis();
        let earliest_millis = if sent.time {
            Some(millis)
        } else if sent.is_imported || sent.is_from_file || looks_unique(id) {
            None
        } else {
            // Its sender may have been trying for a while.
            Some(millis - HOUR_MILLIS)
        };
        Some(Suspect { id_tag: identity.id_tag(id), event_tags: tags.collect(), earliest_millis })
    }

    fn was_erased_by(&self, notice: &Notice) -> bool {
        if !notice.ids.contains(&self.id_tag) {
            return false;
        }
        match &notice.events {
            Some(events) => self.event_tags.iter().any(|tag| events.contains(tag)),
            None => self.earliest_millis.is_none_or(|millis| millis <= notice.time.unix_millis()),
        }
    }
}

impl Transaction<'_> {
    pub(crate) fn was_erased(&mut self, id: &str, sealed: &Sealed) -> Result<bool> {
        if self.head.builder.edge.erasures == 0 || sealed.class == Class::System {
            return Ok(false);
        }
        let key = self.head.keys.index.hasher.erased(&self.head.identity().id_tag(id));
        // All of them: an id such as `1` may be in any number of notices.
        let notices = self.candidates(key, usize::MAX)?;
        if notices.is_empty() {
            return Ok(false);
        }
        let Some(suspect) = Suspect::new(id, sealed, self.head.identity()) else {
            return Ok(false);
        };
        Ok(notices
            .into_iter()
            .any(|seq| self.notice(seq).is_some_and(|it| suspect.was_erased_by(it))))
    }

    fn notice(&mut self, seq: u64) -> Option<&Notice> {
        if !self.lookups.notices.contains_key(&seq) {
            let record = self.record(seq, 1).filter(|record| record.header.class == Class::System);
            let notice = record.and_then(|record| record.body.event()).and_then(Notice::parse);
            self.lookups.notices.insert(seq, notice);
        }
        self.lookups.notices.get(&seq)?.as_ref()
    }
}

fn time_of(event: &Json) -> Option<Timestamp> {
    event.get("time")?.escaped().parse().ok()
}
