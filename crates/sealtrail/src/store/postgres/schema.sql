CREATE TABLE IF NOT EXISTS @head (
    id          bigint PRIMARY KEY CHECK (id = 1),
    version     bigint NOT NULL,
    checkpoint  text,
    size        bigint NOT NULL DEFAULT 0,
    moved_to    text,
    needs_scrub bigint NOT NULL DEFAULT 0
);

-- Bytewise order is the quickest to index, and does not change with the system's locales.
CREATE TABLE IF NOT EXISTS @records (
    seq           bigint PRIMARY KEY,
    recorded      timestamptz,
    class         text COLLATE "C",
    removed_by    bigint,
    time          timestamptz,
    id            text COLLATE "C",
    type          text COLLATE "C",
    severity      text COLLATE "C",
    outcome       text COLLATE "C",
    run_id        text COLLATE "C",
    session_id    text COLLATE "C",
    trace_id      text COLLATE "C",
    request_id    text COLLATE "C",
    actor_type    text COLLATE "C",
    actor_id      text COLLATE "C",
    resource_type text COLLATE "C",
    resource_id   text COLLATE "C",
    line          text COLLATE "C" NOT NULL
);

-- The planner's samples would keep whole events after their removal.
ALTER TABLE @records ALTER line SET STATISTICS 0;

CREATE TABLE IF NOT EXISTS @quarantine (
    seq         bigint,
    line        text,
    found_at    bigint,
    bytes       bigint,
    fingerprint bigint
);
ALTER TABLE @quarantine ALTER line SET STATISTICS 0;
CREATE INDEX IF NOT EXISTS quarantine_by_place ON @quarantine (found_at);

CREATE TABLE IF NOT EXISTS @claims (
    key     text COLLATE "C" PRIMARY KEY,
    expires bigint NOT NULL
);
CREATE INDEX IF NOT EXISTS claims_by_expiry ON @claims (expires);

-- PostgreSQL's JSON operators fail on NUL and on half a surrogate pair, so the view shows U+FFFD
-- for those. Escaped backslashes are respelled first, so that each one left starts an escape.
CREATE OR REPLACE VIEW @events AS
SELECT seq, recorded, class, time, id, type, severity, outcome, run_id, session_id, trace_id,
       request_id, actor_type, actor_id, resource_type, resource_id,
       CASE WHEN strpos(line, '\u') = 0 THEN line
            ELSE regexp_replace(
                replace(line, '\\', '\u005c'),
                '\\u0000|\\ud[89ab]..(?!\\ud[c-f])|(?<!\\ud[89ab]..)\\ud[c-f]..',
                '\\ufffd', 'gi')
       END::json -> 'event' AS event
FROM @records
WHERE removed_by IS NULL AND class <> 'system' AND seq BETWEEN 0 AND (SELECT size - 1 FROM @head);
