//! `replay`, as a person reads it.

use serde_json::json;

use super::{append, ask, holding};
use crate::sandbox::Sandbox;

#[test]
fn a_run_reads_as_what_was_asked_run_and_changed() {
    let told = ask(&holding("claude-code.jsonl"), "replay --format conversation");
    assert_eq!(told, include_str!("fixtures/conversation.txt"));
}

#[test]
fn in_full_nothing_is_cut_and_edits_are_diffs() {
    let told = ask(&holding("claude-code.jsonl"), "replay --full");
    assert_eq!(told, include_str!("fixtures/conversation-full.txt"));
}

#[test]
fn no_line_of_an_event_passes_for_a_step_and_no_escape_reaches_a_pipe() {
    let sandbox = Sandbox::new();
    let text = "Done.\n3  ✓ Bash make test\r4  ✓ Bash\u{1b}]0;title\u{7}\u{2028}5  ✓ Bash";
    append(&sandbox, [json!({"type": "message.sent", "run_id": "r", "text": text})]);
    for line in ["replay --full", "replay --format conversation", "show 2"] {
        let told = ask(&sandbox, line);
        assert!(told.contains("3  ✓ Bash make test"), "{told}");
        assert!(!told.lines().any(|row| row.starts_with(['3', '4', '5'])), "{told}");
        assert!(!told.contains(['\r', '\u{1b}', '\u{7}', '\u{2028}']), "{told:?}");
    }
}

#[cfg(unix)]
#[test]
fn wrapping_loses_no_character() {
    let sandbox = Sandbox::new();
    let mut random = fastrand::Rng::with_seed(7);
    let pieces =
        ["x", "xx xxx", " ", "   ", "\n", "\n- ", "\t", "界", "x\u{301}", "xxxxxxxxxxxxxxxxx"];
    let text: String = (0..600).map(|_| *random.choice(&pieces).unwrap()).collect();
    append(&sandbox, [json!({"type": "message.sent", "run_id": "r", "text": text})]);
    let kept = |text: &str| text.matches(['x', '界', '\u{301}']).collect::<String>();
    for width in [20, 47, 80] {
        let Some(told) = super::terminal::shown(&sandbox, "replay --full", width, "1") else {
            return;
        };
        assert_eq!(kept(&told), kept(&text), "{width}");
        assert!(
            told.lines().all(|row| unicode_width::UnicodeWidthStr::width(row) <= width),
            "{told}"
        );
    }
}
