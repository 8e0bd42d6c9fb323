//! A log in a SQL database: a row for each line, and a head row with the checkpoint.
//!
//! Only `line` and the checkpoint are ever believed, and those as far as the signature goes. The
//! other columns are for people's own SQL. `docs/databases.md` describes the tables.

mod columns;
mod engine;
mod pool;
mod read;
mod selection;
mod settings;
mod write;

use std::any::Any;
use std::sync::Arc;
use std::time::Duration;

use sealtrail_event::Timestamp;
use sha2::{Digest, Sha256};

pub(super) use self::columns::{COLUMNS, INDEXED, for_each_row};
pub(super) use self::engine::{Connection, Dialect, Each, Engine, Fault, Outcome, Value};
use self::pool::Pool;
pub(super) use self::settings::Settings;
use self::write::Locked;
use super::{Extent, Records, Store, Writing};
use crate::{Error, Result};

/// The layout of the tables. A release that changes it migrates them, and earlier ones refuse.
const SCHEMA_VERSION: i64 = 1;

/// Claims are kept this long past their expiry, for instances whose clocks lag.
const CLAIM_GRACE_MILLIS: i64 = 60_000;

pub(super) struct Database {
    pool: Arc<Pool>,
    rewrite_bytes: i64,
}

/// The one row of the table `head`.
struct HeadRow {
    checkpoint: Option<String>,
    moved_to: Option<String>,
    /// Events were removed, and may still lie in free space.
    needs_scrub: bool,
}

impl HeadRow {
    fn read(connection: &mut dyn Connection, locking: &str) -> Outcome<Option<HeadRow>> {
        let sql = format!("SELECT version, checkpoint, moved_to, needs_scrub FROM @head {locking}");
        match connection.first_row(&sql, &[])?.as_deref() {
            Some([Value::Integer(SCHEMA_VERSION), checkpoint, moved_to, needs_scrub]) => {
                Ok(Some(HeadRow {
                    checkpoint: checkpoint.text().map(Into::into),
                    moved_to: moved_to.text().map(Into::into),
                    needs_scrub: needs_scrub.integer() != Some(0),
                }))
            }
            Some(row) => Err(Error::Database(format!(
                "this log's tables have version {}, and this release knows only version \
                 {SCHEMA_VERSION}; upgrade Sealtrail",
                row.first().and_then(Value::integer).unwrap_or_default()
            ))
            .into()),
            None => Ok(None),
        }
    }
}

impl Database {
    pub(super) fn new(engine: impl Engine + 'static, settings: &Settings) -> Database {
        let pool = Arc::new(Pool::new(Box::new(engine), settings));
        Database { pool, rewrite_bytes: settings.rewrite_bytes }
    }

    fn head(&self) -> Result<Option<HeadRow>> {
        self.pool.run(|connection| HeadRow::read(connection, ""))
    }
}

impl Store for Database {
    fn checkpoint(&self) -> Result<Option<String>> {
        Ok(self.head()?.and_then(|head| head.checkpoint))
    }

    fn records(&self, extent: &Extent) -> Result<Arc<dyn Records>> {
        Ok(Arc::new(read::Rows::new(self.pool.clone(), extent)))
    }

    fn lock(&self, limit: Option<Duration>) -> Result<Box<dyn Writing + '_>> {
        let writing = self.lock_as_copy(limit)?;
        match writing.moved_to() {
            Some(location) => Err(Error::NotPrimary(location.to_owned())),
            None => Ok(writing),
        }
    }

    fn lock_as_copy(&self, limit: Option<Duration>) -> Result<Box<dyn Writing + '_>> {
        Ok(Box::new(Locked::take(&self.pool, limit)?))
    }

    fn lock_maintenance(&self, limit: Option<Duration>) -> Result<Box<dyn Any + Send>> {
        Ok(self.pool.engine.lock_maintenance(limit)?)
    }

    fn delete_quarantine(&self) -> Result<u64> {
        self.pool.run(|connection| connection.execute("DELETE FROM @quarantine", &[]))
    }

    fn scrub(&self) -> Result<()> {
        if !self.head()?.is_some_and(|head| head.needs_scrub) {
            return Ok(());
        }
        let Database { pool, rewrite_bytes } = self;
        let rewrites =
            pool.run(|it| it.integer(pool.engine.dialect().size, &[]))? <= Some(*rewrite_bytes);
        // A writer that held a table while its own reads queued behind this would never finish.
        let locked = rewrites.then(|| Locked::take(pool, None)).transpose()?;
        pool.run(|connection| pool.engine.scrub(connection, rewrites))?;
        drop(locked);
        pool.run(|connection| connection.execute("UPDATE @head SET needs_scrub = 0", &[])).map(drop)
    }

    fn claim_once(&self, key: &str, expires: Timestamp) -> Result<Option<bool>> {
        let (key, now) = (hex::encode(Sha256::digest(key)), Timestamp::now().unix_millis());
        let claim = |connection: &mut dyn Connection| {
            if fastrand::u8(..) == 0 {
                let long_ago = [Value::Integer(now - CLAIM_GRACE_MILLIS)];
                connection.execute("DELETE FROM @claims WHERE expires < $1", &long_ago)?;
            }
            connection.execute(
                "INSERT INTO @claims AS claim VALUES ($1, $2) ON CONFLICT (key) \
                 DO UPDATE SET expires = $2 WHERE claim.expires < $3",
                &[key.as_str().into(), Value::Integer(expires.unix_millis()), Value::Integer(now)],
            )
        };
        let changed = match self.pool.run(|connection| claim(connection).map(Some))? {
            Some(changed) => changed,
            None => {
                let mut connection = self.pool.engine.connect(true)?;
                write::create_tables(&*self.pool.engine, &mut *connection)?;
                claim(&mut *connection)?
            }
        };
        Ok(Some(changed == 1))
    }
}
