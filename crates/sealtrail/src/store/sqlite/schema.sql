CREATE TABLE IF NOT EXISTS @head (
    id          INTEGER PRIMARY KEY CHECK (id = 1),
    version     INTEGER NOT NULL,
    checkpoint  TEXT,
    size        INTEGER NOT NULL DEFAULT 0,
    moved_to    TEXT,
    needs_scrub INTEGER NOT NULL DEFAULT 0
);

CREATE TABLE IF NOT EXISTS @records (
    seq           INTEGER PRIMARY KEY,
    recorded      DATETIME,
    class         TEXT,
    removed_by    INTEGER,
    time          DATETIME,
    id            TEXT,
    type          TEXT,
    severity      TEXT,
    outcome       TEXT,
    run_id        TEXT,
    session_id    TEXT,
    trace_id      TEXT,
    request_id    TEXT,
    actor_type    TEXT,
    actor_id      TEXT,
    resource_type TEXT,
    resource_id   TEXT,
    line          TEXT NOT NULL
);

CREATE TABLE IF NOT EXISTS @quarantine (
    seq         INTEGER,
    line        TEXT,
    found_at    INTEGER,
    bytes       INTEGER,
    fingerprint INTEGER
);
CREATE INDEX IF NOT EXISTS @quarantine_by_place ON @quarantine (found_at);

CREATE TABLE IF NOT EXISTS @claims (
    key     TEXT PRIMARY KEY,
    expires INTEGER NOT NULL
) WITHOUT ROWID;

CREATE VIEW IF NOT EXISTS @events AS
SELECT seq, recorded, class, time, id, type, severity, outcome, run_id, session_id, trace_id,
       request_id, actor_type, actor_id, resource_type, resource_id,
       json_extract(line, '$.event') AS event
FROM @records
WHERE removed_by IS NULL AND class <> 'system' AND seq BETWEEN 0 AND (SELECT size - 1 FROM @head);
