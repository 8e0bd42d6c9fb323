//! The driver of Sealtrail's tests, lints, benchmarks and release archive: `cargo xtask`.

mod api;
mod bench;
mod dist;
mod isolated;
mod layers;
mod lint;
mod process;
mod test_agents;
mod test_frameworks;
mod tools;

use std::process::{Command, ExitCode};

use anyhow::{Result, bail};

use crate::process::{cargo, run, without_cargo_variables};
use crate::tools::Setup;

const USAGE: &str = "\
usage: cargo xtask test [ARGUMENTS OF CARGO TEST]
       cargo xtask test-agents [ARGUMENTS OF PYTEST]
       cargo xtask test-frameworks [ARGUMENTS OF PYTEST]
       cargo xtask lint
       cargo xtask layers
       cargo xtask api [FOLDER OF RUSTDOC JSON]
       cargo xtask dist
       cargo xtask bench [NAME...] [--events N] [--runs N]";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match dispatch(&arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("xtask: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn dispatch(arguments: &[String]) -> Result<()> {
    match arguments {
        [task, rest @ ..] if task == "test" => test(rest),
        [task, rest @ ..] if task == "test-agents" => test_agents::main(rest),
        [task, rest @ ..] if task == "test-frameworks" => test_frameworks::main(rest),
        [task] if task == "lint" => lint::run_all(),
        [task] if task == "layers" => layers::check(),
        [task, rest @ ..] if task == "api" => api::main(rest),
        [task] if task == "dist" => dist::build(),
        [task, rest @ ..] if task == "bench" => bench::main(rest),
        _ => bail!("no such task\n{USAGE}"),
    }
}

fn test(arguments: &[String]) -> Result<()> {
    let mut setup = Setup::default();
    for tool in tools::FOR_TESTS {
        setup.offer(tool)?;
    }
    let mut tests = cargo();
    tests.args(["test", "--workspace", "--locked", "--no-fail-fast"]).args(arguments);
    let mut result = run(tests.envs(setup.variables()));
    if let Some(python) = setup.test_python().filter(|_| arguments.is_empty()) {
        let mut pytest = without_cargo_variables(Command::new(python));
        pytest.args(["-m", "pytest", "-q"]).env("PYTHONDONTWRITEBYTECODE", "1");
        result = result.and(run(pytest.envs(setup.variables())));
    }
    setup.report_skips();
    result
}
