//! Suites that run other vendors' programs, in a network namespace that has loopback alone.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result};
use sealtrail_testkit::workspace_root;

use crate::process::{cargo, run, succeeds, target_dir, without_cargo_variables};
use crate::tools::Setup;

const BINARY_VARIABLE: &str = "SEALTRAIL_TEST_BINARY";

/// A namespace that can be made, with the programs that every such suite needs.
pub(crate) struct Namespace {
    options: &'static [&'static str],
}

impl Namespace {
    pub(crate) fn new(setup: &mut Setup) -> Result<Namespace> {
        setup.program("unshare", "util-linux")?;
        setup.program("git", "git")?;
        setup.program("npm", "npm")?;
        Ok(Namespace { options: namespace_options()? })
    }

    /// pytest on `suite`, ready for further arguments.
    pub(crate) fn pytest(&self, python: &Path, suite: &str) -> Result<Command> {
        let mut pytest = without_cargo_variables(Command::new("unshare"));
        pytest.args(self.options).arg(python).args(["-B", "-m", "pytest", "-q", suite]);
        pytest.env(BINARY_VARIABLE, binary()?);
        Ok(pytest)
    }
}

/// What `unshare` needs for a network namespace. All but root need a user namespace with it.
fn namespace_options() -> Result<&'static [&'static str]> {
    let choices: [&[&str]; 2] = [&["--net"], &["--net", "--map-root-user"]];
    choices
        .into_iter()
        .find(|options| succeeds(Command::new("unshare").args(*options).arg("true")))
        .context("cannot make a network namespace: allow user namespaces, or run this as root")
}

/// Installs a suite's locked packages in a folder of `target/`, without running any of their code.
pub(crate) fn node_packages(suite: &str, folder: &str) -> Result<PathBuf> {
    let suite = workspace_root().join(suite);
    let folder = target_dir().join(folder);
    let wanted = suite.join("package-lock.json");
    let installed = folder.join("node_modules/.installed");
    if fs::read(&installed).ok() != Some(fs::read(&wanted)?) {
        fs::create_dir_all(&folder)?;
        for name in ["package.json", "package-lock.json"] {
            fs::copy(suite.join(name), folder.join(name))?;
        }
        let options = ["--ignore-scripts", "--omit=optional", "--no-audit", "--no-fund"];
        run(Command::new("npm").current_dir(&folder).arg("ci").args(options))?;
        fs::copy(wanted, installed)?;
    }
    Ok(folder)
}

/// The binary that the user has named, or else a fresh debug build.
fn binary() -> Result<PathBuf> {
    if let Some(path) = env::var_os(BINARY_VARIABLE).filter(|path| !path.is_empty()) {
        return Ok(workspace_root().join(path));
    }
    run(cargo().args(["build", "--locked", "--bin", "sealtrail"]))?;
    Ok(target_dir().join("debug/sealtrail"))
}
