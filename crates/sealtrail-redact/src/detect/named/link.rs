//! What ties a name to its value: `=`, `:`, a flag's space, a tag, a `value` field, or "is".

use super::{Site, value};
use crate::judge::{Demand, Form};
use crate::text::{
    before, byte, ends_with_any_case, is_alnum, is_blank, is_dotted, is_line_end, is_quote, rest,
    run, run_back, short_run, skip_blanks, starts_with_any_case, unwrapped,
};
use crate::words::{WordSet, word_at};

/// Words between a name and its value in prose and in SQL.
static LINKING: WordSet =
    WordSet::new("is was to now be set changed reset will should been has still as of or");

/// Words that open an aside: "the password for the staging database is …".
static ASIDES: WordSet = WordSet::new("for on of to i we you from in");

/// Looks for the value of the site's name.
pub(super) fn follow(site: &mut Site<'_, '_>) {
    let (text, end) = (site.text, site.written.end);
    if !follow_from(site, end, true) && is_blank(byte(text, end)) {
        prose(site, end);
    }
}

/// Returns whether a link stands at `end`.
fn follow_from(site: &mut Site<'_, '_>, end: usize, may_be_pair: bool) -> bool {
    let text = site.text;
    let closed = short_run(text, end, 3, |byte| is_quote(byte) || b"]*".contains(&byte));
    let is_quoted = is_quote(byte(text, end));
    let at = skip_blanks(text, closed + usize::from(is_quoted && byte(text, closed) == b')'));
    let opener = before(text, site.written.start);
    let is_flag = text[site.written.start] == b'-';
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
        [b'=', ..] => value::any(site, at + 1, Form::Code),
        // A path before a message, a part of an ARN, or a test's verdict.
        [b':', ..] if opener == b'/' && before(text, site.written.start - 1) != b'/' => {}
        [b':', ..] if is_tight && b":/".contains(&opener) => {}
        [b':', ..] if &text[site.written.clone()] == b"PASS" => {}
        [b':', ..] => colon(site, short_run(text, at + 1, 2, |byte| byte == b'*'), may_be_pair),
        [0xef, 0xbc, 0x9a, ..] => value::any(site, at + "：".len(), Form::Code),
        [b'|', b'|', ..] | [b'?', b'?', ..] => value::quoted(site, at + 2, Form::Beside),
        [b'>', ..] if at == closed => {
            element(site, at + 1, if is_quoted { Form::Beside } else { Form::Literal })
        }
        [b'(', ..] if at == end => value::quoted(site, at + 1, Form::Beside),
        _ if may_be_pair && pair(site, closed) => {}
        [b',', ..] if is_quoted => {
            let form = if is_flag { Form::Line } else { Form::Beside };
            value::quoted(site, run(text, at + 1, |byte| byte.is_ascii_whitespace()), form);
        }
        [b'|' | b',', ..] if site.starts_line() => value::any(site, at + 1, Form::Beside),
        [b'<', b'/', ..] => value::any(site, past_tags(text, at), Form::Beside),
        [b'-', ..] if is_flag => {}
        _ if is_flag && at > closed => value::any(site, at, Form::Line),
        _ if opener == b'<' || is_namespaced_tag(site) => {
            let tag_end = short_run(text, at, 256, |byte| !b"<>".contains(&byte));
            element(site, tag_end + 1, Form::Literal);
        }
        _ if is_quoted && at > closed => prose(site, closed),
        _ => return false,
    }
    true
}

/// `name=value` is data in a URL, the environment, a flag or a connection string. Elsewhere it may
/// be a keyword argument.
fn tight_form(site: &Site<'_, '_>, is_flag: bool) -> Form {
    let written = &site.text[site.written.clone()];
    match before(site.text, site.written.start) {
        b'?' | b'&' | b'#' => Form::Query,
        b';' => Form::Literal,
        _ if is_flag || !written.iter().any(u8::is_ascii_lowercase) => Form::Literal,
        _ => Form::Line,
    }
}

fn colon(site: &mut Site<'_, '_>, after: usize, may_be_pair: bool) {
    let text = site.text;
    let start = skip_blanks(text, after);
    // A type between the name and the value: `password: str = "x"`.
    let type_end =
        short_run(text, start, 48, |byte| is_dotted(byte) || b"&'<>[]|? ".contains(&byte));
    if type_end > start && text[type_end - 1..].starts_with(b" = ") {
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
    let is_same_entry = !text[from..start].iter().any(|byte| b"}])".contains(byte));
    // The written name moves on with each step, so nested `value` fields cannot go deep.
    if !is_value_field || !is_same_entry || start > site.written.end + 128 {
        return false;
    }
    let end = start + word.len();
    if text[..start].ends_with(b"--") {
        value::any(site, end + 1, Form::Line);
        return true;
    }
    follow_from(site, end, false)
}

fn is_namespaced_tag(site: &Site<'_, '_>) -> bool {
    let (text, start) = (site.text, site.written.start);
    before(text, start) == b':' && before(text, run_back(text, start - 1, 16, is_alnum)) == b'<'
}

/// The position after the tags at `at`, as between two cells of a table.
fn past_tags(text: &[u8], mut at: usize) -> usize {
    for _ in 0..4 {
        let open = short_run(text, at, 64, |byte| byte.is_ascii_whitespace() || byte == b':');
        if byte(text, open) != b'<' {
            break;
        }
        at = short_run(text, open + 1, 64, |byte| !b"<>".contains(&byte)) + 1;
    }
    at
}

/// The text of an XML element. Without its closing tag, `<password>` is only a placeholder.
fn element(site: &mut Site<'_, '_>, start: usize, form: Form) {
    const CDATA: &str = "<![CDATA[";
    let text = site.text;
    if start > text.len() {
        return;
    }
    let is_cdata = starts_with_any_case(rest(text, start), CDATA);
    let start = start + if is_cdata { CDATA.len() } else { 0 };
    let end = run(text, start, |byte| !b"<>".contains(&byte));
    if is_cdata && text[start..end].ends_with(b"]]") {
        site.judge(start..end - 2, form);
    } else if rest(text, end).starts_with(b"</") {
        site.judge(unwrapped(text, start..end), form);
    } else if text[start..end].trim_ascii().is_empty() && start < site.written.end + 8 {
        pair(site, start);
    }
}

/// `password x`, `the password is x`, `the key for staging: x`.
fn prose(site: &mut Site<'_, '_>, from: usize) {
    let text = site.text;
    if matches!(site.name.demand, Demand::Signature) {
        return;
    }
    // A vague name counts when a sentence says that this is its value.
    let is_vague = site.name.demand == Demand::MixedCase;
    let mut at = skip_blanks(text, from);
    let is_aside = ASIDES.has(word_at(text, at));
    let mut is_linked = false;
    for place in 0..8 {
        let word = &text[at..short_run(text, at, 40, |byte| byte > b' ')];
        let bare = word.strip_suffix(b":").unwrap_or(word);
        let links = LINKING.has(bare)
            || matches!(word, b"=" | b"-" | b"->" | b":")
            || word == "—".as_bytes();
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
            || word.ends_with(b".")
            || word.ends_with(b",")
        {
            return;
        }
        is_linked = bare.len() < word.len() || (links && !(is_aside && bare == b"of"));
        at = skip_blanks(text, at + word.len());
        if is_line_end(byte(text, at)) {
            return;
        }
    }
}
