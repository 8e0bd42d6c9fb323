//! A log in a SQLite file, in write-ahead mode, so that readers and the writer never wait for
//! each other.

mod connection;

use std::any::Any;
use std::path::{Path, PathBuf};
use std::time::Duration;

use self::connection::Session;
use super::sql::{Connection, Dialect, Engine, INDEXED, Outcome, Settings};
use crate::Error;
use crate::disk::Lock;
use crate::location::LogName;

#[derive(Clone)]
pub(super) struct Sqlite {
    file: PathBuf,
    /// What the names of the log's tables start with.
    prefix: String,
    settings: Settings,
}

impl Sqlite {
    pub(super) fn new(file: &Path, name: &LogName, settings: &Settings) -> Sqlite {
        let prefix = format!("{}_", name.namespace());
        Sqlite { file: file.to_owned(), prefix, settings: settings.clone() }
    }

    fn beside(&self, suffix: &str) -> PathBuf {
        let mut name = self.file.clone().into_os_string();
        name.push(suffix);
        name.into()
    }

    /// Writers queue on a file of their own. SQLite's lock is polled, which starves some of them.
    fn lock_writing(&self, limit: Option<Duration>) -> Outcome<Lock> {
        Ok(Lock::take(&self.beside("-lock"), limit)?)
    }
}

impl Engine for Sqlite {
    fn dialect(&self) -> Dialect {
        let size = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size";
        Dialect { position: "instr", locking: "", size }
    }

    fn connect(&self, may_create: bool) -> Outcome<Box<dyn Connection>> {
        Ok(Box::new(Session::open(self, may_create)?))
    }

    fn create_tables(&self, connection: &mut dyn Connection) -> Outcome<()> {
        let index = |column| {
            format!(
                "CREATE INDEX IF NOT EXISTS @records_by_{column} ON @records ({column}) \
                 WHERE {column} IS NOT NULL;"
            )
        };
        let (tables, indexes) = (include_str!("schema.sql"), INDEXED.map(index).concat());
        let _lock = self.lock_writing(None)?;
        connection.script("PRAGMA journal_mode = WAL")?;
        connection.script(&format!("BEGIN IMMEDIATE; {tables} {indexes} COMMIT"))
    }

    fn lock_maintenance(&self, limit: Option<Duration>) -> Outcome<Box<dyn Any + Send>> {
        Ok(Box::new(Lock::take(&self.beside("-maintenance"), limit)?))
    }

    /// Deleted rows are zeroed as they go. That leaves their old pages in the write-ahead log, and
    /// stray copies in the gaps of pages that they once moved out of.
    fn scrub(&self, connection: &mut dyn Connection, rewrites: bool) -> Outcome<()> {
        if rewrites {
            connection.script("VACUUM")?;
        }
        match connection.integer("PRAGMA wal_checkpoint(TRUNCATE)", &[])? {
            Some(0) => Ok(()),
            _ => Err(Error::Database(format!(
                "removed events are still in {}, as another program keeps reading it; close that \
                 and run `sealtrail maintain`",
                self.beside("-wal").display()
            ))
            .into()),
        }
    }
}
