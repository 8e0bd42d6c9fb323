//! Cutting long strings.

use std::fmt::Write;

use sealtrail_event::json::Kind;
use sealtrail_event::{Event, JsonRef, Truncation};
use sha2::{Digest, Sha256};

use crate::rule;
use crate::splice::Splice;

const NOTICE: &str = " [TRUNCATED] (";
const NOTICE_END: &str = " bytes)";
/// The digits of the longest length.
const MOST_DIGITS: usize = 20;
/// A path is repeated for each string under it, so long keys must not make it long.
const LONGEST_PATH: usize = 256;

/// What is left of a string.
#[derive(Clone, Copy)]
pub(super) enum Keep {
    /// Of a history of messages both ends stay all the same, or its prompt would be lost.
    Start,
    /// The newest message of a history is its last, and so is the verdict of a command.
    BothEnds,
}

/// Cuts every string of the event that is over `limit` bytes, and notes it in `truncated`.
pub(super) fn apply(event: &mut Event, limit: usize, keep: Keep) {
    let mut cutter = Cutter { limit, keep, notes: Vec::new() };
    event.for_each_text_mut(|path, text| {
        if let Some(short) = cutter.cut(text, path) {
            *text = short;
        }
    });
    if let Some(data) = &event.data {
        let mut splice = Splice::new(data);
        cutter.walk(data.root(), &mut String::from("data"), &mut splice);
        if let Some(short) = splice.finish() {
            event.data = Some(short);
        }
    }
    event.truncated.append(&mut cutter.notes);
}

struct Cutter {
    limit: usize,
    keep: Keep,
    notes: Vec<Truncation>,
}

impl Cutter {
    fn walk(&mut self, value: JsonRef<'_>, path: &mut String, splice: &mut Splice<'_>) {
        if value.text().len() <= self.limit {
            return;
        }
        if value.kind() == Kind::String
            && let Some(short) = self.cut(&value.to_text(), path)
        {
            splice.replace(value, &short);
        }
        let parent = path.len();
        for (index, item) in value.items().enumerate() {
            let _ = write!(path, ".{index}");
            self.walk(item, path, splice);
            path.truncate(parent);
        }
        for (key, member) in value.entries() {
            path.extend([".", &key.to_text()]);
            self.walk(key, path, splice);
            self.walk(member, path, splice);
            path.truncate(parent);
        }
    }

    fn cut(&mut self, text: &str, path: &str) -> Option<String> {
        if text.len() - notice_length(text) <= self.limit {
            return None;
        }
        let sha256 = hex::encode(Sha256::digest(text));
        self.notes.push(Truncation::new(prefix(path, LONGEST_PATH), sha256));
        let notice = format!("{NOTICE}{}{NOTICE_END}", text.len());
        let half = self.limit / 2;
        Some(match self.keep {
            Keep::Start if !is_history(text) => format!("{}{notice}", start(text, self.limit)),
            _ => format!("{}{notice} {}", start(text, half), end(text, half)),
        })
    }
}

/// JSON with messages in it, alone or within a request.
fn is_history(text: &str) -> bool {
    text.trim_start().starts_with(['[', '{'])
        && [r#""role":"#, r#""messages":"#].iter().any(|key| text.contains(key))
}

/// At most the first `bytes` bytes, with no part of a character or of a redaction's marker.
fn start(text: &str, bytes: usize) -> &str {
    let cut = prefix(text, bytes).len();
    let marker = rule::markers(text).find(|marker| marker.end > cut);
    prefix(text, marker.map_or(cut, |marker| marker.start.min(cut)))
}

/// Likewise, the last `bytes` bytes.
fn end(text: &str, bytes: usize) -> &str {
    let cut = text.len().saturating_sub(bytes);
    let marker = rule::markers(text).take_while(|marker| marker.start < cut).last();
    let cut = marker.map_or(cut, |marker| marker.end.max(cut));
    (cut..=text.len()).find_map(|at| text.get(at..)).unwrap_or_default()
}

/// The whole characters among the first `bytes` bytes.
fn prefix(text: &str, bytes: usize) -> &str {
    (0..=bytes.min(text.len())).rev().find_map(|end| text.get(..end)).unwrap_or_default()
}

/// A string that was cut before must not be cut again for the length of its notice.
fn notice_length(text: &str) -> usize {
    let lengths = text.split(NOTICE).skip(1).filter_map(|rest| {
        let digits = rest.bytes().take(MOST_DIGITS).take_while(u8::is_ascii_digit).count();
        let after = rest.get(digits..)?.strip_prefix(NOTICE_END)?;
        Some(NOTICE.len() + digits + NOTICE_END.len() + usize::from(after.starts_with(' ')))
    });
    lengths.max().unwrap_or(0)
}
