//! A log in a schema of a PostgreSQL database, which any number of machines may write at once.

mod connection;
mod login;
mod tls;
mod values;

use std::any::Any;
use std::sync::Arc;
use std::time::{Duration, Instant};

use xxhash_rust::xxh3::xxh3_64;

use self::connection::Session;
use self::login::Login;
use super::sql::{Connection, Dialect, Engine, Fault, INDEXED, Outcome, Settings, Value};
use crate::location::Url;
use crate::{Error, Result};

/// How often a waiting instance asks for the maintenance lock.
const MAINTENANCE_POLL: Duration = Duration::from_millis(100);

pub(super) struct Postgres {
    login: Arc<Login>,
}

impl Postgres {
    pub(super) fn new(url: &Url, settings: &Settings) -> Result<Postgres> {
        let login = Arc::new(Login::new(url, settings)?);
        Ok(Postgres { login })
    }

    /// The number of one of this log's advisory locks.
    fn lock_number(&self, purpose: &str) -> i64 {
        xxh3_64(format!("{} {purpose}", self.login.schema).as_bytes()).cast_signed()
    }
}

impl Engine for Postgres {
    fn dialect(&self) -> Dialect {
        let size =
            "SELECT pg_total_relation_size('@records') + pg_total_relation_size('@quarantine')";
        Dialect { position: "strpos", locking: "FOR UPDATE", size }
    }

    fn connect(&self, _may_create: bool) -> Outcome<Box<dyn Connection>> {
        Ok(Box::new(Session::open(self.login.clone())?))
    }

    fn create_tables(&self, connection: &mut dyn Connection) -> Outcome<()> {
        let schema = &self.login.schema;
        let encoding = connection.first_row("SELECT current_setting('server_encoding')", &[])?;
        if encoding != Some(vec!["UTF8".into()]) {
            let cause = "needs a database that was created with ENCODING 'UTF8'";
            return Err(Error::Database(format!("{} {cause}", self.login.location)).into());
        }
        // `IF NOT EXISTS` does not hold against another session that is making the same thing.
        connection.begin(None)?;
        connection
            .script(&format!("SELECT pg_advisory_xact_lock({})", self.lock_number("create")))?;
        // It also wants the right to create schemas, which the owner of just this one lacks.
        let schemas = "SELECT count(*) FROM pg_namespace WHERE nspname::text = $1";
        if connection.integer(schemas, &[schema.as_str().into()])? == Some(0) {
            connection.script(&format!("CREATE SCHEMA {schema}"))?;
        }
        // Changing tables that are in use could deadlock with their writer.
        let tables = "SELECT count(*) FROM pg_tables WHERE schemaname::text = $1 \
                      AND tablename IN ('head', 'records', 'quarantine', 'claims')";
        if connection.integer(tables, &[schema.as_str().into()])? != Some(4) {
            let index = |column| {
                format!(
                    "CREATE INDEX IF NOT EXISTS records_by_{column} ON @records ({column}) \
                     WHERE {column} IS NOT NULL;"
                )
            };
            connection.script(include_str!("schema.sql"))?;
            connection.script(&INDEXED.map(index).concat())?;
        }
        connection.commit()
    }

    /// The lock belongs to a connection of its own, and ends with it.
    fn lock_maintenance(&self, limit: Option<Duration>) -> Outcome<Box<dyn Any + Send>> {
        let (mut session, start) = (Session::open(self.login.clone())?, Instant::now());
        let number = self.lock_number("maintenance");
        let sql = "SELECT pg_try_advisory_lock($1)::int::bigint";
        while session.integer(sql, &[Value::Integer(number)])? != Some(1) {
            match limit.filter(|limit| start.elapsed() >= *limit) {
                Some(limit) => return Err(Error::Busy(limit).into()),
                None => std::thread::sleep(MAINTENANCE_POLL),
            }
        }
        Ok(Box::new(MaintenanceLock(session)))
    }

    /// A plain `VACUUM` frees the space of deleted rows but does not overwrite it.
    fn scrub(&self, connection: &mut dyn Connection, rewrites: bool) -> Outcome<()> {
        // All who come later queue behind a rewrite that waits, so it does not wait long.
        connection.script("SET statement_timeout = 0; SET lock_timeout = '5s'")?;
        let option = if rewrites { "FULL" } else { "SKIP_LOCKED" };
        let vacuumed =
            connection.script(&format!("VACUUM ({option}, ANALYZE) @records, @quarantine"));
        match connection.script(&self.login.time_limits()).and(vacuumed) {
            Err(Fault::Other(Error::Busy(_))) => Err(Error::Database(format!(
                "removed events are still in the free space of {}, as another session keeps its \
                 tables in use; run `sealtrail maintain` once that has ended",
                self.login.location
            ))
            .into()),
            outcome => outcome,
        }
    }
}

struct MaintenanceLock(Session);

impl Drop for MaintenanceLock {
    /// The server notices a closed connection only later, and the next holder may not wait.
    fn drop(&mut self) {
        if let Err(error) =
            self.0.script("SELECT pg_advisory_unlock_all()").map_err(crate::Error::from)
        {
            tracing::warn!(%error, "the maintenance lock stays until its connection closes");
        }
    }
}
