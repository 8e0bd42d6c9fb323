//! The check of a bundle, also against a signer who lies.

use sealtrail_proof::*;
use serde_json::{Value, json};

use crate::forge::{Forge, assert_problem, key, trusted};

const SECRET: &[u8] = b"sixteen bytes or more";

/// Run `a` of a log that starts as [`Forge::two_runs`], with every system record as support.
fn run_a(log: &Forge) -> BundleContent {
    let system = (0..log.size()).filter(|seq| log.header(*seq).class == Class::System);
    BundleContent {
        manifest: Manifest {
            created: "2026-01-26T15:00:00.000Z".into(),
            runs: vec![RunClaim { id: "a".into(), last: 7 }],
            proposals: vec![3],
            policy_verdicts: vec![4],
            approvals: vec![6],
            ..Manifest::default()
        },
        checkpoint: log.checkpoint(),
        records: [1, 3, 4, 6, 7].map(|seq| log.proven(seq)).into(),
        support: system.map(|seq| log.proven(seq)).collect(),
    }
}

fn signed_with(
    content: BundleContent,
    alg: Algorithm,
    key_id: String,
    sign: impl Fn(&[u8]) -> String,
) -> String {
    let sign = |message: &[u8]| Ok(BundleSignature { alg, key_id, value: sign(message) });
    content.sign::<serde_json::Error>(sign).unwrap().to_json()
}

fn signed(content: BundleContent, key: &SigningKey) -> String {
    signed_with(content, Algorithm::Ed25519, key.verifier().to_string(), |text| {
        hex::encode(key.sign(text))
    })
}

fn check(json: &str, trust: &Trust) -> BundleReport {
    match Bundle::parse(json.as_bytes()) {
        Ok(bundle) => bundle.check(trust).unwrap(),
        Err(error) => {
            BundleReport::unreadable(Problem::new(ProblemKind::Unreadable, error.to_string()))
        }
    }
}

/// Checks run `a` after the holder of the real key has edited and signed it.
fn resigned(log: &Forge, edit: impl FnOnce(&mut BundleContent)) -> BundleReport {
    let mut content = run_a(log);
    edit(&mut content);
    check(&signed(content, &log.key), &trusted())
}

fn withhold(record: &mut ProvenRecord) {
    let mut header = Vec::new();
    Record::parse(record.line.as_bytes()).unwrap().header.write_alone(&mut header);
    record.line = String::from_utf8(header).unwrap();
}

fn leaves(value: &Value, path: &str, found: &mut Vec<String>) {
    match value {
        Value::Object(members) => {
            members.iter().for_each(|(key, it)| leaves(it, &format!("{path}/{key}"), found))
        }
        Value::Array(items) if !items.is_empty() => {
            items
                .iter()
                .enumerate()
                .for_each(|(at, it)| leaves(it, &format!("{path}/{at}"), found));
        }
        _ => found.push(path.to_owned()),
    }
}

#[test]
fn a_whole_run_verifies_only_with_a_trusted_key() {
    let json = signed(run_a(&Forge::two_runs()), &key(1));
    let report = check(&json, &trusted());
    assert_eq!((report.verdict, report.records, report.events), (Verdict::Verified, 5, 5));
    let run = &report.runs[0];
    assert_eq!((run.first, run.last, run.records, run.completed), (1, 7, 5, Some(7)));
    assert_eq!(check(&json, &Trust::default()).verdict, Verdict::Untrusted);
}

#[test]
fn any_changed_value_fails_with_or_without_a_key() {
    let bundle: Value = serde_json::from_str(&signed(run_a(&Forge::two_runs()), &key(1))).unwrap();
    let mut paths = Vec::new();
    leaves(&bundle, "", &mut paths);
    assert!(paths.len() > 30);
    let mut random = fastrand::Rng::with_seed(2);
    for path in paths.iter().cycle().take(paths.len() * 4) {
        let mut changed = bundle.clone();
        let value = changed.pointer_mut(path).unwrap();
        *value = match &*value {
            Value::String(text) => {
                let mut bytes = text.clone().into_bytes();
                bytes[random.usize(..text.len())] ^= 1;
                String::from_utf8_lossy(&bytes).into()
            }
            Value::Number(number) => (number.as_u64().unwrap() ^ 1).into(),
            _ => json!([1]),
        };
        for trust in [trusted(), Trust::default()] {
            assert_eq!(check(&changed.to_string(), &trust).verdict, Verdict::Failed, "{path}");
        }
    }
}

