//! Where the system records are, with the hashes that prove them.

use std::ops::Range;

use sealtrail_proof::Hash;

use super::codec::{Decoder, put, put_text};
use crate::Result;

/// One system record.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    pub(crate) seq: u64,
    /// Empty if the record could not be read when it was indexed.
    pub(crate) kind: Box<str>,
    pub(crate) leaf: Hash,
    /// For a removal notice, from the first to the last record that it covers; else empty.
    pub(crate) removes: Range<u64>,
}

impl Mark {
    /// Whether this notice may have removed some of `seqs` since the notices before `settled`.
    pub(crate) fn outdates(&self, seqs: &Range<u64>, settled: u64) -> bool {
        self.seq >= settled && self.removes.start < seqs.end && seqs.start < self.removes.end
    }
}

pub(super) fn encode(marks: &[Mark]) -> Vec<u8> {
    let mut out = Vec::new();
    put(&mut out, marks.len() as u64);
    for Mark { seq, kind, leaf, removes } in marks {
        put(&mut out, *seq);
        put_text(&mut out, kind);
        out.extend_from_slice(leaf);
        put(&mut out, removes.start);
        put(&mut out, removes.end);
    }
    out
}

pub(super) fn decode(bytes: &[u8]) -> Result<Vec<Mark>> {
    Decoder(bytes).list(|input| {
        Ok(Mark {
            seq: input.number()?,
            kind: input.text()?.into(),
            leaf: input.bytes()?,
            removes: input.number()?..input.number()?,
        })
    })
}
