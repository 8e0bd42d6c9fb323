//! Bundles, signers and provenance, through the library.

use std::fs;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use sealtrail::evidence::*;
use sealtrail::lifecycle::MaintainOptions;
use sealtrail::{Config, Event, Filter, Log, Timestamp, Verdict};

use crate::scratch::Scratch;

fn checked(log: &Log, run: &str) -> BundleReport {
    let json = log.bundle(&Filter::new().run(run), &BundleOptions::new()).unwrap().to_json();
    let first_key = log.verifier_keys().unwrap().remove(0);
    let report = verify_bundle(json.as_bytes(), &Trust::new([first_key])).unwrap();
    assert_eq!((report.verdict, &report.problems), (Verdict::Verified, &Vec::new()));
    report
}

struct Remote {
    claims: SigningKey,
    uses: Option<SigningKey>,
}

impl Signer for Remote {
    fn algorithm(&self) -> Algorithm {
        Algorithm::Ed25519
    }

    fn key_id(&self) -> String {
        self.claims.verifier().to_string()
    }

    fn sign(&self, message: &[u8]) -> Result<Vec<u8>, SignError> {
        Ok(self.uses.as_ref().ok_or("the service is down")?.sign(message).into())
    }
}

#[test]
fn a_run_is_whole_across_segments_and_without_the_index() {
    let scratch = Scratch::new();
    let log = scratch.log_with("[storage]\nsegment_bytes = 100000");
    for batch in 0..3 {
        let events =
            (0..700).map(|at| Event::tool_call(format!("t{batch}")).run(format!("r-{}", at % 35)));
        log.record_all(events.collect::<Vec<_>>()).unwrap();
    }
    assert!(scratch.segments().len() > 1);
    assert_eq!(checked(&log, "r-7").runs[0].records, 60);
    fs::remove_dir_all(scratch.folder().join("index")).unwrap();
    assert_eq!(checked(&scratch.log(), "r-7").runs[0].records, 60);
}

#[test]
fn a_run_that_has_expired_is_still_whole_and_says_so() {
    let scratch = Scratch::new();
    let long_ago = Timestamp::now().checked_sub(Duration::from_secs(400 * 86_400)).unwrap();
    let past = scratch.options().clock(move || long_ago).open(scratch.folder()).unwrap();
    past.record_all(vec![Event::run_started("old"), Event::tool_call("refund").run("old")])
        .unwrap();
    let config = Config::from_toml("[retention]\naudit = \"30d\"").unwrap();
    let log = scratch.options().config(config).open(scratch.folder()).unwrap();
    log.record(Event::run_started("new")).unwrap();
    log.maintain(&MaintainOptions::new()).unwrap();

    let report = checked(&log, "old");
    assert_eq!((report.records, report.events), (2, 0));
    assert_eq!(
        report.removed.iter().map(|removal| removal.erased).collect::<Vec<_>>(),
        [false, false]
    );
    assert!(
        Report::from(report)
            .limits
            .iter()
            .any(|limit| limit.contains("none of its events is disclosed"))
    );
}

#[test]
fn an_event_whose_erasure_is_pending_is_not_disclosed() {
    let scratch = Scratch::new();
    let log = scratch.log();
    let seq = log.record(Event::tool_call("Axolotl").run("r")).unwrap().seq.unwrap();
    let whole = log.entry(seq).unwrap().unwrap();
    log.plan_erasure(&Filter::new().run("r")).unwrap().commit("ops", "asked").unwrap();
    // As after a crash between the notice and the rewrite.
    let segment = &scratch.segments()[0];
    let text = fs::read_to_string(segment).unwrap();
    fs::write(segment, text.replace(text.lines().nth(seq as usize).unwrap(), whole.line()))
        .unwrap();

    let log = scratch.log();
    assert_eq!(log.verify().unwrap().removal_pending, 1);
    assert_eq!(checked(&log, "r").removed.len(), 1);
    assert!(!log.prove(seq).unwrap().1.contains("Axolotl"));
}

#[test]
fn bundles_verify_while_others_write_and_rotate() {
    let scratch = Scratch::new();
    let (log, is_done) = (scratch.log(), AtomicBool::new(false));
    log.record(Event::run_started("r")).unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let writer = scratch.log();
            let written = (0..6).try_for_each(|_| {
                writer.record(Event::tool_call("t").run("r")).and(writer.rotate_key()).map(drop)
            });
            is_done.store(true, Ordering::Release);
            written.unwrap();
        });
        for _ in (0..40).take_while(|_| !is_done.load(Ordering::Acquire)) {
            checked(&log, "r");
        }
    });
    let report = checked(&log, "r");
    assert_eq!((report.records, report.rotations.len()), (7, 6));
}

#[test]
fn a_signer_of_ones_own_is_used_and_checked() {
    let scratch = Scratch::new();
    let log = scratch.log();
    log.record(Event::run_started("r")).unwrap();
    let key = |seed| SigningKey::from_seed("kms", &[seed; 32]).unwrap();
    let bundle = |uses| {
        log.bundle(
            &Filter::new().run("r"),
            &BundleOptions::new().signer(Remote { claims: key(1), uses }),
        )
    };

    let trust = Trust::new([log.verifier_key().unwrap(), key(1).verifier().clone()]);
    assert_eq!(bundle(Some(key(1))).unwrap().check(&trust).unwrap().verdict, Verdict::Verified);
    assert!(bundle(None).unwrap_err().to_string().contains("the service is down"));
    assert!(matches!(bundle(Some(key(2))), Err(EvidenceError::Signer(_))));
}

#[test]
fn what_is_no_bundle_fails_and_is_no_error() {
    for bytes in [&b""[..], b"[]", b"{}", b"\xff\xfe{", &[b'['; 100_000]] {
        assert_eq!(verify_bundle(bytes, &Trust::default()).unwrap().verdict, Verdict::Failed);
    }
}

#[test]
fn the_provenance_root_matches_koas_vectors() {
    let Some(path) = sealtrail_testkit::data("formats/koas/merkle-vectors.json") else { return };
    let vectors: serde_json::Value = serde_json::from_slice(&fs::read(path).unwrap()).unwrap();
    let cases = vectors["inputs_merkle_root"].as_array().unwrap();
    assert_eq!(cases.len(), 6);
    for case in cases {
        let inputs: Vec<ProvenanceInput> =
            serde_json::from_value(case["children"].clone()).unwrap();
        assert_eq!(inputs_merkle_root(&inputs), case["root"]);
    }
}
