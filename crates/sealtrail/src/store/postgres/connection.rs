//! One connection to the server.

use std::collections::HashMap;
use std::error::Error as _;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use postgres::binary_copy::BinaryCopyInWriter;
use postgres::error::{DbError, Severity, SqlState};
use postgres::fallible_iterator::FallibleIterator;
use postgres::{Client, Row, RowIter, Statement};

use super::login::Login;
use super::values::type_of;
use crate::Error;
use crate::store::sql::{COLUMNS, Connection, Each, Fault, Outcome, Value, for_each_row};

/// A receipt must mean durable, whatever the server's default. All reads go by an index, also in a
/// plan that was made while the table was still small.
const SETTINGS: &str = "\
    SELECT set_config('synchronous_commit', 'on', false) \
    WHERE current_setting('synchronous_commit') = 'off'; \
    SET default_transaction_isolation = 'read committed'; SET standard_conforming_strings = on; \
    SET enable_seqscan = off; SET jit = off;";

const MOST_STATEMENTS: usize = 64;

/// How much of a result is taken from the server before it is handed on.
const BATCH_BYTES: usize = 1 << 20;

pub(super) struct Session {
    /// `None` once it is of no more use.
    link: Option<Link>,
    login: Arc<Login>,
    /// How long the open transaction, if there is one, waits for a lock.
    turn: Option<Duration>,
    /// The server has said that it gave up waiting for its standby.
    is_unreplicated: Arc<AtomicBool>,
}

struct Link {
    client: Client,
    statements: HashMap<String, Statement>,
}

/// The driver blocks on a runtime of its own, which panics on a thread that is running another.
fn outside_runtime<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    if tokio::runtime::Handle::try_current().is_err() {
        return work();
    }
    let outcome = std::thread::scope(|scope| scope.spawn(work).join());
    outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

impl Link {
    fn prepare(&mut self, sql: String) -> Result<Statement, postgres::Error> {
        if let Some(statement) = self.statements.get(&sql) {
            return Ok(statement.clone());
        }
        if self.statements.len() == MOST_STATEMENTS {
            self.statements.clear();
        }
        let statement = self.client.prepare(&sql)?;
        Ok(self.statements.entry(sql).or_insert(statement).clone())
    }
}

/// The next rows, and whether more may follow.
fn next_batch(rows: &mut RowIter<'_>) -> Result<(Vec<Row>, bool), postgres::Error> {
    let (mut batch, mut bytes) = (Vec::new(), 0);
    while bytes < BATCH_BYTES {
        let Some(row) = rows.next()? else { return Ok((batch, false)) };
        bytes += row.raw_size_bytes();
        batch.push(row);
    }
    Ok((batch, true))
}

/// The server's `DETAIL` is left out, as it quotes rows.
fn fault(login: &Login, turn: Option<Duration>, error: &postgres::Error) -> Fault {
    let failed = |cause: &str| Error::Database(format!("cannot use {}: {cause}", login.location));
    let Some(refusal) = error.as_db_error() else {
        let cause = error.source().map_or(error.to_string(), |source| format!("{error}: {source}"));
        let advice = if cause.contains("TLS") {
            "; name the server's authority with ?sslrootcert=FILE, or choose another sslmode"
        } else if cause.contains("password missing") {
            "; set PGPASSWORD, or password_file in [database]"
        } else {
            ""
        };
        return Fault::Unanswered(failed(&format!("{cause}{advice}")));
    };
    let is_fatal = matches!(refusal.parsed_severity(), Some(Severity::Fatal | Severity::Panic));
    match *refusal.code() {
        SqlState::UNDEFINED_TABLE | SqlState::INVALID_SCHEMA_NAME => {
            Fault::Absent(failed(refusal.message()))
        }
        SqlState::LOCK_NOT_AVAILABLE => Error::Busy(turn.unwrap_or(login.timeout)).into(),
        // A primary that has become a standby keeps its connections.
        SqlState::READ_ONLY_SQL_TRANSACTION => Fault::Unanswered(failed(refusal.message())),
        _ if is_fatal => Fault::Unanswered(failed(refusal.message())),
        _ => failed(refusal.message()).into(),
    }
}

impl Session {
    pub(super) fn open(login: Arc<Login>) -> Outcome<Session> {
        let (mut config, tls) = login.credentials()?;
        let is_unreplicated = Arc::<AtomicBool>::default();
        let flag = is_unreplicated.clone();
        config.notice_callback(move |notice: DbError| {
            // Cancelling that wait makes the commit succeed with no more than a warning.
            if notice.routine() == Some("SyncRepWaitForLSN") {
                flag.store(true, Ordering::Relaxed);
            }
        });
        let client = outside_runtime(|| {
            let mut client = config.connect(tls)?;
            client.batch_execute(&format!("{SETTINGS} {}", login.time_limits())).map(|()| client)
        });
        let client = client.map_err(|error| fault(&login, None, &error))?;
        let link = Some(Link { client, statements: HashMap::new() });
        Ok(Session { link, login, turn: None, is_unreplicated })
    }

