//! The index: a cache of immutable tables, each for a range of records, in any kind of store.
//!
//! A table is only written from records that hash to a signed root, and its pages are tagged
//! under the log's secret. So it can be trusted as far as it can be read, and whatever cannot be
//! read is rebuilt. There is no manifest: the tables that count are the longest chain from 0.

mod audit;
mod blocks;
mod builder;
mod catch_up;
mod codec;
mod fingerprint;
mod marks;
mod merge;
mod pages;
mod replay;
mod table;
mod write;

use std::cmp::Reverse;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{fs, io};

use sealtrail_proof::Secret;

pub(crate) use self::audit::audit;
pub(crate) use self::blocks::{Blocks, Facet};
pub(crate) use self::builder::{Builder, Content, Indexed};
pub(crate) use self::fingerprint::{Facts, Field, Fields, GROUP, GROUP_LEVEL, Hasher, Key};
pub(crate) use self::marks::Mark;
pub(crate) use self::merge::Merges;
pub(crate) use self::replay::replay;
pub(crate) use self::table::{Edge, Table};
use crate::disk::{self, Lock};
use crate::error::{Error, IoContext, Result, if_found};
use crate::parallel::lock;

/// The most records that are indexed in memory before they become a table.
pub(crate) const PIECE_RECORDS: u64 = 1 << 16;

/// More records than this outside the index are added to it before a query or a commit.
pub(crate) const MOST_UNINDEXED: u64 = 8192;

/// Held while tables are merged, replaced or deleted.
const MERGE_LOCK: &str = "lock";
/// Held while tables are made without the store's write lock.
const CATCH_UP_LOCK: &str = "catch-up.lock";

/// Asked now and then during long work, which is given up once the answer is yes.
pub(crate) type IsCancelled<'a> = &'a dyn Fn() -> bool;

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
    /// Open tables whose files are gone, until those on disk reach as far again.
    vanished: Mutex<Chain>,
}

/// A file that is deleted unless it is published.
struct Draft {
    path: PathBuf,
    seqs: Range<u64>,
}

impl Drop for Draft {
    fn drop(&mut self) {
        delete(&self.path);
    }
}

/// Keeps out all who merge, delete or catch up.
pub(crate) struct Exclusive {
    _catch_up: Lock,
    _merge: Lock,
}

/// A file that stays is swept later.
fn delete(path: &Path) {
    if let Err(error) = if_found(fs::remove_file(path).during("remove", path)) {
        tracing::debug!(%error, "an index file was not deleted");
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
            vanished: Mutex::default(),
        }
    }

    /// The tables that can be read, as far as they reach within `size` records.
    pub(crate) fn chain(&self, size: u64) -> Chain {
        let mut open = lock(&self.open);
        let before = open.clone();
        // A merge may delete a table between the listing and its opening.
        for _ in 0..3 {
            let is_whole;
            (*open, is_whole) = self.list_chain(&open, size);
            if is_whole {
                break;
            }
        }
        let mut vanished = lock(&self.vanished);
        if end_of(&open) + MOST_UNINDEXED < end_of(&before) && end_of(&before) <= size {
            *vanished = before;
        } else if end_of(&open) >= end_of(&vanished) {
            vanished.clear();
        }
        open.clone()
    }

    /// The tables that this process had open when much of the index went missing, if it still is.
    pub(crate) fn vanished(&self, size: u64) -> Option<Chain> {
        let vanished = lock(&self.vanished);
        let is_sound = vanished.iter().all(|table| !table.is_damaged());
        (is_sound && (1..=size).contains(&end_of(&vanished))).then(|| vanished.clone())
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

    /// Waits for a catch-up and a merge to end. Either could bring back what is about to be purged.
    pub(crate) fn lock(&self, limit: Option<Duration>) -> Result<Exclusive> {
        self.create_folder()?;
        Ok(Exclusive {
            _catch_up: Lock::take(&self.folder.join(CATCH_UP_LOCK), limit)?,
            _merge: Lock::take(&self.folder.join(MERGE_LOCK), limit)?,
        })
    }

    fn create_folder(&self) -> Result<()> {
        if self.folder.is_dir() {
            return Ok(());
        }
        delete(&self.folder);
        fs::create_dir_all(&self.folder).during("create", &self.folder)
    }

    fn draft(&self, seqs: Range<u64>, write: impl FnOnce(&Path) -> Result<()>) -> Result<Draft> {
        let name = format!("{}-{:x}.draft", std::process::id(), fastrand::u64(..));
        let draft = Draft { path: self.folder.join(name), seqs };
        write(&draft.path).map(|()| draft)
    }

    fn draft_of(&self, builder: &mut Builder) -> Result<Draft> {
        self.create_folder()?;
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

    /// Deletes the files that are no part of `chain`. Only a `thorough` sweep takes those that
    /// another process may be about to add to it.
    pub(crate) fn sweep(
        &self,
        _: &Exclusive,
        chain: &[Arc<Table>],
        is_thorough: bool,
    ) -> Result<()> {
        self.delete_spare_files(chain, is_thorough)
    }

    /// The caller holds the merge lock.
    fn delete_spare_files(&self, chain: &[Arc<Table>], is_thorough: bool) -> Result<()> {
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

/// Ends long work that has been cancelled.
fn check(is_cancelled: IsCancelled<'_>, path: &Path) -> Result<()> {
    if is_cancelled() {
        return Err(Error::io("finish", path, io::ErrorKind::Interrupted.into()));
    }
    Ok(())
}

fn is_abandoned(draft: &Path) -> bool {
    let age =
        fs::metadata(draft).and_then(|meta| meta.modified()).ok().and_then(|at| at.elapsed().ok());
    age.is_some_and(|age| age > Duration::from_secs(24 * 3600))
}
