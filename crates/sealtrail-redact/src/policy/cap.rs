//! Cutting long strings.

use std::fmt::Write;

use sealtrail_event::json::Kind;
use sealtrail_event::{Event, JsonRef, Truncation};
use sha2::{Digest, Sha256};

use crate::rule;
use crate::splice::Splice;

const NOTICE: &str = " [TRUNCATED] (";
/// A path is repeated for each string under it, so long keys must not make it long.
const LONGEST_PATH: usize = 256;

/// Cuts every string of the event that is over `limit` bytes, and notes it in `truncated`.
pub(super) fn apply(event: &mut Event, limit: usize) {
    let mut cutter = Cutter { limit, notes: Vec::new() };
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
        if without_notice(text).len() <= self.limit {
            return None;
        }
        let mut end = prefix(text, self.limit).len();
        if let Some(marker) = rule::markers(text).find(|marker| marker.end > end) {
            end = end.min(marker.start);
        }
        let sha256 = hex::encode(Sha256::digest(text));
        self.notes.push(Truncation::new(prefix(path, LONGEST_PATH), sha256));
        Some(format!("{}{NOTICE}{} bytes)", prefix(text, end), text.len()))
    }
}

/// The whole characters among the first `bytes` bytes.
fn prefix(text: &str, bytes: usize) -> &str {
    (0..=bytes.min(text.len())).rev().find_map(|end| text.get(..end)).unwrap_or_default()
}

/// A string that was cut before must not be cut again for the length of its notice.
fn without_notice(text: &str) -> &str {
    let parts = text.strip_suffix(" bytes)").and_then(|rest| rest.rsplit_once(NOTICE));
    match parts {
        Some((kept, length)) if length.len() <= 20 && length.parse::<u64>().is_ok() => kept,
        _ => text,
    }
}
