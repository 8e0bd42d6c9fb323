//! A note of where the last commit ended, which saves reading the newest segment to find out.
//!
//! It is never synced. It carries a tag under the log's secret; without that it is ignored.

use std::path::Path;

use sealtrail_proof::Secret;

use crate::Result;
use crate::disk::{self, Output};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Tail {
    /// The records in the log.
    pub(super) size: u64,
    /// The first record of the newest segment.
    pub(super) first: u64,
    /// That segment's length.
    pub(super) len: u64,
}

impl Tail {
    pub(super) fn read(path: &Path, secret: Option<&Secret>) -> Option<Tail> {
        let text = String::from_utf8(disk::read_small(path).ok()??).ok()?;
        let mut numbers = text.split(' ').map(|number| number.parse().ok());
        let tail = Tail { size: numbers.next()??, first: numbers.next()??, len: numbers.next()?? };
        (tail.to_text(secret?) == text).then_some(tail)
    }

    pub(super) fn write(&self, path: &Path, secret: &Secret) -> Result<()> {
        Output::open_or_create(path)?.write_at(0, self.to_text(secret).as_bytes())
    }

    fn to_text(self, secret: &Secret) -> String {
        let numbers = format!("{:020} {:020} {:020}", self.size, self.first, self.len);
        format!("{numbers} {}\n", hex::encode(secret.tag("tail", numbers.as_bytes())))
    }
}
