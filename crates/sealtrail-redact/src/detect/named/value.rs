//! Where a value starts and ends: quoted, bare, in a list, or on the lines below.

use std::ops::Range;

use super::bare::{Alphabet, bare_end};
use super::{Site, headers};
use crate::judge::{
    Demand, Form, JUDGED_BYTES, Look, is_expression, is_member, is_passphrase, is_stand_in,
};
use crate::rule::{API_KEY, AUTHORIZATION, PASSWORD, SECRET};
use crate::text::{
    before, before_punctuation, byte, ends_with_any_case, first, is_alnum, is_blank, is_digit,
    is_dotted, is_line_end, is_quote, rest, run, short_run, skip_blanks, slice,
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
            && byte(text, start) == b'`'
            && slice(text, range.clone()).contains(&b' ');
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
        let end = curly_quote_end(text, at + 3);
        return Some((at + 3..end, end));
    }
    let open = short_run(text, at, 2, |byte| b"bfruNE@$".contains(&byte));
    let quote = Some(byte(text, open)).filter(|&byte| is_quote(byte))?;
    let is_triple = rest(text, open).starts_with(&[quote; 3]);
    let start = open + if is_triple { 3 } else { 1 };
    let mut end = start;
    while end < text.len().min(start + LONGEST_QUOTED) {
        match byte(text, end) {
            b'\\' => end += 1,
            // SQL and YAML write a quote twice.
            b'\''
                if quote == b'\''
                    && end > start
                    && matches!(*rest(text, end + 1), [b'\'', next, ..] if is_alnum(next) || is_foreign_letter(next)) =>
            {
                end += 1
            }
            found if found == quote => {
                // `"password=" + password + "…"`: that quote closed a string.
                let is_gap = byte(text, start) == b' '
                    || matches!(
                        slice(text, start..end).trim_ascii(),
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
    let is_within =
        |byte: u8| is_dotted(byte) || !byte.is_ascii() || b"+/=!#%&*^@$".contains(&byte);
    let end = before_punctuation(text, start..run(text, start, is_within));
    Some((if byte(text, start) == b'+' { start..start } else { start..end }, end))
}

/// The next curly quote or the end of the line, within four bytes for each judged character.
fn curly_quote_end(text: &[u8], start: usize) -> usize {
    let limit = text.len().min(start + 4 * JUDGED_BYTES);
    let is_end = |at: &usize| {
        is_line_end(byte(text, *at)) || matches!(rest(text, *at), [0xe2, 0x80, 0x98..=0x9f, ..])
    };
    (start..limit).find(is_end).unwrap_or(limit)
}

/// Whether a byte starts a letter of a script that writes spaces, such as Greek or Cyrillic.
fn is_foreign_letter(byte: u8) -> bool {
    matches!(byte, 0xc3..=0xe1)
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
        let value = slice(text, range.clone());
        let is_next_entry = value.contains(&b':')
            || value.starts_with(b"--")
            || value.last().is_some_and(|byte| b",;{(".contains(byte))
            || value.strip_suffix(b"=").is_some_and(|v| Look::of(v) == Look::Words)
            || value.windows(2).any(|pair| matches!(pair, [b'=', next] if *next != b'='));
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
    if !is_number && form < Form::Line && !announces_phrase(site, start) {
        return false;
    }
    let within = |byte: u8| {
        // 0xe2 starts arrows, ticks and the lines of a table.
        let is_letter = byte.is_ascii_lowercase() || (!byte.is_ascii() && byte != 0xe2);
        byte == b' ' || if is_number { is_digit(byte) } else { is_letter }
    };
    let end = before_punctuation(text, start..short_run(text, start, 4 * JUDGED_BYTES, within));
    let Some(words) = text.get(start..end).map(<[u8]>::trim_ascii_end) else { return false };
    let fits = if is_number {
        words.len() == 11
    } else {
        let is_long = words.iter().filter(|&&byte| byte == b' ').count() >= 3;
        let is_ended = !is_alnum(byte(text, end)) && !b"-_=(/".contains(&byte(text, end));
        (form >= Form::Line || is_long) && is_ended && is_passphrase(words)
    };
    fits && site.judge(start..start + words.len(), Form::Line)
}

/// Whether the text says that several words come at `start`: `the seed phrase is …`.
fn announces_phrase(site: &Site<'_, '_>, start: usize) -> bool {
    matches!(first(site.text, start), [.., b's' | b':' | b'=', b' '])
        && ["phrase", "mnemonic"].iter().any(|end| ends_with_any_case(site.spelling(), end))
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
    let judged = first(text, start + JUDGED_BYTES);
    let end = bare_end(judged, start, form, Alphabet::Machine);
    if may_be_in_any_script(site, start, form) {
        let known = site.found.len();
        let wide_end = bare_end(judged, start, form, Alphabet::Any);
        if wide_end > end {
            judge_bare(site, start..wide_end, form, Alphabet::Any);
        }
        if site.found.len() > known {
            return;
        }
    }
    let alphabet = if site.name.rule == PASSWORD { Alphabet::Any } else { Alphabet::Machine };
    judge_bare(site, start..end, form, alphabet);
}

/// Whether a person may have chosen the value at `start`.
fn may_be_in_any_script(site: &Site<'_, '_>, start: usize, form: Form) -> bool {
    // Right after the name of a key, another script is more often the rest of a sentence.
    let is_sentence = form == Form::Beside && start <= site.written.end + 1;
    site.name.rule == PASSWORD
        || (!is_sentence && [API_KEY, AUTHORIZATION, SECRET].contains(&site.name.rule))
}

/// Judges a value by its first bytes. If it is a secret, `alphabet` tells how far it goes on.
fn judge_bare(site: &mut Site<'_, '_>, range: Range<usize>, form: Form, alphabet: Alphabet) {
    let text = site.text;
    let Range { start, end } = range;
    let Some(value) = text.get(start..end) else { return };
    if form < Form::Query && is_expression(rest(first(text, end + 1), start)) {
        // A wrapper may hold the secret: `SecretStr("x")`.
        if byte(text, end - 1) == b'(' && form > Form::Beside {
            quoted(site, end, Form::Beside);
        }
        return;
    }
    // The dots were taken for the end of a sentence, but make `sk_test_...` a placeholder.
    if rest(text, end).starts_with(b"...")
        && b"_-".contains(&before(text, end))
        && is_stand_in(slice(text, start..end + 3))
    {
        return;
    }
    let follows = byte(text, skip_blanks(text, end));
    let is_argument = b",);}".contains(&byte(text, end));
    let goes_on = before(text, start) == b' '
        && byte(text, site.written.start) != b'-'
        && !is_line_end(follows)
        && follows != b'#';
    let is_own_name = value == site.spelling();
    let form = match form {
        Form::Line if is_argument || goes_on => Form::Code,
        Form::Literal if is_own_name || is_member(value) => Form::Code,
        _ => form,
    };
    if site.judge(start..end, form)
        && start + JUDGED_BYTES <= end + 8
        && let Some(finding) = site.found.last_mut()
    {
        finding.range.end = bare_end(text, start, form, alphabet);
    }
}
