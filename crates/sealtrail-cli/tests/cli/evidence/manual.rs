//! The examples of `docs/evidence.md`, as they stand there.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use super::owner;
use crate::sandbox::{BINARY, Ran, Sandbox};

fn blocks(language: &str, start: &str) -> Vec<String> {
    let page =
        fs::read_to_string(sealtrail_testkit::workspace_root().join("docs/evidence.md")).unwrap();
    let blocks =
        page.split("```").filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'));
    let blocks: Vec<_> = blocks.filter(|block| block.starts_with(start)).map(Into::into).collect();
    assert!(!blocks.is_empty());
    blocks
}

fn shell(sandbox: &Sandbox, script: &str) {
    let path = format!(
        "{}:{}",
        Path::new(BINARY).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    Ran::of(sandbox.program("sh").env("PATH", path).args(["-ec", script]), b"").ok();
}

#[test]
fn every_command_runs() {
    let owner = owner();
    blocks("sh", "sealtrail").iter().for_each(|script| shell(&owner, script));
}

#[test]
fn openssl_signs_as_an_outside_program() {
    let (Some(_), owner) = (sealtrail_testkit::tool("openssl"), owner()) else { return };
    shell(&owner, &format!("cd home\n{}", blocks("sh", "openssl")[0]));
    let script = owner.write("home/sign.sh", &blocks("sh", "#!")[0]);
    fs::set_permissions(script, fs::Permissions::from_mode(0o700)).unwrap();
    owner.configure(&blocks("toml", "[evidence.signer]")[0]);

    owner.line("bundle --run r-1 --format html -o b.json").ok();
    owner.line("verify b.json").ok();
    owner.as_stranger("verify b.json --key log.key --key home/signer.pub").ok();
    owner
        .as_stranger("verify b.json --key log.key")
        .exits(1)
        .says("neither the log's key nor a trusted one");
    assert!(owner.text_of("b.html").contains("--key SIGNER_KEY"));
}
