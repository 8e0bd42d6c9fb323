//! What can happen to a file.

use std::fs;

use sealtrail::{Event, Filter, Verdict};

use super::{Site, assert_fails_with, ids, numbered};

#[test]
fn records_do_not_go_on_into_a_deleted_file() {
    let site = Site::sqlite().unwrap();
    let log = site.log("a");
    log.record_all(numbered(0..3)).unwrap();
    for suffix in ["", "-wal", "-shm"] {
        fs::remove_file(format!("{}{suffix}", site.file().display())).unwrap();
    }
    log.record_all(numbered(3..4)).unwrap();
    drop(log);
    assert_eq!(ids(&site.log("a"), &Filter::new()), ["e3"]);
    assert_eq!(site.log("a").verify().unwrap().verdict, Verdict::Failed);
}

#[test]
fn a_file_that_is_no_database_is_left_alone() {
    let (site, text) = (Site::sqlite().unwrap(), "{\"type\":\"a\"}\n".repeat(100));
    fs::write(site.file(), &text).unwrap();
    assert_fails_with(site.log("a").record(Event::tool_call("x")), "not a database");
    assert_fails_with(site.log("a").size(), "not a database");
    assert_eq!(fs::read_to_string(site.file()).unwrap(), text);
}

#[test]
fn a_file_and_a_folder_are_not_taken_for_each_other() {
    let site = Site::sqlite().unwrap();
    site.log("a").record_all(numbered(0..1)).unwrap();
    assert_fails_with(site.scratch.options().open(site.file()), "write sqlite:");
    let folder = site.scratch.options().open(format!("sqlite:{}", site.scratch.path().display()));
    assert_fails_with(folder.unwrap().size(), "is a folder");
}
