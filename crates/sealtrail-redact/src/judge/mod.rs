//! Whether a value is a secret, given the name that it stands under and how it is written.

mod expression;
mod foreign;
mod look;
mod name;
mod stand_in;

pub(crate) use expression::{is_expression, is_member};
pub(crate) use look::{Look, has_foreign_text, is_random, is_uuid};
pub(crate) use name::{CUES, Demand, Name, names_metadata};
pub(crate) use stand_in::{FILE_EXTENSIONS, is_stand_in};

use crate::rule::{API_KEY, SECRET};
use crate::text::{before, byte, contains, first, is_alnum, is_base64, is_digit, is_dotted, rest};
use crate::words::{WordSet, last_word, words_from_end};

/// A value is judged by this many of its bytes.
pub(crate) const JUDGED_BYTES: usize = 160;

/// How sure the syntax makes it that a value is data that belongs to the name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Form {
    /// It only stands near the name: `the password is x`, `fill("password", "x")`.
    Beside,
    /// Assigned without quotes, so it may be a variable or a type: `password = x`.
    Code,
    /// Alone on a line of configuration, or after a flag: `password: x`.
    Line,
    /// Quoted, or in a syntax without variables: `"password": "x"`, `PASSWORD=x`.
    Literal,
    /// A parameter of a URL.
    Query,
}

impl Form {
    /// The form of a value that is a whole string. One outside ASCII is no word of the text around it.
    pub(crate) fn for_string(self, value: &[u8]) -> Form {
        if self == Form::Beside && has_foreign_text(first(value, JUDGED_BYTES)) {
            Form::Code
        } else {
            self
        }
    }
}

/// Words of labels and messages about a secret: `"password": "Must not be empty"`.
static MESSAGE: WordSet = WordSet::new(
    "must required invalid enter should your please cannot least incorrect missing password \
     passwords passphrase characters too not field expired wrong match forgot reset confirm \
     optional token key used user's provided failed denied unchanged authentication passe",
);

/// Words that go on a sentence, or name a variable, more often than they are a password.
static ORDINARY: WordSet = WordSet::new(
    "a an the to of for in on at by with from as and or if is are was be been has have it its this \
     that you can will may flag option argument arg parameter instead when value input text data \
     hashed hash plain changed updated accepted rejected correct valid ok success done skipped \
     prompt stdin ask same new old current weak strong stored saved encrypted protected see below \
     above secret credentials pw pwd pass",
);

/// Whether `value` is the secret that `name` announces.
pub(crate) fn is_secret(name: Name, value: &[u8], form: Form) -> bool {
    let value = first(value, JUDGED_BYTES);
    if let Demand::Digits(least, most) = name.demand {
        let digits = value.iter().filter(|&&byte| is_digit(byte)).count();
        let only_digits = value.iter().all(|&byte| is_digit(byte) || b" -.".contains(&byte));
        let is_decimal = most < 9 && digits < value.len();
        return only_digits && !is_decimal && (least..=most).contains(&digits);
    }
    if is_stand_in(value) {
        return false;
    }
    if value.contains(&b' ') {
        return form >= Form::Line && is_spaced_secret(name.demand, value);
    }
    if foreign::is_chosen(name, value, form) {
        return true;
    }
    if form < Form::Literal && (is_another_setting(value) || is_code(value)) {
        return false;
    }
    // A lone word under a name that ends in `token` is more often a unit of text.
    let takes_word =
        matches!(name.demand, Demand::Key | Demand::Word) && [API_KEY, SECRET].contains(&name.rule);
    if takes_word && form >= Form::Line && is_chosen_word(value) {
        return true;
    }
    match (name.demand, form) {
        (Demand::Password, _) => is_password(value, form),
        (Demand::Signature, Form::Query) | (Demand::MixedCase, Form::Query) => is_random(value),
        (Demand::HexParameter, Form::Query) => {
            value.len() == 32 && value.iter().all(u8::is_ascii_hexdigit)
        }
        (Demand::Signature | Demand::HexParameter, _) => false,
        (Demand::MixedCase, _) => form > Form::Beside && is_mixed_case_key(value),
        (Demand::Word | Demand::Opaque, Form::Beside) => is_token(value) && !is_uuid(value),
        (_, Form::Beside) => is_token(value),
        (Demand::Random | Demand::Cookie, _) => is_random(value) && !is_pattern(value),
        (Demand::Key, Form::Literal | Form::Query) => value.len() >= 8 || is_opaque(value),
        (Demand::Key, Form::Line) if Look::of(value) == Look::Label => value.len() >= 6,
        (_, Form::Code | Form::Line) if Look::of(value) == Look::Number => false,
        _ => is_opaque(value) && !is_pattern(value),
    }
}

