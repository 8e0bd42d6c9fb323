//! One session at the terminal, and the same at the server, in each store.

use sealtrail_testkit::postgres::Cluster;

use super::{numbered, on};
use crate::sandbox::{Sandbox, files_under};
use crate::serving::fixture::Served;

/// Gives all that was printed.
fn session(sandbox: &Sandbox, location: &str) -> String {
    sandbox.write("events.jsonl", numbered(0..30));
    let steps = [
        ("query", 2, "there is no log"),
        ("import events.jsonl --json", 0, r#""stored":30"#),
        ("import events.jsonl --json", 0, r#""duplicates":30"#),
        ("query --run r1 --count", 0, "10"),
        ("query --count-by run_id", 0, "r2"),
        ("runs", 0, "r0"),
        ("replay r1", 0, "10 tool calls"),
        ("summary", 0, "30"),
        ("export --format otlp --run r1", 0, "resource"),
        ("bundle --run r1 -o r1.json", 0, ""),
        ("key rotate", 0, "sealtrail-"),
        ("hold add --run r1 --reason dispute", 0, ""),
        ("erase --run r2 --reason asked --yes", 0, "10"),
        ("query --type tool.* --count", 0, "20"),
        ("maintain", 0, ""),
        ("repair", 0, ""),
        ("prove 3", 0, "tlog-proof"),
        ("checkpoint", 0, "sealtrail-"),
        ("alerts", 0, ""),
        ("promote", 0, "takes writes already"),
        ("verify r1.json --json", 0, r#""verified""#),
        ("verify --deep --json", 0, r#""removed":10"#),
    ];
    let mut printed = String::new();
    for (line, code, text) in steps {
        let ran = on(sandbox, location, line).exits(code).says(text);
        printed += &(ran.stdout + &ran.stderr);
    }

    let served = Served::start(sandbox, &["--log", location]);
    served.record(numbered(30..33));
    assert_eq!(served.events("run=r0").len(), 11);
    for route in ["runs", "summary", "alerts", "proofs/3", "verify"] {
        printed += &served.get(&format!("/api/v1/{route}")).ok().text();
    }
    printed + &served.output()
}

#[test]
fn every_command_works_on_a_folder() {
    session(&Sandbox::new(), "log");
}

#[test]
fn every_command_works_on_sqlite() {
    let sandbox = Sandbox::new();
    session(&sandbox, "sqlite:data/audit.db");
    assert!(sandbox.path().join("data/audit.db").is_file());
}

#[test]
fn every_command_works_on_postgres_and_none_shows_or_keeps_the_password() {
    let Some(cluster) = Cluster::start() else { return };
    let sandbox = Sandbox::new();
    let mut seen = session(&sandbox, &cluster.url());
    cluster.kill().unwrap();
    for line in ["query", "verify", "import events.jsonl", "copy elsewhere"] {
        seen += &on(&sandbox, &cluster.url(), line).exits(2).says(&cluster.address()).stderr;
    }
    seen += &on(&sandbox, &cluster.url(), "copy --help").ok().stdout;
    for file in files_under(sandbox.path()) {
        seen += &String::from_utf8_lossy(&std::fs::read(file).unwrap());
    }
    assert!(!seen.contains(cluster.password()));
}
