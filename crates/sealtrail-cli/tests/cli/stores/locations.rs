//! Text that `--log` must not take for a folder.

use std::fs;

use super::numbered;
use crate::sandbox::Sandbox;

const ADDRESSES: [&str; 2] =
    ["host=localhost password=zq", "jdbc:postgresql://localhost/audit?password=zq"];

#[test]
fn a_connection_string_is_refused_and_makes_no_folder() {
    let sandbox = Sandbox::new();
    for address in ADDRESSES {
        let ran = sandbox.feed(&["append", "--log", address], numbered(0..1));
        let ran = ran.exits(2).says("postgres://USER:PASSWORD@HOST");
        assert!(!ran.stdout.contains("zq") && !ran.stderr.contains("zq"), "{}", ran.stderr);
    }
    for entry in fs::read_dir(sandbox.path()).unwrap() {
        assert_eq!(entry.unwrap().path(), sandbox.home());
    }
}

#[test]
fn a_log_in_a_folder_of_such_a_name_is_reached_with_a_dot() {
    let sandbox = Sandbox::new();
    for address in ADDRESSES {
        // Release 0.1.0 resolved the text to this path.
        let folder = sandbox.path().join(address);
        sandbox.feed(&["append", "--log", folder.to_str().unwrap()], numbered(0..1)).ok();

        let dotted = format!("./{address}");
        sandbox.feed(&["append", "--log", &dotted], numbered(1..2)).ok();
        assert_eq!(sandbox.run(&["query", "--log", &dotted]).ok().json_lines().len(), 2);
        sandbox.run(&["verify", "--log", &dotted]).ok();
    }
}

#[test]
fn a_file_of_such_a_name_is_still_verified() {
    let sandbox = Sandbox::new();
    sandbox.feed(&["append"], numbered(0..1)).ok();
    sandbox.run(&["bundle", "--run", "r0", "-o", "user=ann.json"]).ok();
    sandbox.run(&["verify", "user=ann.json"]).ok();
}
