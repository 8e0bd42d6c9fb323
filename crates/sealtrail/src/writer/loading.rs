//! Reading the head of a log, and the checks before a writer builds on it.

use std::sync::Arc;
use std::time::Duration;

use sealtrail_proof::{Checkpoint, SystemRecord};

use super::Head;
use crate::index::{self, Builder, Chain, PIECE_RECORDS};
use crate::store::Records;
use crate::view::{Keyring, Site};
use crate::{Entry, Error, Result};

/// A checkpoint whose signature has been checked, and whose newest records are still to be read.
pub(super) struct Loading<'a> {
    site: &'a Site,
    note: String,
    checkpoint: Checkpoint,
    keys: Arc<Keyring>,
    /// The tables on disk.
    tables: Chain,
    /// The checkpoints that this one must extend.
    seen: Vec<Checkpoint>,
    pub(super) known: Option<Head>,
}

impl<'a> Loading<'a> {
    pub(super) fn start(site: &'a Site, note: String, known: Option<Head>) -> Result<Loading<'a>> {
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
        let held = checkpoint.size;
        if let Some(Checkpoint { size, .. }) = seen.iter().find(|seen| seen.size > held) {
            return Err(Error::Loss(format!(
                "{size} records were signed, but it holds only {held}"
            )));
        }
        let tables = keys.index.chain(checkpoint.size);
        Ok(Loading { site, note, checkpoint, keys, tables, seen, known })
    }

    /// How many records [`finish`](Self::finish) would read.
    pub(super) fn backlog(&self) -> u64 {
        match &self.known {
            Some(known) if self.can_continue(known) => self.checkpoint.size - known.checkpoint.size,
            _ => self.unindexed(),
        }
    }

    fn unindexed(&self) -> u64 {
        self.checkpoint.size - index::end_of(&self.tables)
    }

    fn can_continue(&self, known: &Head) -> bool {
        let start = known.builder.seqs().start;
        // Reading more than a piece writes a table, which must follow those on disk.
        let writes_no_table = self.checkpoint.size - start < PIECE_RECORDS;
        start == index::end_of(&self.tables)
            || (writes_no_table && known.should_detach(self.unindexed()))
    }

    /// Indexes the backlog. The caller must not hold the store's write lock.
    pub(super) fn catch_up(&self, limit: Option<Duration>) -> Result<()> {
        self.keys.index.catch_up(&*self.records()?, &self.checkpoint, limit, &|| false)
    }

    fn records(&self) -> Result<Arc<dyn Records>> {
        self.site.store().records(&self.keys.extent(self.checkpoint.size))
    }

    /// The log must be signed by our key in force, hash to the signed root, and extend all that
    /// was seen of it before.
    pub(super) fn finish(mut self) -> Result<Head> {
        let records = self.records()?;
        let known = self.known.take();
        let is_config_noted = known.as_ref().is_some_and(|known| known.is_config_noted);
        let flushed = known.as_ref().and_then(|known| known.flushed);
        let known = known.filter(|known| self.can_continue(known));
        let Loading { site, note, checkpoint, keys, mut tables, mut seen, .. } = self;

        let mut is_detached = false;
        let mut builder = match known {
            Some(known) => {
                // Hashing on from there to the new root shows that it is extended.
                seen.retain(|seen| *seen != known.checkpoint);
                is_detached = known.builder.seqs().start != index::end_of(&tables);
                if is_detached {
                    tables = known.tables;
                }
                known.builder
            }
            None => Builder::new(keys.index.hasher, index::edge_of(&tables), 0),
        };
        keys.index.advance(&mut builder, &*records, &checkpoint).map_err(as_loss)?;
        if builder.seqs().start != index::end_of(&tables) {
            tables = keys.index.chain(builder.seqs().start);
            if builder.seqs().start != index::end_of(&tables) {
                return Err(Error::IndexDamaged);
            }
        }

        let key = keys.identity.key(builder.edge.rotations).cloned();
        let key = key.ok_or_else(|| site.home().no_key(&checkpoint.origin))?;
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
            is_detached,
            spare: Vec::new(),
            flushed,
        };
        check_history(&head, records, &seen)?;
        Ok(head)
    }
}

impl Head {
    /// Reads the log up to `note`, however many records that takes.
    pub(crate) fn load(site: &Site, note: String, known: Option<Head>) -> Result<Head> {
        Loading::start(site, note, known)?.finish()
    }
}

fn check_history(head: &Head, records: Arc<dyn Records>, seen: &[Checkpoint]) -> Result<()> {
    let view = head.view(records);
    for Checkpoint { size, root, .. } in seen {
        if view.root_at(*size).map_err(as_loss)? != *root {
            return Err(Error::Loss(format!(
                "its first {size} records are not those that were signed"
            )));
        }
    }
    if let Some(seq) = head.builder.edge.unsupported
        && let Some(entry) = Entry::parse(view.line(seq)?.as_bytes())
        && let Ok(SystemRecord::Unsupported(upgrade)) =
            SystemRecord::parse(entry.event_text().as_bytes())
    {
        return Err(upgrade.into());
    }
    Ok(())
}

/// To a writer, damage that keeps it from extending the signed tree is a loss.
fn as_loss(error: Error) -> Error {
    match error {
        Error::Damaged(cause) => Error::Loss(cause),
        other => other,
    }
}
