//! What ties a name to its value: `=`, `:`, a flag's space, a tag, a `value` field, or "is".

use super::markup::{self, Holder};
use super::{Site, prose, value};
use crate::judge::Form;
use crate::text::{
    before, byte, contains, ends_with_any_case, first, is_alnum, is_blank, is_digit, is_dotted,
    is_quote, rest, run, run_back, short_run, skip_blanks, slice,
};
use crate::words::word_at;

/// Looks for the value of the site's name.
pub(super) fn follow(site: &mut Site<'_, '_>) {
    let (text, written) = (site.text, site.written.end);
    // An array's size, as in `char password[32] = "x"`.
    let size_end = short_run(text, written + 1, 4, is_digit);
    let is_array = byte(text, written) == b'[' && rest(text, size_end).starts_with(b"] = ");
    let end = if is_array { size_end + 1 } else { written };
    let known = site.found.len();
    let is_linked = follow_from(site, end, true);
    if !is_linked && is_blank(byte(text, end)) {
        prose::after(site, end);
    }
    let is_sentence = !is_linked || rest(text, end).starts_with(b": ");
    if site.found.len() == known && is_sentence && b" ,:".contains(&byte(text, end)) {
        prose::nearby(site);
    }
    prose::ahead(site);
    if site.found.len() == known {
        printed(site);
    }
}

/// A command that prints the secret, with its output on the next line: `$ echo $TOKEN`.
fn printed(site: &mut Site<'_, '_>) {
    const PRINTERS: [&str; 5] = ["echo ", "printenv ", "cat ", "print-", "auth token"];
    let text = site.text;
    let end = short_run(text, site.written.end, 2, |byte| is_quote(byte) || byte == b'}');
    if !b"\r\n".contains(&byte(text, end)) {
        return;
    }
    let line = slice(text, run_back(text, end, 96, |byte| byte != b'\n')..end);
    if !contains(line, " > ") && PRINTERS.iter().any(|printer| contains(line, printer)) {
        value::below(site, end, Form::Beside);
    }
}

/// Returns whether a link stands at `end`.
fn follow_from(site: &mut Site<'_, '_>, end: usize, may_be_pair: bool) -> bool {
    let text = site.text;
    let closed = short_run(text, end, 3, |byte| is_quote(byte) || b"]*".contains(&byte));
    let is_quoted = is_quote(byte(text, end));
    let at = skip_blanks(text, closed + usize::from(is_quoted && byte(text, closed) == b')'));
    let opener = before(text, site.written.start);
    let is_flag = byte(text, site.written.start) == b'-';
    let is_tight = at == end && !is_blank(byte(text, at + 1));
    match rest(text, at) {
        [b':', b':', ..] => {}
        [b'=' | b'!', b'=', ..] => {
            value::quoted(site, run(text, at + 1, |b| b == b'='), Form::Beside)
        }
        [b':' | b'?', b'=', ..] | [b'=', b'>', ..] | [b'<', b'-', b' ', ..] => {
            value::any(site, at + 2, Form::Code);
        }
        [b':', b'-', ..] if opener == b'{' => value::any(site, at + 2, Form::Literal),
        [b'=', ..] if is_tight => value::any(site, at + 1, tight_form(site, is_flag)),
        [b'=', ..] if at == end => {}
        [b'=', ..] => {
            value::any(site, at + 1, if is_in_ini_section(site) { Form::Line } else { Form::Code })
        }
        // A flag in the style of Windows.
        [b':', ..]
            if is_tight
                && first(text, site.written.start).ends_with(b" /")
                && !is_digit(byte(text, at + 1)) =>
        {
            value::any(site, at + 1, Form::Code)
        }
        // A path before a message, a part of an ARN, or a test's verdict.
        [b':', ..] if opener == b'/' && before(text, site.written.start - 1) != b'/' => {}
        [b':', ..] if is_tight && b":/".contains(&opener) => {}
        [b':', ..] if site.spelling() == b"PASS" => {}
        [b':', ..] => colon(site, short_run(text, at + 1, 2, |byte| byte == b'*'), may_be_pair),
        [0xef, 0xbc, 0x9a, ..] => value::any(site, at + "：".len(), Form::Code),
        [b'|', b'|', b'=', ..] | [b'?', b'?', b'=', ..] => value::any(site, at + 3, Form::Code),
        [b'|', b'|', ..] | [b'?', b'?', ..] => value::quoted(site, at + 2, Form::Beside),
        [b'>', ..] if is_quoted && may_be_pair && value_attribute(site) => {}
        [b'>', ..] if at == closed => {
            element(site, at + 1, if is_quoted { Form::Beside } else { Form::Literal })
        }
        [b'o', b'r', b' ', ..] => value::quoted(site, at + 2, Form::Beside),
        // A field is looked up by its name and then filled: `get("#password").type("x")`.
        [b'.', ..] if at > closed && is_quoted => {
            let call = short_run(text, at + 1, 24, is_dotted);
            if byte(text, call) == b'(' {
                value::quoted(site, call + 1, Form::Beside);
            }
        }
        [b's', b' ', ..] if byte(text, end) == b'\'' => value::any(site, at + 1, Form::Beside),
        [b'(', ..] if at == end => value::quoted(site, at + 1, Form::Beside),
        _ if may_be_pair && (pair(site, closed) || value_attribute(site)) => {}
        [b',', ..] if is_quoted && !is_flag && is_later_item(site) => {}
        [b',', ..] if is_quoted => {
            let form = if is_flag { Form::Line } else { Form::Beside };
            value::quoted(site, run(text, at + 1, |byte| byte.is_ascii_whitespace()), form);
        }
        [b'|' | b',', ..] if site.starts_line() => value::any(site, at + 1, Form::Beside),
        [b'<', b'/', ..] => value::any(site, markup::past_tags(text, at), Form::Beside),
        [b'-', ..] if is_flag => {}
        _ if is_flag && at > closed => value::any(site, at, Form::Line),
        _ if opener == b'<' || markup::is_namespaced_tag(site) => {
            let tag_end = short_run(text, at, 256, |byte| !b"<>".contains(&byte));
            element(site, tag_end + 1, Form::Literal);
        }
        // A part of a multipart form.
        [b'\n', b'\n', ..] | [b'\r', b'\n', b'\r', ..] if is_quoted => {
            value::below(site, at, Form::Code)
        }
        // SQL: `PASSWORD 'x'`.
        [b'\'', ..] if at > end && site.spelling() == b"PASSWORD" => {
            value::quoted(site, at, Form::Literal)
        }
        _ if is_quoted && at > closed => prose::after(site, closed),
        _ => return false,
    }
    true
}

