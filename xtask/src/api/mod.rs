//! `cargo xtask api`: Rust source that uses every public item, to be kept with a release.
//!
//! It reads rustdoc's JSON, whose layout changes between compilers. Only a release needs to run it.

mod catalog;
mod syntax;
mod uses;

use std::path::Path;

use anyhow::{Result, bail};

use self::catalog::Catalog;
use crate::process::{cargo, run, target_dir};

const LIBRARIES: [&str; 6] = [
    "sealtrail",
    "sealtrail_event",
    "sealtrail_formats",
    "sealtrail_proof",
    "sealtrail_redact",
    "sealtrail_server",
];

/// Prints the source for this checkout, or for a folder of rustdoc's JSON files.
pub(crate) fn main(arguments: &[String]) -> Result<()> {
    let catalog = match arguments {
        [] => document()?,
        [folder] => Catalog::read(Path::new(folder))?,
        _ => bail!("give at most one folder"),
    };
    print!("{}", uses::source(&catalog)?);
    Ok(())
}

fn document() -> Result<Catalog> {
    // Some build scripts watch RUSTC_BOOTSTRAP, and would have the usual folder rebuilt.
    let target = target_dir().join("api");
    let mut command = cargo();
    command.args(["doc", "--locked", "--no-deps", "--lib", "--target-dir"]).arg(&target);
    for library in LIBRARIES {
        command.args(["--package", &library.replace('_', "-")]);
    }
    command.env("RUSTC_BOOTSTRAP", "1");
    run(command.env("RUSTDOCFLAGS", "-Z unstable-options --output-format json"))?;
    Catalog::read(&target.join("doc"))
}
