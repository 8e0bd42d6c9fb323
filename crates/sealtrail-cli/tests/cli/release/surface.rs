//! Snapshots of what programs depend on. A change must show in review, and must only add.

use std::fs;
use std::path::Path;

use sealtrail::Filter;

use crate::sandbox::Sandbox;
use crate::serving::fixture::Served;

#[track_caller]
fn assert_snapshot(name: &str, actual: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/snapshots").join(name);
    if std::env::var_os("SEALTRAIL_UPDATE_DOCS").is_some() {
        fs::write(&path, actual).unwrap();
    }
    let expected = fs::read_to_string(&path).unwrap();
    let difference =
        expected.lines().zip(actual.lines()).find(|(expected, actual)| expected != actual);
    assert!(
        expected.lines().eq(actual.lines()),
        "{name} has changed (SEALTRAIL_UPDATE_DOCS=1 accepts that): {difference:#?}"
    );
}

fn add_help(sandbox: &Sandbox, command: &[&str], all: &mut String) {
    let mut asking = sandbox.command(&[command, &["-h"]].concat());
    let help = String::from_utf8(asking.env("COLUMNS", "100").output().unwrap().stdout).unwrap();
    assert!(command.is_empty() || help.contains("Example"), "{command:?} has no example");
    all.push_str(&format!("==== sealtrail {}\n{help}\n", command.join(" ")));
    for name in commands_in(&help) {
        add_help(sandbox, &[command, &[name]].concat(), all);
    }
}

/// The overview has its commands under several headings, and any other help under one.
fn commands_in(help: &str) -> Vec<&str> {
    let from_first = |line: &&str| !matches!(*line, "Commands:" | "Get started:");
    let listed = help.lines().skip_while(from_first);
    let listed = listed.take_while(|line| !matches!(*line, "Options:" | "Arguments:"));
    let rows = listed.filter(|line| line.starts_with("  ") && !line.starts_with("   "));
    rows.filter_map(|row| row.split_whitespace().next()).filter(|name| *name != "help").collect()
}

#[test]
fn every_command_is_in_one_group_of_the_help() {
    let sandbox = Sandbox::new();
    sandbox.run(&["man", "--dir", "pages"]).ok();
    let pages = crate::sandbox::files_under(&sandbox.path().join("pages"));
    let names =
        pages.iter().filter_map(|page| page.file_stem()?.to_str()?.strip_prefix("sealtrail-"));
    let names: Vec<_> = names.collect();
    let is_inner = |name: &str| name.split_once('-').is_some_and(|(top, _)| names.contains(&top));
    let mut commands: Vec<_> = names.iter().copied().filter(|name| !is_inner(name)).collect();
    let help = sandbox.run(&["--help"]).ok().stdout;
    let mut grouped = commands_in(&help);
    commands.sort_unstable();
    grouped.sort_unstable();
    assert_eq!(grouped, commands, "each command needs a group in help.rs");
    assert!(help.lines().all(|line| line.len() <= 80 || line.contains("--")), "{help}");
}

#[test]
fn the_help_of_every_command() {
    let mut all = String::new();
    add_help(&Sandbox::new(), &[], &mut all);
    assert_snapshot("help.txt", &all);
}

#[test]
fn the_event_schema() {
    assert_snapshot(
        "event.schema.json",
        &Sandbox::new().run(&["schema", "--json-schema"]).ok().stdout,
    );
}

#[test]
fn the_openapi_description() {
    let sandbox = Sandbox::new();
    let description = Served::start(&sandbox, &[]).get("/openapi.json").ok().json();
    assert_snapshot("openapi.json", &format!("{description:#}\n"));
}

#[test]
fn the_python_package_types_every_filter() {
    let file = sealtrail_testkit::workspace_root().join("python/sealtrail/_types.py");
    let source = fs::read_to_string(file).unwrap();
    let class = source.split("\nclass ").find(|class| class.starts_with("Filters(")).unwrap();
    let fields: Vec<_> = class.lines().filter_map(|line| line.trim().split_once(": ")).collect();
    assert_eq!(fields.len(), Filter::PARAMETERS.len());
    for ((name, annotation), filter) in fields.into_iter().zip(Filter::PARAMETERS) {
        assert_eq!(name.trim_end_matches('_'), filter.name);
        assert_eq!(annotation == "_Names", filter.repeats, "{name}");
    }
}
