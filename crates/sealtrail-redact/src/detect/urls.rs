//! Credentials before the `@` of a URL or a connection string.

use std::ops::Range;

use memchr::{memchr_iter, memmem};

use super::{Finding, Findings};
use crate::judge::{Look, has_foreign_text, is_random, is_stand_in};
use crate::rule::{TOKEN, URL_CREDENTIALS};
use crate::text::{
    before, byte, first, is_alnum, is_digit, is_dotted, rest, run, run_back, short_run, slice,
};

pub(super) fn find(text: &[u8], found: &mut Findings<'_>) {
    let mut starts = memmem::find_iter(text, "://").peekable();
    while let Some(scheme_end) = starts.next() {
        let url = first(text, starts.peek().copied().unwrap_or(text.len()));
        let Some((user, password)) = user_info(url, scheme_end + 3) else { continue };
        let secret = slice(text, password.clone());
        // Git hosts and Sentry take a token in the place of the user.
        let is_filler = secret.len() <= 1 || secret == b"x-oauth-basic" || secret == b"api_token";
        if is_filler && user.len() >= 20 && is_random(slice(text, user.clone())) {
            found.push(Finding { range: user, rule: TOKEN });
        } else if !is_stand_in(secret) && secret != b"pass" {
            found.push(Finding { range: password, rule: URL_CREDENTIALS });
        }
    }
    let passwords = memchr_iter(b'@', text).filter_map(|at| without_scheme(text, at));
    found.extend(passwords.map(|range| Finding { range, rule: URL_CREDENTIALS }));
}

fn is_in_url(byte: u8) -> bool {
    byte > b' ' && !b"\"'`<>\\".contains(&byte)
}

/// The user and the password. People leave `@`, `/` and `#` in passwords unencoded.
fn user_info(text: &[u8], start: usize) -> Option<(Range<usize>, Range<usize>)> {
    let colon = run(text, start, |byte| is_in_url(byte) && !b":/?#[;,".contains(&byte));
    let user_only = || {
        let at = start + slice(text, start..colon).iter().position(|&byte| byte == b'@')?;
        Some((start..at, at..at))
    };
    let port_end = run(text, colon + 1, is_digit);
    let is_port = (2..=6).contains(&(port_end - colon)) && b"/?;,".contains(&byte(text, port_end));
    let first_at = run(text, colon, |byte| is_in_url(byte) && byte != b'@');
    if byte(text, colon) != b':' || is_port || byte(text, first_at) != b'@' {
        return user_only();
    }
    let host_end = run(text, first_at, |byte| is_in_url(byte) && !b"/?,;".contains(&byte));
    let at = first_at + slice(text, first_at..host_end).iter().rposition(|&byte| byte == b'@')?;
    Some((start..colon, colon + 1..at))
}

/// `user:password@tcp(host)/db`, `user:password@host:5432` and Oracle's `thin:user/password@host`.
fn without_scheme(text: &[u8], at: usize) -> Option<Range<usize>> {
    let start = run_back(text, at, 256, |byte| is_in_url(byte) && !b":/@".contains(&byte));
    let user = run_back(text, start.checked_sub(1)?, 64, is_dotted);
    let password = slice(text, start..at);
    if user + 1 == start || is_stand_in(password) {
        return None;
    }
    let host_end = short_run(text, at + 1, 128, is_dotted);
    let port_end = short_run(text, host_end + 1, 5, is_digit);
    let has_port = byte(text, host_end) == b':' && port_end > host_end + 1;
    let is_database = match before(text, start) {
        b'/' => first(text, user).ends_with(b"thin:") || first(text, user).ends_with(b"sqlplus "),
        b':' if rest(text, at).starts_with(b"@tcp(") || rest(text, at).starts_with(b"@unix(") => {
            true
        }
        b':' => {
            let is_host = byte(text, at + 1).is_ascii_alphabetic() || has_port;
            let is_package = matches!(slice(text, user..start), b"npm:" | b"jsr:");
            is_host
                && !is_package
                && (byte(text, host_end) == b'/' || (has_port && !is_alnum(byte(text, port_end))))
                && (matches!(Look::of(password), Look::Label | Look::Random)
                    || has_foreign_text(password))
                && password.len() >= 6
        }
        _ => false,
    };
    is_database.then_some(start..at)
}
