//! All the work on an event that does not depend on the records before it.

use std::sync::Arc;

use sealtrail_event::json::JsonWriter;
use sealtrail_event::{Event, Json, Severity, Timestamp, catalogue};
use sealtrail_proof::Class;
use sealtrail_redact::Redactor;

use super::identity::file_fingerprint::{FileFingerprint, line_hash};
use super::identity::file_start::{FileStart, needs_file};
use super::identity::ids::{Repeatable, content_hash, derived_id, new_id};
use super::prepared::{Form, Sealed, Sent, replace_id};
use super::supervise::{Stage, fault_point, supervise_event};
use super::{Backend, Prepared, admit, supervise};
use crate::config::{MAX_LINE_BYTES, RecordConfig};
use crate::filter::wildcard_matches;
use crate::index::Fields;
use crate::view::Keyring;
use crate::{Config, Error, Result, random};

const SUMMARY_CHARS: usize = 200;

/// Leaves room in a line for the record's header.
const MAX_EVENT_BYTES: usize = MAX_LINE_BYTES - 1024;

type Salt = [u8; 16];

/// Checks and prepares one event, which `client` is known to have sent.
pub(crate) fn prepare(
    backend: &dyn Backend,
    mut event: Event,
    client: Option<&str>,
) -> Result<Prepared> {
    let config = backend.config();
    if !supervise_event(|| admit(config, &mut event))? {
        return Ok(skipped(backend, &event));
    }
    let mut preparer = supervise("preparing an event", || backend.preparer())?;
    preparer.prepare_from(event, Naming::Fresh, client)
}

/// Checks and prepares the next event of the file that the caller numbers `source`.
#[cfg(feature = "http")]
pub(crate) fn prepare_imported(
    backend: &dyn Backend,
    mut event: Event,
    source: u64,
    sources: &mut super::Sources,
    starts: &mut super::FileStarts,
) -> Result<Prepared> {
    let is_admitted = supervise_event(|| admit(backend.config(), &mut event))?;
    starts.note(source, &event);
    if !is_admitted {
        return Ok(skipped(backend, &event));
    }
    let mut preparer = supervise("preparing an event", || backend.preparer())?;
    let mut prepared = preparer.prepare(event, Naming::FromFile(&starts.get(source)))?;
    sources.name(source, &mut prepared, &preparer);
    Ok(prepared)
}

/// What stands for an event that the configuration passes over.
pub(super) fn skipped(backend: &dyn Backend, event: &Event) -> Prepared {
    let id = event.id.as_deref().unwrap_or_default();
    let redacted = supervise_event(|| Ok(backend.redactor().redact_text(id).into_owned()));
    Prepared { id: redacted.unwrap_or_default(), form: Form::Skipped, repeatable: None }
}

/// How an event without an id gets one.
#[derive(Clone, Copy)]
pub(crate) enum Naming<'a> {
    /// A new one, so that it is never a duplicate.
    Fresh,
    /// From its content, so that importing the file that starts like this again adds nothing.
    FromFile(&'a FileStart),
}

/// Makes admitted events [`Prepared`]. Nothing else does, so nothing unredacted is written.
pub(crate) struct Preparer<'a> {
    config: &'a Config,
    redactor: &'a Redactor,
    content_key: [u8; 32],
    /// `None` when a server will seal the events.
    keys: Option<Arc<Keyring>>,
    now: Timestamp,
    salts: Vec<Salt>,
}

