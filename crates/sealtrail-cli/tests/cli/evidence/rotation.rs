use sealtrail::Event;

use super::owner;

#[test]
fn the_first_key_verifies_everything_after_two_rotations() {
    let owner = owner();
    owner.line("bundle --run r-1 -o before.json").ok();
    let (second, third) =
        (owner.line("key rotate").ok().stdout, owner.line("key rotate").ok().stdout);
    owner.open().record(Event::tool_call("later").run("r-1")).unwrap();
    assert!(second != third && second != owner.text_of("log.key"));
    assert_eq!(owner.line("key show").stdout, third);
    assert_eq!(owner.line("key show --first").stdout, owner.text_of("log.key"));

    owner.line("bundle --run r-1 -o after.json").ok();
    owner.line("prove 3 -o p --record 3.jsonl").ok();
    owner.write("new.key", third);
    for evidence in ["log", "after.json", "p --record 3.jsonl"] {
        owner.line(&format!("verify {evidence}")).ok();
        owner.as_stranger(&format!("verify {evidence} --key log.key")).ok();
        owner.as_stranger(&format!("verify {evidence} --key new.key")).ok();
    }
    owner.line("verify before.json").ok();
    owner.as_stranger("verify before.json after.json --key log.key").ok();
    owner.python_verifier("after.json").map(|ran| ran.ok());
}

#[test]
fn whoever_has_seen_the_rotation_refuses_what_the_retired_key_signed_later() {
    let owner = owner();
    let thief = owner.stolen();
    owner.write("new.key", owner.line("key rotate").ok().stdout);
    owner.line("bundle --run r-1 -o real.json").ok();
    thief.open().record(Event::tool_call("forged").run("r-1")).unwrap();
    owner.write("forged.json", thief.line("bundle --run r-1 -o -").ok().stdout);
    owner.write("forged.proof", thief.line("prove 3").ok().stdout);

    // One who has not seen it cannot, as the threat model says.
    owner.as_stranger("verify forged.json --key log.key").ok();
    owner.as_stranger("verify forged.json real.json --key log.key").exits(1).says("retired");
    owner.as_stranger("verify forged.json log --key log.key").exits(1).says("retired");
    owner.as_stranger("verify forged.json --key new.key").exits(1);
    owner.line("verify forged.json").exits(1).says("retired");
    owner.line("verify forged.json --key log.key").exits(1).says("retired");
    owner.line("verify forged.proof").exits(1).says("the key in force");
}
