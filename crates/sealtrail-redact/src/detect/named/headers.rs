//! Values with parts of their own: a scheme and its credentials, or a list of cookies.

use super::bare::{Alphabet, bare_end};
use crate::detect::{Finding, Findings};
use crate::judge::{Demand, Form, JUDGED_BYTES, Look, Name, is_secret, is_stand_in};
use crate::rule::{AUTHORIZATION, COOKIE};
use crate::text::{
    byte, first, is_dotted, is_line_end, is_quote, is_url_safe, rest, run, short_run, skip_blanks,
    slice, starts_with_any_case,
};
use crate::words::{WordSet, words_from_end};

static SCHEMES: WordSet = WordSet::new(
    "bearer basic token apikey api-key key bot negotiate ntlm ssws dpop jwt splunk klaviyo-api-key \
     sharedkey digest oauth aws4-hmac-sha256",
);

/// The parameters of a scheme that prove who is asking.
const PROOFS: [&str; 3] = ["Signature=", "signature=", "response="];

static COOKIE_ATTRIBUTES: WordSet = WordSet::new("path domain expires max-age samesite priority");

static SESSION_WORDS: WordSet =
    WordSet::new("session sessionid sess sid auth token jwt phpsessid jsessionid remember");

const MOST_COOKIES: usize = 200;

/// Adds the secret parts of the value at `start`. Returns whether the value has such parts.
pub(super) fn find(name: Name, text: &[u8], start: usize, found: &mut Findings<'_>) -> bool {
    match name.demand {
        Demand::Cookie => cookies(text, start, found),
        Demand::Password | Demand::Digits(..) => false,
        _ => credentials(name, text, start, found),
    }
}

fn credentials(name: Name, text: &[u8], scheme: usize, found: &mut Findings<'_>) -> bool {
    let scheme_end = short_run(text, scheme, 24, is_url_safe);
    let Some(word) = text.get(scheme..scheme_end) else { return false };
    let is_own_scheme = name.rule == AUTHORIZATION
        && byte(word, 0).is_ascii_uppercase()
        && Look::of(word) == Look::Words;
    if !b" +".contains(&byte(text, scheme_end)) || !(SCHEMES.has(word) || is_own_scheme) {
        return false;
    }
    let mut start = skip_blanks(text, scheme_end + 1);
    let has_parameters = matches!(word, b"Digest" | b"OAuth" | b"AWS4-HMAC-SHA256");
    if has_parameters {
        let line = slice(text, start..short_run(text, start, 600, |byte| !is_line_end(byte)));
        let after =
            |proof: &&str| Some(memchr::memmem::find(line, proof.as_bytes())? + proof.len());
        start += PROOFS.iter().find_map(after).unwrap_or(0);
    }
    if rest(text, start).starts_with(b"token=") {
        start += "token=".len();
    }
    start += usize::from(is_quote(byte(text, start)));
    let end = bare_end(first(text, start + JUDGED_BYTES), start, Form::Code, Alphabet::Machine);
    let Some(value) = text.get(start..end) else { return true };
    let is_word = value.iter().all(u8::is_ascii_alphabetic) && Look::of(value) == Look::Words;
    let demand = if SCHEMES.has(word) && !is_word { Demand::Key } else { Demand::Random };
    if is_secret(Name { demand, ..name }, value, Form::Literal) {
        found.push(Finding {
            range: start..bare_end(text, start, Form::Code, Alphabet::Machine),
            rule: name.rule,
        });
    }
    true
}

/// `a=1; b=2`. Settings such as `theme=dark` stay.
fn cookies(text: &[u8], start: usize, found: &mut Findings<'_>) -> bool {
    let mut at = start;
    for _ in 0..MOST_COOKIES {
        let equals = short_run(text, at, 128, |byte| is_dotted(byte) || b"%[]".contains(&byte));
        if equals == at || !matches!(rest(text, equals), [b'=', next, ..] if *next != b'=') {
            break;
        }
        let is_wrapped = byte(text, equals + 1) == b'"';
        let from = equals + 1 + usize::from(is_wrapped);
        let end =
            run(text, from, |byte| byte > b' ' && !is_quote(byte) && !b";,\\".contains(&byte));
        let (name, value) = (slice(text, at..equals), first(slice(text, from..end), JUDGED_BYTES));
        let is_session = words_from_end(name).any(|word| SESSION_WORDS.has(word));
        let is_opaque = match Look::of(value) {
            Look::Random => value.len() >= if is_session { 6 } else { 12 },
            _ => is_session && value.len() >= 6,
        };
        // A value too long to judge is removed, so that it is never read twice.
        if end - from > JUDGED_BYTES
            || (is_opaque && !COOKIE_ATTRIBUTES.has(name) && !is_stand_in(value))
        {
            found.push(Finding { range: from..end, rule: COOKIE });
        }
        at = end + usize::from(is_wrapped);
        if byte(text, at) != b';' {
            break;
        }
        at = skip_blanks(text, at + 1);
        if starts_with_any_case(rest(text, at), "cookie") {
            break;
        }
    }
    at > start
}
