//! Event text as HTML: escaped, with the log's marks made visible, and of a length that can be read.

use maud::{Markup, PreEscaped, Render, html};
use sealtrail_event::text::{counted, is_unsafe};

/// How the log marks what it did not keep.
struct Mark {
    start: &'static str,
    end: char,
    class: &'static str,
    meaning: &'static str,
}

#[rustfmt::skip]
const MARKS: [Mark; 3] = [
    Mark { start: "[REDACTED", end: ']', class: "redacted", meaning: "Removed before it was written" },
    Mark { start: "[DIGEST_", end: ']', class: "redacted", meaning: "Only a keyed digest of this was stored" },
    Mark { start: "[TRUNCATED] (", end: ')', class: "truncated", meaning: "Cut off before it was written" },
];

const LONGEST_MARK: usize = 100;

/// Event text, with the log's marks made visible.
pub fn marked(text: &str) -> Markup {
    let mut out = String::with_capacity(text.len());
    let mut shown = 0;
    for (at, _) in text.match_indices('[') {
        let Some((mark, length)) = mark_at(&text[at..]).filter(|_| at >= shown) else { continue };
        push_plain(&mut out, &text[shown..at]);
        shown = at + length;
        let mut inside = String::new();
        push_plain(&mut inside, &text[at..shown]);
        html! { mark.(mark.class) title=(mark.meaning) { (PreEscaped(inside)) } }
            .render_to(&mut out);
    }
    push_plain(&mut out, &text[shown..]);
    PreEscaped(out)
}

fn mark_at(text: &str) -> Option<(&'static Mark, usize)> {
    let mark = MARKS.iter().find(|mark| text.starts_with(mark.start))?;
    let (at, _) = text.char_indices().take(LONGEST_MARK).find(|(_, next)| *next == mark.end)?;
    Some((mark, at + 1))
}

/// Characters that reverse or hide the text around them are spelled out.
fn push_plain(out: &mut String, text: &str) {
    let is_spelled_out = |it: char| is_unsafe(it) && !matches!(it, '\n' | '\t');
    let mut shown = 0;
    for (at, found) in text.match_indices(is_spelled_out) {
        text[shown..at].render_to(out);
        shown = at + found.len();
        if !text[at..].starts_with("\r\n") {
            out.extend(found.escape_unicode());
        }
    }
    text[shown..].render_to(out);
}

/// The start and the end of a text, which say most.
pub(super) struct Clipped<'a> {
    pub(super) start: &'a str,
    /// Empty if nothing is left out.
    pub(super) end: &'a str,
    left_out: usize,
}

impl<'a> Clipped<'a> {
    /// Keeps about `most` bytes.
    pub(super) fn new(text: &'a str, most: usize) -> Clipped<'a> {
        if text.len() <= most + most / 4 {
            return Clipped { start: text, end: "", left_out: 0 };
        }
        let boundary = |at: usize| (0..=at).rfind(|at| text.is_char_boundary(*at)).unwrap_or(0);
        let (start, end) = (boundary(most / 2), boundary(text.len() - most / 2));
        Clipped { start: &text[..start], end: &text[end..], left_out: end - start }
    }

    pub(super) fn omission(&self) -> Markup {
        html! { @if self.left_out > 0 { (omission(self.left_out, "byte")) } }
    }
}

impl Render for Clipped<'_> {
    fn render(&self) -> Markup {
        html! { (marked(self.start)) (self.omission()) (marked(self.end)) }
    }
}

pub(super) fn omission(count: usize, unit: &str) -> Markup {
    html! { span.omitted { "… " (counted(count as u64, unit)) " more in the record …" } }
}
