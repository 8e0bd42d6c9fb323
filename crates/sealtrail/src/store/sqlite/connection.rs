//! One open SQLite file.

use std::path::Path;
use std::time::Duration;

use rusqlite::types::{Assign, ValueRef};
use rusqlite::{ErrorCode, OpenFlags, ToSql, params_from_iter};
use sealtrail_event::Timestamp;

use super::Sqlite;
use crate::Error;
use crate::disk::{self, Lock};
use crate::store::sql::{COLUMNS, Connection, Each, Fault, Outcome, Value, for_each_row};

const PRAGMAS: &str = "PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; \
    PRAGMA secure_delete = ON; PRAGMA cache_size = -16000; PRAGMA journal_size_limit = 67108864";

pub(super) struct Session {
    connection: rusqlite::Connection,
    engine: Sqlite,
    /// Which file had the name when it was opened.
    file_id: Option<u64>,
    /// Held during a writer's turn.
    lock: Option<Lock>,
}

#[cfg(unix)]
fn file_id(file: &Path) -> Option<u64> {
    file.metadata().ok().map(|metadata| std::os::unix::fs::MetadataExt::ino(&metadata))
}

/// Elsewhere an open file cannot be replaced.
#[cfg(not(unix))]
fn file_id(file: &Path) -> Option<u64> {
    file.exists().then_some(0)
}

impl Sqlite {
    fn fault(&self, error: &rusqlite::Error) -> Fault {
        // Its own `Display` may quote the statement.
        let cause = match error {
            rusqlite::Error::SqlInputError { msg, .. } => msg.clone(),
            other => other.to_string(),
        };
        let file = self.file.display();
        let failed = |advice| Error::Database(format!("cannot use {file}: {cause}{advice}"));
        match error.sqlite_error_code() {
            _ if cause.starts_with("no such table") => Fault::Absent(failed("")),
            Some(ErrorCode::DatabaseBusy) => Error::Busy(self.settings.timeout()).into(),
            Some(ErrorCode::DatabaseCorrupt) => Error::Damaged(format!("{file}: {cause}")).into(),
            Some(ErrorCode::DiskFull) => {
                failed("; free some space and try again, nothing acknowledged is lost").into()
            }
            Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen) => {
                failed("; check that it is a file, and who owns it and its folder").into()
            }
            _ => failed("").into(),
        }
    }

    fn open_as(&self, name: &Path, flags: OpenFlags) -> rusqlite::Result<rusqlite::Connection> {
        let flags = flags | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection = rusqlite::Connection::open_with_flags(name, flags)?;
        connection.busy_timeout(self.settings.timeout())?;
        connection.execute_batch(PRAGMAS).map(|()| connection)
    }

    /// In a read-only folder SQLite cannot make its side files, and has to be told to do without.
    fn open_frozen(&self) -> rusqlite::Result<rusqlite::Connection> {
        let path = self.file.as_os_str().as_encoded_bytes();
        let path = percent_encoding::percent_encode(path, percent_encoding::NON_ALPHANUMERIC);
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
        self.open_as(Path::new(&format!("file:{path}?immutable=1")), flags)
    }
}

impl Session {
    pub(super) fn open(engine: &Sqlite, may_create: bool) -> Outcome<Session> {
        let (file, mut flags) = (&engine.file, OpenFlags::SQLITE_OPEN_READ_WRITE);
        if file.is_dir() {
            let cause =
                format!("{} is a folder; leave out `sqlite:`, or name a file", file.display());
            return Err(Error::Invalid(cause).into());
        } else if may_create {
            file.parent().map_or(Ok(()), |folder| disk::create_folder(folder, false))?;
            flags |= OpenFlags::SQLITE_OPEN_CREATE;
        } else if file.try_exists().is_ok_and(|exists| !exists) {
            return Err(Fault::Absent(Error::NoLog(file.display().to_string())));
        }
        let (opened, file_id) = match engine.open_as(file, flags) {
            Err(error)
                if matches!(
                    error.sqlite_error_code(),
                    Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen)
                ) && !may_create
                    && !engine.beside("-wal").exists() =>
            {
                // It would not see later writes, so it is used only once.
                (engine.open_frozen(), None)
            }
            opened => (opened, file_id(file)),
        };
        let connection = opened.map_err(|error| engine.fault(&error))?;
        Ok(Session { connection, engine: engine.clone(), file_id, lock: None })
    }

    fn checked<T>(&self, result: rusqlite::Result<T>) -> Outcome<T> {
        result.map_err(|error| self.engine.fault(&error))
    }

    fn prepare(&self, sql: &str) -> Outcome<rusqlite::CachedStatement<'_>> {
        let sql = sql.replace('@', &self.engine.prefix).replace('$', "?");
        self.checked(self.connection.prepare_cached(&sql))
    }

    /// A turn takes SQLite's own lock only at its first change, so that until then the same
    /// process can write through another connection.
    fn before_change(&self) -> Outcome<()> {
        if self.lock.is_some() && self.connection.is_autocommit() {
            self.checked(self.connection.execute_batch("BEGIN IMMEDIATE"))?;
        }
        Ok(())
    }
}

