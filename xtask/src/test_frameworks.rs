//! `cargo xtask test-frameworks`: the recipes of `docs/connect.md`, against a scripted model.

use anyhow::{Result, ensure};

use crate::isolated::{Namespace, node_packages};
use crate::process::run;
use crate::tools::Setup;

const SUITE: &str = "framework-tests";

pub(crate) fn main(pytest_arguments: &[String]) -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "the frameworks' network namespace needs Linux");
    let mut setup = Setup::default();
    let namespace = Namespace::new(&mut setup)?;
    let python = setup.venv("requirements-frameworks.txt")?;
    let packages = node_packages(SUITE, "frameworks")?;
    let mut pytest = namespace.pytest(&python, SUITE)?;
    run(pytest.args(pytest_arguments).env("SEALTRAIL_TEST_FRAMEWORKS", packages))
}
