//! All the work on an event that does not depend on the records before it.

use std::fmt;

use sealtrail_event::json::{JsonWriter, Kind};
use sealtrail_event::{Event, Json, Severity, Timestamp, catalogue};
use sealtrail_proof::{Class, Hash, Tag, event_digest};
use sealtrail_redact::Redacted;

use super::new_id;
use crate::config::{Limits, RecordConfig};
use crate::entry::parse_event;
use crate::filter::wildcard_matches;
use crate::index::{Facts, Fields, Hasher};
use crate::log::Keys;
use crate::{Error, Log, Result, random};

const SUMMARY_CHARS: usize = 200;

/// The length of `,"salt":"…"}`, which ends every event.
pub(super) const SALT_BYTES: usize = 43;

/// An event that is redacted, salted and hashed, and waits for [`Log::commit`].
#[derive(Clone)]
pub struct Prepared {
    pub(super) id: String,
    /// `None` if the configuration passes the event over.
    pub(super) sealed: Option<Sealed>,
}

#[derive(Clone)]
pub(super) struct Sealed {
    pub(super) text: String,
    pub(super) digest: Hash,
    pub(super) class: Class,
    pub(super) run: Option<Tag>,
    pub(super) facts: Facts,
    pub(super) sent: Sent,
    /// Tells whose keys made `run` and `facts`.
    pub(super) hasher: Hasher,
}

/// Which fields the sender gave.
#[derive(Clone, Copy)]
pub(super) struct Sent {
    pub(super) id: bool,
    pub(super) time: bool,
    /// Its summary and severity are ours, and another release may word them otherwise.
    pub(super) is_imported: bool,
}

impl fmt::Debug for Prepared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Prepared").field("id", &self.id).finish_non_exhaustive()
    }
}

impl Log {
    /// The first half of [`record`](Self::record): checks, redacts and hashes, on this thread.
    pub fn prepare(&self, event: Event) -> Result<Prepared> {
        self.prepare_sent_by(event, None)
    }

    /// As [`prepare`](Self::prepare), naming in `source.client` the sender that the caller has
    /// authenticated.
    pub fn prepare_from(&self, event: Event, client: &str) -> Result<Prepared> {
        self.prepare_sent_by(event, Some(client))
    }

    fn prepare_sent_by(&self, mut event: Event, client: Option<&str>) -> Result<Prepared> {
        if !self.admit(&mut event)? {
            let id = self.redactor().redact_text(event.id.as_deref().unwrap_or_default());
            return Ok(Prepared { id: id.into_owned(), sealed: None });
        }
        event.source.client = client.map(str::to_owned);
        let (keys, mut salt) = (self.writing_keys()?, [0; 16]);
        random::fill(&mut salt)?;
        let event = self.redactor().redact(event, &keys.content_key);
        Prepared::new(event, None, Sealing { log: self, keys: &keys, now: self.now(), salt })
    }

    /// Refuses a bad event, and says whether a good one is to be recorded.
    pub(super) fn admit(&self, event: &mut Event) -> Result<bool> {
        let RecordConfig { enabled, least_severity, .. } = &self.config().record;
        if !enabled {
            return Ok(false);
        }
        check_limits(event, &self.config().limits)?;
        event.source.client = None;
        let default = || catalogue::default_severity(&event.kind.to_lowercase());
        Ok(*least_severity == Severity::Debug
            || event.severity.unwrap_or_else(default) >= *least_severity)
    }
}

/// Refuses an event that has no type, or is too large or too deep.
pub(crate) fn check_limits(event: &mut Event, limits: &Limits) -> Result<()> {
    let Limits { event_bytes, depth, .. } = *limits;
    if event.kind.trim().is_empty() {
        return Err(Error::Rejected("an event needs a \"type\", such as \"tool.executed\"".into()));
    }
    let (data, mut fields) = (event.data.as_ref().map_or(0, |data| data.text().len()), 0);
    event.for_each_text_mut(|_, text| fields += text.len() + 3);
    // An imported event's fields repeat parts of its data, so each is measured by itself.
    if data.max(fields) > event_bytes {
        return Err(Error::Rejected(format!(
            "the event is larger than {event_bytes} bytes; send less, or raise event_bytes in [limits]"
        )));
    }
    if event.data.as_ref().is_some_and(|data| is_deeper(data, depth)) {
        return Err(Error::Rejected(format!(
            "the event is nested more than {depth} levels deep; flatten it, or raise depth in [limits]"
        )));
    }
    Ok(())
}

fn is_deeper(json: &Json, limit: usize) -> bool {
    if memchr::memchr2_iter(b'{', b'[', json.text().as_bytes()).nth(limit).is_none() {
        return false;
    }
    let mut ends = Vec::new();
    json.root()
        .descendants()
        .filter(|value| matches!(value.kind(), Kind::Array | Kind::Object))
        .any(|value| {
            ends.truncate(ends.partition_point(|end| *end > value.span().start));
            ends.push(value.span().end);
            ends.len() > limit
        })
}