impl Connection for Session {
    fn script(&mut self, sql: &str) -> Outcome<()> {
        self.before_change()?;
        self.checked(self.connection.execute_batch(&sql.replace('@', &self.engine.prefix)))
    }

    fn execute(&mut self, sql: &str, parameters: &[Value<'_>]) -> Outcome<u64> {
        self.before_change()?;
        let changed = self.prepare(sql)?.execute(params_from_iter(parameters));
        self.checked(changed).map(|changed| changed as u64)
    }

    fn query(&mut self, sql: &str, parameters: &[Value<'_>], each: Each<'_>) -> Outcome<()> {
        let mut statement = self.prepare(sql)?;
        let columns = statement.column_names();
        let is_time: Vec<_> = columns.map(|name| matches!(name, "recorded" | "time")).collect();
        let mut rows = self.checked(statement.query(params_from_iter(parameters)))?;
        while let Some(row) = self.checked(rows.next())? {
            let value = |(at, is_time): (usize, &bool)| Ok(from_sqlite(row.get_ref(at)?, *is_time));
            let values: rusqlite::Result<Vec<_>> = is_time.iter().enumerate().map(value).collect();
            each(&self.checked(values)?)?;
        }
        Ok(())
    }

    fn insert(&mut self, lines: &[u8]) -> Outcome<()> {
        self.before_change()?;
        let (columns, places) = (COLUMNS.join(", "), ["?"; COLUMNS.len()].join(", "));
        let mut statement =
            self.prepare(&format!("INSERT INTO @records ({columns}) VALUES ({places})"))?;
        for_each_row(lines, |row| self.checked(statement.execute(params_from_iter(row))).map(drop))
    }

    fn begin(&mut self, limit: Option<Duration>) -> Outcome<()> {
        self.lock = Some(self.engine.lock_writing(limit)?);
        Ok(())
    }

    fn commit(&mut self) -> Outcome<()> {
        if self.connection.is_autocommit() { Ok(()) } else { self.script("COMMIT") }
    }

    fn end(&mut self) {
        if !self.connection.is_autocommit() {
            // If this fails the connection is no longer usable, and closing it rolls back.
            if let Err(error) = self.connection.execute_batch("ROLLBACK") {
                tracing::warn!(%error, "a SQLite transaction could not be rolled back");
            }
        }
        self.lock = None;
    }

    /// Records that went into a deleted or replaced file would be acknowledged and lost.
    fn is_usable(&self) -> bool {
        self.connection.is_autocommit()
            && self.file_id.is_some()
            && self.file_id == file_id(&self.engine.file)
    }
}

fn from_sqlite(value: ValueRef<'_>, is_time: bool) -> Value<'_> {
    match value {
        ValueRef::Null => Value::Null,
        ValueRef::Integer(number) => Value::Integer(number),
        ValueRef::Real(number) => Value::Text(number.to_string().into()),
        ValueRef::Text(bytes) | ValueRef::Blob(bytes) => {
            let text = std::str::from_utf8(bytes)
                .map_or_else(|_| String::from_utf8_lossy(bytes), Into::into);
            match is_time.then(|| text.parse::<Timestamp>()) {
                Some(Ok(time)) => Value::Time(time.unix_millis()),
                _ => Value::Text(text),
            }
        }
    }
}

impl ToSql for Value<'_> {
    fn to_sql(&self, to: Assign<'_>) -> rusqlite::Result<()> {
        match self {
            Value::Null => to.assign_null(),
            Value::Integer(number) => to.assign_int(*number),
            Value::Text(text) => to.assign_transient_text(text),
            // Always with three decimals, so that the texts sort as the times do.
            Value::Time(millis) => {
                Timestamp::from_unix_millis(*millis).map(|time| time.to_string()).to_sql(to)
            }
        }
    }
}
