//! Moving about in bytes. Nothing here fails on a position past the end.

use std::ops::Range;

/// The byte at `at`, or zero.
#[inline]
pub(crate) fn byte(text: &[u8], at: usize) -> u8 {
    text.get(at).copied().unwrap_or(0)
}

/// The byte before `at`, or zero.
#[inline]
pub(crate) fn before(text: &[u8], at: usize) -> u8 {
    byte(text, at.wrapping_sub(1))
}

/// All from `at` on.
#[inline]
pub(crate) fn rest(text: &[u8], at: usize) -> &[u8] {
    text.get(at..).unwrap_or_default()
}

/// The first `length` bytes at most.
#[inline]
pub(crate) fn first(text: &[u8], length: usize) -> &[u8] {
    text.get(..length).unwrap_or(text)
}

/// The bytes in `range`. One that reaches past the end still gives all that are there, so that
/// they are judged.
#[inline]
pub(crate) fn slice(text: &[u8], range: Range<usize>) -> &[u8] {
    debug_assert!(range.start <= range.end && range.end <= text.len());
    rest(first(text, range.end), range.start)
}

/// The end of the run that starts at `at`.
#[inline]
pub(crate) fn run(text: &[u8], at: usize, within: impl Fn(u8) -> bool) -> usize {
    at + rest(text, at).iter().take_while(|&&byte| within(byte)).count()
}

/// As [`run`], over `most` bytes at most. Bounds like this keep the whole scan linear.
#[inline]
pub(crate) fn short_run(text: &[u8], at: usize, most: usize, within: impl Fn(u8) -> bool) -> usize {
    run(first(text, at + most), at, within)
}

/// The start of the run of at most `most` bytes that ends at `at`.
#[inline]
pub(crate) fn run_back(text: &[u8], at: usize, most: usize, within: impl Fn(u8) -> bool) -> usize {
    at - first(text, at).iter().rev().take(most).take_while(|&&byte| within(byte)).count()
}

/// The position after the spaces and tabs at `at`.
pub(crate) fn skip_blanks(text: &[u8], at: usize) -> usize {
    run(text, at, is_blank)
}

/// The word that ends before `at`, over a little punctuation.
pub(crate) fn word_before(text: &[u8], at: usize) -> &[u8] {
    let end = run_back(text, at, 6, |byte| !byte.is_ascii_alphanumeric() && byte != b'\n');
    rest(first(text, end), run_back(text, end, 32, |byte| byte.is_ascii_alphanumeric()))
}

/// `range` without the white space and the pair of quotes around it.
pub(crate) fn unwrapped(text: &[u8], range: Range<usize>) -> Range<usize> {
    let wrapped = slice(text, range.clone());
    let start = range.end - wrapped.trim_ascii_start().len();
    match wrapped.trim_ascii() {
        [open, inside @ .., close] if is_quote(*open) && open == close => {
            start + 1..start + 1 + inside.len()
        }
        bare => start..start + bare.len(),
    }
}

/// Whether `text` starts with a mark outside ASCII that ends a clause, a quotation or a cell.
pub(crate) fn starts_with_punctuation(text: &[u8]) -> bool {
    const MARKS: [&str; 15] =
        ["，", "。", "、", "；", "）", "」", "』", "“", "”", "‘", "’", "…", "│", "┃", "\u{3000}"];
    matches!(byte(text, 0), 0xe2 | 0xe3 | 0xef)
        && MARKS.iter().any(|mark| text.starts_with(mark.as_bytes()))
}

/// The position of the first [such mark](starts_with_punctuation) in `range`, or its end.
pub(crate) fn before_punctuation(text: &[u8], mut range: Range<usize>) -> usize {
    let end = range.end;
    range.find(|&at| starts_with_punctuation(rest(text, at))).unwrap_or(end)
}

pub(crate) fn starts_with_any_case(text: &[u8], prefix: &str) -> bool {
    first(text, prefix.len()).eq_ignore_ascii_case(prefix.as_bytes())
}

pub(crate) fn ends_with_any_case(text: &[u8], suffix: &str) -> bool {
    rest(text, text.len().saturating_sub(suffix.len())).eq_ignore_ascii_case(suffix.as_bytes())
}

/// For short texts, where setting up a search would cost more than it saves.
pub(crate) fn contains(text: &[u8], part: &str) -> bool {
    text.windows(part.len()).any(|window| window == part.as_bytes())
}

pub(crate) fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

/// Also true of the zero that stands for the edge of the text.
pub(crate) fn is_line_end(byte: u8) -> bool {
    matches!(byte, 0 | b'\n' | b'\r')
}

pub(crate) fn is_quote(byte: u8) -> bool {
    matches!(byte, b'"' | b'\'' | b'`')
}

pub(crate) fn is_digit(byte: u8) -> bool {
    byte.is_ascii_digit()
}

pub(crate) fn is_alnum(byte: u8) -> bool {
    byte.is_ascii_alphanumeric()
}

pub(crate) fn is_url_safe(byte: u8) -> bool {
    is_alnum(byte) || matches!(byte, b'-' | b'_')
}

/// A byte of a dotted name, or of a token in parts.
pub(crate) fn is_dotted(byte: u8) -> bool {
    is_url_safe(byte) || byte == b'.'
}

pub(crate) fn is_base64(byte: u8) -> bool {
    is_alnum(byte) || matches!(byte, b'+' | b'/' | b'=')
}
