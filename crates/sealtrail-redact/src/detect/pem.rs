//! Private keys in PEM armour: whole, cut off at either end, indented, numbered or in base64.

use std::ops::Range;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use memchr::memmem;

use super::{Finding, Findings};
use crate::judge::{Look, is_random};
use crate::rule::PRIVATE_KEY;
use crate::text::{contains, first, is_base64, rest, run, run_back, short_run, slice};

pub(super) const CUES: &[&str] = &["PRIVATE", ENCODED_BEGIN];

/// `-----BEGIN` in base64.
const ENCODED_BEGIN: &str = "LS0tLS1CRUdJT";
/// Room for the headers of an encrypted key, and for what a tool puts before each line.
const LONGEST_GAP: usize = 160;
const SHORTEST_LINE: usize = 32;

pub(super) fn find(text: &[u8], found: &mut Findings<'_>) {
    let mut add = |range| found.push(Finding { range, rule: PRIVATE_KEY });
    let mut resume = 0;
    for at in memmem::find_iter(text, "PRIVATE KEY") {
        let label = run_back(text, at, 32, |byte| byte.is_ascii_uppercase() || byte == b' ');
        let start = run_back(text, label, 5, |byte| byte == b'-');
        if start < resume || start == label {
            continue;
        }
        let armour = start..armour_end(text, at);
        let key = match rest(text, label).trim_ascii_start() {
            [b'B', b'E', b'G', b'I', b'N', ..] => body_end(text, armour.end).map(|end| start..end),
            [b'E', b'N', b'D', ..] => tail(text, resume, armour),
            _ => None,
        };
        if let Some(key) = key {
            resume = key.end;
            add(key);
        }
    }
    let mut resume = 0;
    for at in memmem::find_iter(text, ENCODED_BEGIN) {
        let start = STANDARD.decode(first(rest(text, at), 40)).unwrap_or_default();
        if at >= resume && contains(&start, "PRIVATE") {
            resume = run(text, at, is_base64);
            add(at..resume);
        }
    }
}

fn armour_end(text: &[u8], label: usize) -> usize {
    let words = short_run(text, label, 40, |byte| byte.is_ascii_uppercase() || byte == b' ');
    let words = run_back(text, words, 40, |byte| byte == b' ');
    short_run(text, words, 5, |byte| byte == b'-')
}

fn is_key_line(line: &[u8]) -> bool {
    line.len() >= SHORTEST_LINE
        && line.iter().any(u8::is_ascii_uppercase)
        && (line.starts_with(b"MI") || Look::of(line) != Look::Words)
}

/// Where the key ends whose armour ends at `start`. Code that only names the armour has no key.
fn body_end(text: &[u8], start: usize) -> Option<usize> {
    let (mut at, mut end) = (start, start);
    while at < text.len() && at - end <= LONGEST_GAP {
        let upcoming = rest(text, at);
        if upcoming.starts_with(b"-----END") {
            let is_tiny_key = slice(text, start..at).split(|&byte| !is_base64(byte)).any(is_random);
            return (end > start || is_tiny_key).then(|| armour_end(text, at + 5));
        } else if upcoming.starts_with(b"-----BEGIN") {
            break;
        }
        let line = slice(text, at..run(text, at, is_base64));
        // The last line of a key that was cut off is short.
        let is_stub = at - end <= 12 && line.len() >= 8 && Look::of(line) == Look::Random;
        at += line.len().max(1);
        if is_key_line(line) || is_stub {
            end = at;
        }
    }
    (end > start).then_some(end)
}

/// The lines before closing armour that has no opening, as `tail` prints them.
fn tail(text: &[u8], floor: usize, armour: Range<usize>) -> Option<Range<usize>> {
    let (mut at, mut start) = (armour.start, None);
    for line_number in 0.. {
        let end = run_back(text, at, 12, |byte| !is_base64(byte));
        at = run_back(text, end, end.saturating_sub(floor), is_base64);
        if is_key_line(slice(text, at..end)) {
            start = Some(at);
        } else if line_number > 0 {
            break;
        }
    }
    start.map(|start| start..armour.end)
}
