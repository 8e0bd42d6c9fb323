//! What SQLite and PostgreSQL each provide.

use std::any::Any;
use std::borrow::Cow;
use std::time::Duration;

use crate::{Error, Result};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Value<'a> {
    Null,
    Integer(i64),
    Text(Cow<'a, str>),
    /// Milliseconds since 1970.
    Time(i64),
}

impl Value<'_> {
    /// A `seq` or a size. None that is real comes near the limit.
    pub(super) fn count(number: u64) -> Value<'static> {
        Value::Integer(i64::try_from(number).unwrap_or(i64::MAX))
    }

    pub(crate) fn integer(&self) -> Option<i64> {
        if let Value::Integer(number) = self { Some(*number) } else { None }
    }

    pub(crate) fn text(&self) -> Option<&str> {
        if let Value::Text(text) = self { Some(text) } else { None }
    }

    fn to_static(&self) -> Value<'static> {
        match self {
            Value::Null => Value::Null,
            Value::Integer(number) => Value::Integer(*number),
            Value::Text(text) => Value::Text(text.to_string().into()),
            Value::Time(millis) => Value::Time(*millis),
        }
    }
}

impl<'a> From<&'a str> for Value<'a> {
    fn from(text: &'a str) -> Value<'a> {
        Value::Text(text.into())
    }
}

/// Why a statement failed.
pub(crate) enum Fault {
    /// The database's file, or one of the log's tables, is not there.
    Absent(Error),
    /// The server did not say what became of the statement. Another connection may do better.
    #[cfg_attr(not(feature = "postgres"), expect(dead_code, reason = "SQLite always answers"))]
    Unanswered(Error),
    Other(Error),
}

pub(crate) type Outcome<T> = std::result::Result<T, Fault>;

impl From<Error> for Fault {
    fn from(error: Error) -> Fault {
        Fault::Other(error)
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Error {
        let (Fault::Absent(error) | Fault::Unanswered(error) | Fault::Other(error)) = fault;
        error
    }
}

/// Takes one row of a result.
pub(crate) type Each<'a> = &'a mut dyn FnMut(&[Value<'_>]) -> Result<()>;

/// Where the two spell the same thing differently.
pub(crate) struct Dialect {
    /// The function that gives where its second argument starts in its first, or 0.
    pub(crate) position: &'static str,
    /// Ends a `SELECT` that locks its rows.
    pub(crate) locking: &'static str,
    /// Asks how many bytes a rewrite would have to go through.
    pub(crate) size: &'static str,
}

pub(crate) trait Engine: Send + Sync {
    fn dialect(&self) -> Dialect;

    /// Makes the database's file only if it `may_create`.
    fn connect(&self, may_create: bool) -> Outcome<Box<dyn Connection>>;

    /// Makes whichever of the log's tables are missing. Several may try at once.
    fn create_tables(&self, connection: &mut dyn Connection) -> Outcome<()>;

    fn lock_maintenance(&self, limit: Option<Duration>) -> Outcome<Box<dyn Any + Send>>;

    /// Wipes what deleted rows have left behind; thoroughly only if it `rewrites` the tables.
    fn scrub(&self, connection: &mut dyn Connection, rewrites: bool) -> Outcome<()>;
}

/// In its SQL, `@name` is one of the log's tables and `$1` is a parameter.
pub(crate) trait Connection: Send {
    /// Runs statements that have no parameters.
    fn script(&mut self, sql: &str) -> Outcome<()>;

    /// Runs a statement, and says how many rows it changed.
    fn execute(&mut self, sql: &str, parameters: &[Value<'_>]) -> Outcome<u64>;

    /// Gives the rows as they arrive.
    fn query(&mut self, sql: &str, parameters: &[Value<'_>], each: Each<'_>) -> Outcome<()>;

    /// Adds a row to `records` for each line.
    fn insert(&mut self, lines: &[u8]) -> Outcome<()>;

    /// Starts a writer's turn, which has the log to itself once it has read the head row.
    fn begin(&mut self, limit: Option<Duration>) -> Outcome<()>;

    /// Makes the turn's changes durable.
    fn commit(&mut self) -> Outcome<()>;

    /// Ends the turn, if there is one, and gives up what was not committed.
    fn end(&mut self);

    /// Whether it still leads to the log.
    fn is_usable(&self) -> bool;

    fn first_row(
        &mut self,
        sql: &str,
        parameters: &[Value<'_>],
    ) -> Outcome<Option<Vec<Value<'static>>>> {
        let mut first = None;
        self.query(sql, parameters, &mut |row| {
            first.get_or_insert_with(|| row.iter().map(Value::to_static).collect());
            Ok(())
        })?;
        Ok(first)
    }

    /// The result of a query for one integer. `None` if that is null, or there is no row.
    fn integer(&mut self, sql: &str, parameters: &[Value<'_>]) -> Outcome<Option<i64>> {
        Ok(self.first_row(sql, parameters)?.and_then(|row| row.first()?.integer()))
    }
}
