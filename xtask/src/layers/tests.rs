use std::fs;
use std::path::Path;

use super::{Crate, cycles, floor_faults};

const ROOT: &str = "
    mod compat; mod log; mod store; mod alerts; mod evidence;
    #[cfg(test)] mod power_loss;
    pub use crate::log::{Log, Options as Settings};
    pub use compat::*;";

/// The faults of a small library, after `changes` have replaced some of its files.
fn faults(changes: &[(&str, &str)]) -> String {
    let files = [
        ("lib.rs", ROOT),
        ("compat.rs", "pub mod report {}"),
        ("log.rs", "pub struct Log; impl Log {}"),
        ("store/mod.rs", "mod read;"),
        ("store/read.rs", ""),
        ("alerts.rs", ""),
        ("evidence.rs", ""),
    ];
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("store")).unwrap();
    for (name, text) in files.iter().chain(changes) {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let library = Crate::read(folder.path(), Path::new("lib.rs")).unwrap();
    [floor_faults(&library), cycles(&library)].concat().join("\n")
}

#[test]
fn imports_that_point_down_or_serve_tests_pass() {
    let changes = [
        ("alerts.rs", "use crate::{Log, evidence::Report}; impl Sink for Log {}"),
        ("log.rs", "use crate::store::Store;"),
        ("store/read.rs", "use super::log; #[cfg(test)] mod tests { use crate::Log; }"),
    ];
    assert_eq!(faults(&changes), "");
}

#[test]
fn an_import_that_points_up_fails_however_it_is_written() {
    let spellings = [
        "use crate::log::Log;",
        "use crate::{log::{self}};",
        "use crate::Log as Handle;",
        "use crate::Settings;",
        "use crate::*;",
        "use super::super::log::Log;",
        "mod inner { use super::super::super::Log; }",
        "fn open(logs: Vec<crate::Log>) {}",
        "fn open() { assert!(matches!(x, Pair { left: crate::log::KIND })); }",
        "macro_rules! open { () => { $crate::Log::open() } }",
        "#[cfg(not(test))] use crate::Log;",
    ];
    for text in spellings {
        let found = faults(&[("store/read.rs", text)]);
        assert!(found.contains("read.rs:1: `store` imports from `log`, which is above"), "{text}");
    }
    let found = faults(&[("log.rs", "use crate::report;")]);
    assert_eq!(found, "log.rs:1: `log` imports from `compat`, which is above it");
}

#[test]
fn a_cycle_on_one_floor_fails() {
    let changes = [("alerts.rs", "use crate::evidence;"), ("evidence.rs", "\nuse super::alerts;")];
    let expected = "a cycle:\n  alerts.rs:1: `alerts` imports from `evidence`\n  \
                    evidence.rs:2: `evidence` imports from `alerts`";
    assert_eq!(faults(&changes), expected);
}

#[test]
fn a_module_without_a_floor_fails() {
    assert!(faults(&[("lib.rs", "mod extras {}")]).starts_with("`extras` has no floor"));
}

#[test]
fn methods_of_log_in_a_feature_fail() {
    let found = faults(&[("alerts.rs", "impl crate::Log {}")]);
    assert_eq!(found, "alerts.rs:1: `impl Log` belongs in log/ or shortcuts.rs");
}
