use sealtrail::Event;
use sealtrail::evidence::SigningKey;
use sealtrail::proof::Note;

use super::owner;

#[test]
fn an_hmac_bundle_needs_both_the_secret_and_the_logs_key() {
    let owner = owner();
    owner.write("secret", "correct horse battery staple\n");
    owner.write("same", "\u{feff}correct horse battery staple\r\n");
    owner.write("wrong", "correct horse battery stable\n");
    owner.write("short", "horse\n");
    owner.line("bundle --run r-1 --hmac-key-file secret -o b.json").ok();
    assert_eq!(owner.json_of("b.json")["signature"]["alg"], "hmac-sha256");

    owner
        .as_stranger("verify b.json --key log.key --hmac-key-file same")
        .ok()
        .says("anyone who has the secret");
    owner.as_stranger("verify b.json --key log.key").exits(3).says("--hmac-key-file");
    owner.as_stranger("verify b.json --hmac-key-file secret").exits(3);
    for wrong in ["wrong", "short"] {
        owner.as_stranger(&format!("verify b.json --key log.key --hmac-key-file {wrong}")).exits(1);
    }
    owner
        .line("bundle --run r-1 --hmac-key-file short -o b.json")
        .exits(2)
        .says("shorter than 16 bytes");
}

#[test]
#[cfg(unix)]
fn a_signer_that_fails_lies_or_hangs_leaves_no_bundle() {
    let owner = owner();
    let key = SigningKey::from_seed("kms", &[4; 32]).unwrap();
    for (command, words) in [
        (r#"["false"]"#, "it failed"),
        (r#"["cat"]"#, "did not print an Ed25519 signature"),
        (r#"["./absent"]"#, "absent"),
        ("[\"sleep\", \"600\"]\ntimeout = \"1s\"", "no answer within"),
        ("[]", "must name a program"),
    ] {
        owner.configure(&format!(
            "[evidence.signer]\nkey = \"{}\"\ncommand = {command}",
            key.verifier()
        ));
        owner.line("bundle --run r-1 -o b.json").exits(2).says(words);
        assert!(!owner.path().join("b.json").exists());
    }
}

#[test]
fn a_bundle_carries_the_cosigned_checkpoint_while_that_covers_it() {
    let owner = owner();
    let (log, witness) =
        (owner.open(), SigningKey::from_seed("witness.example", &[3; 32]).unwrap());
    owner.write("witness.key", witness.verifier().for_cosigning().to_string());
    let note = log.checkpoint().unwrap();
    log.keep_cosigned(
        &(note.clone() + &Note::parse(&note).unwrap().cosign(&witness, 1_700_000_000)),
    )
    .unwrap();
    let verify = "verify b.json --key log.key --witness witness.key";

    log.record(Event::tool_call("later").run("other")).unwrap();
    owner.line("bundle --run r-1 -o b.json").ok();
    owner
        .as_stranger(verify)
        .ok()
        .says("witness.example cosigned the checkpoint at 2023-11-14T22:13:20");
    owner.line("verify --witness witness.key").ok().says("cosigned");

    owner.line("bundle --run other -o b.json").ok();
    owner.as_stranger(verify).exits(1).says("has not cosigned");
}
