//! Copying, following and promoting.

use std::sync::atomic::{AtomicBool, Ordering};

use sealtrail::evidence::{BundleOptions, verify_bundle};
use sealtrail::transfer::{Copier, PromoteOptions};
use sealtrail::{Error, Event, Filter, Log, Verdict, VerifyOptions};
use sealtrail_testkit::files_under;

use super::conformance::awkward_events;
use super::{
    Check, Kind, Site, assert_fails_with, assert_verified, erase, ids, numbered, on_stores,
};

const CHECKS: &[Check] = &[
    removals_are_carried_along,
    a_copy_that_was_cut_short_is_a_log_and_resumes,
    only_the_promoted_copy_takes_writes,
    another_log_is_not_overwritten,
    a_follower_ends_with_all_of_it,
];

on_stores!([folder, sqlite, postgres], CHECKS);

fn bytes_of(log: &Log) -> Vec<u8> {
    let segments = files_under(&log.location().folder().unwrap().join("segments"));
    segments.iter().flat_map(|segment| std::fs::read(segment).unwrap()).collect()
}

/// A log in a folder, beside the site's own.
fn source(site: &Site, name: &str) -> Log {
    let log = site.scratch.options().open(site.scratch.path().join(format!("{name}-source")));
    log.inspect(|log| drop(log.record_all(numbered(0..9)).unwrap())).unwrap()
}

#[test]
fn a_round_trip_through_both_databases_changes_no_byte() {
    let Some(site) = Site::postgres() else { return };
    let first = source(&site, "first");
    first.record_all(awkward_events()).unwrap();
    let bundle = first.bundle(&Filter::new().run("r1"), &BundleOptions::new()).unwrap();
    first.rotate_key().unwrap();
    first.record_all(numbered(9..3000)).unwrap();
    erase(&first, &Filter::new().run("r2"));

    let open = |location: String| site.scratch.options().open(location).unwrap();
    let sqlite = open(format!("sqlite:{}", site.file().display()));
    let last = open(site.scratch.folder().display().to_string());
    let stops = [first, site.log("trip"), sqlite, last];
    for [from, to] in [0, 1, 2].map(|at| [&stops[at], &stops[at + 1]]) {
        assert_eq!(from.copy_to(to).unwrap().copied, from.size().unwrap());
        assert_eq!(to.checkpoint().unwrap(), stops[0].checkpoint().unwrap());
        let mut options = PromoteOptions::default();
        options.from = Some(from.location().clone());
        to.promote_with(&options).unwrap();
    }
    assert!(bytes_of(&stops[0]) == bytes_of(&stops[3]));

    let trust = sealtrail::proof::Trust::new(stops[3].verifier_keys().unwrap());
    assert_eq!(
        verify_bundle(bundle.to_json().as_bytes(), &trust).unwrap().verdict,
        Verdict::Verified
    );
    let mut options = VerifyOptions::default();
    options.checkpoints.push(("the bundle's".into(), bundle.content().checkpoint.clone()));
    assert!(stops[3].verify_with(&options).unwrap().is_verified());
}

#[test]
fn a_changed_record_is_not_copied() {
    let site = Site::sqlite().unwrap();
    for (name, change) in
        [("edit", "'step', 'stop'"), ("date", "'\"recorded\":\"2', '\"recorded\":\"1'")]
    {
        let (log, copy) = (site.log(name), site.log(&format!("{name}_copy")));
        log.record_all(numbered(0..300)).unwrap();
        site.sql(
            name,
            &format!("UPDATE @records SET line = replace(line, {change}) WHERE seq = 99"),
        );
        assert!(matches!(log.copy_to(&copy), Err(Error::Damaged(_))));
        assert!(copy.size().unwrap_or(0) < 99);
    }
}

#[test]
fn a_retired_database_turns_away_other_instances() {
    let Some(site) = Site::postgres() else { return };
    let (old, new) = (site.log("old"), site.log("new"));
    old.record_all(numbered(0..3)).unwrap();
    let other = site.second_instance("old");
    old.copy_to(&new).unwrap();
    other.record_all(numbered(3..4)).unwrap();

    let mut options = PromoteOptions::default();
    assert_fails_with(new.promote(), "--from");
    options.from = Some(site.location("old").into());
    assert_fails_with(new.promote_with(&options), "were signed");
    old.copy_to(&new).unwrap();
    let rival = Log::options().home(other.home().folder()).open(site.location("rival")).unwrap();
    other.copy_to(&rival).unwrap();
    new.promote_with(&options).unwrap();
    assert_fails_with(other.record(Event::tool_call("x")), "log=new");
    assert_fails_with(other.promote(), "does not know it");
    assert_fails_with(rival.promote_with(&options), "has moved to");

    let moved = Log::options().home(other.home().folder()).open(site.location("new")).unwrap();
    moved.promote_with(&options).unwrap();
    moved.record_all(numbered(4..5)).unwrap();
    assert_eq!(ids(&new, &Filter::new()).len(), 5);

    // The same database under another name must not end up retired by itself.
    let Kind::Postgres(cluster) = &site.kind else { return };
    let hosts = format!("{0},{0}", cluster.address());
    let renamed = site.scratch.options().open(format!("{}?log=new", cluster.url_through(&hosts)));
    options.from = Some(site.location("new").into());
    renamed.as_ref().unwrap().promote_with(&options).unwrap();
    renamed.unwrap().record_all(numbered(5..6)).unwrap();
    moved.record_all(numbered(6..7)).unwrap();
    assert_verified(&moved);
}

