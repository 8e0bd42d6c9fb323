//! Other systems' hashes and signatures. The fixtures were hashed by Python, not by this crate.

use sealtrail_formats::Keys;

use crate::check;

pub(crate) const DAY_1: &str = include_str!("../fixtures/ari-day-1.jsonl");
const DAY_2: &str = include_str!("../fixtures/ari-day-2.jsonl");
pub(crate) const KERNEL: &str = include_str!("../fixtures/ari-kernel.jsonl");
const CHECKPOINTS: &str = include_str!("../fixtures/ari-checkpoints.jsonl");
pub(crate) const FIRST_RELEASE: &str = include_str!("../fixtures/ari-first-release.jsonl");
pub(crate) const TRAIL: &str = include_str!("../fixtures/koas-trail.json");
pub(crate) const VERIDEX: &str = include_str!("../fixtures/veridex-chain.jsonl");

fn lines(text: &str, which: &[usize]) -> String {
    let all: Vec<_> = text.split_inclusive('\n').collect();
    which.iter().map(|&index| all[index]).collect()
}

pub(crate) fn hmac_key(secret: &[u8]) -> Keys {
    let mut keys = Keys::default();
    keys.hmac.push(secret.to_vec());
    keys
}

pub(crate) fn problems(files: &[&str]) -> Vec<String> {
    check(files, &Keys::default()).0
}

#[track_caller]
fn assert_one_problem(files: &[&str], place: &str, words: &str) {
    let problems = problems(files);
    assert!(
        matches!(&problems[..], [only] if only.starts_with(place) && only.contains(words)),
        "{problems:?}"
    );
}

#[test]
fn intact_chains_hold_but_are_not_signed() {
    for file in [DAY_1, KERNEL, FIRST_RELEASE, TRAIL, VERIDEX] {
        let (problems, judgement) = check(&[file], &Keys::default());
        assert_eq!((problems, judgement.signed), (vec![], 0));
        assert!(judgement.caveats[0].contains("no key"));
    }
}

#[test]
fn any_changed_byte_of_a_chained_event_shows() {
    let first_runs = lines(VERIDEX, &[0, 1]).len();
    let entries = TRAIL.find("\"entries").unwrap();
    let ranges = [
        (DAY_1, 0..DAY_1.len()),
        (KERNEL, 0..KERNEL.len()),
        (FIRST_RELEASE, 0..FIRST_RELEASE.len()),
        (TRAIL, entries..TRAIL.len()),
        (VERIDEX, 0..first_runs),
    ];
    for (file, range) in ranges {
        for at in range {
            let mut bytes = file.as_bytes().to_vec();
            bytes[at] ^= 1;
            assert!(
                !check(&[&bytes], &Keys::default()).0.is_empty(),
                "{}",
                String::from_utf8_lossy(&bytes)
            );
        }
    }
}

#[test]
fn one_edit_is_one_problem_at_its_line() {
    assert_one_problem(
        &[&DAY_1.replacen("08:00:01", "08:00:09", 1)],
        "0:2:",
        "does not match its hash",
    );
    assert_one_problem(&[&lines(DAY_1, &[0, 2])], "0:2:", "does not follow");
    assert_one_problem(&[&lines(DAY_1, &[1, 2])], "0:1:", "not here");
    assert_one_problem(&[&lines(DAY_1, &[0, 1, 0])], "0:3:", "does not follow");
    assert_one_problem(
        &[&format!("{DAY_1}{}", crate::mapping::FAILED_CALLS[0])],
        "0:4:",
        "has no hash",
    );
    assert_one_problem(&[&TRAIL.replace("false", "true")], "0:1:", "entry 2");
}

#[test]
fn a_chain_spans_daily_files_in_any_order() {
    // The second day also has a lone surrogate and a NaN, which were hashed as written.
    assert_eq!(problems(&[DAY_2, DAY_1]), [""; 0]);
    assert_eq!(problems(&[&format!("{DAY_1}{DAY_2}")]), [""; 0]);
    assert_one_problem(&[&lines(DAY_1, &[0, 1]), DAY_2], "1:1:", "not here");
}

#[test]
fn the_kernels_files_are_one_log_that_checkpoints_vouch_for() {
    let (array, overlapping, rest) =
        (lines(KERNEL, &[0, 1]), lines(KERNEL, &[1, 2, 3]), lines(KERNEL, &[2, 3]));
    for files in [
        [&*rest, &array, CHECKPOINTS],
        [CHECKPOINTS, &array, &overlapping],
        [&array, KERNEL, CHECKPOINTS],
    ] {
        let (problems, judgement) = check(&files, &hmac_key(b"fixture"));
        assert_eq!((problems, judgement.signed), (vec![], judgement.events));
    }
    assert_eq!(check(&[KERNEL, &lines(CHECKPOINTS, &[0])], &hmac_key(b"fixture")).1.signed, 2);
    assert_eq!(check(&[KERNEL, CHECKPOINTS], &Keys::default()).1.signed, 0);
    assert_eq!(check(&[KERNEL, CHECKPOINTS], &hmac_key(b"another")).0.len(), 2);
    assert_eq!(problems(&[&rest]), [""; 0]);
    assert_one_problem(&[&array, &lines(KERNEL, &[3])], "1:1:", "none of the files");
    assert_one_problem(&[&lines(KERNEL, &[0, 1, 2]), CHECKPOINTS], "1:2:", "cut off");
}
