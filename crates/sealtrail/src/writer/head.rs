//! What a writer knows of the end of the log.

use std::sync::Arc;
use std::time::{Duration, Instant};

use sealtrail_proof::{Checkpoint, SigningKey};

use crate::index::{self, Builder, Chain, Edge, MOST_UNINDEXED, PIECE_RECORDS};
use crate::keys::Identity;
use crate::store::{Extent, Records};
use crate::view::{Keyring, View};
use crate::{Error, Result};

/// A busy writer makes a table this often. Until then, others read its newest records instead.
const TABLE_INTERVAL: Duration = Duration::from_millis(250);

/// The most records that a writer indexes in memory while the tables on disk are rebuilt.
const MOST_DETACHED: u64 = 1 << 19;

pub(crate) struct Head {
    pub(crate) note: String,
    pub(crate) checkpoint: Checkpoint,
    pub(crate) keys: Arc<Keyring>,
    pub(super) key: SigningKey,
    pub(super) tables: Chain,
    /// Follows `tables`.
    pub(super) builder: Builder,
    pub(super) is_config_noted: bool,
    /// `tables` are open files that the index no longer has. Nothing can be flushed meanwhile.
    pub(super) is_detached: bool,
    /// The last commit's buffer. Fresh memory costs a page fault for every three records.
    pub(super) spare: Vec<u8>,
    pub(super) flushed: Option<Instant>,
}

impl Head {
    /// The head of a log that has no record yet.
    pub(super) fn empty(keys: Arc<Keyring>) -> Result<Head> {
        let origin = keys.identity.origin.clone();
        let key = keys.identity.key(0).cloned().ok_or_else(|| Error::NoLog(origin.clone()))?;
        let builder = Builder::new(keys.index.hasher, Edge::default(), 0);
        let checkpoint = Checkpoint { origin, size: 0, root: builder.edge.tree.root() };
        let (note, tables) = Default::default();
        Ok(Head {
            note,
            checkpoint,
            keys,
            key,
            tables,
            builder,
            is_config_noted: true,
            is_detached: false,
            spare: Vec::new(),
            flushed: None,
        })
    }

    pub(crate) fn view(&self, records: Arc<dyn Records>) -> View {
        let signed = (self.note.clone(), self.checkpoint.clone());
        View::new(signed, records, Some(self.keys.clone()), self.tables.clone())
    }

    pub(crate) fn extent(&self) -> Extent {
        self.keys.extent(self.checkpoint.size)
    }

    pub(super) fn identity(&self) -> &Identity {
        &self.keys.identity
    }

    pub(super) fn is_due_for_flush(&self) -> bool {
        let has_rested = self.flushed.is_none_or(|at| at.elapsed() >= TABLE_INTERVAL);
        self.builder.len() >= PIECE_RECORDS || (self.builder.is_worth_a_table() && has_rested)
    }

    /// Whether to go on with the open tables, though those on disk do not lead up to the builder
    /// and lack `unindexed` records.
    pub(super) fn should_detach(&self, unindexed: u64) -> bool {
        // What was removed must not live on in a builder that the purge cannot see.
        unindexed > MOST_UNINDEXED
            && self.builder.len() < MOST_DETACHED
            && !self.builder.has_removal()
    }

    /// Writes the newest records' index as a table. `None` if the head must be read afresh.
    pub(crate) fn flushed(mut self) -> Option<Head> {
        if self.builder.len() == 0 {
            return Some(self);
        }
        let index = &self.keys.index;
        let size = self.checkpoint.size;
        let indexed = index::end_of(&index.chain(size));
        self.flushed = Some(Instant::now());
        // Tables are gone, or another process has indexed some of these records, perhaps after a
        // removal that we missed.
        self.is_detached = indexed != self.builder.seqs().start;
        if self.is_detached {
            return self.should_detach(size - indexed).then_some(self);
        }
        if let Err(error) = index.flush(&mut self.builder) {
            tracing::warn!(%error, "the index could not be written");
            return (self.builder.len() < 2 * PIECE_RECORDS).then_some(self);
        }
        self.tables = index.chain(size);
        (index::end_of(&self.tables) == size).then_some(self)
    }

    pub(crate) fn has_much_unindexed(&self) -> bool {
        self.builder.is_worth_a_table()
    }
}
