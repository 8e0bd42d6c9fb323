use sha2::{Digest, Sha256};

use crate::encoding::{push_decimal, push_hex};
use crate::{Class, Hash, Tag};

/// The part of a record that the tree commits to. It holds no personal data and outlives the event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// Position in the log, from 0.
    pub seq: u64,
    /// The writer's clock, exactly in the form `2026-01-26T14:32:15.123Z`.
    pub recorded: [u8; 24],
    /// Retention class.
    pub class: Class,
    /// The tag of the event's `run_id`.
    pub run: Option<Tag>,
    /// The latest earlier record with the same `run`.
    pub parent: Option<u64>,
    /// Leaf hash of the record before; zeros at `seq` 0.
    pub prev: Hash,
    /// The [`event_digest`] of the event.
    pub digest: Hash,
}

/// SHA-256 of an event's exact bytes.
pub fn event_digest(event: &[u8]) -> Hash {
    Sha256::digest(event).into()
}

impl Header {
    /// Appends the whole record and its LF, and returns the leaf hash. `event` must be what `digest` was made from.
    pub fn write_record(&self, event: &[u8], out: &mut Vec<u8>) -> Hash {
        let start = out.len();
        self.write_fields(out);
        let leaf = leaf_of_fields(out.split_at(start).1);
        out.extend_from_slice(b",\"event\":");
        out.extend_from_slice(event);
        out.extend_from_slice(b"}\n");
        leaf
    }

    /// Appends the record as it stands once the notice at `removed_by` has taken its event, and its LF.
    pub fn write_removed(&self, removed_by: u64, out: &mut Vec<u8>) {
        self.write_fields(out);
        out.extend_from_slice(b",\"removed_by\":");
        push_decimal(removed_by, out);
        out.extend_from_slice(b"}\n");
    }

    /// Appends the header alone, with no LF: the entry that the tree holds.
    pub fn write_alone(&self, out: &mut Vec<u8>) {
        self.write_fields(out);
        out.push(b'}');
    }

    /// `recorded` as text.
    pub fn recorded_str(&self) -> &str {
        std::str::from_utf8(&self.recorded).unwrap_or_default()
    }

    fn write_fields(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(b"{\"seq\":");
        push_decimal(self.seq, out);
        out.extend_from_slice(b",\"recorded\":\"");
        out.extend_from_slice(&self.recorded);
        out.extend_from_slice(b"\",\"class\":\"");
        out.extend_from_slice(self.class.as_str().as_bytes());
        out.extend_from_slice(b"\",\"run\":");
        match &self.run {
            Some(tag) => {
                out.push(b'"');
                push_hex(tag, out);
                out.push(b'"');
            }
            None => out.extend_from_slice(b"null"),
        }
        out.extend_from_slice(b",\"parent\":");
        match self.parent {
            Some(parent) => push_decimal(parent, out),
            None => out.extend_from_slice(b"null"),
        }
        out.extend_from_slice(b",\"prev\":\"");
        push_hex(&self.prev, out);
        out.extend_from_slice(b"\",\"digest\":\"");
        push_hex(&self.digest, out);
        out.push(b'"');
    }
}

/// The leaf hash of a header, given without its closing brace.
pub(super) fn leaf_of_fields(fields: &[u8]) -> Hash {
    Sha256::new().chain_update([0]).chain_update(fields).chain_update(b"}").finalize().into()
}
