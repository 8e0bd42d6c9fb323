//! `cargo xtask test-agents`: the real coding agents, against a scripted model and with no network.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use sealtrail_testkit::workspace_root;

use crate::process::{cargo, run, succeeds, target_dir, without_cargo_variables};
use crate::tools::Setup;

const SUITE: &str = "agent-tests";
const BINARY_VARIABLE: &str = "SEALTRAIL_TEST_BINARY";

pub(crate) fn main(pytest_arguments: &[String]) -> Result<()> {
    ensure!(
        cfg!(all(target_os = "linux", target_arch = "x86_64")),
        "the pinned agents and their network namespace need x86-64 Linux"
    );
    let mut setup = Setup::default();
    setup.program("unshare", "util-linux")?;
    setup.program("git", "git")?;
    setup.program("npm", "npm")?;
    let namespace = namespace_options()?;
    let python = setup.python("requirements.txt")?;
    let agents = install_agents(&workspace_root().join(SUITE))?;
    let binary = binary()?;

    let mut pytest = without_cargo_variables(Command::new("unshare"));
    pytest.args(namespace).arg(python).args(["-B", "-m", "pytest", "-q", SUITE]);
    pytest.args(pytest_arguments);
    run(pytest.env("SEALTRAIL_TEST_AGENTS", agents).env(BINARY_VARIABLE, binary))
}

/// What `unshare` needs for a network namespace. All but root need a user namespace with it.
fn namespace_options() -> Result<&'static [&'static str]> {
    let choices: [&[&str]; 2] = [&["--net"], &["--net", "--map-root-user"]];
    choices
        .into_iter()
        .find(|options| succeeds(Command::new("unshare").args(*options).arg("true")))
        .context("cannot make a network namespace: allow user namespaces, or run this as root")
}

/// Installs the locked packages without running any of their code, and returns their folder.
fn install_agents(suite: &Path) -> Result<PathBuf> {
    let folder = target_dir().join("agents");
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
