//! Showing why a search found an event: its words, marked, among those around them.

use std::ops::Range;

use maud::{Markup, html};
use sealtrail::{Entry, JsonRef};

use super::query::Query;
use super::widgets::marked;

/// Characters before and after a match. Few come before, so that a narrow line still has the match.
const BEFORE: usize = 36;
const AFTER: usize = 160;

/// The texts that are searched for.
#[derive(Default)]
pub(super) struct Words(Vec<String>);

impl Words {
    pub(super) fn of(query: &Query) -> Words {
        Words(query.all("text").map(folded).collect())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn are_in(&self, text: &str) -> bool {
        !self.is_empty() && self.find(&folded(text)).is_some()
    }

    fn find(&self, folded_text: &str) -> Option<Range<usize>> {
        let found =
            self.0.iter().filter_map(|word| folded_text.find(word).map(|at| at..at + word.len()));
        found.min_by_key(|range| range.start)
    }

    /// A short text, with each match marked.
    pub(super) fn mark(&self, text: &str) -> Markup {
        let folded_text = folded(text);
        let mut done = 0;
        let mut pieces = Vec::new();
        while let Some(found) = self.find(&folded_text[done..]) {
            let rest = &text[done..];
            done += found.end;
            pieces.push(html! { (marked(&rest[..found.start])) mark.found { (rest[found]) } });
        }
        html! { @for piece in pieces { (piece) } (marked(&text[done..])) }
    }

    /// The first match in an event and the text around it. What was said and done goes before the other fields.
    pub(super) fn excerpt(&self, entry: &Entry) -> Option<String> {
        let event = entry.json().ok()?;
        let fields = [event.get("data"), Some(event.root())];
        fields.into_iter().flatten().find_map(|value| self.excerpt_in(value))
    }

    fn excerpt_in(&self, value: JsonRef<'_>) -> Option<String> {
        let mut left = vec![value];
        let mut keys = Vec::new();
        while let Some(value) = left.pop() {
            let known = left.len();
            keys.extend(value.entries().map(|(key, _)| key));
            left.extend(value.entries().map(|(_, member)| member).chain(value.items()));
            left[known..].reverse();
            if left.len() == known
                && let Some(excerpt) = self.around_match(&value.to_text())
            {
                return Some(excerpt);
            }
        }
        keys.into_iter().find_map(|key| self.around_match(&key.to_text()))
    }

    fn around_match(&self, text: &str) -> Option<String> {
        let found = self.find(&folded(text))?;
        let before = &text[..found.start];
        let after = &text[found.end..];
        let start = before.char_indices().nth_back(BEFORE).map_or(0, |(at, _)| at);
        let end = after.char_indices().nth(AFTER).map_or(after.len(), |(at, _)| at);
        let before = match before[start..].split_once(char::is_whitespace) {
            _ if start == 0 => before.to_owned(),
            Some((_, whole_words)) => format!("… {whole_words}"),
            None => format!("…{}", &before[start..]),
        };
        let more = if end < after.len() { "…" } else { "" };
        Some(format!("{before}{}{}{more}", &text[found], &after[..end]))
    }
}

/// In one letter case, and with every character at the byte where it was.
fn folded(text: &str) -> String {
    let fold = |letter: char| {
        let lower = if letter == 'ς' { Some('σ') } else { letter.to_lowercase().next() };
        lower.filter(|lower| lower.len_utf8() == letter.len_utf8()).unwrap_or(letter)
    };
    text.chars().map(fold).collect()
}
