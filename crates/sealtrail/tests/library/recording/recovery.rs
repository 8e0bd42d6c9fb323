//! Crashes, losses and moves.

use std::fs;

use sealtrail::{Error, Event, Filter, Log, ProblemKind, VerifyOptions};
use sealtrail_testkit::{copy_folder, files_under};

use super::{append_bytes, assert_verified, edit_lines, filled, ids, numbered};

#[test]
fn a_torn_last_line_is_quarantined_and_recording_goes_on() {
    let scratch = filled();
    append_bytes(scratch.segments().last().unwrap(), "{\"seq\":32,\"reco");
    assert_eq!(assert_verified(&scratch.log()).unsigned_lines, 1);
    scratch.log().record_all(numbered(30..31)).unwrap();
    scratch.log().record_all(numbered(31..32)).unwrap();

    let quarantine = files_under(&scratch.folder().join("quarantine"));
    assert_eq!(
        quarantine.iter().map(|path| fs::read_to_string(path).unwrap()).collect::<Vec<_>>(),
        ["{\"seq\":32,\"reco"]
    );
    assert_eq!(scratch.log().count(&Filter::new().kind("sealtrail.quarantined")).unwrap(), 1);
    assert_eq!(ids(&scratch.log(), &Filter::new()).len(), 32);
    assert_verified(&scratch.log());
}

#[test]
fn an_empty_segment_left_by_a_crash_restarts_nothing() {
    let scratch = filled();
    let size = scratch.log().size().unwrap();
    fs::write(scratch.folder().join(format!("segments/{size:020}-20260101T00.jsonl")), "").unwrap();
    assert_verified(&scratch.log());
    scratch.log().record_all(numbered(30..40)).unwrap();
    assert_eq!(ids(&scratch.log(), &Filter::new()).len(), 40);
    assert_verified(&scratch.log());
}

#[test]
fn a_short_log_is_set_aside_only_when_the_loss_is_accepted() {
    let scratch = filled();
    let (key, size) = (scratch.log().verifier_key().unwrap(), scratch.log().size().unwrap());
    assert_eq!(scratch.log().accept_loss().unwrap(), None);
    edit_lines(scratch.segments().last().unwrap(), |lines| drop(lines.pop()));
    assert!(matches!(scratch.log().repair(), Err(Error::Loss(_))));

    assert_eq!(scratch.log().accept_loss().unwrap().unwrap().size, size);
    scratch.log().record_all(numbered(0..1)).unwrap();
    assert_eq!(ids(&scratch.log(), &Filter::new()), ["e0"]);
    assert_verified(&scratch.log());
    let mut options = VerifyOptions::default();
    options.keys = vec![key];
    assert!(
        scratch.log().verify_with(&options).unwrap().is_verified(),
        "the lost key endorses the successor"
    );
    assert!(files_under(&scratch.folder().join("quarantine")).len() > 3);
}

#[test]
fn where_the_whole_log_is_gone_a_successor_records_at_once() {
    let scratch = filled();
    let open = scratch.log();
    open.record(Event::new("before")).unwrap();
    fs::remove_dir_all(scratch.folder()).unwrap();
    open.record_all(numbered(0..6)).unwrap();
    assert_eq!(ids(&open, &Filter::new().run("r1")), ["e1", "e4"]);
    let found = open.verify().unwrap();
    assert_eq!(
        found.problems.iter().map(|problem| problem.kind).collect::<Vec<_>>(),
        [ProblemKind::Loss]
    );

    assert!(open.accept_loss().unwrap().is_some());
    assert_eq!(ids(&open, &Filter::new()).len(), 6);
    assert_verified(&open);
}

#[test]
fn repair_restores_a_checkpoint_that_the_home_folder_has() {
    for content in [None, Some("garbage")] {
        let scratch = filled();
        let path = scratch.folder().join("checkpoint");
        content
            .map_or_else(|| fs::remove_file(&path), |content| fs::write(&path, content))
            .unwrap();
        assert!(scratch.log().repair().unwrap().restored_checkpoint);
        assert_verified(&scratch.log());
    }
}

#[test]
fn a_copy_takes_no_writes_until_it_is_promoted_and_then_the_original_takes_none() {
    let scratch = filled();
    let copy_to = |name: &str| {
        copy_folder(&scratch.folder(), &scratch.path().join(name)).unwrap();
        scratch.options().open(scratch.path().join(name)).unwrap()
    };
    let (stale, original) = (copy_to("stale"), scratch.log());
    original.record(Event::new("newer")).unwrap();
    let current = copy_to("current");
    assert!(matches!(current.record(Event::new("fork")), Err(Error::NotPrimary(_))));
    assert!(stale.promote().is_err());
    assert!(!stale.verify().unwrap().is_verified());
    let mut backup = VerifyOptions::default();
    backup.backup = true;
    assert!(stale.verify_with(&backup).unwrap().is_verified());

    assert!(current.promote().unwrap().is_some());
    assert!(matches!(original.record(Event::new("fork")), Err(Error::NotPrimary(_))));
    current.record(Event::new("moved")).unwrap();
    assert_verified(&current);
}

#[test]
fn a_missing_key_is_named_and_changes_nothing() {
    let scratch = filled();
    let keyless = Log::options().home(scratch.path().join("empty")).open(scratch.folder()).unwrap();
    let error = keyless.record(Event::new("x")).unwrap_err();
    assert!(
        matches!(error, Error::NoKey { .. }) && error.to_string().contains("SEALTRAIL_HOME"),
        "{error}"
    );
    assert_eq!(ids(&keyless, &Filter::new().run("r0")).len(), 10);
    assert_verified(&scratch.log());
}

#[test]
fn a_critical_record_of_a_later_release_asks_for_an_upgrade() {
    let scratch = filled();
    scratch
        .log()
        .record_system("sealtrail.future", serde_json::json!({"critical": true}).into())
        .unwrap();
    assert!(matches!(scratch.log().verify(), Err(Error::Upgrade(_))));
    assert!(matches!(scratch.log().record(Event::new("x")), Err(Error::Upgrade(_))));
}
