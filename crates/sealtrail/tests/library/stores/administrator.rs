//! What somebody with all rights to the database, but without the key, can and cannot do.

use sealtrail::{Config, Error, Event, Filter, Log, Timestamp, Verdict};

use super::conformance::awkward_events;
use super::{
    Check, Site, assert_fails_with, assert_verified, erase, ids, numbered, on_stores, verify_deeply,
};

const CHECKS: &[Check] = &[
    every_change_to_the_rows_is_caught,
    a_restored_backup_is_caught_and_takes_no_writes,
    added_rows_have_no_force_and_are_quarantined,
    a_hold_cannot_be_lifted,
    changed_columns_hide_nothing_and_are_reported,
    a_missing_row_is_no_silent_gap_in_a_search,
    a_later_schema_is_refused,
    a_table_too_large_to_rewrite_loses_its_events_too,
    the_view_takes_any_event,
    instances_share_claims_holds_and_removals,
];

on_stores!([sqlite, postgres], CHECKS);

fn filled(site: &Site, name: &str) -> Log {
    let log = site.log(name);
    log.record_all(numbered(0..9)).unwrap();
    log
}

fn every_change_to_the_rows_is_caught(site: &Site, name: &str) {
    let changes = [
        "UPDATE @records SET line = replace(line, 'step', 'stop') WHERE seq = 5",
        "UPDATE @records SET line = '' WHERE seq = 5",
        "DELETE FROM @records WHERE seq = 5",
        "DELETE FROM @records WHERE seq > 8",
        "DELETE FROM @records",
        "DELETE FROM @head",
        "UPDATE @head SET checkpoint = replace(checkpoint, '\n11\n', '\n4000000000000000000\n')",
        "UPDATE @records SET seq = -1 WHERE seq = 0",
        "UPDATE @records SET seq = 9000000000000000000 WHERE seq = 10",
        "INSERT INTO @records (seq, line) SELECT -7, line FROM @records WHERE seq = 3",
        "UPDATE @records SET line = line || '\n' || (SELECT line FROM @records WHERE seq = 6) \
         WHERE seq = 5; DELETE FROM @records WHERE seq = 6",
        "DROP VIEW @events; DROP TABLE @records",
    ];
    for (number, change) in changes.into_iter().enumerate() {
        let name = &format!("{name}_{number}");
        let log = filled(site, name);
        site.sql(name, change);
        assert_eq!(log.verify().unwrap().verdict, Verdict::Failed, "{change}");
        assert!(log.accept_loss().unwrap().is_some(), "{change}");
        log.record_all(numbered(0..1)).unwrap();
        assert_verified(&log);
    }
}

fn a_restored_backup_is_caught_and_takes_no_writes(site: &Site, name: &str) {
    let log = filled(site, name);
    site.sql(name, "CREATE TABLE @backup AS SELECT * FROM @head");
    log.record_all(numbered(9..12)).unwrap();
    site.sql(name, "DELETE FROM @records WHERE seq > 10; DELETE FROM @head");
    site.sql(name, "INSERT INTO @head SELECT * FROM @backup");
    for log in [log, site.log(name)] {
        assert_eq!(log.verify().unwrap().verdict, Verdict::Failed);
        assert!(matches!(log.record(Event::tool_call("x")), Err(Error::Loss(_))));
    }
}

fn added_rows_have_no_force_and_are_quarantined(site: &Site, name: &str) {
    let log = filled(site, name);
    site.sql(
        name,
        "INSERT INTO @records (seq, line) SELECT 11, replace(replace(line, '\"seq\":1,', \
         '\"seq\":11,'), 'sealtrail.configured', 'sealtrail.client_added') FROM @records WHERE seq = 1",
    );
    assert!(log.system_records("sealtrail.client*").unwrap().is_empty());
    assert_verified(&log);
    log.record_all(numbered(9..10)).unwrap();
    assert!(log.system_records("sealtrail.client*").unwrap().is_empty());
    assert_eq!(log.system_records("sealtrail.quarantined").unwrap().len(), 1);
    assert!(site.sql(name, "SELECT line FROM @quarantine").contains("client_added"));
    site.sql(name, "UPDATE @quarantine SET line = 'quill' || 'feather'");
    erase(&log, &Filter::new().run("r0"));
    assert_eq!(site.files_with("quillfeather"), [] as [&std::path::Path; 0]);
    assert_verified(&log);
}

