//! `cargo xtask dist`: the binary with its manual pages and completions, as one archive.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::process::Command;

use anyhow::Result;
use sealtrail_testkit::{copy_folder, workspace_root};

use crate::process::{cargo, output, run, target_dir};

const COMPLETIONS: [(&str, &str); 4] = [
    ("bash", "sealtrail.bash"),
    ("zsh", "_sealtrail"),
    ("fish", "sealtrail.fish"),
    ("powershell", "sealtrail.ps1"),
];

pub(crate) fn build() -> Result<()> {
    run(cargo().args(["build", "--release", "--locked", "-p", "sealtrail-cli"]))?;
    let name = format!("sealtrail-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION"));
    let dist = target_dir().join("dist");
    let (folder, file) = (dist.join(&name), format!("sealtrail{EXE_SUFFIX}"));
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir_all(folder.join("completions"))?;

    let binary = folder.join(&file);
    fs::copy(target_dir().join("release").join(&file), &binary)?;
    output(Command::new(&binary).args(["man", "--dir"]).arg(folder.join("man").join("man1")))?;
    for (shell, file) in COMPLETIONS {
        let script = output(Command::new(&binary).args(["completions", shell]))?;
        fs::write(folder.join("completions").join(file), script)?;
    }
    for file in ["README.md", "CHANGELOG.md", "SECURITY.md", "LICENSE-APACHE", "LICENSE-MIT"] {
        fs::copy(workspace_root().join(file), folder.join(file))?;
    }
    copy_folder(&workspace_root().join("docs"), &folder.join("docs"))?;

    let archive = format!("{name}.tar.gz");
    run(Command::new("tar").current_dir(&dist).args(["-czf", &archive, &name]))?;
    println!("{}", dist.join(archive).display());
    Ok(())
}
