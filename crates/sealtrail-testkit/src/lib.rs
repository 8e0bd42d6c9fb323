//! What Sealtrail's own tests need from the machine: outside data, programs and Python.
//!
//! Each function gives `None` when the thing is missing, after it has said that the test is
//! skipped. When `CI` is set it panics instead, so that no suite drops out unnoticed.
//! `cargo xtask test` sets all of these up.
//!
//! ```no_run
//! let Some(mut jq) = sealtrail_testkit::tool("jq") else { return };
//! assert!(jq.arg("--version").status().unwrap().success());
//! ```

pub mod postgres;

use std::env;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

/// Where Debian puts the sources of Go libraries.
const DEBIAN_GOPATH: &str = "/usr/share/gocode";

/// The root of the checkout.
pub fn workspace_root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap_or(Path::new(".")).to_owned()
}

/// A file or folder under `SEALTRAIL_TEST_DATA`, which may be relative to the checkout.
pub fn data(path: &str) -> Option<PathBuf> {
    let Some(folder) = variable("SEALTRAIL_TEST_DATA") else {
        return skip("SEALTRAIL_TEST_DATA does not name the folder of sample data");
    };
    let path = workspace_root().join(folder).join(path);
    if path.exists() { Some(path) } else { skip(&format!("{} is missing", path.display())) }
}

/// A program on `PATH`, ready for its arguments.
pub fn tool(name: &str) -> Option<Command> {
    match find_program(name) {
        Some(path) => Some(Command::new(path)),
        None => skip(&format!("{name} is not installed")),
    }
}

/// The interpreter of the environment that holds the packages of `xtask/requirements.txt`.
pub fn python_path() -> Option<PathBuf> {
    match variable("SEALTRAIL_TEST_PYTHON") {
        Some(path) => Some(workspace_root().join(path)),
        None => skip("SEALTRAIL_TEST_PYTHON is not set; `cargo xtask test` sets it"),
    }
}

/// That interpreter, ready for its arguments.
pub fn python() -> Option<Command> {
    let mut python = Command::new(python_path()?);
    python.env("PYTHONDONTWRITEBYTECODE", "1").env("PYTHONUTF8", "1");
    Some(python)
}

/// `go`, set to find `golang.org/x/mod` without the network.
pub fn go() -> Option<Command> {
    find_go().or_else(|| skip("Go or its library golang.org/x/mod is not installed"))
}

/// As [`go`], without skipping.
pub fn find_go() -> Option<Command> {
    let gopath = [variable("GOPATH"), Some(DEBIAN_GOPATH.into())]
        .into_iter()
        .flatten()
        .find(|folder| folder.join("src/golang.org/x/mod/sumdb").is_dir())?;
    let mut go = Command::new(find_program("go")?);
    go.env("GO111MODULE", "off").env("GOPATH", gopath);
    go.env("GOCACHE", workspace_root().join("target").join("go-cache"));
    Some(go)
}

/// Node.js, ready for its arguments, if this package of `package.json` is installed too.
pub fn node(package: &str) -> Option<Command> {
    if !workspace_root().join("node_modules").join(package).is_dir() {
        return skip("the packages of package.json are not installed");
    }
    tool("node")
}

/// Node.js and Chromium, if the packages of `package.json` are installed too.
pub fn browser() -> Option<(PathBuf, PathBuf)> {
    let has_packages = workspace_root().join("node_modules/playwright-core").is_dir();
    let found = find_program("node").zip(find_chromium()).filter(|_| has_packages);
    found.or_else(|| skip("Chromium, Node.js or the packages of package.json are not installed"))
}

/// The browser that `SEALTRAIL_TEST_CHROMIUM` names, or one on `PATH`, without skipping.
pub fn find_chromium() -> Option<PathBuf> {
    let names = ["chromium", "chromium-browser", "google-chrome"];
    variable("SEALTRAIL_TEST_CHROMIUM").or_else(|| names.into_iter().find_map(find_program))
}

/// Where a program is on `PATH`, without skipping.
pub fn find_program(name: &str) -> Option<PathBuf> {
    let file = format!("{name}{}", env::consts::EXE_SUFFIX);
    env::split_paths(&env::var_os("PATH")?).map(|dir| dir.join(&file)).find(|path| path.is_file())
}

/// Whether a skip counts as a failure.
pub fn in_ci() -> bool {
    variable("CI").is_some()
}

/// Says that the running test is skipped and gives `None`.
///
/// # Panics
///
/// When `CI` is set.
pub fn skip<T>(reason: &str) -> Option<T> {
    assert!(!in_ci(), "no test may be skipped in CI: {reason}");
    let thread = std::thread::current();
    let line = format!("SKIPPED {}: {reason}\n", thread.name().unwrap_or("a test"));
    // The test runner hides what `eprintln!` prints in a passing test, but not this.
    let _ = io::stderr().write_all(line.as_bytes());
    None
}

fn variable(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// Every file below a folder, in the order of their paths. None if it does not exist.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let below = |path: PathBuf| if path.is_dir() { files_under(&path) } else { vec![path] };
    let mut files: Vec<_> = entries.flat_map(|entry| below(entry.path())).collect();
    files.sort();
    files
}

/// Copies a folder with all that is in it.
pub fn copy_folder(from: &Path, to: &Path) -> io::Result<()> {
    files_under(from).iter().try_for_each(|file| {
        let copy = to.join(file.strip_prefix(from).unwrap_or(file));
        std::fs::create_dir_all(copy.parent().unwrap_or(to))?;
        std::fs::copy(file, copy).map(drop)
    })
}
