//! Each folder under `tests/released/` holds one log as a release wrote it, in every store.

use std::fs;
use std::path::Path;

use sealtrail_testkit::copy_folder;
use sealtrail_testkit::postgres::Cluster;

use crate::sandbox::Sandbox;

fn for_each_release(check: impl Fn(&Sandbox)) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released");
    let releases: Vec<_> = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_dir())
        .collect();
    assert!(!releases.is_empty());
    for release in releases {
        let sandbox = Sandbox::new();
        copy_folder(&release, sandbox.path()).unwrap();
        check(&sandbox);
    }
}

/// It opens whole, its holds, clients and erasures are still in force, and it takes writes.
fn assert_works(sandbox: &Sandbox, location: &str) {
    let run = |arguments: &[&str]| sandbox.run(&[arguments, &["--log", location]].concat());
    let report = run(&["verify", "--deep", "--key", "first.key", "--json"]).ok().json();
    assert_eq!(report["removed"], 1);
    assert_eq!(
        run(&["query"]).ok().stdout,
        fs::read_to_string(sandbox.path().join("query.jsonl")).unwrap()
    );
    run(&["hold", "list"]).ok().says("dispute");
    run(&["client", "list"]).ok().says("auditor-1");

    run(&["promote"]).ok();
    let counts = run(&["import", "events.jsonl", "--json"]).ok().json();
    assert_eq!((&counts["stored"], &counts["duplicates"]), (&0.into(), &6.into()));
    sandbox.feed(&["append", "--log", location], r#"{"type":"run.completed","run_id":"r-1"}"#).ok();
    run(&["bundle", "--run", "r-1", "-o", "new.json"]).ok();
    run(&["verify", "new.json", "--key", "first.key"]).ok();
    run(&["verify", "--deep", "--key", "first.key"]).ok();
}

#[test]
fn a_folder() {
    for_each_release(|sandbox| assert_works(sandbox, "log"));
}

#[test]
fn an_sqlite_file() {
    for_each_release(|sandbox| assert_works(sandbox, "sqlite:log.sqlite"));
}

#[test]
fn a_postgresql_database() {
    for_each_release(|sandbox| {
        let Some(cluster) = Cluster::start() else { return };
        let mut restore = cluster.psql();
        let restored = restore
            .args(["-v", "ON_ERROR_STOP=1"])
            .stdin(fs::File::open(sandbox.path().join("log.sql")).unwrap())
            .output()
            .unwrap();
        assert!(restored.status.success(), "{restored:?}");
        assert_works(sandbox, &cluster.url());
    });
}

#[test]
fn a_bundle_and_a_proof() {
    for_each_release(|sandbox| {
        fs::remove_dir_all(sandbox.home()).unwrap();
        sandbox.run(&["verify", "bundle.json", "--key", "first.key"]).ok();
        sandbox
            .run(&["verify", "record.tlog-proof", "--record", "query.jsonl", "--key", "first.key"])
            .ok();
        let hex = fs::read_to_string(sandbox.path().join("first.hex")).unwrap();
        sandbox.run(&["verify", "bundle.json", "--key", hex.trim()]).ok();
    });
}
