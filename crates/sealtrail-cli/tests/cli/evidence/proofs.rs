use sealtrail::Event;

use super::owner;
use crate::sandbox::Ran;

#[test]
fn a_proof_verifies_against_its_record_and_no_other() {
    let owner = owner();
    owner.line("prove 5 -o p --record 5.jsonl").ok();
    owner.line("prove 6 --record 6.jsonl").ok().says("c2sp.org/tlog-proof@v1\nindex 6\n");
    owner.as_stranger("verify p --record 5.jsonl --key log.key").ok().says("held record 5");
    owner.as_stranger("verify p --record 5.jsonl").exits(3);
    owner
        .as_stranger("verify p --record 6.jsonl --key log.key")
        .exits(1)
        .says("record 6 was given");
    owner.as_stranger("verify p --key log.key").exits(2).says("--record");
    owner.line("verify p").ok();

    owner.write("all.jsonl", owner.line("query").stdout.replace('\n', "\r\n"));
    owner.write("p", owner.text_of("p").replace('\n', "\r\n"));
    owner.as_stranger("verify p --record all.jsonl --key log.key").ok();
    owner.write("p", owner.text_of("p").replace("index 5", "index five"));
    owner.as_stranger("verify p --record 5.jsonl --key log.key").exits(1);
    owner.line("prove 999").exits(2).says("no record 999");
}

#[test]
fn someone_with_only_a_checkpoint_is_shown_that_the_log_extends_it() {
    let owner = owner();
    owner.write("old", owner.line("checkpoint").stdout);
    owner.open().record(Event::tool_call("later")).unwrap();
    owner.line("prove --extends old -o since").ok();
    owner
        .as_stranger("verify since --checkpoint old --key log.key")
        .ok()
        .says("extends the checkpoint");
    owner.as_stranger("verify old --key log.key").ok();
    owner.write("foreign", super::owner().line("checkpoint").stdout);
    owner.as_stranger("verify since --checkpoint foreign --key log.key").exits(1);
    owner.as_stranger("verify foreign --key log.key").exits(1);
}

#[test]
fn go_accepts_what_the_commands_write() {
    let Some(mut go) = sealtrail_testkit::go() else { return };
    let owner = owner();
    owner.write("old", owner.line("checkpoint").stdout);
    owner
        .open()
        .record_all((0..300).map(|_| Event::tool_call("later")).collect::<Vec<_>>())
        .unwrap();
    owner.line("prove 70 -o inclusion --record record").ok();
    owner.line("prove --extends old -o consistency").ok();

    go.current_dir(sealtrail_testkit::workspace_root().join("crates/sealtrail-proof/tests/sumdb"));
    go.args(["run", ".", owner.text_of("log.key").trim()]);
    go.args(
        ["log/checkpoint", "inclusion", "record", "consistency", "old"]
            .map(|name| owner.path().join(name)),
    );
    assert_eq!(Ran::of(&mut go, b"").ok().stdout, "checkpoint ok\ninclusion ok\nconsistency ok\n");
}
