//! An event that is ready for its commit.

use std::fmt;

use sealtrail_proof::{Class, Hash, Tag, event_digest};

use super::Receipt;
use crate::entry::parse_event;
use crate::index::{Facts, Fields, Hasher};
use crate::view::Keyring;

/// The length of `,"salt":"…"}`, which ends every event.
pub(super) const SALT_BYTES: usize = 43;

/// About what a record's header adds to its event.
const HEADER_BYTES: usize = 300;

/// An event that is checked and redacted, and waits for its commit.
#[derive(Clone)]
pub struct Prepared {
    pub(super) id: String,
    pub(super) form: Form,
    /// The hash of its content, if its id is derived from that.
    pub(super) content: Option<u128>,
}

#[derive(Clone)]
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

impl Prepared {
    pub(crate) fn is_skipped(&self) -> bool {
        matches!(self.form, Form::Skipped)
    }

    /// Its JSON, if it was prepared for a server or the queue.
    pub(crate) fn line(&self) -> Option<&str> {
        match &self.form {
            Form::Line(line) => Some(line),
            Form::Skipped | Form::Sealed(_) => None,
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

    /// The same text, hashed afresh under `keys`.
    pub(super) fn under(&self, keys: &Keyring) -> Sealed {
        let event = parse_event(self.text.as_bytes());
        let fields = event.as_ref().map(Fields::of_json).unwrap_or_default();
        Sealed::new(self.text.clone(), &fields, self.class, self.sent, keys)
    }
}
