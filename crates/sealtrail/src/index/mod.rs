//! The index: a cache of immutable tables, each for a range of records, in any kind of store.
//!
//! A table is only written from records that hash to a signed root, and its pages are tagged
//! under the log's secret. So it can be trusted as far as it can be read, and whatever cannot be
//! read is rebuilt. There is no manifest: the tables that count are the longest chain from 0.

mod audit;
mod blocks;
mod builder;
mod codec;
mod fingerprint;
mod marks;
mod pages;
mod replay;
mod table;
mod write;

use std::cmp::Reverse;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use sealtrail_proof::{Checkpoint, Hash, Secret};

pub(crate) use self::audit::audit;
pub(crate) use self::blocks::{Blocks, Facet};
pub(crate) use self::builder::{Builder, Content, Indexed, erased_ids};
pub(crate) use self::fingerprint::{Facts, Field, Fields, GROUP, GROUP_LEVEL, Hasher, Key};
pub(crate) use self::marks::Mark;
pub(crate) use self::replay::replay;
pub(crate) use self::table::{Edge, Table};
use crate::disk::{self, Lock};
use crate::error::{Error, IoContext, Result};
use crate::parallel::lock;
use crate::store::Records;

/// The most records that are indexed in memory before they become a table.
pub(crate) const PIECE_RECORDS: u64 = 1 << 16;
const TABLE_RECORDS: u64 = 1 << fingerprint::SEQ_BITS;

/// Tables that follow one another from record 0.
pub(crate) type Chain = Vec<Arc<Table>>;

pub(crate) fn end_of(chain: &[Arc<Table>]) -> u64 {
    chain.last().map_or(0, |table| table.seqs().end)
}

pub(crate) fn edge_of(chain: &[Arc<Table>]) -> Edge {
    chain.last().map(|table| table.edge().clone()).unwrap_or_default()
}

pub(crate) struct Index {
    folder: PathBuf,
    secret: Secret,
    pub(crate) hasher: Hasher,
    /// Kept open for the pages that they have read.
    open: Mutex<Chain>,
}

/// A file that is deleted unless it is published.
struct Draft {
    path: PathBuf,
    seqs: Range<u64>,
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

/// A table's file name: its range, and a number that is higher in one that replaces it.
fn parse_name(name: &str) -> Option<[u64; 3]> {
    let mut numbers = name.strip_suffix(".idx")?.split('-').map(|number| number.parse().ok());
    Some([numbers.next()??, numbers.next()??, numbers.next()??])
}

impl Index {
    pub(crate) fn new(folder: PathBuf, secret: &Secret) -> Index {
        Index {
            folder,
            secret: secret.clone(),
            hasher: Hasher::new(secret),
            open: Mutex::default(),
        }
    }

    /// The tables that can be read, as far as they reach within `size` records.
    pub(crate) fn chain(&self, size: u64) -> Chain {
        let mut open = lock(&self.open);
        // A merge may delete a table between the listing and its opening.
        for _ in 0..3 {
            let is_whole;
            (*open, is_whole) = self.list_chain(&open, size);
            if is_whole {
                break;
            }
        }
        open.clone()
    }

    fn list_chain(&self, open: &[Arc<Table>], size: u64) -> (Chain, bool) {
        let names = disk::list(&self.folder).unwrap_or_default();
        let mut files: Vec<_> =
            names.iter().filter_map(|name| Some((parse_name(name)?, name))).collect();
        files.sort_by_key(|([start, end, generation], _)| (*start, Reverse((*end, *generation))));
        let (mut chain, mut is_whole) = (Chain::new(), true);
        for ([start, end, _], name) in files {
            if start != end_of(&chain) || end > size || end <= start {
                continue;
            }
            let path = self.folder.join(name);
            let known =
                open.iter().find(|table| table.path == path && !table.is_damaged()).cloned();
            match known.map_or_else(|| Table::open(&path, &self.secret).map(Arc::new), Ok) {
                Ok(table) => chain.extend((table.seqs() == (start..end)).then_some(table)),
                Err(error) => is_whole &= !error.is_not_found(),
            }
        }
        (chain, is_whole)
    }

    /// Keeps out others who merge or delete tables.
    pub(crate) fn lock(&self, limit: Option<Duration>) -> Result<Lock> {
        self.create_folder()?;
        Lock::take(&self.folder.join("lock"), limit)
    }

    fn create_folder(&self) -> Result<()> {
        if self.folder.is_dir() {
            return Ok(());
        }
        let _ = fs::remove_file(&self.folder);
        fs::create_dir_all(&self.folder).during("create", &self.folder)
    }

    fn draft(&self, seqs: Range<u64>, write: impl FnOnce(&Path) -> Result<()>) -> Result<Draft> {
        let name = format!("{}-{:x}.draft", std::process::id(), fastrand::u64(..));
        let draft = Draft { path: self.folder.join(name), seqs };
        self.create_folder()?;
        write(&draft.path).map(|()| draft)
    }

    fn draft_of(&self, builder: &mut Builder) -> Result<Draft> {
        self.draft(builder.seqs(), |path| builder.write(path, &self.secret))
    }

