//! What a writer knows of the end of the log, and the checks before it builds on that.

use std::sync::Arc;
use std::time::{Duration, Instant};

use sealtrail_proof::{Checkpoint, SigningKey, SystemRecord};

use crate::index::{self, Builder, Chain, Edge, PIECE_RECORDS};
use crate::keys::Identity;
use crate::store::{Extent, Records};
use crate::view::{Keyring, Site, View};
use crate::{Entry, Error, Result};

/// A busy writer makes a table this often. Until then, others read its newest records instead.
const TABLE_INTERVAL: Duration = Duration::from_millis(250);

pub(crate) struct Head {
    pub(crate) note: String,
    pub(crate) checkpoint: Checkpoint,
    pub(crate) keys: Arc<Keyring>,
    pub(super) key: SigningKey,
    pub(super) tables: Chain,
    /// Follows `tables`.
    pub(super) builder: Builder,
    pub(super) is_config_noted: bool,
    /// The last commit's buffer. Fresh memory costs a page fault for every three records.
    pub(super) spare: Vec<u8>,
    flushed: Option<Instant>,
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
            spare: Vec::new(),
            flushed: None,
        })
    }

    /// Reads the log up to `note`, starting from what is `known`. The log must be signed by our
    /// key in force, hash to the signed root, and extend all that was seen of it before.
    pub(crate) fn load(site: &Site, note: String, known: Option<Head>) -> Result<Head> {
        let checkpoint = Checkpoint::read_unverified(&note)
            .map_err(|error| Error::Loss(format!("its checkpoint cannot be read ({error})")))?;
        let keys = site.keys_for(&note, &checkpoint)?;
        let keys = keys.ok_or_else(|| site.home().no_key(&checkpoint.origin))?;
        let known = known.filter(|known| known.checkpoint.origin == checkpoint.origin);
        let mut seen: Vec<Checkpoint> =
            known.iter().map(|known| known.checkpoint.clone()).collect();
        if !keys.identity.remembers(&note)? {
            seen.extend(keys.identity.remembered()?.map(|(_, remembered)| remembered));
        }
        if let Some(Checkpoint { size, .. }) = seen.iter().find(|seen| seen.size > checkpoint.size)
        {
            let held = checkpoint.size;
            return Err(Error::Loss(format!(
                "{size} records were signed, but it holds only {held}"
            )));
        }

        let records = site.store().records(&keys.extent(checkpoint.size))?;
        let mut tables = keys.index.chain(checkpoint.size);
        let (is_config_noted, flushed) =
            known.as_ref().map_or((false, None), |known| (known.is_config_noted, known.flushed));
        let mut builder =
            match known.filter(|known| known.builder.seqs().start == index::end_of(&tables)) {
                Some(known) => {
                    // Hashing on from there to the new root shows that it is extended.
                    seen.retain(|seen| *seen != known.checkpoint);
                    known.builder
                }
                None => Builder::new(keys.index.hasher, index::edge_of(&tables), 0),
            };
        keys.index.catch_up(&mut builder, &*records, &checkpoint).map_err(as_loss)?;
        if builder.seqs().start != index::end_of(&tables) {
            tables = keys.index.chain(builder.seqs().start);
            if builder.seqs().start != index::end_of(&tables) {
                return Err(Error::IndexDamaged);
            }
        }

        let key = keys
            .identity
            .key(builder.edge.rotations)
            .ok_or_else(|| site.home().no_key(&checkpoint.origin))?
            .clone();
        if !keys.has_signed(&note, key.verifier()) {
            return Err(Error::Loss(
                "its checkpoint is signed by a key that is not in force".into(),
            ));
        }
        let head = Head {
            note,
            checkpoint,
            keys,
            key,
            tables,
            builder,
            is_config_noted,
            spare: Vec::new(),
            flushed,
        };
        head.check_history(records, &seen).map(|()| head)
    }

    fn check_history(&self, records: Arc<dyn Records>, seen: &[Checkpoint]) -> Result<()> {
        let view = self.view(records);
        for Checkpoint { size, root, .. } in seen {
            if view.root_at(*size).map_err(as_loss)? != *root {
                return Err(Error::Loss(format!(
                    "its first {size} records are not those that were signed"
                )));
            }
        }
        if let Some(seq) = self.builder.edge.unsupported
            && let Some(entry) = Entry::parse(view.line(seq)?.as_bytes())
            && let Ok(SystemRecord::Unsupported(upgrade)) =
                SystemRecord::parse(entry.event_text().as_bytes())
        {
            return Err(upgrade.into());
        }
        Ok(())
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

    /// Writes the newest records' index as a table. `None` if the head must be read afresh.
    pub(crate) fn flushed(mut self) -> Option<Head> {
        if self.builder.len() == 0 {
            return Some(self);
        }
        let (index, size) = (&self.keys.index, self.checkpoint.size);
        // Another process has indexed some of these, perhaps after a removal that we missed.
        if index::end_of(&index.chain(size)) != self.builder.seqs().start {
            return None;
        }
        self.flushed = Some(Instant::now());
        if index.flush(&mut self.builder).is_err() {
            return (self.builder.len() < 2 * PIECE_RECORDS).then_some(self);
        }
        self.tables = index.chain(size);
        (index::end_of(&self.tables) == size).then_some(self)
    }

    pub(crate) fn has_much_unindexed(&self) -> bool {
        self.builder.is_worth_a_table()
    }
}

/// To a writer, damage that keeps it from extending the signed tree is a loss.
fn as_loss(error: Error) -> Error {
    match error {
        Error::Damaged(cause) => Error::Loss(cause),
        other => other,
    }
}
