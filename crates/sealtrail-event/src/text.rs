//! Text as people save it, and text as it may be shown.

use std::borrow::Cow;

/// What some programs put before UTF-8 text.
pub const BYTE_ORDER_MARK: &str = "\u{feff}";

/// The text of a file: UTF-8, or UTF-16 after a byte-order mark. `None` if it is neither.
pub fn decode(bytes: &[u8]) -> Option<Cow<'_, str>> {
    match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes).collect(),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes).collect(),
        _ => std::str::from_utf8(without_byte_order_mark(bytes)).ok().map(Cow::Borrowed),
    }
}

/// As [`decode`], with U+FFFD for whatever cannot be read.
pub fn decode_lossy(bytes: &[u8]) -> Cow<'_, str> {
    let or_replacement = |character: Option<char>| character.unwrap_or(char::REPLACEMENT_CHARACTER);
    match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes).map(or_replacement).collect(),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes).map(or_replacement).collect(),
        _ => String::from_utf8_lossy(without_byte_order_mark(bytes)),
    }
}

/// Whether the bytes start with a byte-order mark of UTF-16.
pub fn is_utf16(bytes: &[u8]) -> bool {
    matches!(bytes, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..])
}

/// UTF-8 without the byte-order mark that it may start with.
pub fn without_byte_order_mark(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix(BYTE_ORDER_MARK.as_bytes()).unwrap_or(bytes)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> impl Iterator<Item = Option<char>> {
    char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit)).map(Result::ok)
}

/// Whether a character can steer a terminal, forge a line or reverse the text around it.
pub fn is_unsafe(character: char) -> bool {
    character.is_control()
        || matches!(
            character,
            '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}'
        )
}

/// The text on one line, with U+FFFD in place of each [unsafe](is_unsafe) character.
pub fn one_line(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let replace = |character| match character {
        '\n' | '\r' | '\t' => ' ',
        _ if is_unsafe(character) => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    text.chars().map(replace).collect()
}

/// A number with a comma between its thousands: `1,076`.
pub fn grouped(number: u64) -> String {
    if number < 1000 {
        return number.to_string();
    }
    format!("{},{:03}", grouped(number / 1000), number % 1000)
}

/// `1 event`, `1,076 events`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// An error's message, followed by each cause that it does not already tell.
pub fn with_causes(error: &dyn std::error::Error) -> String {
    let mut message = error.to_string();
    for cause in std::iter::successors(error.source(), |cause| cause.source()) {
        let cause = cause.to_string();
        if !message.contains(&cause) {
            message.push_str(": ");
            message.push_str(&cause);
        }
    }
    message
}
