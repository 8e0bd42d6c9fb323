//! Telling words from random characters.

use super::JUDGED_BYTES;
use crate::text::{byte, first, is_alnum, is_digit, rest, run};
use crate::words::{WordSet, words_from_end};

/// Parts of identifiers that are too short, or have too few vowels, to pass for words.
static SHORT_WORDS: WordSet = WordSet::new(
    "db id is my of to pw str cfg ctx pwd jwt ssh ssl tls http https sql src dst tmp msg ptr cmd \
     xml html rpc pkcs crypt length",
);

/// What a value seems to be made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Look {
    /// `max_retries`, `SecretStr`, `self.config`.
    Words,
    /// Words with a number or a symbol: `Maple42`, `app-tls-2`.
    Label,
    /// `4096`, `1.2.3`, `2026-01-26`.
    Number,
    Random,
}

impl Look {
    pub(crate) fn of(value: &[u8]) -> Look {
        let value = first(value, JUDGED_BYTES);
        let is_separator = |byte: &u8| b"_-./: ".contains(byte) || !byte.is_ascii();
        let (mut letters, mut wordy, mut numbers, mut digits) = (0, 0, 0, 0);
        let (mut inner_numbers, mut scraps) = (0, 0);
        for part in value.split(|&byte| !is_alnum(byte)) {
            let is_mixed =
                part.iter().any(u8::is_ascii_lowercase) && part.iter().any(u8::is_ascii_uppercase);
            inner_numbers += part
                .windows(2)
                .filter(
                    |pair| matches!(pair, [left, right] if is_digit(*left) && !is_digit(*right)),
                )
                .count();
            for word in words_from_end(part) {
                if is_digit(byte(word, 0)) {
                    (numbers, digits) = (numbers + 1, digits + word.len());
                    continue;
                }
                let is_abbreviation =
                    (word.len() == part.len() && word.len() <= 5) || SHORT_WORDS.has(word);
                letters += word.len();
                scraps += usize::from(is_mixed && !is_abbreviation && !is_pronounceable(word));
                wordy += if is_abbreviation
                    || (is_pronounceable(word)
                        && !(is_mixed && word.len() > 4 && byte(word, 1).is_ascii_uppercase()))
                {
                    word.len()
                } else {
                    0
                };
            }
        }
        let has_symbol = value.iter().any(|byte| !is_alnum(*byte) && !is_separator(byte));
        if letters == 0 && digits > 0 {
            Look::Number
        } else if (wordy * 10 < letters * 7
            || numbers > 3
            || inner_numbers > 1
            || (numbers > 0 && scraps > 1)
            || digits > letters + 8)
            && !is_snake_case(value)
        {
            Look::Random
        } else if numbers > 0 || has_symbol {
            Look::Label
        } else {
            Look::Words
        }
    }
}

/// `gss_krb5_keydata`: abbreviations make no words, but no generator writes like this.
fn is_snake_case(value: &[u8]) -> bool {
    let mut parts = value.split(|byte| b"_.".contains(byte));
    let is_part = |part: &[u8]| {
        let letters = run(part, 0, |byte| byte.is_ascii_lowercase());
        let digits = run(part, letters, is_digit);
        digits - letters <= 5
            && letters <= 28
            && rest(part, digits).iter().all(u8::is_ascii_lowercase)
    };
    parts.clone().count() > 1 && parts.all(is_part)
}

fn is_pronounceable(word: &[u8]) -> bool {
    let is_vowel = |byte: &u8| b"aeiouy".contains(&byte.to_ascii_lowercase());
    let vowels = word.iter().filter(|byte| is_vowel(byte)).count();
    (3..=24).contains(&word.len())
        && vowels * 6 >= word.len()
        && vowels < word.len()
        && word.iter().filter(|byte| b"jqxz".contains(&byte.to_ascii_lowercase())).count() * 5
            <= word.len().max(5)
        && word.split(is_vowel).all(|consonants| consonants.len() <= 4 + word.len() / 12)
}

/// Whether `value` is long and irregular enough to have been made by a machine.
pub(crate) fn is_random(value: &[u8]) -> bool {
    value.len() >= 14 && Look::of(value) == Look::Random && !is_timestamp(value)
}

fn is_timestamp(value: &[u8]) -> bool {
    value.iter().all(|&byte| is_digit(byte) || b"-:.+TZ".contains(&byte))
}

pub(crate) fn is_uuid(value: &[u8]) -> bool {
    value.len() == 36 && value.split(|&byte| byte == b'-').map(<[u8]>::len).eq([8, 4, 4, 4, 12])
}

/// Whether `value` has a letter outside ASCII, or symbols that are neither one tick nor a mask.
pub(crate) fn has_foreign_text(value: &[u8]) -> bool {
    if value.is_ascii() {
        return false;
    }
    let text = String::from_utf8_lossy(value);
    let mut foreign = text.chars().filter(|character| !character.is_ascii());
    // A decoded escape, such as `\u043f`, has become a byte that is not UTF-8.
    if foreign.clone().any(|it| it.is_alphanumeric() || it == char::REPLACEMENT_CHARACTER) {
        return true;
    }
    let first = foreign.next();
    foreign.clone().count() >= 2 && foreign.any(|symbol| Some(symbol) != first)
}