/// What sealing an event takes.
pub(super) struct Sealing<'a> {
    pub(super) log: &'a Log,
    pub(super) keys: &'a Keys,
    pub(super) now: Timestamp,
    pub(super) salt: [u8; 16],
}

impl Prepared {
    /// Only what the redactor made gets in here. `derived_id` stands in for a missing id.
    pub(super) fn new(
        event: Redacted,
        derived_id: Option<String>,
        with: Sealing<'_>,
    ) -> Result<Prepared> {
        let mut event = event.into_event();
        let kind = event.kind.trim();
        if kind.len() != event.kind.len()
            || !kind.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase())
        {
            event.kind = kind.to_lowercase();
        }
        event.id = event.id.filter(|id| !id.is_empty()).or(derived_id);
        event.run_id.take_if(|run| run.is_empty());
        event.severity.get_or_insert_with(|| catalogue::default_severity(&event.kind));
        let summary = event.summary.take().filter(|summary| !summary.is_empty());
        event.summary = Some(clip(summary.unwrap_or_else(|| catalogue::summarise(&event))));
        let class = classify(&event, &with.log.config().record);
        Prepared::seal(event, class, with)
    }

    /// A system record holds structure alone, and is not redacted.
    pub(super) fn system(
        id: Option<String>,
        kind: &str,
        data: Json,
        with: Sealing<'_>,
    ) -> Result<Prepared> {
        let mut event = Event::new(kind).severity(catalogue::default_severity(kind));
        (event.id, event.data) = (id, Some(data));
        event.summary = Some(clip(catalogue::summarise(&event)));
        let mut prepared = Prepared::seal(event, Class::System, with)?;
        prepared.sealed.iter_mut().for_each(|sealed| sealed.sent.is_imported = true);
        Ok(prepared)
    }

    fn seal(mut event: Event, class: Class, with: Sealing<'_>) -> Result<Prepared> {
        let is_imported = event.source.format.is_some();
        let sent = Sent { id: event.id.is_some(), time: event.time.is_some(), is_imported };
        if !sent.id {
            event.id = Some(new_id(with.now)?);
        }
        event.time.get_or_insert(with.now);
        let (mut text, mut salt) = (
            JsonWriter::with_capacity(
                640 + event.data.as_ref().map_or(0, |data| data.text().len()),
            ),
            [0; 32],
        );
        let _ = hex::encode_to_slice(with.salt, &mut salt);
        text.object(|out| {
            event.write_members(out);
            out.key("salt").string(std::str::from_utf8(&salt).unwrap_or_default());
        });
        let sealed =
            Sealed::new(text.into_string(), &Fields::of_event(&event), (class, sent), with.keys);
        Ok(Prepared { id: event.id.unwrap_or_default(), sealed: Some(sealed) })
    }

    /// The same event with another derived id, which is as long as the first.
    pub(super) fn rename(&mut self, id: String, keys: &Keys) {
        if let Some(sealed) = &mut self.sealed {
            sealed.text = sealed.text.replacen(&self.id, &id, 1);
            *sealed = sealed.under(keys);
        }
        self.id = id;
    }
}

impl Sealed {
    fn new(text: String, fields: &Fields<'_>, (class, sent): (Class, Sent), keys: &Keys) -> Sealed {
        let run = (!fields.run.is_empty()).then(|| keys.identity.run_tag(&fields.run));
        let (hasher, digest) = (keys.index.hasher, event_digest(text.as_bytes()));
        Sealed { facts: hasher.facts(fields), text, digest, class, run, sent, hasher }
    }

    /// The same text, hashed afresh under `keys`.
    pub(super) fn under(&self, keys: &Keys) -> Sealed {
        let event = parse_event(self.text.as_bytes());
        let fields = event.as_ref().map(Fields::of_json).unwrap_or_default();
        Sealed::new(self.text.clone(), &fields, (self.class, self.sent), keys)
    }
}

fn clip(mut summary: String) -> String {
    if summary.len() > SUMMARY_CHARS {
        let mut starts = summary.char_indices().map(|(start, _)| start).skip(SUMMARY_CHARS - 1);
        if let (Some(last), Some(_)) = (starts.next(), starts.next()) {
            summary.truncate(last);
            summary.push('…');
        }
    }
    summary
}

fn classify(event: &Event, config: &RecordConfig) -> Class {
    let kind = event.kind.as_str();
    if let Some(rule) = config.classes.iter().find(|rule| wildcard_matches(&rule.kind, kind)) {
        return rule.class;
    }
    match (kind.split('.').next().unwrap_or_default(), event.severity.unwrap_or_default()) {
        ("security" | "auth", _) => Class::Security,
        _ if kind.contains("violation") || !event.risk_signals.is_empty() => Class::Security,
        ("run" | "tool" | "approval" | "policy" | "decision" | "config" | "audit", _) => {
            Class::Audit
        }
        _ if kind == "memory.written" => Class::Audit,
        (_, Severity::Error | Severity::Critical) => Class::Errors,
        (_, Severity::Debug) => Class::Debug,
        _ => Class::Events,
    }
}