    fn sql(&self, sql: &str) -> String {
        sql.replace('@', &format!("{}.", self.login.schema))
    }

    /// Gives `work` the connection and a way to judge its errors, and closes it if it has broken.
    fn with_link<T>(
        &mut self,
        work: impl FnOnce(&mut Link, &(dyn Fn(postgres::Error) -> Fault + Sync)) -> Outcome<T>,
    ) -> Outcome<T> {
        let (login, turn) = (&*self.login, self.turn);
        let closed = || Error::Database(format!("the connection to {} broke", login.location));
        let link = self.link.as_mut().ok_or_else(|| Fault::Unanswered(closed()))?;
        let outcome = work(link, &|error| fault(login, turn, &error));
        if matches!(outcome, Err(Fault::Unanswered(_))) {
            self.close();
        }
        outcome
    }

    fn close(&mut self) {
        if let Some(link) = self.link.take() {
            outside_runtime(|| drop(link));
        }
    }
}

impl Connection for Session {
    fn script(&mut self, sql: &str) -> Outcome<()> {
        let sql = self.sql(sql);
        self.with_link(|link, fault| {
            outside_runtime(|| link.client.batch_execute(&sql)).map_err(fault)
        })
    }

    fn execute(&mut self, sql: &str, parameters: &[Value<'_>]) -> Outcome<u64> {
        let sql = self.sql(sql);
        self.with_link(|link, fault| {
            outside_runtime(|| {
                let statement = link.prepare(sql)?;
                let mut rows = link.client.query_raw(&statement, parameters)?;
                rows.next().map(|_| rows.rows_affected().unwrap_or(0))
            })
            .map_err(fault)
        })
    }

    fn query(&mut self, sql: &str, parameters: &[Value<'_>], each: Each<'_>) -> Outcome<()> {
        let sql = self.sql(sql);
        self.with_link(|link, fault| {
            let start = move || {
                let link = link;
                let statement = link.prepare(sql)?;
                let mut rows = link.client.query_raw(&statement, parameters)?;
                next_batch(&mut rows).map(|first| (rows, first))
            };
            let (mut rows, (mut batch, mut has_more)) = outside_runtime(start).map_err(fault)?;
            loop {
                for row in &batch {
                    let values = (0..row.len()).map(|at| row.try_get(at));
                    each(&values.collect::<Result<Vec<Value<'_>>, _>>().map_err(fault)?)?;
                }
                if !has_more {
                    return Ok(());
                }
                (batch, has_more) = outside_runtime(|| next_batch(&mut rows)).map_err(fault)?;
            }
        })
    }

    fn insert(&mut self, lines: &[u8]) -> Outcome<()> {
        let sql = self.sql(&format!("COPY @records ({}) FROM STDIN BINARY", COLUMNS.join(", ")));
        self.with_link(|link, fault| {
            outside_runtime(|| {
                let statement = link.prepare(sql).map_err(fault)?;
                let stream = link.client.copy_in(&statement).map_err(fault)?;
                let mut writer = BinaryCopyInWriter::new(stream, &COLUMNS.map(type_of));
                for_each_row(lines, |row| writer.write_raw(row).map_err(fault))?;
                writer.finish().map(drop).map_err(fault)
            })
        })
    }

    fn begin(&mut self, limit: Option<Duration>) -> Outcome<()> {
        // Short of the statement's own limit, so that a long wait is told apart from slow work.
        let longest = self.login.timeout.mul_f64(0.9);
        let limit = limit.map_or(longest, |limit| limit.min(longest));
        self.turn = Some(limit);
        // To the server, 0 means for ever.
        self.script(&format!("BEGIN; SET LOCAL lock_timeout = {}", limit.as_millis().max(1)))
    }

    fn commit(&mut self) -> Outcome<()> {
        self.script("COMMIT")?;
        self.turn = None;
        if self.is_unreplicated.swap(false, Ordering::Relaxed) {
            let cause = format!("the standby of {} has not confirmed it", self.login.location);
            return Err(Fault::Unanswered(Error::Database(cause)));
        }
        Ok(())
    }

    fn end(&mut self) {
        if self.turn.take().is_some() && self.script("ROLLBACK").is_err() {
            self.close();
        }
    }

    fn is_usable(&self) -> bool {
        self.link.as_ref().is_some_and(|link| !link.client.is_closed())
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.close();
    }
}
