//! OpenCode's history, a SQLite database, read as the lines that its event bus would have given.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::time::Duration;
use std::vec;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags};

use super::files::Found;

const SQLITE_HEADER: &[u8; 16] = b"SQLite format 3\0";
const BUSY_TIMEOUT: Duration = Duration::from_secs(5);

const HAS_TABLES: &str = "
    SELECT count(*) = 3 FROM sqlite_master
    WHERE type = 'table' AND name IN ('session', 'message', 'part')";

/// Each session, and then each of its messages.
const STEPS: &str = "
    SELECT id, NULL, time_created, 0 FROM session
    UNION ALL
    SELECT s.id, m.id, s.time_created, m.time_created
    FROM session s JOIN message m ON m.session_id = s.id
    ORDER BY 3, 1, 4, 2";

const SESSION: &str = "
    SELECT json_object(
        'id', id, 'parentID', parent_id, 'directory', directory, 'title', title,
        'version', version, 'time', json_object('created', time_created))
    FROM session WHERE id = ?1";

/// The parts of a message, and then the message. A damaged row gives a line that is rejected.
const MESSAGE: &str = "
    SELECT p.id, CASE WHEN json_valid(p.data) THEN json_object(
        'type', 'message.part.updated',
        'session', json(?2),
        'message', CASE WHEN json_valid(m.data) THEN json_object(
            'role', m.data -> 'role',
            'time', m.data -> 'time',
            'summary', json(iif(m.data -> 'summary' IS 'true', 'true', 'false'))) END,
        'properties', json_object(
            'time', p.time_created,
            'part', json_set(p.data, '$.id', p.id, '$.sessionID', p.session_id, '$.messageID', m.id))
        ) ELSE 'null' END, 0
    FROM message m JOIN part p ON p.message_id = m.id WHERE m.id = ?1
    UNION ALL
    SELECT id, CASE WHEN NOT json_valid(data) THEN 'null'
        WHEN data ->> '$.time.completed' IS NOT NULL THEN json_object(
        'type', 'message.updated',
        'session', json(?2),
        'properties', json_object('info', json_set(data, '$.id', id, '$.sessionID', session_id))
        ) END, 1
    FROM message WHERE id = ?1
    ORDER BY 3, 1";

struct Step {
    session: String,
    message: Option<String>,
}

/// It reads one message at a time, so that it never keeps OpenCode from tidying its journal.
pub(super) struct History {
    connection: Connection,
    steps: vec::IntoIter<Step>,
    lines: Cursor<Vec<u8>>,
}

impl History {
    /// Whether `file` is a database that may be OpenCode's. Other programs' are left unopened.
    pub(super) fn may_be(file: &Found) -> bool {
        let name = file.path.file_name().unwrap_or_default().to_string_lossy();
        let is_wanted = file.is_named || name.starts_with("opencode");
        let mut header = [0; SQLITE_HEADER.len()];
        is_wanted
            && file.metadata.is_file()
            && File::open(&file.path).and_then(|mut it| it.read_exact(&mut header)).is_ok()
            && header == *SQLITE_HEADER
    }

    pub(super) fn open(path: &Path) -> io::Result<History> {
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection = Connection::open_with_flags(path, flags).map_err(io::Error::other)?;
        match steps(&connection).map_err(io::Error::other)? {
            Some(steps) => {
                Ok(History { connection, steps: steps.into_iter(), lines: Cursor::default() })
            }
            None => Err(io::Error::other(
                "this SQLite database is not OpenCode's history; export its rows as JSON lines",
            )),
        }
    }

    fn lines_of(&self, step: &Step) -> rusqlite::Result<Vec<u8>> {
        let mut lines = Vec::new();
        let mut sessions = self.connection.prepare_cached(SESSION)?;
        let session: String = match sessions.query_row([&step.session], |row| row.get(0)) {
            // It was deleted meanwhile.
            Err(rusqlite::Error::QueryReturnedNoRows) => return Ok(lines),
            found => found?,
        };
        let Some(message) = &step.message else {
            let line = format!(r#"{{"type":"session.created","properties":{{"info":{session}}}}}"#);
            return Ok((line + "\n").into_bytes());
        };
        let mut statement = self.connection.prepare_cached(MESSAGE)?;
        let mut rows = statement.query([message, &session])?;
        while let Some(row) = rows.next()? {
            if let ValueRef::Text(line) = row.get_ref(1)? {
                lines.extend_from_slice(line);
                lines.push(b'\n');
            }
        }
        Ok(lines)
    }
}

/// `None` if the database lacks OpenCode's tables.
fn steps(connection: &Connection) -> rusqlite::Result<Option<Vec<Step>>> {
    connection.busy_timeout(BUSY_TIMEOUT)?;
    if !connection.query_row(HAS_TABLES, [], |row| row.get::<_, bool>(0))? {
        return Ok(None);
    }
    let mut statement = connection.prepare(STEPS)?;
    let steps =
        statement.query_map([], |row| Ok(Step { session: row.get(0)?, message: row.get(1)? }))?;
    steps.collect::<rusqlite::Result<_>>().map(Some)
}

impl Read for History {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.lines.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let Some(step) = self.steps.next() else { return Ok(0) };
            self.lines = Cursor::new(self.lines_of(&step).map_err(io::Error::other)?);
        }
    }
}
