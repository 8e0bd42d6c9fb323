//! Making tables of records that are stored already.

use std::sync::Arc;
use std::time::Duration;

use sealtrail_proof::{Checkpoint, Hash};

use super::{
    Builder, CATCH_UP_LOCK, Chain, Draft, Edge, Index, IsCancelled, PIECE_RECORDS, Table, check,
    edge_of, end_of, parse_name, replay,
};
use crate::disk::Lock;
use crate::error::{Error, Result};
use crate::store::Records;

/// Where indexing ends, and the root that the records must have there.
#[derive(Clone, Copy)]
struct Goal {
    size: u64,
    root: Hash,
}

impl Index {
    /// Brings `builder` up to a checkpoint, writing tables on the way where there is much to do.
    /// The caller holds the store's write lock.
    pub(crate) fn advance(
        &self,
        builder: &mut Builder,
        records: &dyn Records,
        to: &Checkpoint,
    ) -> Result<()> {
        let goal = Goal { size: to.size, root: to.root };
        let drafts = self.draft_pieces(builder, records, goal, &|| false)?;
        drafts.iter().try_for_each(|draft| self.publish(draft, 0).or(Err(Error::IndexDamaged)))
    }

    /// Brings the tables up to a signed checkpoint, without the store's write lock. It waits up to
    /// `limit` for another that is at it, and then does only what that one left.
    pub(crate) fn catch_up(
        &self,
        records: &dyn Records,
        to: &Checkpoint,
        limit: Option<Duration>,
        is_cancelled: IsCancelled<'_>,
    ) -> Result<()> {
        self.create_folder()?;
        let _lock = Lock::take(&self.folder.join(CATCH_UP_LOCK), limit)?;
        // The log may have grown, and its tables with it.
        let chain = self.chain(u64::MAX);
        if end_of(&chain) >= to.size {
            return Ok(());
        }
        let builder = Builder::new(self.hasher, edge_of(&chain), 0);
        let goal = Goal { size: to.size, root: to.root };
        let drafts = self.draft_all(builder, records, goal, is_cancelled)?;
        drafts.iter().try_for_each(|draft| self.publish(draft, 0))
    }

    /// Makes a table afresh, once the notices before record `settled` have been carried out.
    pub(crate) fn rebuild(
        &self,
        before: Edge,
        table: &Table,
        records: &dyn Records,
        settled: u64,
    ) -> Result<()> {
        let builder = Builder::new(self.hasher, before, settled);
        let goal = Goal { size: table.seqs().end, root: table.edge().tree.root() };
        let drafts = self.draft_all(builder, records, goal, &|| false)?;
        let mut pieces = Chain::new();
        for draft in &drafts {
            pieces.push(Arc::new(Table::open(&draft.path, &self.secret)?));
        }
        let name = table.path.file_name().and_then(|name| parse_name(name.to_str()?));
        let generation = name.map_or(0, |[_, _, generation]| generation.saturating_add(1));
        self.merge(&pieces, generation, &|| false)
    }

    fn draft_all(
        &self,
        mut builder: Builder,
        records: &dyn Records,
        goal: Goal,
        is_cancelled: IsCancelled<'_>,
    ) -> Result<Vec<Draft>> {
        let mut drafts = self.draft_pieces(&mut builder, records, goal, is_cancelled)?;
        if builder.len() > 0 {
            drafts.push(self.draft_of(&mut builder)?);
        }
        Ok(drafts)
    }

    /// Drafts each whole piece, and leaves the rest in `builder`.
    fn draft_pieces(
        &self,
        builder: &mut Builder,
        records: &dyn Records,
        goal: Goal,
        is_cancelled: IsCancelled<'_>,
    ) -> Result<Vec<Draft>> {
        let mut drafts = Vec::new();
        replay(builder, records, goal.size, Some(self.hasher), |builder| {
            check(is_cancelled, &self.folder)?;
            if builder.len() >= PIECE_RECORDS {
                drafts.push(self.draft_of(builder)?);
                *builder = builder.following();
            }
            Ok(())
        })?;
        if builder.edge.tree.root() != goal.root {
            return Err(Error::Damaged(format!(
                "its first {} records do not hash to the signed root",
                goal.size
            )));
        }
        Ok(drafts)
    }
}
