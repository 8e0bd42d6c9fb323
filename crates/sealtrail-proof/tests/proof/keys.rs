//! Keys, rotations, successors and witnesses.

use sealtrail_proof::*;
use serde_json::json;

use crate::forge::{Forge, ORIGIN, assert_problem, check_log, key, trusted};

fn successor(endorser: &SigningKey) -> Forge {
    let new = SigningKey::from_seed("sealtrail/next", &[5; 32]).unwrap();
    let endorsement =
        Endorsement { origin: new.name().into(), seq: 0, key: new.verifier().clone() };
    let more = json!({"predecessor": Forge::new().checkpoint(), "endorsement": endorsement.sign(endorser)});
    Forge::created(new, more)
}

#[test]
fn a_key_is_read_in_each_form_and_a_private_one_is_refused() {
    // The public key of RFC 8410, section 10.1.
    let pem = "-----BEGIN PUBLIC KEY-----\r\nMCowBQYDK2VwAyEAGb9ECWmEzf6FQbrBZ9w7lshQhqowtrbLDFw4rXAxZuE=\r\n-----END PUBLIC KEY-----\r\n";
    let hex = "19bf44096984cdfe8541bac167dc3b96c85086aa30b6b6cb0c5c38ad703166e1";
    assert_eq!(pem.parse::<VerifierKey>().unwrap().to_string(), hex);
    assert_eq!(hex.to_uppercase().parse::<VerifierKey>(), pem.parse());
    assert_eq!(pem.replace("PUBLIC", "PRIVATE").parse::<VerifierKey>(), Err(KeyError::Private));
    let named = key(1).verifier().to_string();
    assert_eq!(format!("\u{feff}{named}\r\n").parse().as_ref(), Ok(key(1).verifier()));
    assert_eq!(format!("x{named}").parse::<VerifierKey>(), Err(KeyError::Id));
    assert_eq!("00".repeat(32).parse::<VerifierKey>(), Err(KeyError::Algorithm));
}

#[test]
fn a_key_inside_the_log_proves_nothing() {
    let forged = Forge::created(key(9), json!({}));
    assert_eq!(forged.check(Trust::default()).verdict, Verdict::Untrusted);
    assert_problem(&forged.check(trusted()).problems, "no trusted key vouches");
}

#[test]
fn a_bare_key_and_a_later_key_verify_too() {
    let mut log = Forge::two_runs();
    log.rotate(key(2));
    let bare = VerifierKey::bare(key(1).verifier().public_key()).unwrap();
    for key in [bare, key(2).verifier().clone()] {
        assert_eq!(log.check(Trust::new([key])).verdict, Verdict::Verified);
    }
}

#[test]
fn a_forger_cannot_rotate_to_or_from_the_trusted_key() {
    let mut to = Forge::created(key(9), json!({}));
    to.rotate(key(1));
    to.key = key(9);
    assert_problem(&to.check(trusted()).problems, "the key in force");

    let mut from = Forge::new();
    from.key = key(9);
    from.rotate(key(8));
    assert_problem(&from.check(trusted()).problems, "endorsement does not hold");
}

#[test]
fn a_verifier_that_saw_the_rotation_refuses_the_retired_key() {
    let before = Forge::two_runs();
    let informed = trusted().with_rotation(before.clone().rotate(key(2)));
    assert_eq!(before.check(informed.clone()).verdict, Verdict::Verified);

    let mut continued = before;
    continued.event("a", "tool.executed");
    assert_eq!(continued.check(trusted()).verdict, Verdict::Verified, "one who has not cannot");
    assert_problem(&continued.check(informed.clone()).problems, "retired");

    let renamed = SigningKey::from_seed("sealtrail/other", key(1).seed()).unwrap();
    let mut succeeded = successor(&key(1));
    succeeded.system("sealtrail.loss_accepted", json!({}));
    for log in [Forge::created(renamed, json!({})), succeeded] {
        assert_problem(&log.check(informed.clone()).problems, "no trusted key vouches");
    }
}

#[test]
fn a_successor_fails_until_the_loss_is_accepted() {
    let mut log = successor(&key(1));
    assert_problem(&log.check(trusted()).problems, "--accept-loss");
    log.system("sealtrail.loss_accepted", json!({}));
    let report = log.check(trusted());
    assert_eq!(report.verdict, Verdict::Verified);
    assert_eq!(report.predecessor.unwrap().origin, ORIGIN);
    assert_problem(&successor(&key(9)).check(trusted()).problems, "no trusted key vouches");
}

#[test]
fn a_demanded_witness_must_have_cosigned() {
    let (log, witness) = (Forge::two_runs(), SigningKey::from_seed("witness", &[3; 32]).unwrap());
    let trust = trusted().with_witness(witness.verifier().for_cosigning());
    assert_problem(&log.check(trust.clone()).problems, "has not cosigned");

    let note = log.checkpoint();
    let cosigned = note.clone() + &Note::parse(&note).unwrap().cosign(&witness, 1_700_000_000);
    assert_eq!(Note::parse(&cosigned).unwrap().cosigned_at(witness.verifier()), Ok(1_700_000_000));
    let report = check_log(&cosigned, log.lines.concat().as_bytes(), trust).unwrap();
    assert_eq!(report.verdict, Verdict::Verified);
}
