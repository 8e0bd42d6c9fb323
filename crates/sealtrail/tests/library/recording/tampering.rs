//! Whoever lacks the key is caught, and no later write hides what they did.

use std::fs;

use sealtrail::proof::{Frontier, Header, Record, SigningKey, event_digest};
use sealtrail::{Checkpoint, Event, Filter, Log, Verdict, VerifyOptions};
use sealtrail_testkit::copy_folder;

use super::{append_bytes, assert_verified, edit_lines, filled, ids, numbered};
use crate::scratch::Scratch;

/// Tampers with a fresh log, both while a writer has it open and while none has.
#[track_caller]
fn assert_caught(expected: &str, tamper: impl Fn(&Scratch)) {
    for is_open in [false, true] {
        let scratch = filled();
        let open = is_open
            .then(|| scratch.log())
            .inspect(|log| drop(log.record(Event::new("before")).unwrap()));
        tamper(&scratch);
        let found = scratch.log().verify().unwrap();
        assert_eq!(found.verdict, Verdict::Failed);
        assert!(
            found.problems.iter().any(|problem| problem.problem.contains(expected)),
            "{:#?}",
            found.problems
        );
        for writer in open.into_iter().chain([scratch.log()]) {
            let _ = writer.record_all(numbered(100..170));
            let _ = writer.repair();
            assert_eq!(scratch.log().verify().unwrap().verdict, Verdict::Failed, "a write hid it");
        }
    }
}

#[test]
fn any_one_byte_changed() {
    let (scratch, mut rng) = (filled(), fastrand::Rng::with_seed(1));
    let (log, segments) = (scratch.log(), scratch.segments());
    for round in 0..600 {
        let path = rng.choice(&segments).unwrap();
        let original = fs::read(path).unwrap();
        let mut changed = original.clone();
        let at = if round < 20 { changed.len() - 1 } else { rng.usize(..changed.len()) };
        changed[at] ^= if rng.bool() { 1 << rng.u8(..8) } else { rng.u8(1..) };
        fs::write(path, changed).unwrap();
        assert_eq!(log.verify().unwrap().verdict, Verdict::Failed, "byte {at} of {path:?}");
        fs::write(path, original).unwrap();
    }
    assert_verified(&log);
}

#[test]
fn an_edit_is_named_by_record_file_and_line() {
    let scratch = filled();
    let path = &scratch.segments()[1];
    let mut seq = 0;
    edit_lines(path, |lines| {
        seq = Record::parse(lines[2].as_bytes()).unwrap().header.seq;
        lines[2] = lines[2].replace("step", "stop");
    });
    let found = scratch.log().verify().unwrap();
    let [problem] = &found.problems[..] else { panic!("{found:#?}") };
    assert_eq!((problem.seq, problem.line), (Some(seq), Some(3)));
    assert!(problem.file.as_ref().unwrap().ends_with(path.file_name().unwrap().to_str().unwrap()));
}

#[test]
fn a_record_removed_inserted_or_swapped() {
    assert_caught("missing", |scratch| {
        edit_lines(&scratch.segments()[1], |lines| drop(lines.remove(1)))
    });
    assert_caught("record", |scratch| {
        edit_lines(&scratch.segments()[1], |lines| lines.insert(2, lines[1].clone()))
    });
    assert_caught("record", |scratch| edit_lines(&scratch.segments()[1], |lines| lines.swap(1, 2)));
}

#[test]
fn an_event_removed_without_a_notice() {
    assert_caught("removed", |scratch| {
        edit_lines(&scratch.segments()[1], |lines| {
            let mut removed = Vec::new();
            Record::parse(lines[1].as_bytes()).unwrap().header.write_removed(25, &mut removed);
            lines[1] = String::from_utf8(removed).unwrap();
        });
    });
}

#[test]
fn the_newest_records_deleted() {
    assert_caught("missing", |scratch| {
        edit_lines(scratch.segments().last().unwrap(), |lines| drop(lines.pop()))
    });
    assert_caught("missing", |scratch| {
        fs::remove_file(scratch.segments().last().unwrap()).unwrap()
    });
}

#[test]
fn the_next_write_refuses_to_sign_a_shortened_history() {
    let scratch = filled();
    edit_lines(scratch.segments().last().unwrap(), |lines| drop(lines.pop()));
    let message = scratch.log().record(Event::new("x")).unwrap_err().to_string();
    assert!(message.contains("repair --accept-loss"), "{message}");
}

#[test]
fn two_missing_segments_are_two_problems() {
    let scratch = filled();
    let segments = scratch.segments();
    [1, 3].iter().for_each(|at| fs::remove_file(&segments[*at]).unwrap());
    assert_eq!(scratch.log().verify().unwrap().problems.len(), 2);
    assert!(
        scratch
            .log()
            .query(&Filter::new())
            .map_or(true, |mut found| found.any(|entry| entry.is_err()))
    );
}

#[test]
fn the_checkpoint_deleted() {
    let scratch = filled();
    fs::remove_file(scratch.folder().join("checkpoint")).unwrap();
    assert!(scratch.log().record(Event::new("x")).is_err());
    assert_eq!(scratch.log().verify().unwrap().verdict, Verdict::Failed);
}

#[test]
fn the_log_emptied_or_deleted() {
    assert_caught("", |scratch| {
        scratch.segments().iter().for_each(|path| fs::write(path, "").unwrap())
    });
    assert_caught("", |scratch| fs::remove_dir_all(scratch.folder().join("segments")).unwrap());
    assert_caught("no log", |scratch| fs::remove_dir_all(scratch.folder()).unwrap());
}

