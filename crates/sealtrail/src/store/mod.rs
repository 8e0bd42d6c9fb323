//! What keeps a log's lines and its checkpoint. A store knows no key and judges no record.

mod jsonl;
#[cfg(feature = "postgres")]
mod postgres;
#[cfg(any(feature = "postgres", feature = "sqlite"))]
mod sql;
#[cfg(feature = "sqlite")]
mod sqlite;

use std::any::Any;
use std::ffi::OsStr;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use sealtrail_event::Timestamp;
use sealtrail_proof::{Class, Secret};

use crate::location::{Location, Place};
use crate::{Config, Error, Filter, Result};

/// Takes whole lines, each with its LF, several at a time.
pub(crate) type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// Names the notice that removes a record, if one does.
pub(crate) type Remover<'a> = &'a dyn Fn(u64, Class) -> Option<u64>;

/// Opens a store without creating anything. `location` must be resolved.
pub(crate) fn open(location: &Location, config: &Config) -> Result<Arc<dyn Store>> {
    match &location.0 {
        Place::Folder(file) if is_sqlite_file(file) => Err(Error::Invalid(format!(
            "{0} is a SQLite file, not a folder; write sqlite:{0}",
            file.display()
        ))),
        Place::Folder(folder) => Ok(Arc::new(jsonl::Folder::new(folder, &config.storage))),
        #[cfg(feature = "sqlite")]
        Place::Sqlite(file, name) => {
            let settings = sql::Settings::read(config)?;
            Ok(Arc::new(sql::Database::new(sqlite::Sqlite::new(file, name, &settings), &settings)))
        }
        #[cfg(not(feature = "sqlite"))]
        Place::Sqlite(..) => Err(Error::Invalid("this build lacks the feature `sqlite`".into())),
        #[cfg(feature = "postgres")]
        Place::Postgres(url) => {
            let settings = sql::Settings::read(config)?;
            Ok(Arc::new(sql::Database::new(postgres::Postgres::new(url, &settings)?, &settings)))
        }
        #[cfg(not(feature = "postgres"))]
        Place::Postgres(_) => Err(Error::Invalid("this build lacks the feature `postgres`".into())),
        Place::Unusable(cause) => Err(Error::Invalid(cause.clone())),
    }
}

/// Judged by the name alone, since opening a database's file would drop this process's locks on it.
fn is_sqlite_file(path: &Path) -> bool {
    let is_named_so = |end: &OsStr| end == "db" || end == "sqlite" || end == "sqlite3";
    path.extension().is_some_and(is_named_so) && path.is_file()
}

/// How far a log is signed.
#[derive(Clone)]
pub(crate) struct Extent {
    /// The size in the checkpoint.
    pub(crate) size: u64,
    /// Lets a store trust its own notes on where the signed part ends.
    pub(crate) secret: Option<Secret>,
}

/// A stretch of records that is checked, rewritten and moved as one: a segment, or some rows.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    /// What problems call it.
    pub(crate) name: String,
    /// The records that it should hold. Empty if it lies past the checkpoint.
    pub(crate) seqs: Range<u64>,
    /// Whether [`Store::compress`] has work to do here.
    pub(crate) can_compress: bool,
    /// Whether [`Store::archive`] has work to do here.
    pub(crate) can_archive: bool,
}

/// Bytes that were found past the checkpoint and set aside.
pub(crate) struct Quarantined {
    /// The size of the log when they were found.
    pub(crate) after: u64,
    pub(crate) bytes: u64,
    /// Tells apart those of the same place and length.
    pub(crate) fingerprint: u64,
}

pub(crate) trait Store: Send + Sync {
    /// The newest checkpoint that is durable.
    fn checkpoint(&self) -> Result<Option<String>>;

    /// The records under a checkpoint that was read before this call.
    fn records(&self, extent: &Extent) -> Result<Arc<dyn Records>>;

    /// Waits until nobody else writes, in any process, and creates the store if need be.
    fn lock(&self, limit: Option<Duration>) -> Result<Box<dyn Writing + '_>>;

