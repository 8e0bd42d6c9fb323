//! The index is completed and merged without the write lock, and no receipt waits for a merge.

use std::fs::{self, File};
use std::path::PathBuf;
use std::thread;
use std::time::{Duration, Instant};

use sealtrail::{Error, Event, Filter};
use sealtrail_testkit::files_under;

use super::{assert_verified, numbered};
use crate::scratch::Scratch;

/// More records than a writer indexes under the write lock.
const MANY: u64 = 8300;

fn tables(scratch: &Scratch) -> Vec<PathBuf> {
    let mut files = files_under(&scratch.folder().join("index"));
    files.retain(|file| file.extension() == Some("idx".as_ref()));
    files
}

/// Takes one of the index's locks, as another process would.
fn hold(scratch: &Scratch, name: &str) -> File {
    let index = scratch.folder().join("index");
    fs::create_dir_all(&index).unwrap();
    let lock = File::create(index.join(name)).unwrap();
    lock.lock().unwrap();
    lock
}

fn delete_index(scratch: &Scratch) {
    fs::remove_dir_all(scratch.folder().join("index")).unwrap();
}

fn wait_until(mut is_done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_done() {
        assert!(start.elapsed() < Duration::from_secs(600), "it never happened");
        thread::sleep(Duration::from_millis(10));
    }
}

#[test]
fn a_running_writer_goes_on_while_a_new_one_waits_for_the_index() {
    let scratch = Scratch::new();
    let running = scratch.log();
    running.record_all(numbered(0..MANY)).unwrap();
    delete_index(&scratch);
    let catching_up = hold(&scratch, "catch-up.lock");

    let hasty = scratch.options().lock_timeout(Duration::from_millis(20));
    let refused = hasty.open(scratch.folder()).unwrap().record(Event::new("hasty"));
    assert!(matches!(refused, Err(Error::Busy(_))), "{refused:?}");

    thread::scope(|scope| {
        let patient = scope.spawn(|| scratch.log().record_all(numbered(0..1)).unwrap());
        // Each commit needs the write lock, and some of them are due to write a table.
        for start in (MANY..MANY + 2000).step_by(100) {
            let receipts = running.record_all(numbered(start - 1..start + 100)).unwrap();
            assert_eq!(receipts.iter().filter(|receipt| receipt.duplicate).count(), 1);
            thread::sleep(Duration::from_millis(20));
        }
        assert!(tables(&scratch).is_empty() && !patient.is_finished());
        drop(catching_up);
        assert!(patient.join().unwrap()[0].duplicate);
    });
    running.record(Event::new("last")).unwrap();
    assert_eq!(running.count(&Filter::new()).unwrap(), MANY + 2001);
    assert_verified(&running);
}

#[test]
fn a_running_writer_rebuilds_the_index_in_the_background() {
    let scratch = Scratch::new();
    let log = scratch.log();
    log.record_all(numbered(0..MANY)).unwrap();
    delete_index(&scratch);
    // A server does this for each request, and must not rebuild the index for it.
    assert_eq!(log.system_records("sealtrail.created").unwrap().len(), 1);
    assert!(tables(&scratch).is_empty());

    let mut next = MANY;
    wait_until(|| {
        log.record_all(numbered(next..next + 10)).unwrap();
        next += 10;
        !tables(&scratch).is_empty()
    });
    let receipts = log.record_all(numbered(0..next + 1)).unwrap();
    assert_eq!(receipts.iter().filter(|receipt| !receipt.duplicate).count(), 1);
    assert_verified(&log);
}

#[test]
fn an_erasure_purges_an_index_that_vanished_under_a_running_writer() {
    let scratch = Scratch::new();
    let log = scratch.log();
    log.record_all(numbered(0..MANY)).unwrap();
    log.record(Event::new("quokka.seen")).unwrap();
    let erasure = log.plan_erasure(&Filter::new().kind("quokka.seen")).unwrap();
    delete_index(&scratch);
    assert_eq!(erasure.commit("operator", "asked").unwrap().erased, 1);
    log.record_all(numbered(MANY..MANY + 100)).unwrap();
    drop(log);

    for file in files_under(&scratch.folder()) {
        let text = String::from_utf8_lossy(&fs::read(&file).unwrap()).into_owned();
        assert!(!text.contains("quokka"), "{file:?}");
    }
    assert_verified(&scratch.log());
}

#[test]
fn merges_are_left_to_whoever_is_at_them_and_else_done_without_being_asked() {
    let scratch = Scratch::new();
    let merging = hold(&scratch, "lock");
    for start in (0..600).step_by(100) {
        scratch.log().record_all(numbered(start..start + 100)).unwrap();
    }
    assert_eq!(tables(&scratch).len(), 6);
    drop(merging);

    let log = scratch.log();
    log.record_all(numbered(600..700)).unwrap();
    wait_until(|| tables(&scratch).len() == 1);
    assert_verified(&log);
}

#[test]
fn short_lived_writers_keep_the_tables_few() {
    let scratch = Scratch::new();
    for start in (0..2000).step_by(100) {
        scratch.log().record_all(numbered(start..start + 100)).unwrap();
        let files = files_under(&scratch.folder().join("index"));
        assert!(files.iter().all(|file| file.extension() != Some("draft".as_ref())));
        assert!(tables(&scratch).len() <= 7);
    }
    assert_verified(&scratch.log());
}
