//! `cargo xtask layers`: imports point down, and no modules form a cycle.

mod imports;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use sealtrail_testkit::workspace_root;

use self::imports::{Crate, Import};

const LIBRARY: &str = "crates/sealtrail/src/lib.rs";

/// The library's top-level modules, top down. Test-only modules stand above them all.
#[rustfmt::skip]
const FLOORS: &[&[&str]] = &[
    &["compat", "shortcuts"],
    &[
        "alerts", "analysis", "capture", "client", "evidence", "export", "html", "import",
        "lifecycle", "repair", "replication",
    ],
    &["log"],
    &["writer"],
    &["query", "verify"],
    &["view"],
    &["index"],
    &["store"],
    &["keys"],
    &[
        "config", "disk", "entry", "error", "filter", "http", "location", "parallel",
        "period", "random", "zone",
    ],
];

/// The modules that may give `Log` methods.
const HOMES_OF_LOG: [&str; 2] = ["log", "shortcuts"];

pub(crate) fn check() -> Result<()> {
    let mut faults = Vec::new();
    for root in crate_roots()? {
        let found = Crate::read(&workspace_root(), &root)?;
        if root == Path::new(LIBRARY) {
            faults.extend(floor_faults(&found));
        }
        faults.extend(cycles(&found));
    }
    ensure!(faults.is_empty(), "the modules are out of order:\n{}", faults.join("\n"));
    Ok(())
}

/// Relative to the checkout.
fn crate_roots() -> Result<Vec<PathBuf>> {
    let mut roots = vec!["python/src/lib.rs".into(), "xtask/src/main.rs".into()];
    for entry in fs::read_dir(workspace_root().join("crates"))? {
        let entry = entry?;
        if entry.file_type()?.is_dir() {
            roots.push(Path::new("crates").join(entry.file_name()).join("src/lib.rs"));
        }
    }
    roots.sort();
    Ok(roots)
}

/// Counted from the ground.
fn floor(module: &str) -> Option<usize> {
    FLOORS.iter().rev().position(|modules| modules.contains(&module))
}

fn floor_faults(library: &Crate) -> Vec<String> {
    let mut faults = Vec::new();
    for module in &library.modules {
        if floor(module).is_none() {
            faults.push(format!("`{module}` has no floor; give it one in xtask/src/layers/mod.rs"));
        }
    }
    for Import { from, to, place } in &library.imports {
        if let (Some(lower), Some(upper)) = (floor(from), floor(to))
            && lower < upper
        {
            faults.push(format!("{place}: `{from}` imports from `{to}`, which is above it"));
        }
    }
    for block in &library.impl_blocks {
        if block.type_name == "Log" && !HOMES_OF_LOG.contains(&&*block.module) {
            faults.push(format!("{}: `impl Log` belongs in log/ or shortcuts.rs", block.place));
        }
    }
    faults
}

/// The shortest cycle through each module, unless one that was reported holds that module.
fn cycles(found: &Crate) -> Vec<String> {
    let mut reported = BTreeSet::new();
    let mut faults = Vec::new();
    for module in &found.modules {
        if reported.contains(module) {
            continue;
        }
        let Some(cycle) = shortest_cycle(module, &found.imports) else { continue };
        let mut fault = "a cycle:".to_owned();
        for Import { from, to, place } in cycle {
            reported.insert(from);
            fault.push_str(&format!("\n  {place}: `{from}` imports from `{to}`"));
        }
        faults.push(fault);
    }
    faults
}

fn shortest_cycle<'a>(start: &'a str, imports: &'a [Import]) -> Option<Vec<&'a Import>> {
    let mut routes = BTreeMap::from([(start, Vec::new())]);
    let mut queue = VecDeque::from([start]);
    while let Some(module) = queue.pop_front() {
        for import in imports.iter().filter(|import| import.from == module) {
            let mut route = routes.get(module)?.clone();
            route.push(import);
            if import.to == start {
                return Some(route);
            }
            if !routes.contains_key(&*import.to) {
                routes.insert(&import.to, route);
                queue.push_back(&import.to);
            }
        }
    }
    None
}
