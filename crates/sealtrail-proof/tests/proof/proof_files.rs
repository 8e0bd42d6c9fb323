//! Inclusion and consistency proofs as text.

use sealtrail_proof::*;
use serde_json::json;

use crate::forge::{Forge, assert_problem, key, trusted};

#[test]
fn a_proof_holds_for_its_own_record_only() {
    let log = Forge::two_runs();
    let proof: InclusionProof = log.inclusion(3).to_string().parse().unwrap();
    let line = &log.lines[3];
    assert_eq!(proof.check(line.as_bytes(), &trusted()).verdict, Verdict::Verified);
    assert_eq!(proof.check(line.as_bytes(), &Trust::default()).verdict, Verdict::Untrusted);
    let problems = |line: &str| proof.check(line.as_bytes(), &trusted()).problems;
    assert_problem(&problems(&log.lines[4]), "record 4 was given");
    assert_problem(
        &problems(&log.lines[4].replace("\"seq\":4", "\"seq\":3")),
        "not in the signed log",
    );
    assert_problem(&problems(&line.replace("Zürich", "Bern")), "does not match its digest");
}

#[test]
fn any_changed_byte_of_a_proof_fails() {
    let log = Forge::two_runs();
    let text = log.inclusion(3).to_string().into_bytes();
    for at in 0..text.len() {
        let mut changed = text.clone();
        changed[at] ^= 1;
        if let Ok(proof) = String::from_utf8_lossy(&changed).parse::<InclusionProof>() {
            assert_eq!(
                proof.check(log.lines[3].as_bytes(), &trusted()).verdict,
                Verdict::Failed,
                "{at}"
            );
        }
    }
}

#[test]
fn the_first_key_verifies_a_proof_made_after_a_rotation() {
    let mut log = Forge::two_runs();
    let rotation = log.rotate(key(2));
    let verdict =
        |proof: &InclusionProof, trust| proof.check(log.lines[3].as_bytes(), &trust).verdict;
    let mut proof = log.inclusion(3);
    assert_eq!(verdict(&proof, trusted()), Verdict::Failed);
    assert_eq!(verdict(&proof, trusted().with_rotation(rotation)), Verdict::Verified);
    proof.extra = Some([&*log.lines[0], &log.lines[8]].concat().into());
    assert_eq!(verdict(&proof.to_string().parse().unwrap(), trusted()), Verdict::Verified);
}

#[test]
fn a_rotation_past_the_checkpoint_lends_no_trust() {
    let forged = Forge::created(key(9), json!({})).with_two_runs();
    let mut later = forged.clone();
    later.rotate(key(1));
    let extra = Some([&*later.lines[0], &later.lines[8]].concat().into());
    let report = InclusionProof { extra, ..forged.inclusion(3) }
        .check(forged.lines[3].as_bytes(), &trusted());
    assert_problem(&report.problems, "no trusted key vouches");
}

#[test]
fn a_consistency_proof_holds_for_the_real_past_only() {
    let old = Checkpoint::read_unverified(&Forge::two_runs().checkpoint()).unwrap();
    let check = |log: Forge| {
        let proof: ConsistencyProof = log.consistency(old.size).to_string().parse().unwrap();
        proof.check(&old, &trusted())
    };
    assert_eq!(check(Forge::two_runs().with_two_runs()).verdict, Verdict::Verified);
    let mut rewritten = Forge::new();
    rewritten.event("c", "run.started");
    assert_problem(&check(rewritten.with_two_runs()).problems, "does not extend");
}