/// Whether `value` only repeats its name, as constants do: `ACCESS_TOKEN = "access_token"`.
pub(crate) fn is_echo(name: &[u8], value: &[u8]) -> bool {
    static FILLERS: WordSet = WordSet::new("x auth input field");
    let is_from_name =
        |word: &[u8]| words_from_end(name).take(8).any(|own| own.eq_ignore_ascii_case(word));
    value.len() <= 64
        && name.len() <= 64
        && !has_foreign_text(value)
        && words_from_end(value).all(|word| is_from_name(word) || FILLERS.has(word))
}

/// Whether `value` is three or more plain words that make no sentence.
pub(crate) fn is_passphrase(value: &[u8]) -> bool {
    let mut words = value.split(|&byte| byte == b' ');
    words.clone().count() >= 3
        && words.all(|word| {
            word.len() >= 3
                && word.iter().all(|byte| byte.is_ascii_lowercase() || !byte.is_ascii())
                && !MESSAGE.has(word)
                && (word == b"correct" || !ORDINARY.has(word))
        })
}

/// Words that a variable or a type has in its name, and a random value has not.
static CODE_WORDS: WordSet = WordSet::new(
    "key keys token secret auth password cookie cookies credential credentials type types version \
     error config string encoder bytes",
);

/// A constant, a type, a small number in hex, or a variable that is named for what it holds.
fn is_code(value: &[u8]) -> bool {
    let is_identifier = value.iter().all(|&byte| is_alnum(byte) || byte == b'_');
    let number = value.strip_prefix(b"-").unwrap_or(value);
    let is_number = (number.starts_with(b"0x") && number.len() <= 18)
        || ["u8", "u16", "u32", "u64", "i32", "i64"].iter().any(|end| {
            number
                .strip_suffix(end.as_bytes())
                .is_some_and(|n| n.iter().all(|&b| is_digit(b) || b == b'_'))
        });
    let is_constant = value.len() <= 12 && value.iter().all(u8::is_ascii_uppercase);
    // People end passwords with a number: `SuperSecret42`.
    let is_named = !is_digit(before(value, value.len()))
        && words_from_end(value).filter(|word| is_digit(byte(word, 0))).count() <= 2
        && words_from_end(value)
            .any(|word| CODE_WORDS.has(word) && (word.len() > 3 || word == b"Key"));
    is_number
        || is_constant
        || (is_identifier
            && is_named
            && value.len() <= 40
            && value.len() > last_word(value).len()
            && Look::of(value) != Look::Words)
}

/// `id=npm` in `--secret id=npm`.
fn is_another_setting(value: &[u8]) -> bool {
    let name = value.iter().position(|&byte| byte == b'=').map(|equals| first(value, equals));
    name.is_some_and(|name| Look::of(name) == Look::Words)
}

fn is_chosen_word(value: &[u8]) -> bool {
    value.len() >= 3
        && value.iter().all(u8::is_ascii_lowercase)
        && !ORDINARY.has(value)
        && !MESSAGE.has(value)
}

fn is_spaced_secret(demand: Demand, value: &[u8]) -> bool {
    match demand {
        Demand::Password => {
            !value.split(|byte| b" .,:".contains(byte)).any(|word| MESSAGE.has(word))
        }
        Demand::Key | Demand::Word | Demand::Opaque => is_passphrase(value),
        _ => false,
    }
}