impl<'a> Preparer<'a> {
    pub(super) fn for_log(
        config: &'a Config,
        redactor: &'a Redactor,
        keys: Arc<Keyring>,
        now: Timestamp,
    ) -> Preparer<'a> {
        let content_key = keys.content_key;
        Preparer { config, redactor, content_key, keys: Some(keys), now, salts: Vec::new() }
    }

    /// Makes lines, which a server seals, or whoever takes them from the queue.
    pub(crate) fn for_server(
        config: &'a Config,
        redactor: &'a Redactor,
        content_key: [u8; 32],
        now: Timestamp,
    ) -> Preparer<'a> {
        Preparer { config, redactor, content_key, keys: None, now, salts: Vec::new() }
    }

    /// Draws the salts for so many events in one system call.
    pub(super) fn reserve(&mut self, events: usize) -> Result<()> {
        self.salts.resize(events, Salt::default());
        random::fill(self.salts.as_flattened_mut())
    }

    /// A panic on the way rejects this event.
    pub(crate) fn prepare(&mut self, event: Event, naming: Naming<'_>) -> Result<Prepared> {
        self.prepare_from(event, naming, None)
    }

    fn prepare_from(
        &mut self,
        mut event: Event,
        naming: Naming<'_>,
        client: Option<&str>,
    ) -> Result<Prepared> {
        // Only the writer's caller can vouch for a sender.
        let claimed = std::mem::replace(&mut event.source.client, client.map(str::to_owned));
        let mut sent = Sent { file: FileFingerprint::take_from(&mut event), ..Sent::default() };
        if client.is_none() {
            sent.claimed_client = claimed;
        }
        supervise_event(|| {
            let mut event = self.redactor.redact(event, &self.content_key).into_event();
            fault_point(Stage::Prepare, || event.to_json().into_text())?;
            event.id.take_if(|id| id.is_empty());
            let repeatable = match naming {
                Naming::Fresh => None,
                Naming::FromFile(start) => self.name_in_file(&mut event, &mut sent, start),
            };
            Ok(Prepared { repeatable, ..self.prepare_redacted(event, sent)? })
        })
    }

    /// What would be stored of a payload.
    #[cfg(feature = "formats")]
    pub(super) fn redacted(&self, data: Json) -> Result<Json> {
        let event = Event::new("system.event").data(data);
        let event = supervise_event(|| Ok(self.redactor.redact(event, &self.content_key)))?;
        Ok(event.into_event().data.unwrap_or_else(|| Json::from("")))
    }

    /// Gives a redacted event the id of its first occurrence, and its file if it needs one.
    fn name_in_file(
        &self,
        event: &mut Event,
        sent: &mut Sent,
        start: &FileStart,
    ) -> Option<Repeatable> {
        sent.is_from_file = true;
        // An export keeps the file that each event was first imported from.
        let takes_file = sent.file.is_none() && needs_file(event);
        if takes_file {
            sent.file = start.fingerprint(|first| self.hash_first_event(first));
        }
        if event.id.is_none() {
            let content = content_hash(event);
            event.id = Some(derived_id(content, 0));
            return Some(Repeatable::WithoutId(content));
        }
        takes_file.then(|| Repeatable::WithId(line_hash(event)))
    }

    /// `None` after a panic, which rejects the event when its own turn comes.
    fn hash_first_event(&self, event: &Event) -> Option<u128> {
        let mut event = event.clone();
        event.source.client = None;
        FileFingerprint::take_from(&mut event);
        let hash = supervise_event(|| {
            let mut event = self.redactor.redact(event, &self.content_key).into_event();
            if event.id.as_ref().is_none_or(String::is_empty) {
                event.id = Some(derived_id(content_hash(&mut event), 0));
            }
            Ok(line_hash(&event))
        });
        hash.ok()
    }

    fn prepare_redacted(&mut self, mut event: Event, mut sent: Sent) -> Result<Prepared> {
        if let Some(file) = &mut sent.file {
            if let Some(keys) = &self.keys {
                *file = file.keyed(keys);
            }
            event.source.file = Some(file.to_string());
            sent.is_from_file = true;
        }
        let Some(keys) = self.keys.clone() else { return self.write_line(event) };
        complete(&mut event);
        let class = classify(&event, &self.config.record);
        self.seal(event, class, sent, &keys)
    }

    /// A system record holds structure alone, and is not redacted.
    pub(super) fn system(
        &mut self,
        id: Option<String>,
        kind: &str,
        data: Json,
    ) -> Result<Prepared> {
        let Some(keys) = self.keys.clone() else {
            return Err(Error::Internal("a system record was meant for a server".into()));
        };
        let mut event = Event::new(kind).severity(catalogue::default_severity(kind));
        event.id = id;
        event.data = Some(data);
        event.summary = Some(clip(catalogue::summarise(&event)));
        self.seal(event, Class::System, Sent::default(), &keys)
    }

    /// Gives an event that repeats an earlier one its own id.
    pub(super) fn rename(&self, event: &mut Prepared, id: String) {
        match &mut event.form {
            Form::Skipped => {}
            Form::Line(line) => *line = replace_id(line, &event.id, &id),
            Form::Sealed(sealed) => {
                if let Some(keys) = &self.keys {
                    *sealed = sealed.renamed(&event.id, &id, keys);
                }
            }
        }
        event.id = id;
    }

    /// The id is fixed here, so that sending the line again stores it once.
    fn write_line(&self, mut event: Event) -> Result<Prepared> {
        let id = match event.id.clone() {
            Some(id) => id,
            None => new_id(self.now)?,
        };
        event.id = Some(id.clone());
        Ok(Prepared { id, form: Form::Line(event.to_json().into_text()), repeatable: None })
    }

    fn seal(
        &mut self,
        mut event: Event,
        class: Class,
        mut sent: Sent,
        keys: &Keyring,
    ) -> Result<Prepared> {
        sent.id = event.id.is_some();
        sent.time = event.time.is_some();
        sent.is_imported = event.source.format.is_some() || class == Class::System;
        sent.client.clone_from(&event.source.client);
        if !sent.id {
            event.id = Some(new_id(self.now)?);
        }
        event.time.get_or_insert(self.now);
        let text = salted_text(&event, self.next_salt()?);
        if text.len() > MAX_EVENT_BYTES {
            return Err(Error::Rejected("the record is longer than a log can hold".into()));
        }
        let sealed = Sealed::new(text, &Fields::of_event(&event), class, sent, keys);
        Ok(Prepared {
            id: event.id.unwrap_or_default(),
            form: Form::Sealed(sealed),
            repeatable: None,
        })
    }

    fn next_salt(&mut self) -> Result<Salt> {
        if let Some(salt) = self.salts.pop() {
            return Ok(salt);
        }
        let mut salt = Salt::default();
        random::fill(&mut salt)?;
        Ok(salt)
    }
}

/// Fills in what every stored event has.
fn complete(event: &mut Event) {
    let kind = event.kind.trim();
    let is_lowercase = kind.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase());
    if kind.len() != event.kind.len() || !is_lowercase {
        event.kind = kind.to_lowercase();
    }
    event.run_id.take_if(|run| run.is_empty());
    event.severity.get_or_insert_with(|| catalogue::default_severity(&event.kind));
    let summary = event.summary.take().filter(|summary| !summary.is_empty());
    event.summary = Some(clip(summary.unwrap_or_else(|| catalogue::summarise(event))));
}

fn salted_text(event: &Event, salt: Salt) -> String {
    let data_bytes = event.data.as_ref().map_or(0, |data| data.text().len());
    let mut text = JsonWriter::with_capacity(640 + data_bytes);
    text.object(|out| {
        event.write_members(out);
        out.key("salt").string(&format!("{:032x}", u128::from_be_bytes(salt)));
    });
    text.into_string()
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
