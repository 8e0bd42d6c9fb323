//! Importing OpenCode's database.

use std::fs;
use std::path::Path;

use rusqlite::Connection;
use sealtrail::{Event, Filter};

use crate::scratch::{Scratch, entries};

const HISTORY: &str = r#"
    PRAGMA journal_mode = WAL;
    CREATE TABLE session (id, parent_id, directory, title, version, time_created);
    CREATE TABLE message (id, session_id, time_created, data);
    CREATE TABLE part (id, message_id, session_id, time_created, data);
    INSERT INTO session VALUES
        ('ses_a', NULL, '/shop', 'Paint', '1', 1772352000000),
        ('ses_b', 'ses_a', '/shop', 'Look (@explore subagent)', '1', 1772352002000);
    INSERT INTO message VALUES
        ('msg_u', 'ses_a', 1772352000001, '{"role":"user","time":{"created":1772352000001}}'),
        ('msg_v', 'ses_b', 1772352002001, '{"role":"assistant","modelID":"m","finish":"stop",
            "time":{"created":1772352002001,"completed":1772352003000},
            "tokens":{"input":5,"output":2,"cache":{"read":4}}}');
    INSERT INTO part VALUES
        ('prt_p', 'msg_u', 'ses_a', 1772352000002, '{"type":"text","text":"Paint it"}'),
        ('prt_q', 'msg_v', 'ses_b', 1772352002002, '{"type":"tool","tool":"bash","callID":"c","state":{
            "status":"completed","metadata":{"exit":3},"time":{"start":1772352002002,"end":1772352002005}}}');
"#;

/// The connection stays open, as OpenCode's does, so the rows are still in the journal.
fn running_opencode(folder: &Path) -> Connection {
    let connection = Connection::open(folder.join("opencode.db")).unwrap();
    connection.execute_batch(HISTORY).unwrap();
    connection
}

#[test]
fn the_history_of_a_running_opencode_is_imported_once() {
    let scratch = Scratch::new();
    let folder = tempfile::tempdir().unwrap();
    let opencode = running_opencode(folder.path());
    fs::create_dir(folder.path().join("tool-output")).unwrap();
    fs::write(folder.path().join("tool-output/1"), r#"{"type":"auth.failed"}"#).unwrap();
    opencode
        .execute_batch("UPDATE session SET title = 'x' WHERE id = 'ses_a'; BEGIN IMMEDIATE")
        .unwrap();

    let log = scratch.log();
    let report = log.import(folder.path()).unwrap();
    assert_eq!((report.stored, report.rejected), (7, 0), "{report:?}");
    let stored = entries(&log, &Filter::new().run("ses_a"));
    let events: Vec<Event> = stored.iter().map(|entry| entry.event().unwrap()).collect();
    let told: Vec<_> =
        events.iter().map(|it| format!("{} {}", it.actor.id.as_ref().unwrap(), it.kind)).collect();
    assert_eq!(
        told,
        [
            "opencode run.started",
            "user message.sent",
            "opencode/explore run.started",
            "opencode/explore tool.proposed",
            "opencode/explore tool.executed",
            "opencode/explore model.call_completed",
            "opencode/explore turn.completed",
        ]
    );
    assert_eq!(events[5].usage.input_tokens, Some(9));

    opencode.execute_batch("UPDATE session SET title = 'y' WHERE id = 'ses_a'; COMMIT").unwrap();
    let again = log.import(folder.path().join("opencode.db")).unwrap();
    assert_eq!((again.stored, again.duplicates), (0, 7));
}

#[test]
fn a_damaged_row_and_another_programs_database_are_rejected() {
    let scratch = Scratch::new();
    let folder = tempfile::tempdir().unwrap();
    let opencode = running_opencode(folder.path());
    opencode.execute_batch("UPDATE part SET data = '{' WHERE id = 'prt_p'").unwrap();
    let report = scratch.log().import(folder.path()).unwrap();
    assert_eq!((report.stored, report.rejected), (6, 1));

    opencode.execute_batch("DROP TABLE part").unwrap();
    let report = scratch.log().import(folder.path().join("opencode.db")).unwrap();
    assert!(report.notes[0].to_string().contains("not OpenCode's history"), "{report:?}");
}
