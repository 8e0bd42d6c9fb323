//! Values with characters outside ASCII.
//!
//! The word lists and [`Look`](super::Look) know only ASCII, and take all else for separators. So
//! these values are judged by their characters. In doubt they are secrets.

use super::{Demand, Form, JUDGED_BYTES, Name, has_foreign_text};
use crate::rule::TOKEN;

/// The fewest characters of a secret that its look alone gives away.
const SHORTEST_BY_LOOK: usize = 6;
const LONGEST_WORD: usize = 24;

/// Whether `value`, which has no spaces, is text outside ASCII that a person chose as a secret.
pub(super) fn is_chosen(name: Name, value: &[u8], form: Form) -> bool {
    if !has_foreign_text(value) {
        return false;
    }
    let text = String::from_utf8_lossy(value);
    // A digit may stand beyond the bytes that are judged.
    let is_cut = value.len() >= JUDGED_BYTES;
    let is_irregular =
        is_cut || (text.chars().count() >= SHORTEST_BY_LOOK && !is_plain_word(&text));
    match name.demand {
        Demand::Password => form > Form::Beside || is_irregular,
        // A token is more often a unit of text.
        _ if name.rule == TOKEN => false,
        Demand::Key | Demand::Word => form >= Form::Line || is_irregular,
        Demand::Opaque => is_irregular,
        Demand::Random => form > Form::Beside && is_irregular,
        _ => false,
    }
}

/// Whether `text` could be a word of a sentence: it has no digit, symbol or inner capital.
fn is_plain_word(text: &str) -> bool {
    let mut pairs = text.chars().zip(text.chars().skip(1));
    let has_inner_capital = pairs.any(|(left, right)| left.is_lowercase() && right.is_uppercase());
    // Scripts without letter case may also write no spaces, so their length says nothing.
    let is_long = text.chars().filter(|letter| letter.is_lowercase()).count() > LONGEST_WORD;
    !has_inner_capital && !is_long && !text.contains(is_digit_or_symbol)
}

fn is_digit_or_symbol(character: char) -> bool {
    match character {
        '-' | '_' | '.' | '/' | ':' | '\'' => false,
        // Currencies, pictographs and emoji.
        '\u{20a0}'..='\u{20cf}' | '\u{2600}'..='\u{27bf}' | '\u{1f000}'..='\u{1faff}' => true,
        _ => character.is_numeric() || character.is_ascii_punctuation(),
    }
}