fn is_password(value: &[u8], form: Form) -> bool {
    let is_variable = || words_from_end(value).any(|word| Name::of(word).is_some());
    match (Look::of(value), form) {
        (_, Form::Literal | Form::Query) => value.len() >= 3,
        (Look::Words, Form::Line) => {
            let is_plain =
                rest(value, 1).iter().all(|&byte| byte.is_ascii_lowercase() || byte == b'-');
            value.len() >= 4 && is_plain && !ORDINARY.has(value) && !MESSAGE.has(value)
        }
        (Look::Words, _) => false,
        (Look::Number, Form::Beside | Form::Code) => {
            value.len() >= 6 && value.iter().all(|&b| is_digit(b))
        }
        (Look::Label, Form::Beside) => {
            let is_identifier = value.iter().any(|byte| b"_./".contains(byte));
            value.len() >= 6 && !is_digit(byte(value, 0)) && !is_identifier && !is_kebab_term(value)
        }
        (Look::Random, Form::Beside) => {
            let has_digit = value.iter().any(|&byte| is_digit(byte));
            let has_letter = value.iter().any(u8::is_ascii_alphabetic) && !value.contains(&b':');
            has_letter && value.len() >= if has_digit { 8 } else { 12 } && !is_uuid(value)
        }
        (Look::Label, Form::Code) if value.iter().all(|b| !b.is_ascii_uppercase()) => {
            value.len() >= 5 && !value.contains(&b'_') && (value.len() > 9 || !is_variable())
        }
        _ => value.len() >= 4,
    }
}

/// `policy-v2`, `PROJ-1234` and `AES-256-GCM`, as against `Maple-Orbit-42`.
fn is_kebab_term(value: &[u8]) -> bool {
    let hyphens = value.iter().filter(|&&byte| byte == b'-').count();
    let is_standard = value.len() <= 14 && !value.iter().any(u8::is_ascii_lowercase);
    (hyphens == 1 && is_digit(byte(last_word(value), 0))) || (hyphens > 0 && is_standard)
}

fn is_opaque(value: &[u8]) -> bool {
    match Look::of(value) {
        Look::Words => false,
        Look::Number => value.len() >= 10 && value.iter().all(|&byte| is_digit(byte)),
        Look::Label => value.len() >= 6 && !value.iter().any(|byte| b"-_./:".contains(byte)),
        Look::Random => value.len() >= 6,
    }
}

/// A regular expression, a grammar's rule or a colour: lexers and themes have tokens too.
fn is_pattern(value: &[u8]) -> bool {
    let is_colour = matches!(value, [b'#', digits @ ..] if digits.len() <= 8 && digits.iter().all(u8::is_ascii_hexdigit));
    is_colour
        || ["a-z", "A-Z", "0-9", "[^", "(?", "\\w", "\\d", "1*"].iter().any(|part| {
            contains(value, part) && (value.contains(&b'[') || value.starts_with(b"1*"))
        })
}

fn is_token(value: &[u8]) -> bool {
    is_random(value)
        && value.iter().all(|&b| is_dotted(b) || is_base64(b) || b"~%|:".contains(&b))
        && !is_generated_name(value)
}

/// `default-token-x7k2p`: words, and the short suffixes that an orchestrator adds.
fn is_generated_name(value: &[u8]) -> bool {
    let mut parts = value.split(|&byte| byte == b'-');
    let is_word =
        |part: &[u8]| part.iter().all(u8::is_ascii_lowercase) && Look::of(part) == Look::Words;
    parts.clone().take(2).all(is_word) && parts.all(|part| part.len() <= 10)
}

/// Hashes, UUIDs and ULIDs have one letter case, and most ids a prefix and `_`.
fn is_mixed_case_key(value: &[u8]) -> bool {
    let is_512_bits = value.len() == 88 && value.iter().all(|&byte| is_base64(byte));
    value.len() >= 24
        && (value.iter().all(|&byte| is_alnum(byte)) || is_512_bits)
        && value.iter().any(u8::is_ascii_lowercase)
        && value.iter().any(u8::is_ascii_uppercase)
        && is_random(value)
}