    /// As [`lock`](Self::lock), even where the log has moved away. For copying and promoting.
    fn lock_as_copy(&self, limit: Option<Duration>) -> Result<Box<dyn Writing + '_>> {
        self.lock(limit)
    }

    /// Keeps out other maintenance, in any process, until the result is dropped.
    fn lock_maintenance(&self, limit: Option<Duration>) -> Result<Box<dyn Any + Send>>;

    /// Deletes all that was set aside, and says how many files or rows that was.
    fn delete_quarantine(&self) -> Result<u64>;

    /// Where the index goes, if not into the home folder.
    fn index_folder(&self) -> Option<PathBuf> {
        None
    }

    /// Makes a part smaller. The caller holds the maintenance lock.
    fn compress(&self, _part: &Part) -> Result<()> {
        Ok(())
    }

    /// Moves a part into `folder`. The caller holds the maintenance lock.
    fn archive(&self, _part: &Part, _folder: &Path) -> Result<()> {
        Ok(())
    }

    /// Wipes what is left of removed events in free space and half-made files.
    fn scrub(&self) -> Result<()>;

    /// Whether nobody has claimed `key` before. `None` if the store is not shared between machines.
    fn claim_once(&self, _key: &str, _expires: Timestamp) -> Result<Option<bool>> {
        Ok(None)
    }
}

/// The records under one checkpoint. Removals that happen meanwhile may show.
pub(crate) trait Records: Send + Sync {
    /// Gives the lines of `seqs` in order, or `Error::Damaged` where some are missing.
    fn read(&self, seqs: Range<u64>, sink: Sink<'_>) -> Result<()>;

    /// As [`read`](Self::read), but may leave out records that `filter` cannot match.
    fn read_matching(&self, seqs: Range<u64>, _filter: &Filter, sink: Sink<'_>) -> Result<()> {
        self.read(seqs, sink)
    }

    /// Whether [`read_these`](Self::read_these) costs less than reading the ranges around them.
    fn is_good_at_picking(&self) -> bool {
        false
    }

    /// As [`read`](Self::read), for records that lie apart. `seqs` must be rising.
    fn read_these(&self, seqs: &[u64], sink: Sink<'_>) -> Result<()> {
        seqs.iter().try_for_each(|seq| self.read(*seq..seq + 1, sink))
    }

    /// All that is stored, in order.
    fn parts(&self) -> Result<Vec<Part>>;

    /// Gives a part's bytes as they are, signed or not. Only the last line may lack its LF.
    fn read_part(&self, part: &Part, sink: Sink<'_>) -> Result<()>;

    /// What is wrong with the store's own aids to searching, for `verify --deep`.
    fn check_aids(&self) -> Result<Vec<String>> {
        Ok(Vec::new())
    }
}

/// The writer's lock. Dropping it gives up all that was not committed.
pub(crate) trait Writing {
    /// The checkpoint, as it stands under the lock.
    fn checkpoint(&mut self) -> Result<Option<String>>;

    /// Whether the store holds more than `count` lines, signed or not.
    fn holds_more_than(&mut self, count: u64) -> Result<bool>;

    /// Gets ready to write after `extent`, and sets aside whatever lies past it.
    ///
    /// `Error::Loss` if the store ends sooner. The result may repeat earlier finds.
    fn settle(&mut self, extent: &Extent) -> Result<Vec<Quarantined>>;

    /// Appends lines, if any, and replaces the checkpoint. Both are durable when it returns;
    /// after an error or a crash, either both are there or the checkpoint is the old one.
    fn commit(self: Box<Self>, lines: &[u8], checkpoint: &str, then: Then<'_>) -> Result<()>;

    /// Takes the events out of a part's records, durably. The store must be settled.
    fn remove(self: Box<Self>, part: &Part, remover: Remover<'_>) -> Result<u64>;

    /// Moves the whole log into quarantine, so that another can start here.
    fn set_aside(&mut self) -> Result<()>;

    /// Where the log has moved to, if the store itself says so.
    fn moved_to(&self) -> Option<&str> {
        None
    }

    /// Durably turns away writers with other home folders, or with `None` lets them in again.
    /// Nothing more may be done under this lock.
    fn set_moved_to(&mut self, _location: Option<&str>) -> Result<()> {
        Ok(())
    }
}

/// Runs once a commit is durable; under the lock, where the store can still hold it.
pub(crate) type Then<'a> = &'a mut dyn FnMut();

/// Splits whole lines, leaving each its LF.
pub(crate) fn lines(chunk: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rest = chunk;
    std::iter::from_fn(move || {
        let end = memchr::memchr(b'\n', rest).map_or(rest.len(), |end| end + 1);
        let line;
        (line, rest) = rest.split_at(end);
        (!line.is_empty()).then_some(line)
    })
}

/// The `seq` that a line starts with.
pub(crate) fn seq_of(line: &[u8]) -> Option<u64> {
    let rest = line.strip_prefix(b"{\"seq\":")?;
    let digits = rest.iter().take(20).position(|byte| *byte == b',')?;
    std::str::from_utf8(&rest[..digits]).ok()?.parse().ok()
}
