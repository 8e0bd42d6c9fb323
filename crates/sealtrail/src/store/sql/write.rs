//! A writer's turn: one transaction, which holds the head row before anything is signed.

use std::time::{Duration, Instant};

use sealtrail_proof::{Checkpoint, Peek, Record};
use xxhash_rust::xxh3::Xxh3;

use super::pool::{Lease, Pool};
use super::{Connection, Engine, Fault, HeadRow, Outcome, SCHEMA_VERSION, Value};
use crate::store::{Extent, Part, Quarantined, Remover, Then, Writing, lines};
use crate::{Error, Result};

/// The pause between attempts to reach a database that went away during a commit.
const RECONNECT_PAUSE: Duration = Duration::from_millis(100);

pub(super) struct Locked<'a> {
    pool: &'a Pool,
    connection: Lease<'a>,
    head: HeadRow,
}

pub(super) fn create_tables(engine: &dyn Engine, connection: &mut dyn Connection) -> Outcome<()> {
    engine.create_tables(connection)?;
    let sql = "INSERT INTO @head (id, version) VALUES (1, $1) ON CONFLICT DO NOTHING";
    connection.execute(sql, &[Value::Integer(SCHEMA_VERSION)]).map(drop)
}

impl<'a> Locked<'a> {
    pub(super) fn take(pool: &'a Pool, limit: Option<Duration>) -> Outcome<Locked<'a>> {
        let lock = |connection: &mut dyn Connection| {
            connection.begin(limit)?;
            HeadRow::read(connection, pool.engine.dialect().locking)
        };
        pool.attempt(true, |mut connection| {
            let head = match lock(&mut *connection) {
                Ok(None) | Err(Fault::Absent(_)) => {
                    connection.end();
                    create_tables(&*pool.engine, &mut *connection)?;
                    lock(&mut *connection)?
                }
                head => head?,
            };
            let head = head.ok_or_else(|| Error::Damaged("its head row is gone".into()))?;
            Ok(Locked { pool, connection, head })
        })
    }

    /// Sends the lines and the checkpoint, but does not commit.
    fn stage(&mut self, lines: &[u8], checkpoint: &str, size: u64) -> Outcome<()> {
        if !lines.is_empty() {
            self.connection.insert(lines)?;
        }
        let earlier = self.head.checkpoint.as_deref().unwrap_or_default();
        let changed = self.connection.execute(
            "UPDATE @head SET checkpoint = $1, size = $2 WHERE coalesce(checkpoint, '') = $3",
            &[checkpoint.into(), Value::count(size), earlier.into()],
        )?;
        match changed {
            1 => Ok(()),
            _ => Err(Error::Database("the head row changed under its lock".into()).into()),
        }
    }

    /// Finds out what became of a commit that got no answer, and makes it again if it was lost.
    ///
    /// Holding the head row shows that the first attempt is over. Committing once more waits for
    /// the standby, which may not have had it yet.
    fn look_up(
        mut self,
        new: &[u8],
        checkpoint: &str,
        size: u64,
        earlier: &HeadRow,
    ) -> Outcome<()> {
        if self.head.checkpoint == earlier.checkpoint && self.head.moved_to == earlier.moved_to {
            self.stage(new, checkpoint, size)?;
            return self.connection.commit();
        }
        // A header commits to all before it, so the last stands for the whole.
        let leaf = |line: &[u8]| Peek::parse(line).ok().map(|record| record.leaf_hash());
        let (sql, last) = ("SELECT line FROM @records WHERE seq = $1", size.saturating_sub(1));
        let row = self.connection.first_row(sql, &[Value::count(last)])?;
        let found = row.and_then(|row| leaf(row.first()?.text()?.as_bytes()));
        if found.is_none() || found != lines(new).last().and_then(leaf) {
            let cause = "the connection broke during a commit, which did not happen; try again";
            return Err(Error::Database(cause.into()).into());
        }
        self.connection.execute("UPDATE @head SET size = size", &[])?;
        self.connection.commit()
    }

    /// Moves the rows from `first` on into quarantine, as one find.
    fn quarantine(&mut self, first: u64) -> Outcome<()> {
        let (first, mut bytes, mut hash) = (Value::count(first), 0, Xxh3::new());
        let sql = "SELECT line FROM @records WHERE seq >= $1 ORDER BY seq";
        self.connection.query(sql, std::slice::from_ref(&first), &mut |row| {
            let line = row.first().and_then(Value::text).unwrap_or_default();
            bytes += line.len() as u64 + 1;
            hash.update(line.as_bytes());
            Ok(())
        })?;
        let find = [first, Value::count(bytes), Value::Integer(hash.digest().cast_signed())];
        let sql =
            "INSERT INTO @quarantine SELECT seq, line, $1, $2, $3 FROM @records WHERE seq >= $1";
        self.connection.execute(sql, &find)?;
        self.connection.execute("DELETE FROM @records WHERE seq >= $1", &find[..1]).map(drop)
    }

    fn finds(&mut self, bounds: &[Value<'_>]) -> Outcome<Vec<Quarantined>> {
        let sql = "SELECT DISTINCT found_at, bytes, fingerprint FROM @quarantine \
                   WHERE found_at IN ($1, $2)";
        let mut finds = Vec::new();
        self.connection.query(sql, bounds, &mut |row| {
            let number = |at: usize| row.get(at).and_then(Value::integer).unwrap_or_default();
            let [after, bytes, fingerprint] = [0, 1, 2].map(|at| number(at).cast_unsigned());
            finds.push(Quarantined { after, bytes, fingerprint });
            Ok(())
        })?;
        Ok(finds)
    }

    /// Commits, and takes the lock again.
    fn save(&mut self) -> Outcome<()> {
        self.connection.commit()?;
        self.connection.end();
        *self = Locked::take(self.pool, None)?;
        Ok(())
    }
}

impl Writing for Locked<'_> {
    fn checkpoint(&mut self) -> Result<Option<String>> {
        Ok(self.head.checkpoint.clone())
    }

    fn holds_more_than(&mut self, count: u64) -> Result<bool> {
        let sql = "SELECT seq FROM @records ORDER BY seq LIMIT 1 OFFSET $1";
        Ok(self.connection.integer(sql, &[Value::count(count)])?.is_some())
    }

    fn settle(&mut self, extent: &Extent) -> Result<Vec<Quarantined>> {
        // What was found before record 0 is reported after it.
        let size = extent.size;
        let places = [size, if size == 1 { 0 } else { size }].map(Value::count);
        let sql = "SELECT (SELECT max(seq) FROM @records), \
                   (SELECT seq FROM @records WHERE seq = CAST($1 AS bigint) - 1), \
                   (SELECT min(found_at) FROM @quarantine WHERE found_at IN ($1, $2))";
        let row = match self.connection.first_row(sql, &places) {
            Err(Fault::Absent(_)) => return Err(Error::Loss("one of its tables is gone".into())),
            row => row?.unwrap_or_default(),
        };
        let [last, last_signed, earlier_find] = [0, 1, 2].map(|at| row.get(at)?.integer());
        if size > 0 && last_signed.is_none() {
            return Err(Error::Loss(format!("{size} records were signed, but the last is gone")));
        }
        let has_unsigned = last.is_some_and(|last| u64::try_from(last).is_ok_and(|it| it >= size));
        if has_unsigned {
            self.quarantine(size)?;
        }
        Ok(if has_unsigned || earlier_find.is_some() { self.finds(&places)? } else { Vec::new() })
    }

    fn commit(mut self: Box<Self>, lines: &[u8], checkpoint: &str, then: Then<'_>) -> Result<()> {
        let size = Checkpoint::read_unverified(checkpoint)
            .map_err(|error| Error::Invalid(format!("not a checkpoint: {error}")))?
            .size;
        if !lines.is_empty() || self.head.checkpoint.as_deref() != Some(checkpoint) {
            self.stage(lines, checkpoint, size)?;
        }
        match self.connection.commit() {
            Err(Fault::Unanswered(_)) if !lines.is_empty() => {}
            outcome => return Ok(outcome.map(|()| then())?),
        }
        let (Locked { pool, connection, head }, start) = (*self, Instant::now());
        drop(connection);
        loop {
            let again = Locked::take(pool, None);
            match again.and_then(|again| again.look_up(lines, checkpoint, size, &head)) {
                Err(Fault::Unanswered(cause)) if start.elapsed() > pool.timeout => {
                    return Err(Error::Database(format!(
                        "a commit got no answer, and whether it happened cannot be looked up \
                         ({cause}); events that have an id can safely be sent again"
                    )));
                }
                Err(Fault::Unanswered(_)) => std::thread::sleep(RECONNECT_PAUSE),
                outcome => return Ok(outcome.map(|()| then())?),
            }
        }
    }

    fn remove(mut self: Box<Self>, part: &Part, remover: Remover<'_>) -> Result<u64> {
        let (mut seqs, mut headers) = (Vec::new(), Vec::new());
        let sql = "SELECT seq, line FROM @records WHERE seq >= $1 AND seq < $2";
        let bounds = [part.seqs.start, part.seqs.end].map(Value::count);
        self.connection.query(sql, &bounds, &mut |row| {
            let line = row.last().and_then(Value::text).unwrap_or_default();
            let record = Record::parse(line.as_bytes()).ok();
            let record = record.filter(|it| row.first() == Some(&Value::count(it.header.seq)));
            let Record { header, body, .. } = record.ok_or_else(|| {
                Error::Damaged(format!("{} hold a line that is out of place", part.name))
            })?;
            if let Some(notice) = body.event().and_then(|_| remover(header.seq, header.class)) {
                header.write_removed(notice, &mut headers);
                seqs.push(header.seq.to_string());
            }
            Ok(())
        })?;
        if !seqs.is_empty() {
            self.connection.execute("UPDATE @head SET needs_scrub = 1", &[])?;
            let seqs = seqs.join(",");
            self.connection.script(&format!("DELETE FROM @records WHERE seq IN ({seqs})"))?;
            self.connection.insert(&headers)?;
        }
        self.connection.commit()?;
        Ok(seqs.len() as u64)
    }

    fn set_aside(&mut self) -> Result<()> {
        // Part of the damage may be that a table is gone.
        self.connection.end();
        create_tables(&*self.pool.engine, &mut *self.connection)?;
        *self = Locked::take(self.pool, None)?;
        for sql in [
            "INSERT INTO @quarantine (seq, line) SELECT seq, line FROM @records",
            "INSERT INTO @quarantine (line) SELECT checkpoint FROM @head WHERE checkpoint <> ''",
            "DELETE FROM @records",
            "UPDATE @head SET checkpoint = NULL, size = 0, needs_scrub = 1",
        ] {
            self.connection.execute(sql, &[])?;
        }
        Ok(self.save()?)
    }

    fn moved_to(&self) -> Option<&str> {
        self.head.moved_to.as_deref()
    }

    fn set_moved_to(&mut self, location: Option<&str>) -> Result<()> {
        let location = location.map_or(Value::Null, Value::from);
        self.connection.execute("UPDATE @head SET moved_to = $1", &[location])?;
        Ok(self.connection.commit()?)
    }
}
