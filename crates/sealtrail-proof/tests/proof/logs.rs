//! The whole-log check.

use sealtrail_proof::*;
use serde_json::json;

use crate::forge::{Forge, assert_problem, check_log, feed, key, trusted};

/// A log with a removal and a rotation in it.
fn eventful() -> Forge {
    let mut log = Forge::two_runs();
    log.erase(3);
    log.rotate(key(2));
    log.event("b", "run.completed");
    log
}

fn problems_after(edit: impl FnOnce(&mut Vec<String>)) -> Vec<String> {
    let mut log = eventful();
    edit(&mut log.lines);
    log.check(trusted()).problems.iter().map(Problem::to_string).collect()
}

#[test]
fn the_first_key_verifies_a_log_with_a_removal_and_a_rotation() {
    let report = eventful().check(trusted());
    assert_eq!(report.problems, []);
    assert_eq!((report.verdict, report.records, report.removed), (Verdict::Verified, 11, 1));
    assert_eq!(report.rotations.len(), 1);
}

#[test]
fn any_byte_changed_dropped_or_added_fails() {
    let log = eventful();
    let (checkpoint, bytes) = (log.checkpoint(), log.lines.concat().into_bytes());
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..1500 {
        let (mut changed, at) = (bytes.clone(), random.usize(..bytes.len() - 1));
        match random.u8(..4) {
            0 => changed[at] ^= 1,
            1 => changed[at] ^= random.u8(1..),
            2 => _ = changed.remove(at),
            _ => changed.insert(at, random.choice(*b"\n 0\"}").unwrap()),
        }
        let report = check_log(&checkpoint, &changed, trusted()).unwrap();
        assert_eq!(report.verdict, Verdict::Failed, "byte {at}");
    }
}

#[test]
fn one_edit_is_one_problem_with_its_place() {
    let edited = problems_after(|lines| lines[4] = lines[4].replace("Zürich", "Zurich"));
    assert_eq!(edited, ["segment:5: record 4 was changed: its event does not match its digest"]);
    let dropped = problems_after(|lines| drop(lines.drain(4..6)));
    assert_eq!(dropped, ["segment:5: records 4 to 5 are missing before this line"]);
    let swapped = problems_after(|lines| lines.swap(4, 5));
    assert_eq!(swapped, ["segment:6: record 4 is out of order, after later records"]);
    let repeated = problems_after(|lines| lines.insert(5, lines[4].clone()));
    assert_eq!(repeated, ["segment:6: record 4 is repeated or inserted here"]);
    let cut = problems_after(|lines| lines.truncate(10));
    assert_eq!(
        cut,
        ["segment:10: record 10 is missing from the end: the checkpoint covers 11 records"]
    );
}

#[test]
fn two_holes_are_two_problems() {
    let problems = problems_after(|lines| {
        lines.remove(6);
        lines.remove(2);
    });
    assert_eq!(problems.len(), 2, "{problems:?}");
}

#[test]
fn an_edit_with_all_hashes_recomputed_fails() {
    let (mut real, mut forged) = (Forge::new(), Forge::new());
    real.event("a", "tool.executed");
    forged.event("a", "tool.proposed");
    let report =
        check_log(&real.checkpoint(), forged.lines.concat().as_bytes(), trusted()).unwrap();
    assert_problem(&report.problems, "do not hash to the signed root");
}

#[test]
fn lines_past_the_checkpoint_are_counted_and_do_not_fail() {
    let mut log = Forge::two_runs();
    let checkpoint = log.checkpoint();
    log.event("a", "tool.executed");
    let bytes = log.lines.concat() + "{\"seq\":9,\"reco";
    let report = check_log(&checkpoint, bytes.as_bytes(), trusted()).unwrap();
    assert_eq!((report.verdict, report.records, report.unsigned_lines), (Verdict::Verified, 8, 2));
}

#[test]
fn a_removal_needs_a_later_notice_that_covers_it() {
    for (seq, notice, words) in [
        (4, 8, "did not order that"),
        (4, 7, "no removal notice"),
        (4, 2, "does not come after it"),
        (4, 99, "the checkpoint does not cover"),
        (8, 10, "never removed"),
    ] {
        let mut log = eventful();
        log.mark_removed(seq, notice);
        assert_problem(&log.check(trusted()).problems, words);
    }
}

#[test]
fn a_notice_covers_only_its_classes_and_may_be_pending() {
    let mut log = Forge::two_runs();
    log.system("sealtrail.expired", json!({"ranges": [[0, 7]], "classes": ["debug"]}));
    log.system("sealtrail.expired", json!({"ranges": [[0, 2]], "classes": ["audit"]}));
    log.mark_removed(1, 9);
    let report = log.check(trusted());
    assert_eq!((report.verdict, report.removed, report.removal_pending), (Verdict::Verified, 1, 1));
    log.mark_removed(5, 8);
    assert_problem(&log.check(trusted()).problems, "did not order that");
}

#[test]
fn a_kept_checkpoint_catches_the_key_holder() {
    let kept = Forge::two_runs().checkpoint();
    let against_kept = |log: &Forge| {
        let mut checker = LogChecker::new(Some(&log.checkpoint()), trusted());
        checker.must_extend(&kept, "the kept checkpoint");
        feed(&mut checker, log.lines.concat().as_bytes());
        checker.finish().unwrap().problems
    };
    assert_eq!(against_kept(&eventful()), []);
    let mut rewritten = Forge::new();
    rewritten.event("c", "run.started");
    assert_problem(&against_kept(&rewritten), "cut short");
    assert_problem(&against_kept(&rewritten.with_two_runs()), "history was rewritten");
}

#[test]
fn a_critical_record_asks_for_an_upgrade_only_in_a_genuine_log() {
    let check = |mut log: Forge, critical: bool| {
        log.system("sealtrail.future", json!({"critical": critical}));
        check_log(&log.checkpoint(), log.lines.concat().as_bytes(), trusted())
            .map(|report| report.verdict)
    };
    assert!(check(Forge::new(), true).is_err());
    assert_eq!(check(Forge::new(), false), Ok(Verdict::Verified));
    assert_eq!(check(Forge::created(key(9), json!({})), true), Ok(Verdict::Failed));
    assert!(check(Forge::created(key(1), json!({"format": 2})), false).is_err());
}
