//! Where a value starts and ends: quoted, bare, in a list, or on the lines below.

use std::ops::Range;

use super::{Site, headers};
use crate::judge::{
    Demand, Form, JUDGED_BYTES, Look, is_expression, is_member, is_passphrase, is_stand_in,
};

use crate::text::{
    before, byte, ends_with_any_case, first, is_alnum, is_blank, is_digit, is_dotted, is_line_end,
    is_quote, rest, run, run_back, short_run, skip_blanks,
};
use crate::words::word_at;

const LONGEST_QUOTED: usize = 16 * 1024;
const MOST_ITEMS: usize = 64;

/// Judges whatever value comes at `at`. Quotes make its form firmer.
pub(super) fn any(site: &mut Site<'_, '_>, at: usize, form: Form) {
    let text = site.text;
    let start = skip_blanks(text, at.min(text.len()));
    let when_quoted = if form == Form::Beside { form } else { form.max(Form::Literal) };
    if let Some((range, end)) = string_literal(text, start) {
        let is_command = before(text, start) == b'='
            && text[start] == b'`'
            && text[range.clone()].contains(&b' ');
        if !is_command {
            site.judge(range, when_quoted);
        }
        // A plan of changes shows the old value and the new.
        if rest(text, end).starts_with(b" -> ") {
            quoted(site, end + " -> ".len(), when_quoted);
        }
        return;
    }
    let block_mark = short_run(text, start, 2, |byte| b"|>-\\".contains(&byte));
    match byte(text, start) {
        _ if is_line_end(byte(text, block_mark)) && at > 0 && form != Form::Literal => {
            below(site, block_mark, if block_mark > start { Form::Line } else { Form::Beside });
        }
        b'[' | b'(' if list(site, start + 1) => {}
        _ if headers::find(site.name, text, start, site.found) => {}
        _ if spaced(site, start, form) => {}
        _ => bare(site, start, form),
    }
}

/// Judges the value at `at` only if it is in quotes.
pub(super) fn quoted(site: &mut Site<'_, '_>, at: usize, form: Form) {
    if let Some((range, _)) = string_literal(site.text, skip_blanks(site.text, at)) {
        site.judge(range, form);
    }
}

/// The inside of the string literal at `at`, and the position after it.
pub(super) fn string_literal(text: &[u8], at: usize) -> Option<(Range<usize>, usize)> {
    if let [0xe2, 0x80, 0x9c | 0x98, ..] = rest(text, at) {
        let end = short_run(text, at + 3, JUDGED_BYTES, |byte| byte != 0xe2 && !is_line_end(byte));
        return Some((at + 3..end, end));
    }
    let open = short_run(text, at, 2, |byte| b"bfruNE@$".contains(&byte));
    let quote = Some(byte(text, open)).filter(|&byte| is_quote(byte))?;
    let is_triple = rest(text, open).starts_with(&[quote; 3]);
    let start = open + if is_triple { 3 } else { 1 };
    let mut end = start;
    while end < text.len().min(start + LONGEST_QUOTED) {
        match text[end] {
            b'\\' => end += 1,
            // SQL and YAML write a quote twice.
            b'\''
                if quote == b'\''
                    && end > start
                    && matches!(text[end + 1..], [b'\'', next, ..] if is_alnum(next)) =>
            {
                end += 1
            }
            found if found == quote => {
                // `"password=" + password + "…"`: that quote closed a string.
                let is_gap = text[start] == b' '
                    || matches!(
                        text[start..end].trim_ascii(),
                        [b'+' | b',' | b')' | b';' | b'.', b' ', ..]
                            | [b'+', .., b'+']
                            | [b')' | b',' | b';' | b'}' | b']', ..]
                    );
                return Some((if is_gap { start..start } else { start..end }, end + 1));
            }
            b'\n' if !is_triple => break,
            _ => {}
        }
        end += 1;
    }
    // The quote is never closed, as in output that was cut short.
    let end = run(text, start, |byte| is_dotted(byte) || b"+/=!#%&*^@$".contains(&byte));
    Some((if byte(text, start) == b'+' { start..start } else { start..end }, end))
}

/// Quoted items after a bracket. Returns whether there were any.
fn list(site: &mut Site<'_, '_>, from: usize) -> bool {
    let text = site.text;
    let mut at = from;
    for _ in 0..MOST_ITEMS {
        let start = run(text, at, |byte| byte.is_ascii_whitespace() || byte == b',');
        let Some((range, end)) = string_literal(text, start) else { break };
        site.judge(range, Form::Beside);
        at = end;
    }
    at > from
}

