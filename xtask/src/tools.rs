//! What the suites need beside Rust, and how each thing gets onto a fresh machine.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, bail};
use sealtrail_testkit::{find_go, find_program, in_ci, workspace_root};

use crate::process::{output, run, succeeds, target_dir};

/// One thing that a suite needs.
pub(crate) struct Tool {
    name: &'static str,
    /// What cannot run without it.
    suites: &'static str,
    /// Finds or installs it, and sets the variables through which tests find it.
    provide: fn(&mut Setup) -> Result<()>,
}

/// All that `cargo xtask test` sets up.
pub(crate) const FOR_TESTS: &[Tool] = &[
    Tool { name: "sample data", suites: "tests on other systems' files", provide: sample_data },
    GO,
    PYTHON,
    NODE,
    Tool {
        name: "Chromium",
        suites: "tests of the web page in a browser",
        provide: |setup| match sealtrail_testkit::find_chromium() {
            Some(_) => Ok(()),
            None => setup.apt_install(&["chromium"]),
        },
    },
    Tool {
        name: "OpenSSL",
        suites: "tests with outside keys and TLS",
        provide: |setup| setup.program("openssl", "openssl"),
    },
    Tool { name: "jq", suites: "comparisons with jq", provide: |setup| setup.program("jq", "jq") },
    Tool {
        name: "zstd",
        suites: "reading compressed segments from outside",
        provide: |setup| setup.program("zstd", "zstd"),
    },
    Tool {
        name: "PostgreSQL",
        suites: "tests of that store",
        provide: |setup| match sealtrail_testkit::postgres::find_programs() {
            Some(_) => Ok(()),
            None => setup.apt_install(&["postgresql"]),
        },
    },
    #[cfg(target_os = "linux")]
    Tool {
        name: "strace",
        suites: "faults injected into system calls",
        provide: |setup| setup.program("strace", "strace"),
    },
];

pub(crate) const GO: Tool = Tool {
    name: "Go",
    suites: "checks that use Go",
    provide: |setup| match find_go() {
        Some(_) => Ok(()),
        None => setup.apt_install(&["golang-go", "golang-golang-x-mod-dev"]),
    },
};

pub(crate) const PYTHON: Tool = Tool {
    name: "Python",
    suites: "checks that use Python",
    provide: |setup| setup.python("requirements.txt").map(drop),
};

pub(crate) const NODE: Tool = Tool {
    name: "Node.js",
    suites: "checks of the web page, and the Node SDK",
    provide: Setup::node_packages,
};

const PYTHON_VARIABLE: &str = "SEALTRAIL_TEST_PYTHON";

/// The tools provided so far.
#[derive(Default)]
pub(crate) struct Setup {
    variables: Vec<(&'static str, OsString)>,
    skips: Vec<String>,
    apt_is_updated: bool,
}

impl Setup {
    /// Provides a tool and says whether that worked. In CI it must.
    pub(crate) fn offer(&mut self, tool: &Tool) -> Result<bool> {
        let Err(error) = (tool.provide)(self) else { return Ok(true) };
        let skip = format!("{}, for lack of {}: {error:#}", tool.suites, tool.name);
        if in_ci() {
            bail!("CI may not skip {skip}");
        }
        self.skips.push(skip);
        Ok(false)
    }

    /// What tests need in their environment.
    pub(crate) fn variables(&self) -> impl Iterator<Item = (&str, &OsString)> {
        self.variables.iter().map(|(name, value)| (*name, value))
    }

    /// The tests' interpreter, if there is one.
    pub(crate) fn test_python(&self) -> Option<PathBuf> {
        let own = self
            .variables()
            .find(|(name, _)| *name == PYTHON_VARIABLE)
            .map(|(_, path)| path.clone());
        own.or_else(|| env::var_os(PYTHON_VARIABLE)).map(|path| workspace_root().join(path))
    }

    /// Names the suites that could not run.
    pub(crate) fn report_skips(&self) {
        self.skips.iter().for_each(|skip| eprintln!("SKIPPED {skip}"));
    }

