//! Reading a transcript in pieces.

use std::fmt::Write;
use std::path::Path;

use sealtrail_formats::{Bookmark, Item, ReadOptions, Reader};

const PROMPT: &str = r#"{"parentUuid":null,"type":"user","uuid":"u","sessionId":"s","timestamp":"2026-03-01T08:00:00Z","message":{"content":"Private words"}}"#;

fn without_notices(reader: &mut Reader<'_>) -> Vec<Item> {
    reader.map(Result::unwrap).filter(|item| !matches!(item, Item::Notice(_))).collect()
}

/// Reads what is new in `file`, and moves the bookmark by way of its text.
fn read_on(file: &[u8], options: &ReadOptions, bookmark: &mut Bookmark) -> Vec<Item> {
    let mut reader = Reader::resume(&file[bookmark.offset() as usize..], options, bookmark);
    let items = without_notices(&mut reader);
    if let Some(next) = reader.bookmark() {
        *bookmark = next.to_string().parse().unwrap();
    }
    items
}

/// Has the file grow by half a line at a time.
#[track_caller]
pub(crate) fn assert_pieces_equal_whole(file: &[u8], path: &Path) {
    let mut options = ReadOptions::default();
    options.path = Some(path.to_owned());
    let mut bookmark = Bookmark::default();
    let mut pieces = Vec::new();
    let mut length = 0;
    for line in file.split_inclusive(|byte| *byte == b'\n') {
        pieces.extend(read_on(&file[..length + line.len() / 2], &options, &mut bookmark));
        length += line.len();
        pieces.extend(read_on(&file[..length], &options, &mut bookmark));
    }
    let whole = without_notices(&mut Reader::new(file, &options));
    assert_eq!(pieces.len(), whole.len(), "{}", path.display());
    for (piece, expected) in pieces.iter().zip(&whole) {
        assert_eq!(piece, expected, "{}", path.display());
    }
    assert_eq!(bookmark.offset(), file.len() as u64, "{}", path.display());
}

#[test]
fn every_cut_of_the_samples_gives_the_same_events() {
    let Some(root) = sealtrail_testkit::data("") else { return };
    let mut count = 0;
    for folder in ["agents", "misread", "transcripts"] {
        for path in sealtrail_testkit::files_under(&root.join(folder)) {
            let name = path.strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/");
            let is_transcript = ["transcript", "/projects/", "/sessions/", "/chats/"]
                .iter()
                .any(|part| name.contains(part));
            let is_known = ["claude", "codex", "gemini"].iter().any(|agent| name.contains(agent));
            if is_transcript && is_known && name.contains(".jsonl") {
                assert_pieces_equal_whole(&std::fs::read(&path).unwrap(), &path);
                count += 1;
            }
        }
    }
    assert!(count > 20, "{count}");
}

#[test]
fn lines_before_the_first_time_wait_and_bad_lines_are_passed() {
    let file =
        format!("{{\"type\":\"summary\",\"leafUuid\":\"a\"}}\n{PROMPT}\nnonsense\n{PROMPT}\r\n");
    assert_pieces_equal_whole(file.as_bytes(), Path::new("s.jsonl"));
}

#[test]
fn a_line_over_the_limit_is_rejected_and_passed() {
    let mut options = ReadOptions::default();
    options.max_value_bytes = 1000;
    let file = format!("{PROMPT}\n{{\"text\":\"{}\"}}\n{PROMPT}\n", "x".repeat(200_000));
    let mut bookmark = Bookmark::default();
    read_on(&file.as_bytes()[..150_000], &options, &mut bookmark);
    assert_eq!(bookmark.offset(), PROMPT.len() as u64 + 1);
    let items = read_on(file.as_bytes(), &options, &mut bookmark);
    assert!(matches!(items[..], [Item::Rejected(_), Item::Event { line: 3, .. }]), "{items:?}");
}

#[test]
fn a_bookmark_stays_small_and_holds_no_words() {
    let mut file = format!("{PROMPT}\n");
    for n in 0..500 {
        writeln!(file, r#"{{"parentUuid":"u","type":"assistant","message":{{"id":"msg_{n:024}","model":"m","content":[{{"type":"tool_use","id":"toolu_{n:024}","name":"Bash","input":{{"command":"Private"}}}}],"usage":{{"input_tokens":90000,"output_tokens":500}}}}}}"#).unwrap();
        writeln!(file, r#"{{"parentUuid":"u","type":"user","message":{{"content":[{{"type":"tool_result","tool_use_id":"toolu_{n:024}","content":"Private"}}]}}}}"#).unwrap();
    }
    let mut bookmark = Bookmark::default();
    read_on(file.as_bytes(), &ReadOptions::default(), &mut bookmark);
    let text = bookmark.to_string();
    assert_eq!(bookmark.offset(), file.len() as u64);
    assert!(text.len() < 16 << 10, "{}", text.len());
    assert!(!text.contains("Private"));
}

#[test]
fn other_files_and_damaged_text_give_no_bookmark() {
    let log = b"{\"time\":\"2026-03-01T08:00:00Z\"}\n";
    let mut reader = Reader::resume(&log[..], &ReadOptions::default(), &Bookmark::default());
    assert_eq!(without_notices(&mut reader).len(), 1);
    assert!(reader.bookmark().is_none());
    for text in [
        "",
        r#"{"offset":1,"lines":18446744073709551615}"#,
        r#"{"offset":9,"lines":1,"dialect":{"format":"claude-code","state":7}}"#,
    ] {
        assert!(text.parse::<Bookmark>().is_err(), "{text}");
    }
}