#[test]
fn a_number_may_be_saved_again_in_another_spelling() {
    let json = signed(run_a(&Forge::two_runs()), &key(1));
    let verdict = |last| {
        check(&json.replace("\"last\": 7", &format!("\"last\": {last}")), &trusted()).verdict
    };
    assert_eq!(
        ["7.0", "0.7e1", "7.5"].map(verdict),
        [Verdict::Verified, Verdict::Verified, Verdict::Failed]
    );
}

#[test]
fn unknown_and_repeated_keys_are_refused() {
    let json = signed(run_a(&Forge::two_runs()), &key(1));
    for (before, added) in [
        ("\"format\"", "\"records\":[],"),
        ("\"alg\"", "\"note\":1,"),
        ("\"line\"", "\"line\":\"\","),
    ] {
        let changed = json.replacen(before, &format!("{added}{before}"), 1);
        assert_eq!(check(&changed, &trusted()).verdict, Verdict::Failed, "{added}");
    }
}

#[test]
fn a_dropped_record_fails_although_the_real_key_signed_again() {
    for (index, seq) in [(0, 1), (2, 4), (4, 7)] {
        let report = resigned(&Forge::two_runs(), |content| {
            content.records.remove(index);
            content.manifest.policy_verdicts.retain(|listed| *listed != seq);
        });
        assert_problem(&report.problems, &format!("its record {seq} is missing"));
    }
}

#[test]
fn a_run_cut_at_its_end_is_shown_without_its_completion() {
    let report = resigned(&Forge::two_runs(), |content| {
        content.records.pop();
        content.manifest.runs[0].last = 6;
    });
    assert_eq!((report.verdict, report.runs[0].completed), (Verdict::Verified, None));
}

#[test]
fn a_record_of_another_run_or_log_fails_although_the_real_key_signed_again() {
    let log = Forge::two_runs();
    let other = Forge::created(key(9), json!({})).with_two_runs();
    let fails = |words, edit: &dyn Fn(&mut BundleContent)| {
        assert_problem(&resigned(&log, edit).problems, words)
    };
    fails("has a hole", &|content| content.records[2] = log.proven(5));
    fails("no part of a run", &|content| content.records.insert(1, log.proven(2)));
    fails("not in the signed log", &|content| content.records[2] = other.proven(4));
    fails("not in the signed log", &|content| content.records[2].proof = log.proven(5).proof);
    fails("does not belong to run", &|content| content.manifest.runs[0].id = "b".into());
    fails("repeated", &|content| content.records.push(log.proven(7)));
    fails("`approvals`", &|content| content.manifest.approvals.clear());
    fails("record 0", &|content| content.support.clear());
    fails("not a whole system record", &|content| content.support.push(log.proven(2)));
    fails("holds no records", &|content| (content.records, content.manifest) = Default::default());
}

#[test]
fn a_forgery_signed_with_another_key_is_never_verified() {
    let forged_log = Forge::created(key(9), json!({})).with_two_runs();
    for content in [run_a(&forged_log), run_a(&Forge::two_runs())] {
        let json = signed(content, &key(9));
        assert_eq!(check(&json, &trusted()).verdict, Verdict::Failed);
        assert_eq!(check(&json, &Trust::default()).verdict, Verdict::Untrusted);
    }
}

#[test]
fn an_outside_signer_and_the_log_must_both_be_trusted() {
    let signer = SigningKey::from_seed("kms", &[4; 32]).unwrap();
    let json = signed(run_a(&Forge::two_runs()), &signer);
    let verdict = |trust: Trust| check(&json, &trust.with_key(signer.verifier().clone())).verdict;
    assert_eq!(
        (verdict(trusted()), verdict(Trust::default())),
        (Verdict::Verified, Verdict::Failed)
    );
}

