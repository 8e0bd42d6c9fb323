use std::fs;

use sealtrail_testkit::{files_under, workspace_root};

use crate::sandbox::{BINARY, Ran, Sandbox};

#[cfg(unix)]
#[test]
fn the_readmes_commands_run() {
    let readme = fs::read_to_string(workspace_root().join("README.md")).unwrap();
    let blocks = readme.split("```sh\n").skip(1).map(|block| block.split("```").next().unwrap());
    let lines: Vec<_> = blocks
        .flat_map(str::lines)
        .filter_map(|line| match line.strip_prefix("cargo run --release --") {
            Some(arguments) => Some(format!("sealtrail{arguments}")),
            None => (!line.starts_with("cargo ")).then(|| line.to_owned()),
        })
        .collect();
    let sandbox = Sandbox::new();
    // The history that `setup` would find.
    sandbox.feed(&["append"], r#"{"type":"message.sent","run_id":"earlier"}"#).ok();
    let script = format!("sealtrail() {{ \"$BINARY\" \"$@\"; }}\n{}", lines.join("\n"));
    // Without PATH, `setup` finds none of this machine's agents.
    let mut shell = sandbox.program("/bin/sh");
    shell.args(["-ec", &script]).env("BINARY", BINARY).env("PATH", "/nowhere");
    let ran = Ran::of(&mut shell, b"").ok();
    assert!(ran.stdout.contains("\"outcome\":\"failed\""), "the query finds the event: {ran:#?}");
    assert!(sandbox.path().join("r-1.json").exists());
}

#[test]
fn every_link_in_the_docs_leads_somewhere() {
    let root = workspace_root();
    let top = ["README.md", "ARCHITECTURE.md", "CONTRIBUTING.md", "SECURITY.md"]
        .map(|name| root.join(name));
    let anchor = |heading: &str| {
        let kept = heading
            .trim_start_matches('#')
            .trim()
            .chars()
            .filter(|c| c.is_alphanumeric() || " -_".contains(*c));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    let mut broken = Vec::new();
    for page in files_under(&root.join("docs"))
        .iter()
        .chain(&top)
        .filter(|path| path.extension().unwrap() == "md")
    {
        let text = fs::read_to_string(page).unwrap();
        let links = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.contains("://") && !link.contains(' ')) {
            let (file, section) = link.split_once('#').unwrap_or((link, ""));
            let target =
                if file.is_empty() { page.clone() } else { page.parent().unwrap().join(file) };
            let has_section = || {
                fs::read_to_string(&target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == section)
            };
            if !target.exists() || !(section.is_empty() || has_section()) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert_eq!(broken, [""; 0]);
}
