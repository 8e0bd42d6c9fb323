//! Secrets that only their name gives away.
//!
//! No file format is parsed. Nearly all of them write a name, a link and a value, so each of the
//! three is read on its own: `link` says how firmly the two are tied, `value` where the value ends,
//! and the judge whether it is a secret.

mod bare;
mod headers;
mod link;
mod markup;
pub(super) mod phrases;
mod prose;
mod tables;
mod value;

use std::ops::Range;

use super::escapes::past_escape;
use super::{Finding, Findings};
use crate::judge::{Form, Name, has_foreign_text, is_echo, is_secret, is_stand_in};
use crate::rule::{AUTHORIZATION, PASSWORD, SECRET};
use crate::text::{
    before, byte, first, is_dotted, is_line_end, is_quote, run, run_back, short_run, slice,
};

/// A name in a text, and the findings so far.
struct Site<'a, 'r> {
    text: &'a [u8],
    name: Name,
    /// Where the name is written.
    written: Range<usize>,
    found: &'a mut Findings<'r>,
}

impl<'a> Site<'a, '_> {
    /// The name as it is written.
    fn spelling(&self) -> &'a [u8] {
        slice(self.text, self.written.clone())
    }

    /// Adds the value if it is a secret, and says whether it was.
    fn judge(&mut self, range: Range<usize>, form: Form) -> bool {
        if is_echo(self.spelling(), slice(self.text, range.clone())) {
            return false;
        }
        let known = self.found.len();
        judge_part(self.name, self.text, range, form, self.found);
        self.found.len() > known
    }

    /// Whether only indentation, a list mark or a line number comes before the name.
    fn starts_line(&self) -> bool {
        let is_margin =
            |byte: u8| !byte.is_ascii_alphabetic() && !is_line_end(byte) && byte != b'(';
        is_line_end(before(self.text, run_back(self.text, self.written.start, 64, is_margin)))
    }
}

/// `cues` are the places that may lie in a name.
pub(super) fn find(text: &[u8], cues: impl Iterator<Item = usize>, found: &mut Findings<'_>) {
    let (mut resume, mut table_resume) = (0, 0);
    for at in cues {
        if at < resume {
            continue;
        }
        let start = past_escape(text, run_back(text, at, usize::MAX, is_dotted));
        resume = run(text, at, is_dotted);
        if start == 0 && resume == text.len() {
            return;
        }
        let end = run_back(text, resume, usize::MAX, |byte| byte == b'.');
        let Some(written) = text.get(start..end) else { continue };
        let Some(name) = Name::after(spoken_before(text, start), written) else { continue };
        let known = found.len();
        let mut site = Site { text, name, written: start..end, found };
        link::follow(&mut site);
        resume =
            site.found.iter().skip(known).fold(resume, |end, finding| end.max(finding.range.end));
        if site.found.len() == known && start >= table_resume {
            table_resume = tables::find(&mut site);
        }
    }
}

fn spoken_before(text: &[u8], start: usize) -> &[u8] {
    match before(text, start) {
        b' ' => slice(text, run_back(text, start - 1, 24, |b| b.is_ascii_alphabetic())..start - 1),
        _ => b"",
    }
}

/// Judges all of `text` as the value of `name`.
pub(crate) fn judge_whole(name: Name, text: &[u8], form: Form, found: &mut Findings<'_>) {
    judge_part(name, text, 0..text.len(), form.for_string(text), found);
}

pub(super) fn judge_part(
    name: Name,
    text: &[u8],
    range: Range<usize>,
    form: Form,
    found: &mut Findings<'_>,
) {
    let text = first(text, range.end);
    if headers::find(name, text, range.start, found) {
        return;
    }
    let value = slice(text, range.clone());
    let form = if is_after_quote(text, range.start) { form.for_string(value) } else { form };
    if is_secret(name, value, form) {
        found.push(Finding { range, rule: name.rule });
    } else if let Some(range) = password_after_user(name, text, range) {
        found.push(Finding { range, rule: PASSWORD });
    }
}

fn is_after_quote(text: &[u8], at: usize) -> bool {
    is_quote(before(text, at)) || matches!(first(text, at), [.., 0xe2, 0x80, 0x9c | 0x98])
}

/// Credentials may be a user and a password in one: `auth=ana:x`.
fn password_after_user(name: Name, text: &[u8], range: Range<usize>) -> Option<Range<usize>> {
    let colon = short_run(text, range.start, 32, |byte| byte.is_ascii_lowercase());
    let password = text.get(colon + 1..range.end)?;
    let is_pair = [AUTHORIZATION, SECRET].contains(&name.rule)
        && colon > range.start
        && byte(text, colon) == b':'
        && (password.iter().any(u8::is_ascii_uppercase) || has_foreign_text(password))
        && !is_stand_in(slice(text, range.clone()));
    (is_pair && is_secret(Name::PASSWORD, password, Form::Beside)).then_some(colon + 1..range.end)
}