#[test]
fn an_hmac_needs_its_secret_and_vouches_for_no_checkpoint() {
    let secret = HmacKey::new(SECRET).unwrap();
    let mac = |text: &[u8]| hex::encode(secret.sign(text));
    let json = signed_with(run_a(&Forge::two_runs()), Algorithm::HmacSha256, secret.id(), mac);
    let verdict = |trust| check(&json, &trust).verdict;
    assert_eq!(verdict(trusted().with_hmac_key(secret.clone())), Verdict::Verified);
    assert_eq!(verdict(trusted()), Verdict::Untrusted);
    assert_eq!(verdict(Trust::default().with_hmac_key(secret.clone())), Verdict::Untrusted);
    assert_eq!(verdict(trusted().with_hmac_key(HmacKey::new(&[0; 16]).unwrap())), Verdict::Failed);
    let wrong =
        signed_with(run_a(&Forge::two_runs()), Algorithm::HmacSha256, secret.id(), |_| mac(b""));
    assert_problem(&check(&wrong, &trusted().with_hmac_key(secret)).problems, "does not match");
    assert!(HmacKey::new(&SECRET[..15]).is_none());
}

#[test]
fn a_changed_alg_fails() {
    let json = signed(run_a(&Forge::two_runs()), &key(1));
    for alg in ["hmac-sha256", "none", "Ed25519"] {
        assert_eq!(check(&json.replace("ed25519", alg), &trusted()).verdict, Verdict::Failed);
    }
    let public = HmacKey::new(key(1).verifier().public_key()).unwrap();
    let (content, key_id) = (run_a(&Forge::two_runs()), key(1).verifier().to_string());
    let confused =
        signed_with(content, Algorithm::HmacSha256, key_id, |text| hex::encode(public.sign(text)));
    assert_eq!(check(&confused, &trusted()).verdict, Verdict::Failed);
}

#[test]
fn what_is_withheld_must_be_declared() {
    let log = Forge::two_runs();
    assert_problem(
        &resigned(&log, |content| withhold(&mut content.records[0])).problems,
        "`withheld`",
    );
    let report = resigned(&log, |content| {
        withhold(&mut content.records[0]);
        content.manifest.withheld = vec![1];
    });
    assert_eq!((report.verdict, report.events, report.withheld), (Verdict::Verified, 4, vec![1]));
}

#[test]
fn a_removal_counts_as_such_only_with_a_notice_that_covers_it() {
    let mut log = Forge::two_runs();
    log.erase(1);
    let report = resigned(&log, |_| {});
    assert_eq!(report.verdict, Verdict::Verified);
    assert_eq!(
        report.removed.iter().map(|it| (it.seq, it.notice, it.erased)).collect::<Vec<_>>(),
        [(1, 8, true)]
    );

    let report = resigned(&log, |content| {
        content.support.pop();
        content.manifest.withheld = vec![1];
    });
    assert_eq!(
        (report.verdict, report.removed.len(), report.withheld),
        (Verdict::Verified, 0, vec![1])
    );

    log.mark_removed(7, 8);
    assert_problem(&resigned(&log, |_| {}).problems, "did not order that");
}

#[test]
fn after_a_rotation_the_first_key_verifies_but_no_longer_signs() {
    let mut log = Forge::two_runs();
    let (mut stolen, old_bundle) = (log.clone(), signed(run_a(&log), &key(1)));
    let informed = trusted().with_rotation(log.rotate(key(2)));
    assert_eq!(resigned(&log, |_| {}).verdict, Verdict::Verified);
    assert_eq!(check(&old_bundle, &informed).verdict, Verdict::Verified);
    assert_problem(
        &check(&signed(run_a(&log), &key(1)), &trusted()).problems,
        "the log's key at that point",
    );
    assert_problem(
        &resigned(&log, |content| content.support.truncate(1)).problems,
        "the checkpoint does not hold",
    );

    stolen.event("b", "tool.executed");
    assert_problem(&check(&signed(run_a(&stolen), &key(1)), &informed).problems, "retired");
}
