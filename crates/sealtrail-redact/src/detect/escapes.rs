//! Undoing one layer of backslash escapes, percent-encoding, HTML entities and terminal colours.

use std::ops::Range;

use memchr::{memchr_iter, memchr3};

use super::Finding;
use crate::text::{byte, first, is_alnum, rest, short_run, slice};

const ESC: u8 = 0x1b;
/// Stands for any character outside ASCII: no rule tells them apart.
const FOREIGN: u8 = 0xff;

pub(super) struct Decoded {
    pub(super) text: Vec<u8>,
    pub(super) had_colours: bool,
}

/// `text` with its escapes undone, or `None` if it has none.
pub(super) fn decode(text: &[u8]) -> Option<Decoded> {
    let mut escapes = escapes(text).peekable();
    escapes.peek()?;
    let mut decoded =
        Decoded { text: Vec::with_capacity(text.len()), had_colours: has_colours(text) };
    let mut copied = 0;
    for (range, meaning) in escapes {
        decoded.text.extend_from_slice(slice(text, copied..range.start));
        decoded.text.extend(meaning);

        copied = range.end;
    }
    decoded.text.extend_from_slice(rest(text, copied));
    Some(decoded)
}

/// Moves findings in the decoded text to where they stand in `text`.
pub(super) fn locate<'a, 'r: 'a>(text: &[u8], found: impl Iterator<Item = &'a mut Finding<'r>>) {
    // A start lies after a colour code at the same place, an end before it.
    let mut edges: Vec<(&mut usize, bool)> = found
        .flat_map(|finding| [(&mut finding.range.start, true), (&mut finding.range.end, false)])
        .collect();
    edges.sort_unstable_by_key(|(edge, is_start)| (**edge, *is_start));
    let (mut escapes, mut shift) = (escapes(text).peekable(), 0);
    for (edge, is_start) in edges {
        while let Some((range, meaning)) = escapes.next_if(|(range, meaning)| {
            range.start < *edge + shift + usize::from(is_start && meaning.is_none())
        }) {
            shift += range.len() - usize::from(meaning.is_some());
        }
        *edge += shift;
    }
}

/// Where a word starts that seems to start at `at`, but may have taken the tail of an escape.
pub(super) fn past_escape(text: &[u8], at: usize) -> usize {
    let start = at.wrapping_sub(1);
    escape(rest(text, start)).map_or(at, |(length, _)| start + length)
}

fn has_colours(text: &[u8]) -> bool {
    memchr_iter(ESC, text).any(|at| escape(rest(text, at)).is_some())
}

/// Colours are a layer of their own: the text under them is searched before it is decoded.
fn escapes(text: &[u8]) -> impl Iterator<Item = (Range<usize>, Option<u8>)> {
    let [a, b, c] = if has_colours(text) { [ESC; 3] } else { *b"\\%&" };
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            at += memchr3(a, b, c, rest(text, at))?;
            let start = at;
            let found = escape(rest(text, at));
            at += found.map_or(1, |(length, _)| length);
            if let Some((_, meaning)) = found {
                return Some((start..at, meaning));
            }
        }
    })
}

/// The length of the escape that `text` starts with, and the byte that it stands for.
fn escape(text: &[u8]) -> Option<(usize, Option<u8>)> {
    let (length, meaning) = match text {
        [ESC, b'[', ..] => {
            let end = short_run(text, 2, 32, |byte| (0x20..0x40).contains(&byte));
            return byte(text, end).is_ascii_alphabetic().then_some((end + 1, None));
        }
        [ESC, b'(', b'B', ..] => return Some((3, None)),
        [b'\\', b'n', ..] => (2, b'\n'),
        [b'\\', b'r', ..] => (2, b'\r'),
        [b'\\', b't', ..] => (2, b'\t'),
        [b'\\', b'e', b'[', ..] => (2, ESC),
        [b'\\', b'0', b'3', b'3', ..] => (4, ESC),
        [b'\\', quoted @ (b'"' | b'\'' | b'\\' | b'/'), ..] => (2, *quoted),
        [b'\\', b'u', ..] => (6, character(text.get(2..6)?, 16)?),
        [b'\\', b'x', ..] => (4, number(text.get(2..4)?, 16)?),
        [b'%', ..] if is_batch_variable(text) => return None,
        [b'%', ..] => (3, number(text.get(1..3)?, 16)?),
        [b'&', ..] => entity(text)?,
        _ => return None,
    };
    Some((length, Some(meaning)))
}

/// `%DB_PASSWORD%`.
fn is_batch_variable(text: &[u8]) -> bool {
    let end = short_run(text, 1, 48, |byte| byte.is_ascii_uppercase() || byte == b'_');
    end > 5 && byte(text, end) == b'%'
}

fn entity(text: &[u8]) -> Option<(usize, u8)> {
    let end = short_run(text, 1, 6, |byte| is_alnum(byte) || byte == b'#');
    let meaning = match rest(first(text, end), 1) {
        b"quot" => b'"',
        b"apos" => b'\'',
        b"amp" => b'&',
        b"lt" => b'<',
        b"gt" => b'>',
        [b'#', b'x', digits @ ..] => character(digits, 16)?,
        [b'#', digits @ ..] => character(digits, 10)?,
        _ => return None,
    };
    (byte(text, end) == b';').then_some((end + 1, meaning))
}

/// The byte that stands for a code point. Read as a byte, `ä` would be the start of another character.
fn character(digits: &[u8], radix: u32) -> Option<u8> {
    number(digits, radix).map(|code| if code.is_ascii() { code } else { FOREIGN })
}

fn number(digits: &[u8], radix: u32) -> Option<u8> {
    let value = digits
        .iter()
        .try_fold(0, |value, &digit| Some(value * radix + char::from(digit).to_digit(radix)?))?;
    Some(u8::try_from(value).unwrap_or(FOREIGN))
}
