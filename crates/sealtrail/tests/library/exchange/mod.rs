//! Importing, exporting and the external view, from Rust.

mod codex;
#[cfg(feature = "sqlite")]
mod opencode;

use std::fs;

use sealtrail::exchange::{Import, Keys, NoteKind, ReadOptions, Update, check_files, external};
use sealtrail::{Event, Filter};

use crate::scratch::Scratch;

const LINE: &str = r#"{"ts":"2026-03-01T08:00:00Z","actor":"user","act":"message","conv_id":"c"}"#;

#[test]
fn a_file_goes_in_and_comes_out_in_two_calls() {
    let (scratch, folder) = (Scratch::new(), tempfile::tempdir().unwrap());
    let (log, file) = (scratch.log(), folder.path().join("a.jsonl"));
    fs::write(&file, format!("{LINE}\nnot JSON\n")).unwrap();
    let report = log.import(&file).unwrap();
    assert_eq!((report.stored, report.rejected, report.files, report.is_clean()), (1, 1, 1, false));
    assert_eq!((report.notes[0].kind, report.notes[0].line), (NoteKind::Rejected, Some(2)));

    let mut out = Vec::new();
    let count = log.export("forgekeeper".parse().unwrap(), &Filter::new().run("c"), &mut out);
    assert_eq!((count.unwrap(), out), (1, format!("{LINE}\n").into_bytes()));
}

#[test]
fn progress_ends_at_the_size_of_the_input() {
    let (scratch, folder) = (Scratch::new(), tempfile::tempdir().unwrap());
    let text = format!("{LINE}\n").repeat(1100);
    fs::write(folder.path().join("a.jsonl"), &text).unwrap();
    let mut seen = Vec::new();
    let import = Import::new().path(folder.path()).observe(|update| {
        if let Update::Progress { read, total, stored, .. } = update {
            seen.push((read, total, stored));
        }
    });
    import.run(&scratch.log()).unwrap();
    assert!(seen.len() > 2 && seen.is_sorted());
    assert_eq!(seen.last(), Some(&(text.len() as u64, Some(text.len() as u64), 1100)));
}

#[test]
fn a_check_lists_an_edit_and_what_it_passed_over() {
    let (scratch, folder) = (Scratch::new(), tempfile::tempdir().unwrap());
    let (log, mut chain) = (scratch.log(), Vec::new());
    log.record_all(vec![Event::tool_call("read"), Event::tool_call("write")]).unwrap();
    log.export("ari".parse().unwrap(), &Filter::new(), &mut chain).unwrap();
    let edited = String::from_utf8(chain).unwrap().replace("write", "delete");
    fs::write(folder.path().join("a.jsonl"), edited).unwrap();
    fs::write(folder.path().join("notes.txt"), "hello").unwrap();
    let check =
        check_files(&[folder.path().into()], &ReadOptions::default(), &Keys::default()).unwrap();
    let lines: Vec<_> = check.problems.iter().map(|problem| problem.line).collect();
    assert_eq!((lines, check.passed_over.len(), check.judgement.events), (vec![Some(2)], 1, 2));
}

#[test]
fn an_outsider_may_filter_only_on_what_it_sees() {
    let allows = |name: &str, value: &str| {
        let mut filter = Filter::new();
        filter.add(name, value).unwrap();
        external::check_filter(&filter).is_ok()
    };
    for (name, value) in [
        ("type", "tool.*"),
        ("outcome", "ok"),
        ("severity", "warn"),
        ("since", "2h"),
        ("where", "duration_ms >= 5"),
    ] {
        assert!(allows(name, value), "{name}");
    }
    for name in ["run", "session", "trace", "request", "actor", "resource", "text"] {
        assert!(!allows(name, "x"), "{name}");
    }
    assert!(!allows("class", "security"));
    for condition in
        ["data.type=x", "usage=x", "usage.model=x", "summary!=type", "sovereignty.endpoint>a"]
    {
        assert!(!allows("where", condition), "{condition}");
    }
}

#[test]
fn the_view_shows_exactly_the_fields_that_it_lists() {
    let mut event =
        Event::model_call("m").tokens(1, 2).failed("x").run("r").endpoint("e").input("i");
    event = event.time(std::time::SystemTime::now()).duration(std::time::Duration::from_secs(1));
    (event.usage.cache_hit, event.sovereignty.local_only) = (Some(true), Some(true));
    let shown = external::view(&event).to_json();
    let mut paths = Vec::new();
    for (key, value) in shown.root().entries() {
        let inner: Vec<_> = value
            .entries()
            .map(|(inner, _)| format!("{}.{}", key.escaped(), inner.escaped()))
            .collect();
        paths.extend(if inner.is_empty() { vec![key.escaped().to_owned()] } else { inner });
    }
    assert_eq!(paths, external::FIELDS);
}
