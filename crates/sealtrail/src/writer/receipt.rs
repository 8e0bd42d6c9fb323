//! What became of each event, and the totals.

use serde::Serialize;

/// Says that an event is durable and under a signed checkpoint, or why it need not be.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Receipt {
    /// Its record. `None` if it has none; [`fate`](Self::fate) says why.
    pub seq: Option<u64>,
    /// Its id: the sender's, or the one that the log made.
    pub id: String,
    /// Whether the log had it already, or had erased it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub duplicate: bool,
    #[serde(skip)]
    pub(crate) is_queued: bool,
}

/// What became of an event that was not rejected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fate {
    /// It is a new record.
    Stored,
    /// The log had it already.
    Duplicate,
    /// The log had it and erased it, so it was not stored again.
    ErasedEarlier,
    /// The configuration passes it over.
    Skipped,
    /// It is durable in a queue on this machine, and is stored later.
    Queued,
}

impl Receipt {
    pub(crate) fn new(seq: Option<u64>, id: String, duplicate: bool) -> Receipt {
        Receipt { seq, id, duplicate, is_queued: false }
    }

    /// What became of the event.
    pub fn fate(&self) -> Fate {
        match self.seq {
            Some(_) if self.duplicate => Fate::Duplicate,
            Some(_) => Fate::Stored,
            None if self.duplicate => Fate::ErasedEarlier,
            None if self.is_queued => Fate::Queued,
            None => Fate::Skipped,
        }
    }
}

/// What an import has made durable. Each event counts in exactly one field, `erased_earlier` aside.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Imported {
    /// New records.
    pub stored: u64,
    /// Events that the log had already, or had erased.
    pub duplicates: u64,
    /// Events that the configuration passes over.
    pub skipped: u64,
    /// Those of the duplicates that the log had erased.
    pub erased_earlier: u64,
    /// Events that wait in a queue on this machine.
    pub queued: u64,
    /// Events that cannot be recorded.
    pub rejected: u64,
}

impl Imported {
    pub(super) fn count(&mut self, fate: Fate) {
        match fate {
            Fate::Stored => self.stored += 1,
            Fate::Duplicate => self.duplicates += 1,
            Fate::ErasedEarlier => {
                self.duplicates += 1;
                self.erased_earlier += 1;
            }
            Fate::Skipped => self.skipped += 1,
            Fate::Queued => self.queued += 1,
        }
    }

    pub(crate) fn sum(&self) -> u64 {
        // No `..` here: a new outcome must not compile until it is in the sum.
        let Imported { stored, duplicates, skipped, erased_earlier: _, queued, rejected } = self;
        stored + duplicates + skipped + queued + rejected
    }
}
