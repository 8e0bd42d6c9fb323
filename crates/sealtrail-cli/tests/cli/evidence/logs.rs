use std::fs;

use sealtrail::Event;
use serde_json::json;

use super::{PRIVATE_WORD, owner};
use crate::sandbox::Sandbox;

#[test]
fn a_log_has_three_verdicts() {
    let owner = owner();
    owner.line("verify --deep").ok().says("verified");
    owner.as_stranger("verify log").exits(3).says("untrusted");
    owner
        .as_stranger("verify log --key log.key")
        .ok()
        .says("an older copy of the log verifies too");
    owner
        .run(&["verify", "--key", super::owner().text_of("log.key").trim()])
        .exits(1)
        .says("no trusted key");
}

#[test]
fn a_problem_has_its_seq_file_and_line() {
    let owner = owner();
    let segment = &owner.segments()[0];
    let text = owner.text_of(segment);
    let seq = text.lines().position(|line| line.contains(PRIVATE_WORD)).unwrap();
    fs::write(segment, text.replace(PRIVATE_WORD, "Lobster")).unwrap();

    let report = owner.line("verify --json").exits(1).json();
    let [problem] = &report["problems"].as_array().unwrap()[..] else { panic!("{report}") };
    assert_eq!(
        (&report["verdict"], &problem["seq"], &problem["line"]),
        (&json!("failed"), &json!(seq), &json!(seq + 1))
    );
    assert!(
        problem["file"].as_str().unwrap().ends_with(segment.file_name().unwrap().to_str().unwrap())
    );
    owner.line("verify").exits(1).says(&format!(":{}: record {seq} was changed", seq + 1));
}

#[test]
fn a_failure_keeps_its_exit_code_when_nobody_reads_the_output() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert_eq!(
        Sandbox::new().command(&["verify"]).stdout(writer).status().unwrap().code(),
        Some(1)
    );
}

#[test]
fn no_log_is_never_verified_and_no_read_creates_one() {
    let empty = Sandbox::new();
    empty.line("verify").exits(1).says("there is no log");
    for command in ["checkpoint", "key show", "key rotate", "prove 0", "bundle -o b.json"] {
        empty.line(command).exits(2).says("there is no log");
    }
    empty.line("verify absent.json").exits(2).says("cannot read absent.json");
    assert_eq!(fs::read_dir(empty.path()).unwrap().count(), 0);
    fs::create_dir(empty.path().join("folder")).unwrap();
    empty.line("verify folder").exits(1);
}

#[test]
fn an_older_copy_passes_only_as_a_backup() {
    let owner = owner();
    sealtrail_testkit::copy_folder(&owner.log(), &owner.path().join("copy")).unwrap();
    owner.open().record(Event::tool_call("later")).unwrap();
    owner.line("verify copy").exits(1).says("older copy");
    owner.line("verify copy --backup").ok();
}

#[test]
fn a_checkpoint_kept_elsewhere_catches_the_key_holder() {
    let owner = owner();
    let insider = owner.stolen();
    owner.open().record(Event::tool_call("delete")).unwrap();
    let kept = owner.line("checkpoint").ok().stdout;
    insider.open().record_all(vec![Event::tool_call("read"), Event::tool_call("list")]).unwrap();
    owner.open().record(Event::tool_call("later")).unwrap();

    // As it comes back from a mail program.
    owner.write("kept", format!("\u{feff}\r\n{}", kept.trim_end().replace('\n', " \r\n")));
    owner.line("verify --checkpoint kept").ok();
    owner.line("verify --checkpoint log.key").exits(2).says("is not a checkpoint");
    insider.write("kept", &kept);
    insider.line("verify").ok();
    insider.line("verify --checkpoint kept").exits(1).says("history was rewritten");
    insider.line("prove --extends kept").exits(1).says("not in this log's past");
}

#[test]
fn a_flag_that_would_check_nothing_is_refused() {
    let owner = owner();
    owner.line("bundle --run r-1 -o b.json").ok();
    owner.write("kept", owner.line("checkpoint").stdout);
    for flags in
        ["b.json --checkpoint kept", "b.json --deep", "b.json --record kept", "--html x.html"]
    {
        owner.line(&format!("verify {flags}")).exits(2).says("appl");
    }
    owner
        .run(&["verify", owner.segments()[0].to_str().unwrap()])
        .exits(2)
        .says("give the log's folder");
}

#[test]
fn a_bad_key_is_refused_and_never_repeated() {
    let owner = owner();
    let ran = owner.line("verify --key PRIVATE+KEY+hunter2").exits(2).says("private key");
    assert!(!ran.stderr.contains("hunter2"));
    owner.line("verify --key absent.key").exits(2).says("names no file");
}

#[test]
fn the_format_1_sample_verifies() {
    let Some(sample) = sealtrail_testkit::data("format-1") else { return };
    let mut verify =
        Sandbox::new().command(&["verify", "log", "--key", "verifier-key.txt", "--json"]);
    let report = crate::sandbox::Ran::of(verify.current_dir(sample), b"").ok().json();
    assert_eq!((&report["records"], &report["removed"]), (&json!(7), &json!(1)));
}
