//! How far a log has come, for those who keep what they have derived from it.

use sealtrail_proof::Class;

use crate::view::View;
use crate::{Filter, Result, Zone};

/// The state of a log, as far as a reader's results depend on it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Extent {
    origin: String,
    size: u64,
    /// Events that are gone. Notices would not do: each is committed before its events are removed.
    removed: u64,
}

impl Extent {
    /// The number of records.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// Whether `later` is the same log, in which nothing has happened but new records.
    pub fn is_start_of(&self, later: &Extent) -> bool {
        self.origin == later.origin && self.removed == later.removed && self.size <= later.size
    }
}

impl View {
    pub(crate) fn extent(&self) -> Result<Extent> {
        let mut removed = 0;
        if self.marks()?.iter().any(|mark| !mark.removes.is_empty()) {
            let every_class = Class::ALL.into_iter().fold(Filter::new(), Filter::class);
            let present = self.count_by_all(&every_class, &[], &Zone::UTC)?;
            removed = self.size().saturating_sub(present.iter().map(|all| all.count).sum());
        }
        Ok(Extent { origin: self.checkpoint.origin.clone(), size: self.size(), removed })
    }
}
