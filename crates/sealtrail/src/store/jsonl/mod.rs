//! The default store: a folder of JSONL segments beside a checkpoint. `docs/storage.md` has the
//! order of its system calls, and the reasons.

mod chunks;
mod compressed;
mod listing;
mod read;
mod recover;
mod rewrite;
mod seek;
mod tail;
mod write;

use std::any::Any;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use self::listing::Lister;
use super::{Extent, Part, Records, Store, Writing};
use crate::config::StorageConfig;
use crate::disk::{self, Lock};
use crate::error::{IoContext, Result, if_found};

/// The names in a log's folder.
#[derive(Clone)]
struct Paths {
    root: PathBuf,
    checkpoint: PathBuf,
    segments: PathBuf,
    quarantine: PathBuf,
    /// See [`tail`].
    tail: PathBuf,
    /// Holds the path of the archive, so that a reader needs no configuration.
    archive: PathBuf,
}

pub(super) struct Folder {
    paths: Arc<Paths>,
    config: StorageConfig,
    lister: Lister,
}

impl Folder {
    pub(super) fn new(root: &Path, config: &StorageConfig) -> Folder {
        let paths = Paths {
            root: root.to_owned(),
            checkpoint: root.join("checkpoint"),
            segments: root.join("segments"),
            quarantine: root.join("quarantine"),
            tail: root.join("tail"),
            archive: root.join("archive"),
        };
        Folder { paths: Arc::new(paths), config: config.clone(), lister: Lister::default() }
    }

    fn take_lock(&self, name: &str, limit: Option<Duration>) -> Result<Lock> {
        let path = self.paths.root.join(name);
        match if_found(Lock::take(&path, limit))? {
            Some(lock) => Ok(lock),
            None => {
                disk::create_folder(&self.paths.root, false)?;
                Lock::take(&path, limit)
            }
        }
    }
}

fn as_text(bytes: Vec<u8>) -> String {
    String::from_utf8_lossy(&bytes).into_owned()
}

impl Store for Folder {
    fn checkpoint(&self) -> Result<Option<String>> {
        Ok(disk::read_locked(&self.paths.checkpoint)?.map(as_text))
    }

    fn records(&self, extent: &Extent) -> Result<Arc<dyn Records>> {
        let listing = self.lister.list(&self.paths)?;
        Ok(Arc::new(read::Snapshot::new(self.paths.clone(), listing, extent.clone())))
    }

    fn lock(&self, limit: Option<Duration>) -> Result<Box<dyn Writing + '_>> {
        Ok(Box::new(write::Locked::new(self, self.take_lock("lock", limit)?)))
    }

    fn lock_maintenance(&self, limit: Option<Duration>) -> Result<Box<dyn Any + Send>> {
        Ok(Box::new(self.take_lock("maintenance.lock", limit)?))
    }

    fn delete_quarantine(&self) -> Result<u64> {
        let folder = &self.paths.quarantine;
        let count = disk::list(folder)?.len() as u64;
        if if_found(fs::remove_dir_all(folder).during("remove", folder))?.is_some() {
            disk::sync_parent(folder)?;
        }
        Ok(count)
    }

    fn index_folder(&self) -> Option<PathBuf> {
        Some(self.paths.root.join("index"))
    }

    fn compress(&self, part: &Part) -> Result<()> {
        rewrite::compress(self, part)
    }

    fn archive(&self, part: &Part, folder: &Path) -> Result<()> {
        rewrite::archive(self, part, folder)
    }

    fn scrub(&self) -> Result<()> {
        rewrite::scrub(self)
    }
}
