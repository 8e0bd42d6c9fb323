//! `cargo xtask lint`: format and lints, for every language in the checkout.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use sealtrail_testkit::{find_go, workspace_root};

use crate::layers;
use crate::process::{cargo, output, run};
use crate::tools::{GO, NODE, PYTHON, Setup};

/// None, and then each of the library's cargo features.
const FEATURES: [&str; 7] = ["", "formats", "html", "http", "postgres", "schema", "sqlite"];
/// What a program that only records must not have to compile.
const OPTIONAL_CRATES: [&str; 4] = ["maud", "rustls", "sealtrail-formats", "ureq"];

/// Runs every check, also after one has failed.
pub(crate) fn run_all() -> Result<()> {
    let mut setup = Setup::default();
    let clippy = ["clippy", "--workspace", "--all-targets", "--locked", "--", "-D", "warnings"];
    let results = [
        run(cargo().args(["fmt", "--all", "--check"])),
        // Among the targets is the example `released_api`, which uses every released public item.
        run(cargo().args(clippy)),
        layers::check(),
        features(),
        python(&mut setup),
        go(&mut setup),
        javascript(&mut setup),
    ];
    setup.report_skips();
    let failures: Vec<_> =
        results.into_iter().filter_map(Result::err).map(|error| format!("{error:#}")).collect();
    ensure!(failures.is_empty(), "{}", failures.join("\n       "));
    Ok(())
}

/// The library builds with no feature and with each alone, and only a feature brings its crates.
fn features() -> Result<()> {
    let library = ["--package", "sealtrail", "--no-default-features", "--locked"];
    let tree = output(cargo().arg("tree").args(library).args([
        "--edges",
        "normal,build",
        "--prefix",
        "none",
    ]))?;
    for name in tree.lines().filter_map(|line| line.split(' ').next()) {
        ensure!(!OPTIONAL_CRATES.contains(&name), "the library needs {name} without any feature");
    }
    for feature in FEATURES {
        let mut clippy = cargo();
        clippy.arg("clippy").args(library).args(["--features", feature, "--", "-D", "warnings"]);
        run(&mut clippy)?;
    }
    Ok(())
}

fn python(setup: &mut Setup) -> Result<()> {
    let files = sources(&["py", "pyi"])?;
    if files.is_empty() || !setup.offer(&PYTHON)? {
        return Ok(());
    }
    let python = setup.python("requirements.txt")?;
    let check = |arguments: &[&str], files: &[PathBuf]| {
        let mut command = Command::new(&python);
        run(command.current_dir(workspace_root()).arg("-m").args(arguments).args(files))
    };
    check(&["ruff", "format", "--check"], &files)?;
    check(&["ruff", "check"], &files)?;
    let typed: Vec<_> = files.into_iter().filter(|file| !is_test(file)).collect();
    if typed.is_empty() { Ok(()) } else { check(&["mypy"], &typed) }
}

fn is_test(file: &Path) -> bool {
    file.iter().any(|part| part == "tests" || part.to_string_lossy().starts_with("test_"))
}

fn javascript(setup: &mut Setup) -> Result<()> {
    if !setup.offer(&NODE)? {
        return Ok(());
    }
    ["eslint/bin/eslint.js", "typescript/bin/tsc"].iter().try_for_each(|script| {
        run(Command::new("node")
            .current_dir(workspace_root())
            .arg(format!("node_modules/{script}")))
    })
}

fn go(setup: &mut Setup) -> Result<()> {
    let files = sources(&["go"])?;
    if files.is_empty() || !setup.offer(&GO)? {
        return Ok(());
    }
    let root = workspace_root();
    let changes = output(Command::new("gofmt").current_dir(&root).arg("-d").args(&files))?;
    ensure!(changes.is_empty(), "gofmt would change:\n{changes}");
    for package in files.iter().filter_map(|file| file.parent()).collect::<BTreeSet<_>>() {
        run(find_go().context("Go is missing")?.current_dir(root.join(package)).arg("vet"))?;
    }
    Ok(())
}

/// Our own files with one of these extensions, relative to the checkout.
fn sources(extensions: &[&str]) -> Result<Vec<PathBuf>> {
    let root = workspace_root();
    let (mut folders, mut files) = (vec![PathBuf::new()], Vec::new());
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(root.join(&folder))? {
            let entry = entry?;
            let name = entry.file_name().to_string_lossy().into_owned();
            let path = folder.join(&name);
            if entry.file_type()?.is_dir() {
                let is_foreign = name.starts_with('.')
                    || ["target", "node_modules"].contains(&&*name)
                    || entry.path().join("pyvenv.cfg").exists();
                folders.extend((!is_foreign).then_some(path));
            } else if path.extension().is_some_and(|found| extensions.iter().any(|e| found == *e)) {
                files.push(path);
            }
        }
    }
    files.sort();
    Ok(files)
}
