//! `cargo xtask test-agents`: the real coding agents, against a scripted model and with no network.

use anyhow::{Result, ensure};

use crate::isolated::{Namespace, node_packages};
use crate::process::run;
use crate::tools::Setup;

const SUITE: &str = "agent-tests";

pub(crate) fn main(pytest_arguments: &[String]) -> Result<()> {
    ensure!(
        cfg!(all(target_os = "linux", target_arch = "x86_64")),
        "the pinned agents and their network namespace need x86-64 Linux"
    );
    let mut setup = Setup::default();
    let namespace = Namespace::new(&mut setup)?;
    let python = setup.python("requirements.txt")?;
    let agents = node_packages(SUITE, "agents")?;
    let mut pytest = namespace.pytest(&python, SUITE)?;
    run(pytest.args(pytest_arguments).env("SEALTRAIL_TEST_AGENTS", agents))
}