    /// Makes sure of a program, which Debian ships in `package`.
    pub(crate) fn program(&mut self, name: &str, package: &str) -> Result<()> {
        match find_program(name) {
            Some(_) => Ok(()),
            None => self.apt_install(&[package]),
        }
    }

    /// An interpreter with the packages of `xtask/<requirements>`.
    ///
    /// One that the user has named is taken as it is.
    pub(crate) fn python(&mut self, requirements: &str) -> Result<PathBuf> {
        if let Some(python) = env::var_os(PYTHON_VARIABLE).filter(|path| !path.is_empty()) {
            return Ok(workspace_root().join(python));
        }
        let python = self.venv(requirements)?;
        self.variables.push((PYTHON_VARIABLE, python.clone().into()));
        Ok(python)
    }

    /// The interpreter of an environment in `target/` with the packages of `xtask/<requirements>`.
    pub(crate) fn venv(&mut self, requirements: &str) -> Result<PathBuf> {
        let venv = target_dir().join("venv").join(requirements.trim_end_matches(".txt"));
        let python = venv.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
        let wanted = workspace_root().join("xtask").join(requirements);
        let installed = venv.join(requirements);
        if !python.exists() || fs::read(&installed).ok() != Some(fs::read(&wanted)?) {
            if !succeeds(Command::new(&python).args(["-m", "pip", "--version"])) {
                self.create_venv(&venv)?;
            }
            run(Command::new(&python).args(["-m", "pip", "install", "-q", "-r"]).arg(&wanted))?;
            fs::copy(&wanted, &installed)?;
        }
        Ok(python)
    }

    fn node_packages(&mut self) -> Result<()> {
        let npm = if cfg!(windows) { "npm.cmd" } else { "npm" };
        if !succeeds(Command::new(npm).arg("--version")) {
            self.apt_install(&["nodejs", "npm"])?;
        }
        let root = workspace_root();
        let (wanted, installed) =
            (root.join("package-lock.json"), root.join("node_modules/.installed"));
        if fs::read(&installed).ok() != Some(fs::read(&wanted)?) {
            run(Command::new(npm).current_dir(&root).args(["ci", "--no-audit", "--no-fund"]))?;
            fs::copy(wanted, installed)?;
        }
        Ok(())
    }

    fn create_venv(&mut self, venv: &Path) -> Result<()> {
        let system = if cfg!(windows) { "python" } else { "python3" };
        if !succeeds(Command::new(system).args(["-c", "import ensurepip, venv"])) {
            self.apt_install(&["python3", "python3-venv"])?;
        }
        run(Command::new(system).args(["-m", "venv", "--clear"]).arg(venv))
    }

    /// Installs Debian packages, but only where that needs no password.
    fn apt_install(&mut self, packages: &[&str]) -> Result<()> {
        let advice = || format!("install {} (as Debian names it)", packages.join(" and "));
        if !self.apt_is_updated {
            // One unreachable source fails the update, yet the others may have what we need.
            let _ = run(apt_get().with_context(advice)?.arg("update"));
            self.apt_is_updated = true;
        }
        let mut install = apt_get().with_context(advice)?;
        run(install.args(["install", "-y", "--no-install-recommends"]).args(packages))
    }
}

fn apt_get() -> Option<Command> {
    find_program("apt-get")?;
    let is_root = output(Command::new("id").arg("-u")).is_ok_and(|id| id.trim() == "0");
    let mut command = Command::new(if is_root { "env" } else { "sudo" });
    if !is_root {
        succeeds(Command::new("sudo").args(["-n", "true"])).then_some(())?;
        command.args(["-n", "env"]);
    }
    command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]);
    Some(command)
}

fn sample_data(_: &mut Setup) -> Result<()> {
    let folder = env::var_os("SEALTRAIL_TEST_DATA").context("SEALTRAIL_TEST_DATA is not set")?;
    let folder = workspace_root().join(folder);
    fs::read_dir(&folder).map(drop).with_context(|| format!("cannot read {}", folder.display()))
}
