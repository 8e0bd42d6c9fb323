//! Names and values in sentences, where no syntax ties them.

use super::{Site, value};
use crate::judge::{Demand, Form, JUDGED_BYTES, Look, names_metadata};
use crate::text::{
    before, byte, first, is_alnum, is_digit, is_line_end, is_quote, rest, run, run_back, short_run,
    skip_blanks, slice, unwrapped, word_before,
};
use crate::words::{WordSet, word_at};

/// How far from its name a value may stand on the strength of its look alone.
const REACH: usize = 64;

/// Words between a name and its value in prose and in SQL.
static LINKING: WordSet = WordSet::new(
    "is are was to now be set changed reset will should been has still as of provided supplied given used received generated value",
);

/// Words that open an aside: "the password for the staging database is …".
static ASIDES: WordSet = WordSet::new("for on of to i we you from in");

/// `password x`, `the password is x`, `the key for staging: x`.
pub(super) fn after(site: &mut Site<'_, '_>, from: usize) {
    let text = site.text;
    let written = site.spelling();
    let is_verb = (written.eq_ignore_ascii_case(b"pass") || written == b"passwd")
        && word_at(text, from + 1) != b"is";
    if is_verb || site.name.demand == Demand::Signature {
        return;
    }
    // A vague name counts when a sentence says that this is its value.
    let is_vague = site.name.demand == Demand::MixedCase;
    let mut at = skip_blanks(text, from);
    // `Unseal Key 1: x` and `key (shown once): x` are asides too.
    let is_numbered = is_digit(byte(text, at)) && byte(text, at + 1) == b':';
    let is_aside = ASIDES.has(word_at(text, at)) || is_numbered || byte(text, at) == b'(';
    let mut is_linked = false;
    for place in 0..8 {
        let word = slice(text, at..short_run(text, at, 40, |byte| byte > b' '));
        let bare = word.strip_suffix(b":").unwrap_or(word);
        let is_leader = bare.len() > 3 && bare.iter().all(|&byte| byte == b'.');
        let links = LINKING.has(bare)
            || is_leader
            || matches!(word, b"=" | b"-" | b"->" | b":")
            || word == "—".as_bytes()
            || word == "→".as_bytes();
        if !links && (place == 0 || is_linked) {
            let known = site.found.len();
            let is_stated = is_linked && matches!(before(text, at - 1), b's' | b':' | b'=');
            if is_stated && is_vague {
                value::any(site, at, Form::Code);
            } else if is_stated && is_quote(byte(text, at)) {
                value::quoted(site, at, Form::Line);
            } else {
                value::any(site, at, Form::Beside);
            }
            if site.found.len() > known {
                return;
            }
        }
        let is_type = place == 0 && rest(text, at + word.len()).starts_with(b" = ");
        if (!links && !is_aside && !is_type && word != b"(")
            || (word.ends_with(b".") && !is_leader)
            || word.ends_with(b",")
        {
            return;
        }
        is_linked = bare.len() < word.len() || (links && !(is_aside && bare == b"of"));
        at = skip_blanks(text, at + word.len());
        if is_line_end(byte(text, at)) {
            if bare.len() < word.len() {
                value::below(site, at, Form::Beside);
            }
            return;
        }
    }
}

/// `use x as the password`, `x is my API key`.
pub(super) fn ahead(site: &mut Site<'_, '_>) {
    const LINKS: [&str; 6] = [" as the ", " as my ", " as your ", " as ", " is the ", " is my "];
    let text = site.text;
    let mut lead = first(text, site.written.start);
    for _ in 0..2 {
        if let Some(ahead) = LINKS.iter().find_map(|link| lead.strip_suffix(link.as_bytes())) {
            let start = run_back(text, ahead.len(), 4 * JUDGED_BYTES, |byte| byte > b' ');
            let range = unwrapped(text, start..ahead.len());
            if !slice(text, range.clone()).iter().any(|byte| b"(.\\\"".contains(byte)) {
                site.judge(range, Form::Beside);
            }
            return;
        }
        lead = first(lead, run_back(lead, lead.len().saturating_sub(1), 16, is_alnum));
    }
}

/// The last resort: a plainly random word later in the sentence, which nothing else claims.
/// Hashes have one letter case and ids a prefix, so neither passes.
pub(super) fn nearby(site: &mut Site<'_, '_>) {
    let (text, from) = (site.text, site.written.end);
    let shortest = match site.name.demand {
        Demand::Password => 12,
        Demand::Key | Demand::Word | Demand::Opaque => 16,
        _ => return,
    };
    let mut at = from;
    while at < from + REACH {
        // `admin / x` is a user and a password. Outside ASCII, no look would tell.
        if matches!(rest(text, at), [b' ', b'/', b' ', 0x80..=0xff, ..]) {
            return value::any(site, at + " / ".len(), Form::Beside);
        }
        let start = short_run(text, at, REACH, |byte| !is_alnum(byte) && !is_line_end(byte));
        let gap = slice(text, at..start);
        let is_over = gap.iter().any(|byte| b"=;{}".contains(byte)) || gap == b". ";
        at = short_run(text, start, JUDGED_BYTES, |byte| {
            byte > b' ' && !is_quote(byte) && !b",;=()".contains(&byte)
        });
        if is_over || at == start {
            return;
        }
        let word = slice(text, start..run_back(text, at, 1, |byte| byte == b'.'));
        if word.len() >= shortest
            && word.iter().all(|&byte| is_alnum(byte))
            && word.iter().any(|&byte| is_digit(byte))
            && word.iter().any(u8::is_ascii_lowercase)
            && word.iter().any(u8::is_ascii_uppercase)
            && Look::of(word) == Look::Random
        {
            if !names_metadata(word_before(text, start)) {
                site.judge(start..run(text, start, is_alnum), Form::Beside);
            }
            return;
        }
    }
}
