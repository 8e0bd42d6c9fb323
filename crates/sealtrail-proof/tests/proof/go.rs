//! Go's `sumdb` packages as a second opinion.

use std::fs;
use std::path::Path;
use std::process::Output;

use crate::forge::{Forge, key};

fn ask_go(files: &[String]) -> Option<Output> {
    let mut go = sealtrail_testkit::go()?;
    let folder = tempfile::tempdir().unwrap();
    go.current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/sumdb"));
    go.args(["run", "."]).arg(key(1).verifier().to_string());
    for (number, content) in files.iter().enumerate() {
        let path = folder.path().join(number.to_string());
        fs::write(&path, content).unwrap();
        go.arg(path);
    }
    Some(go.output().unwrap())
}

#[test]
fn go_accepts_our_checkpoints_and_every_proof_of_every_small_tree() {
    let (mut log, mut earlier, mut files) = (Forge::new(), Vec::new(), Vec::new());
    for size in 1..=17 {
        earlier.push(log.checkpoint());
        files.push(log.checkpoint());
        for seq in 0..size {
            files.extend([log.inclusion(seq).to_string(), log.lines[seq as usize].clone()]);
            files.extend([log.consistency(seq + 1).to_string(), earlier[seq as usize].clone()]);
        }
        log.event("a", "tool.executed");
    }
    let Some(output) = ask_go(&files) else { return };
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let said = String::from_utf8(output.stdout).unwrap();
    let counts =
        ["checkpoint ok", "inclusion ok", "consistency ok"].map(|ok| said.matches(ok).count());
    assert_eq!(counts, [17, 153, 153]);

    let refusal = ask_go(&[log.inclusion(3).to_string(), log.lines[4].clone()]).unwrap();
    assert!(String::from_utf8_lossy(&refusal.stderr).starts_with("refused: inclusion"));
}