    fn publish(&self, draft: &Draft, generation: u64) -> Result<()> {
        let Range { start, end } = draft.seqs;
        let path = self.folder.join(format!("{start}-{end}-{generation}.idx"));
        fs::rename(&draft.path, &path).during("write", &path)
    }

    /// Writes the builder's records, which are signed, as a table and empties it.
    pub(crate) fn flush(&self, builder: &mut Builder) -> Result<()> {
        self.publish(&self.draft_of(builder)?, 0)?;
        *builder = builder.following();
        Ok(())
    }

    /// Brings `builder` up to a checkpoint, writing tables on the way where there is much to do.
    pub(crate) fn catch_up(
        &self,
        builder: &mut Builder,
        records: &dyn Records,
        to: &Checkpoint,
    ) -> Result<()> {
        let drafts = self.draft_pieces(builder, records, (to.size, to.root))?;
        drafts.iter().try_for_each(|draft| self.publish(draft, 0).or(Err(Error::IndexDamaged)))
    }

    fn draft_pieces(
        &self,
        builder: &mut Builder,
        records: &dyn Records,
        (end, root): (u64, Hash),
    ) -> Result<Vec<Draft>> {
        let mut drafts = Vec::new();
        replay(builder, records, end, Some(self.hasher), |builder| {
            if builder.len() >= PIECE_RECORDS {
                drafts.push(self.draft_of(builder)?);
                *builder = builder.following();
            }
            Ok(())
        })?;
        if builder.edge.tree.root() != root {
            return Err(Error::Damaged(format!(
                "its first {end} records do not hash to the signed root"
            )));
        }
        Ok(drafts)
    }

    /// Makes a table afresh, once the notices before record `settled` have been carried out.
    pub(crate) fn rebuild(
        &self,
        before: Edge,
        table: &Table,
        records: &dyn Records,
        settled: u64,
    ) -> Result<()> {
        let mut builder = Builder::new(self.hasher, before, settled);
        let mut drafts =
            self.draft_pieces(&mut builder, records, (table.seqs().end, table.edge().tree.root()))?;
        drafts.extend((builder.len() > 0).then(|| self.draft_of(&mut builder)).transpose()?);
        let open = |draft: &Draft| Table::open(&draft.path, &self.secret).map(Arc::new);
        let name = table.path.file_name().and_then(|name| parse_name(name.to_str()?));
        let generation = name.map_or(0, |[_, _, generation]| generation.saturating_add(1));
        self.merge(&drafts.iter().map(open).collect::<Result<Chain>>()?, generation)
    }

    fn merge(&self, tables: &[Arc<Table>], generation: u64) -> Result<()> {
        let seqs = tables.first().map_or(0, |table| table.seqs().start)..end_of(tables);
        self.publish(
            &self.draft(seqs, |path| write::merge(tables, path, &self.secret))?,
            generation,
        )
    }

    /// Merges small tables and deletes those that no longer count, unless another is at it.
    pub(crate) fn tidy(&self) -> Result<()> {
        let lock = self.lock(Some(Duration::ZERO))?;
        loop {
            let chain = self.chain(u64::MAX);
            match due_for_merging(&chain) {
                Some(tables) => self.merge(tables, 0)?,
                None => return self.sweep(&lock, &chain, false),
            }
        }
    }

    /// Deletes the files that are no part of `chain`. Only a `thorough` sweep takes those that
    /// another process may be about to add to it.
    pub(crate) fn sweep(&self, _: &Lock, chain: &[Arc<Table>], is_thorough: bool) -> Result<()> {
        for name in disk::list(&self.folder)? {
            let path = self.folder.join(&name);
            let is_spare = match parse_name(&name) {
                Some([start, end, _]) => {
                    let is_passed = is_thorough || (start < end_of(chain) && end <= end_of(chain));
                    is_passed && chain.iter().all(|table| table.path != path)
                }
                None => name.ends_with(".draft") && (is_thorough || is_abandoned(&path)),
            };
            if is_spare {
                disk::remove(&path)?;
            }
        }
        if is_thorough { disk::sync_folder(&self.folder) } else { Ok(()) }
    }
}

fn is_abandoned(draft: &Path) -> bool {
    let age =
        fs::metadata(draft).and_then(|meta| meta.modified()).ok().and_then(|at| at.elapsed().ok());
    age.is_some_and(|age| age > Duration::from_secs(24 * 3600))
}

/// The first table that its successors outweigh three times, with them. So each record is
/// rewritten once for each fourfold growth, and the tables stay few.
fn due_for_merging(chain: &[Arc<Table>]) -> Option<&[Arc<Table>]> {
    (0..chain.len()).find_map(|at| {
        let Range { start, end } = chain[at].seqs();
        let fitting =
            chain[at..].partition_point(|table| table.seqs().end - start <= TABLE_RECORDS);
        let tables = &chain[at..at + fitting];
        (tables.len() > 1 && end_of(tables) - end >= 3 * (end - start)).then_some(tables)
    })
}
