//! An event that is ready for its commit.

use std::fmt;

use sealtrail_event::json::JsonWriter;
use sealtrail_event::{Event, catalogue};
use sealtrail_proof::{Class, Hash, Tag, event_digest};
use sealtrail_redact::Redactor;

use super::Receipt;
use super::identity::file_fingerprint::FileFingerprint;
use super::identity::ids::Repeatable;
use crate::entry::parse_event;
use crate::index::{Facts, Fields, Hasher};
use crate::view::Keyring;
use crate::{Error, Result};

/// The length of `,"salt":"…"}`, which ends every event.
pub(super) const SALT_BYTES: usize = 43;

/// About what a record's header adds to its event.
const HEADER_BYTES: usize = 300;

/// An event that is checked and redacted, and waits for its commit.
#[derive(Clone)]
pub struct Prepared {
    pub(super) id: String,
    pub(super) form: Form,
    /// `None` if its id is final.
    pub(super) repeatable: Option<Repeatable>,
}

#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "the large variant is the common one")]
pub(super) enum Form {
    /// The configuration passes the event over.
    Skipped,
    /// For a log.
    Sealed(Sealed),
    /// For a server, which seals it.
    Line(String),
}

/// An event as it is stored: salted and hashed.
#[derive(Clone)]
pub(crate) struct Sealed {
    pub(super) text: String,
    pub(super) digest: Hash,
    pub(super) class: Class,
    pub(super) run: Option<Tag>,
    pub(super) facts: Facts,
    pub(super) sent: Sent,
    /// Tells whose keys made `run` and `facts`.
    pub(super) hasher: Hasher,
}

/// Who sent an event, and which fields they gave.
#[derive(Clone, Default)]
pub(crate) struct Sent {
    pub(super) id: bool,
    pub(super) time: bool,
    /// Its summary and severity are ours, and another release may word them otherwise.
    pub(super) is_imported: bool,
    pub(super) is_from_file: bool,
    pub(super) file: Option<FileFingerprint>,
    /// The authenticated sender.
    pub(super) client: Option<String>,
    /// The sender that an event names for itself, as in an export. It is never stored.
    pub(super) claimed_client: Option<String>,
}

impl Sent {
    /// The senders whose records the event may repeat. `None` is the log's own machine.
    pub(super) fn clients(&self) -> impl Iterator<Item = Option<&str>> {
        [self.client.as_deref()].into_iter().chain(self.claimed_client.as_deref().map(Some))
    }
}

impl Prepared {
    pub(crate) fn is_skipped(&self) -> bool {
        matches!(self.form, Form::Skipped)
    }

    pub(super) fn sealed(&self) -> Option<&Sealed> {
        match &self.form {
            Form::Sealed(sealed) => Some(sealed),
            Form::Skipped | Form::Line(_) => None,
        }
    }

    /// Its JSON, if it was prepared for a server or the queue.
    pub(crate) fn line(&self) -> Option<&str> {
        match &self.form {
            Form::Line(line) => Some(line),
            Form::Skipped | Form::Sealed(_) => None,
        }
    }

    /// The redacted event with its id and file, as the queue keeps it. `None` if it is skipped.
    pub(super) fn unsealed(&self, redactor: &Redactor) -> Result<Option<Event>> {
        match &self.form {
            Form::Skipped => Ok(None),
            Form::Line(line) => read_back(line).map(Some),
            Form::Sealed(sealed) => sealed.unsealed(redactor).map(Some),
        }
    }

    /// About how many bytes it takes to store or to send.
    pub(crate) fn size(&self) -> usize {
        match &self.form {
            Form::Skipped => 0,
            Form::Sealed(sealed) => sealed.text.len() + HEADER_BYTES,
            Form::Line(line) => line.len() + 1,
        }
    }

    /// The receipt that it gets if it is skipped.
    pub(crate) fn skipped_receipt(&self) -> Receipt {
        Receipt::new(None, self.id.clone(), false)
    }
}

impl fmt::Debug for Prepared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Prepared").field("id", &self.id).finish_non_exhaustive()
    }
}

impl Sealed {
    pub(super) fn new(
        text: String,
        fields: &Fields<'_>,
        class: Class,
        sent: Sent,
        keys: &Keyring,
    ) -> Sealed {
        let run = (!fields.run.is_empty()).then(|| keys.identity.run_tag(&fields.run));
        let hasher = keys.index.hasher;
        let digest = event_digest(text.as_bytes());
        Sealed { facts: hasher.facts(fields), text, digest, class, run, sent, hasher }
    }

    /// Takes back what the log supplied, so that sealing it again gives an equal event.
    fn unsealed(&self, redactor: &Redactor) -> Result<Event> {
        let members = self.text.get(..self.text.len().saturating_sub(SALT_BYTES));
        let mut event = read_back(&format!("{}}}", members.unwrap_or_default()))?;
        if !self.sent.time {
            event.time = None;
        }
        let summary = event.summary.take();
        if summary != Some(catalogue::summarise(&event)) {
            event.summary = summary;
        }
        let claimed = self.sent.claimed_client.as_deref();
        event.source.client = claimed.map(|client| redactor.redact_text(client).into_owned());
        Ok(event)
    }

    /// The same text, hashed afresh under `keys`.
    pub(super) fn under(&self, keys: &Keyring) -> Sealed {
        self.with_text(self.text.clone(), keys)
    }

    /// The same event, with the id `new` in place of `old`.
    pub(super) fn renamed(&self, old: &str, new: &str, keys: &Keyring) -> Sealed {
        self.with_text(replace_id(&self.text, old, new), keys)
    }

    fn with_text(&self, text: String, keys: &Keyring) -> Sealed {
        let event = parse_event(text.as_bytes());
        let fields = event.as_ref().map(Fields::of_json).unwrap_or_default();
        Sealed::new(text, &fields, self.class, self.sent.clone(), keys)
    }
}

fn read_back(text: &str) -> Result<Event> {
    text.parse().map_err(|_| Error::Internal("a prepared event cannot be read".into()))
}

/// Replaces the id in an event's JSON, which begins with it.
pub(super) fn replace_id(event: &str, old: &str, new: &str) -> String {
    let old = id_member(old);
    debug_assert!(event.starts_with(&old));
    event.replacen(&old, &id_member(new), 1)
}

fn id_member(id: &str) -> String {
    let mut value = JsonWriter::with_capacity(id.len() + 2);
    value.string(id);
    format!("{{\"id\":{}", value.into_string())
}