fn a_hold_cannot_be_lifted(site: &Site, name: &str) {
    let log = filled(site, name);
    log.add_hold(&Filter::new().run("r1"), "counsel", "a dispute").unwrap();
    log.record_all(numbered(9..12)).unwrap();
    site.sql(name, "UPDATE @records SET run_id = 'r2', class = 'debug' WHERE seq > 1");
    erase(&log, &Filter::new().kind("tool.*"));
    assert_eq!(ids(&log, &Filter::new().kind("tool.*")), ["e1", "e4", "e7", "e10"]);

    site.sql(name, "DELETE FROM @records WHERE type LIKE 'sealtrail.hold%'");
    for log in [log, site.second_instance(name)] {
        assert!(matches!(log.holds(), Err(Error::Damaged(_))));
        assert!(log.plan_erasure(&Filter::new().run("r1")).is_err());
    }
}

fn changed_columns_hide_nothing_and_are_reported(site: &Site, name: &str) {
    let log = filled(site, name);
    site.sql(
        name,
        "UPDATE @records SET run_id = 'r0', time = '2001-01-01T00:00:00Z' WHERE id = 'e4'",
    );
    let mut filter = Filter::new().run("r1");
    filter.add("since", "2020-01-01").unwrap();
    assert_eq!(ids(&log, &filter), ["e1", "e4", "e7"]);
    let found = verify_deeply(&log);
    assert_eq!((found.verdict, found.problems.len()), (Verdict::Failed, 1));
    assert!(
        found.problems[0].to_string().contains("row 6 differs from its record in time, run_id")
    );
}

fn a_missing_row_is_no_silent_gap_in_a_search(site: &Site, name: &str) {
    let log = filled(site, name);
    site.sql(name, "DELETE FROM @records WHERE id = 'e4'");
    let found: sealtrail::Result<Vec<_>> = log.query(&Filter::new().run("r1")).unwrap().collect();
    assert_fails_with(found, "record 6 is missing");
}

fn a_table_too_large_to_rewrite_loses_its_events_too(site: &Site, name: &str) {
    let config = Config::from_toml("[database]\nrewrite_bytes = 0").unwrap();
    let log = site.scratch.options().config(config).open(site.location(name)).unwrap();
    log.record_all(numbered(0..9)).unwrap();
    erase(&log, &Filter::new().run("r0"));
    let left =
        "SELECT CAST(count(*) AS text) FROM @records WHERE run_id = 'r0' OR line LIKE '%\"r0\"%'";
    assert_eq!(site.sql(name, left), "0");
    assert_verified(&log);
}

fn a_later_schema_is_refused(site: &Site, name: &str) {
    let log = filled(site, name);
    site.sql(name, "UPDATE @head SET version = 2");
    assert_fails_with(log.size(), "upgrade");
    assert_fails_with(log.record(Event::tool_call("x")), "upgrade");
}

fn the_view_takes_any_event(site: &Site, name: &str) {
    let log = filled(site, name);
    log.record_all(awkward_events()).unwrap();
    erase(&log, &Filter::new().run("r0"));
    let select = |what: &str, of: &str| {
        site.sql(name, &format!("SELECT CAST({what} AS text) FROM @events WHERE {of}"))
    };
    assert_eq!(select("count(*)", "event ->> 'type' = type AND type LIKE 'a.%'"), "5");
    assert_eq!(select("count(*)", "type LIKE 'tool.%' AND time > '2020-01-01'"), "6");
    assert_eq!(select("event -> 'data' ->> 'n'", "id = 'e7'"), "7");
    assert_eq!(select("event -> 'data' ->> 'path'", "type = 'a.nul'"), r"C:\u0000");
}

fn instances_share_claims_holds_and_removals(site: &Site, name: &str) {
    let one = filled(site, name);
    let other = site.second_instance(name);
    let expires: Timestamp = "2999-01-01".parse().unwrap();
    assert!(one.claim_once("nonce", expires).unwrap());
    assert!(!other.claim_once("nonce", expires).unwrap());

    other.record_all(numbered(5..1500)).unwrap();
    one.add_hold(&Filter::new().run("r1"), "counsel", "a dispute").unwrap();
    assert_eq!(other.plan_erasure(&Filter::new().run("r1")).unwrap().events(), 0);
    erase(&one, &Filter::new().run("r2"));
    other.rotate_key().unwrap();
    assert_eq!(other.count(&Filter::new().kind("tool.*")).unwrap(), 1000);
    assert_verified(&other);
    assert_fails_with(one.record(Event::tool_call("x")), "keys");
    let origin = other.verify().unwrap().report.checkpoint.unwrap().origin;
    let key_file = |log: &Log| log.home().folder().join("keys").join(&origin).join("key");
    std::fs::copy(key_file(&other), key_file(&one)).unwrap();
    one.record(Event::tool_call("x")).unwrap();
}