/// Changes an event and makes every hash fit again. Gives the checkpoint that fits, unsigned.
fn rewrite(scratch: &Scratch) -> Checkpoint {
    let (mut tree, mut prev) = (Frontier::new(), [0; 32]);
    for path in scratch.segments() {
        let mut rewritten = Vec::new();
        for line in fs::read_to_string(&path).unwrap().lines() {
            let record = Record::parse(line.as_bytes()).unwrap();
            let event = std::str::from_utf8(record.body.event().unwrap())
                .unwrap()
                .replace("\"n\":7", "\"n\":8");
            let header = Header { prev, digest: event_digest(event.as_bytes()), ..record.header };
            prev = header.write_record(event.as_bytes(), &mut rewritten);
            tree.push(prev);
        }
        fs::write(path, rewritten).unwrap();
    }
    let note = fs::read_to_string(scratch.folder().join("checkpoint")).unwrap();
    Checkpoint { root: tree.root(), ..Checkpoint::read_unverified(&note).unwrap() }
}

#[test]
fn an_edit_with_all_hashes_recomputed() {
    assert_caught("", |scratch| drop(rewrite(scratch)));
    assert_caught("checkpoint", |scratch| {
        let checkpoint = rewrite(scratch);
        let forger = SigningKey::from_seed(&checkpoint.origin, &[7; 32]).unwrap();
        fs::write(scratch.folder().join("checkpoint"), checkpoint.sign(&forger)).unwrap();
    });
}

#[test]
fn an_older_copy_or_another_log_put_in_its_place() {
    assert_caught("older copy", |scratch| {
        let copy = scratch.path().join("copy");
        copy_folder(&scratch.folder(), &copy).unwrap();
        scratch.log().record(Event::new("incriminating")).unwrap();
        fs::remove_dir_all(scratch.folder()).unwrap();
        fs::rename(copy, scratch.folder()).unwrap();
    });
    for shares_home in [true, false] {
        assert_caught("another log", |scratch| {
            let (other, home) =
                (scratch.path().join("other"), if shares_home { "home" } else { "elsewhere" });
            Log::options()
                .home(scratch.path().join(home))
                .open(&other)
                .unwrap()
                .record_all(numbered(0..50))
                .unwrap();
            fs::remove_dir_all(scratch.folder()).unwrap();
            fs::rename(other, scratch.folder()).unwrap();
        });
    }
}

#[test]
fn a_forged_record_past_the_checkpoint_is_never_shown_and_never_signed() {
    for in_new_segment in [false, true] {
        let scratch = Scratch::new();
        let open = scratch.log();
        open.record_all(numbered(0..300)).unwrap();
        let (honest, size) = (ids(&open, &Filter::new()), open.size().unwrap());
        let last = open.entry(size - 1).unwrap().unwrap();
        let last = Record::parse(last.line().as_bytes()).unwrap();
        let (event, mut forged) = (br#"{"id":"forged","type":"x"}"#, Vec::new());
        // The next record, then copies of earlier places, enough to mislead a search by halving.
        for seq in [size].into_iter().chain((0..10).flat_map(|_| 2..size)) {
            Header { seq, prev: last.leaf_hash(), digest: event_digest(event), ..last.header }
                .write_record(event, &mut forged);
        }
        match in_new_segment {
            true => fs::write(
                scratch.folder().join(format!("segments/{size:020}-20990101T00.jsonl")),
                forged,
            )
            .unwrap(),
            false => append_bytes(&scratch.segments()[0], forged),
        }
        let stranger =
            Log::options().home(scratch.path().join("stranger")).open(scratch.folder()).unwrap();
        for reader in [&open, &scratch.log(), &stranger] {
            assert_eq!(ids(reader, &Filter::new()), honest);
            assert!(
                (2..size).all(|seq| !reader.entry(seq).unwrap().unwrap().line().contains("forged"))
            );
        }
        assert!(assert_verified(&open).unsigned_lines > 0);

        open.record(Event::new("next")).unwrap();
        assert_eq!(assert_verified(&open).unsigned_lines, 0);
        assert!(
            scratch
                .segments()
                .iter()
                .all(|path| !fs::read_to_string(path).unwrap().contains("forged"))
        );
        assert_eq!(open.count(&Filter::new().kind("sealtrail.quarantined")).unwrap(), 1);
    }
}

#[test]
fn a_key_inside_the_log_proves_nothing() {
    let scratch = filled();
    let stranger =
        Log::options().home(scratch.path().join("stranger")).open(scratch.folder()).unwrap();
    assert_eq!(stranger.verify().unwrap().verdict, Verdict::Untrusted);
    let verdict_with = |key| {
        let mut options = VerifyOptions::default();
        options.keys = vec![key];
        stranger.verify_with(&options).unwrap().verdict
    };
    let first = scratch.log().verifier_key().unwrap();
    assert_eq!(verdict_with(filled().log().verifier_key().unwrap()), Verdict::Failed);
    assert_eq!(verdict_with(first.clone()), Verdict::Verified);

    assert_ne!(scratch.log().rotate_key().unwrap(), first);
    scratch.log().record(Event::new("later")).unwrap();
    assert_eq!(verdict_with(first), Verdict::Verified, "a new key must not invalidate the history");
}

#[test]
fn the_published_sample_log_verifies() {
    let Some(sample) = sealtrail_testkit::data("format-1") else { return };
    let scratch = Scratch::new();
    let log = scratch.options().open(sample.join("log")).unwrap();
    let mut options = VerifyOptions::default();
    options.keys =
        vec![fs::read_to_string(sample.join("verifier-key.txt")).unwrap().trim().parse().unwrap()];
    options.deep = true;
    assert!(log.verify_with(&options).unwrap().is_verified());
    assert!(!ids(&log, &Filter::new()).is_empty());
}
