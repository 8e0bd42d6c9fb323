//! Signed notes, checkpoints, verifier keys and proof files.
#![no_main]

use std::fmt::Display;
use std::str::FromStr;
use std::sync::LazyLock;

use sealtrail_proof::{
    Checkpoint, ConsistencyProof, InclusionProof, Note, SigningKey, Trust, Verdict, VerifierKey,
};

static KEY: LazyLock<SigningKey> =
    LazyLock::new(|| SigningKey::from_seed("fuzz", &[7; 32]).unwrap());

fn reprinted<T: FromStr + Display>(text: &str) -> Option<T> {
    let value: T = text.parse().ok()?;
    let printed = value.to_string();
    assert_eq!(printed.parse::<T>().ok().map(|again| again.to_string()), Some(printed));
    Some(value)
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let trust = Trust::new([KEY.verifier().clone()]);
    reprinted::<VerifierKey>(text);
    reprinted::<ConsistencyProof>(text);
    if let Some(proof) = reprinted::<InclusionProof>(text) {
        assert_ne!(proof.check(text.as_bytes(), &trust).verdict, Verdict::Verified);
    }
    if let Ok(note) = Note::parse(text) {
        assert!(
            note.verify([KEY.verifier()]).is_err() && note.cosigned_at(KEY.verifier()).is_err()
        );
    }
    if let Ok(checkpoint) = Checkpoint::read_unverified(text) {
        assert_eq!(Checkpoint::read_unverified(&checkpoint.sign(&KEY)).unwrap(), checkpoint);
    }
});