fn removals_are_carried_along(site: &Site, name: &str) {
    let (log, copy) = (source(site, name), site.log(name));
    log.record(Event::tool_call("mail").run("p").agent("quillfeather")).unwrap();
    log.copy_to(&copy).unwrap();
    erase(&log, &Filter::new().run("p"));
    assert!(!site.files_with("quillfeather").is_empty());
    assert_eq!(log.copy_to(&copy).unwrap().removed, 1);
    assert_eq!(site.files_with("quillfeather"), [] as [&std::path::Path; 0]);
    let again = log.copy_to(&copy).unwrap();
    assert_eq!((again.copied, again.removed, again.records), (0, 0, log.size().unwrap()));
    assert_verified(&copy);
}

fn a_copy_that_was_cut_short_is_a_log_and_resumes(site: &Site, name: &str) {
    let (log, copy) = (source(site, name), site.log(name));
    log.rotate_key().unwrap();
    let cut = || Copier::new(&log, &copy).progress(|done, _| assert_eq!(done, 0)).run();
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(cut)).is_err());
    let mut options = VerifyOptions::default();
    options.backup = true;
    assert!(copy.verify_with(&options).unwrap().is_verified());
    assert_fails_with(copy.promote(), "cannot take over");
    assert_eq!(log.copy_to(&copy).unwrap().copied, log.size().unwrap() - 1);
    assert_verified(&copy);
}

fn only_the_promoted_copy_takes_writes(site: &Site, name: &str) {
    let (log, copy) = (source(site, name), site.log(name));
    let is_refused =
        |log: &Log| matches!(log.record(Event::tool_call("x")), Err(Error::NotPrimary(_)));
    log.copy_to(&copy).unwrap();
    assert!(is_refused(&copy));
    assert_eq!(copy.promote().unwrap(), Some(log.location().to_string()));
    assert!(is_refused(&log));
    copy.record_all(numbered(9..12)).unwrap();
    assert_fails_with(log.copy_to(&copy), "and the source only");

    copy.copy_to(&log).unwrap();
    let mut options = PromoteOptions::default();
    options.from = Some(copy.location().clone());
    log.promote_with(&options).unwrap();
    assert!(is_refused(&copy));
    log.record_all(numbered(12..13)).unwrap();
    log.copy_to(&copy).unwrap();
    copy.promote().unwrap();
    copy.record_all(numbered(13..14)).unwrap();
    assert_verified(&copy);
}

fn another_log_is_not_overwritten(site: &Site, name: &str) {
    let (log, other) = (source(site, name), site.log(name));
    other.record_all(numbered(0..1)).unwrap();
    assert_fails_with(log.copy_to(&other), "holds another log");
    assert_fails_with(other.copy_to(&site.log(name)), "is the log itself");
    assert_verified(&other);
}

fn a_follower_ends_with_all_of_it(site: &Site, name: &str) {
    let log = source(site, name);
    let config = sealtrail::Config::from_toml(&format!("mirror = '{}'", site.location(name)));
    let mirrored = site.scratch.options().config(config.unwrap()).open(log.location().clone());
    let (mirrored, stop) = (mirrored.unwrap(), AtomicBool::new(false));
    std::thread::scope(|scope| {
        // Every instance of a deployment has the same configuration.
        for _ in 0..2 {
            scope.spawn(|| mirrored.mirror(&stop).unwrap());
        }
        numbered(9..30).for_each(|event| drop(log.record(event).unwrap()));
        erase(&log, &Filter::new().run("r0"));
        stop.store(true, Ordering::Relaxed);
    });
    assert_eq!(site.log(name).checkpoint().unwrap(), log.checkpoint().unwrap());
    assert_eq!(ids(&site.log(name), &Filter::new().kind("tool.*")).len(), 20);
    assert_verified(&site.log(name));
}