/// Returns whether the name is in a tag that holds its value.
fn value_attribute(site: &mut Site<'_, '_>) -> bool {
    match markup::holder(site) {
        Some(Holder::Attribute(at)) => {
            value::quoted(site, at, Form::Literal);
            true
        }
        Some(Holder::Child(at)) => pair(site, at),
        None => false,
    }
}

fn element(site: &mut Site<'_, '_>, start: usize, form: Form) {
    if let Some(children) = markup::element(site, start, form) {
        pair(site, children);
    }
}

/// `name=value` is data in a URL, the environment, a flag or a connection string. Elsewhere it may
/// be a keyword argument.
fn tight_form(site: &Site<'_, '_>, is_flag: bool) -> Form {
    let written = site.spelling();
    match before(site.text, site.written.start) {
        b'?' | b'&' | b'#' => Form::Query,
        b';' => Form::Literal,
        _ if is_flag || !written.iter().any(u8::is_ascii_lowercase) => Form::Literal,
        _ => Form::Line,
    }
}

/// Under a `[section]`, a bare word is a value and no variable.
fn is_in_ini_section(site: &Site<'_, '_>) -> bool {
    let above = slice(site.text, site.written.start.saturating_sub(400)..site.written.start);
    let is_section = |line: &[u8]| matches!(rest(line, run(line, 0, is_quote)).trim_ascii_end(), [b'[', name @ .., b']'] if name.iter().all(|&byte| is_dotted(byte) || byte == b' '));
    above.ends_with(b"\n") && above.split(|&byte| byte == b'\n').any(is_section)
}

fn colon(site: &mut Site<'_, '_>, after: usize, may_be_pair: bool) {
    let text = site.text;
    let start = skip_blanks(text, after);
    // A type between the name and the value: `password: str = "x"`.
    let type_end =
        short_run(text, start, 48, |byte| is_dotted(byte) || b"&'<>[]|? ".contains(&byte));
    if type_end > start && rest(text, type_end - 1).starts_with(b" = ") {
        value::any(site, type_end + 1, Form::Code);
    } else if byte(text, start) == b'{' && (!may_be_pair || site.written.end + 3 >= after) {
        pair(site, start);
    } else {
        let is_alone = site.starts_line() && start > after;
        value::any(site, after, if is_alone { Form::Line } else { Form::Code });
    }
}

/// The name is itself a value, and the secret stands in the next field: `name: TOKEN, value: x`.
fn pair(site: &mut Site<'_, '_>, from: usize) -> bool {
    let text = site.text;
    let next_word = |at| short_run(text, at, 64, |byte| !is_alnum(byte));
    let mut start = next_word(from);
    if before(text, start) == b'/' || word_at(text, start) == b"type" {
        let is_tag = before(text, start) == b'/';
        start = next_word(start + word_at(text, start).len());
        if !is_tag {
            start = next_word(start + word_at(text, start).len());
        }
    }
    let word = word_at(text, start);
    let is_tag = before(text, start) == b'<';
    let is_value_field = ends_with_any_case(word, "value")
        || matches!(word, b"default" | b"content")
        || (is_tag && word == b"string");
    let is_same_entry = !slice(text, from..start).iter().any(|byte| b"}])".contains(byte));
    // The written name moves on with each step, so nested `value` fields cannot go deep.
    if !is_value_field || !is_same_entry || start > site.written.end + 128 {
        return false;
    }
    let end = start + word.len();
    if first(text, start).ends_with(b"--") {
        value::any(site, end + 1, Form::Line);
        return true;
    }
    follow_from(site, end, false)
}

/// Whether the quoted name follows a comma, and so is one of a list and not the first of a pair.
fn is_later_item(site: &Site<'_, '_>) -> bool {
    let inside = run_back(site.text, site.written.start, 64, |byte| !is_quote(byte));
    let lead = run_back(site.text, inside.saturating_sub(1), 64, |byte| byte.is_ascii_whitespace());
    before(site.text, lead) == b',' && is_quote(before(site.text, lead - 1))
}