/// Values alone on the lines that follow: a YAML block or list, or the answer to a prompt.
pub(super) fn below(site: &mut Site<'_, '_>, mut at: usize, form: Form) {
    let text = site.text;
    for _ in 0..MOST_ITEMS {
        let line = short_run(text, at.min(text.len()), 200, |byte| byte.is_ascii_whitespace());
        let line = match rest(text, line) {
            [b'-', b' ', ..] => line + 2,
            [b'`', b'`', b'`', b'\n', ..] => line + 4,
            _ => line,
        };
        if let Some((range, end)) = string_literal(text, line) {
            if byte(text, end) == b':' || !site.judge(range, form) {
                return;
            }
            at = end;
            continue;
        }
        let end = run(text, line, |byte| byte > b' ' && !is_quote(byte));
        if form == Form::Line && spaced(site, line, form) {
            return;
        }
        let range = line..end;
        let value = &text[range.clone()];
        let is_next_entry = value.contains(&b':')
            || value.starts_with(b"--")
            || value.last().is_some_and(|byte| b",;{(".contains(byte))
            || value.strip_suffix(b"=").is_some_and(|v| Look::of(v) == Look::Words)
            || value.windows(2).any(|pair| pair[0] == b'=' && pair[1] != b'=');
        let is_alone =
            is_line_end(byte(text, run(text, end, |b| is_blank(b) || is_quote(b) || b == b'\\')));
        if is_next_entry || !is_alone || is_expression(value) || !site.judge(range, form) {
            return;
        }
        at = end;
    }
}

/// A value with spaces and no quotes: a passphrase, or a number in groups.
fn spaced(site: &mut Site<'_, '_>, start: usize, form: Form) -> bool {
    let text = site.text;
    let is_number = matches!(site.name.demand, Demand::Digits(9, _));
    let within = |byte: u8| {
        byte == b' ' || if is_number { is_digit(byte) } else { byte.is_ascii_lowercase() }
    };
    let end = short_run(text, start, 2 * JUDGED_BYTES, within);
    let Some(words) = text.get(start..end).map(<[u8]>::trim_ascii_end) else { return false };
    let fits = if is_number {
        words.len() == 11
    } else {
        let is_long = words.iter().filter(|&&byte| byte == b' ').count() >= 3;
        let is_announced = form >= Form::Line
            || (is_long
                && ["phrase", "mnemonic"]
                    .iter()
                    .any(|end| ends_with_any_case(&text[site.written.clone()], end))
                && before(text, start) == b' '
                && b"s:=".contains(&before(text, start - 1)));
        let is_ended = !is_alnum(byte(text, end)) && !b"-_=(/".contains(&byte(text, end));
        is_announced && is_ended && is_passphrase(words)
    };
    fits && site.judge(start..start + words.len(), Form::Line)
}

fn bare(site: &mut Site<'_, '_>, start: usize, form: Form) {
    let text = site.text;
    let start = short_run(text, start, 2, |byte| {
        byte == b'*' && before(text, start) == b' ' && rest(text, start).starts_with(b"**")
    });
    let word = word_at(first(text, start + 32), start);
    // `--secret id=npm` sets something else.
    if form < Form::Literal
        && byte(text, start + word.len()) == b'='
        && Look::of(word) == Look::Words
    {
        return;
    }
    let end = bare_end(first(text, start + JUDGED_BYTES), start, form);
    let Some(value) = text.get(start..end) else { return };
    if form < Form::Query && is_expression(&text[start..text.len().min(end + 1)]) {
        // A wrapper may hold the secret: `SecretStr("x")`.
        if byte(text, end - 1) == b'(' && form > Form::Beside {
            quoted(site, end, Form::Beside);
        }
        return;
    }
    // The dots were taken for the end of a sentence, but make `sk_test_...` a placeholder.
    if rest(text, end).starts_with(b"...")
        && b"_-".contains(&before(text, end))
        && is_stand_in(&text[start..end + 3])
    {
        return;
    }
    let follows = byte(text, skip_blanks(text, end));
    let is_argument = b",);}".contains(&byte(text, end));
    let goes_on = before(text, start) == b' '
        && text[site.written.start] != b'-'
        && !is_line_end(follows)
        && follows != b'#';
    let is_own_name = value == &text[site.written.clone()];
    let form = match form {
        Form::Line if is_argument || goes_on => Form::Code,
        Form::Literal if is_own_name || is_member(value) => Form::Code,
        _ => form,
    };
    if site.judge(start..end, form)
        && start + JUDGED_BYTES <= end + 8
        && let Some(finding) = site.found.last_mut()
    {
        finding.range.end = bare_end(text, start, form);
    }
}

/// A password may hold any punctuation, so a delimiter ends it only if what follows is syntax.
pub(super) fn bare_end(text: &[u8], start: usize, form: Form) -> usize {
    let (mut at, mut depth) = (start, 0_usize);
    loop {
        let next = byte(text, at + 1);
        let starts_field = || {
            let end = short_run(text, at + 1, 40, |byte| is_dotted(byte) || b"[]".contains(&byte));
            !is_dotted(next) || matches!(rest(text, end), [b'=', ..] | [b':', ..])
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
                let beyond = byte(text, short_run(text, at, 4, |byte| byte == text[at]));
                !is_alnum(beyond) && !b"!#$%^*@=+_-(".contains(&beyond)
            }
            // Punctuation and the scripts that write no spaces.
            0xe2..=0xe9 | 0xef => true,
            _ => false,
        };
        if ends {
            let bold = if text[..at.min(text.len())].ends_with(b"**") && before(text, start) == b'*'
            {
                2
            } else {
                0
            };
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
