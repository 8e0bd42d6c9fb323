//! Where a value without quotes ends.

use crate::judge::{Form, Look};
use crate::text::{
    before, byte, first, is_alnum, is_blank, is_dotted, is_quote, rest, run_back, short_run,
    starts_with_punctuation,
};
use crate::words::word_at;

/// Which characters a value may be made of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Alphabet {
    /// A machine made it, so it ends at a symbol or at a script that writes no spaces.
    Machine,
    /// A person chose it, in any script.
    Any,
}

/// A password may hold any punctuation, so a delimiter ends it only if what follows is syntax.
pub(super) fn bare_end(text: &[u8], start: usize, form: Form, alphabet: Alphabet) -> usize {
    let (mut at, mut depth) = (start, 0_usize);
    loop {
        let next = byte(text, at + 1);
        let starts_field = || {
            let end = short_run(text, at + 1, 40, |byte| is_dotted(byte) || b"[]".contains(&byte));
            let is_letter = alphabet == Alphabet::Any && !next.is_ascii();
            !(is_dotted(next) || is_letter) || matches!(rest(text, end), [b'=', ..] | [b':', ..])
        };
        let ends = match byte(text, at) {
            byte if byte <= b' ' || is_quote(byte) => true,
            b'\\' => next <= b' ' || b"nrtu\"'\\".contains(&next),
            b'&' => form == Form::Query || rest(text, at).starts_with(b"&quot;") || starts_field(),
            b',' => starts_field(),
            b';' | b'|' => starts_field() || is_plain_word(text, at + 1),
            b'<' => next == b'/' || rest(text, at).starts_with(b"<br"),
            b'(' | b'[' | b'{' => {
                depth += 1;
                false
            }
            b')' | b']' | b'}' | b'>' if depth > 0 => {
                depth -= 1;
                false
            }
            b')' | b']' | b'}' | b'>' => {
                let beyond = byte(text, short_run(text, at, 4, |other| other == byte(text, at)));
                let is_letter = alphabet == Alphabet::Any
                    && !beyond.is_ascii()
                    && !starts_with_punctuation(rest(text, at + 1));
                !is_alnum(beyond) && !is_letter && !b"!#$%^*@=+_-(".contains(&beyond)
            }
            0xe2..=0xe9 | 0xef => {
                alphabet == Alphabet::Machine || starts_with_punctuation(rest(text, at))
            }
            _ => false,
        };
        if ends {
            let bold =
                if first(text, at).ends_with(b"**") && before(text, start) == b'*' { 2 } else { 0 };
            let stops: &[u8] = if form == Form::Beside { b".:?" } else { b"." };
            return run_back(text, at - bold, 3, |byte| stops.contains(&byte)).max(start);
        }
        at += 1;
    }
}

fn is_plain_word(text: &[u8], at: usize) -> bool {
    let word = word_at(first(text, at + 32), at);
    is_blank(byte(text, at + word.len())) && Look::of(word) == Look::Words
}
