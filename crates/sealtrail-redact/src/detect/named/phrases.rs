//! Passwords that a fixed phrase announces: `login("user", "x")`, `IDENTIFIED BY 'x'`.

use super::judge_part;
use super::value::string_literal;
use crate::detect::Findings;
use crate::judge::{Form, JUDGED_BYTES, Name};
use crate::text::{
    before_punctuation, byte, is_alnum, is_dotted, rest, short_run, skip_blanks,
    starts_with_any_case,
};

/// Phrases, and how many quoted strings come between each and its password.
pub(in crate::detect) const PHRASES: &[(&str, usize)] = &[
    ("identified by", 0),
    ("_password by", 0),
    ("convertto-securestring", 0),
    ("auth(", 1),
    ("auth=(", 1),
    ("auth = (", 1),
    ("login(", 1),
    ("credential(", 1),
    ("credentials(", 1),
    ("authenticate(", 1),
    ("jwt.sign(", 1),
    ("jwt.verify(", 1),
    ("jwt.encode(", 1),
    ("jwt.decode(", 1),
    ("getconnection(", 2),
    ("mysqli_connect(", 2),
];

/// `cues` are the places at which a phrase may start.
pub(in crate::detect) fn find(
    text: &[u8],
    cues: impl Iterator<Item = usize>,
    found: &mut Findings<'_>,
) {
    for at in cues {
        let fits = |(phrase, _): &&(&str, usize)| starts_with_any_case(rest(text, at), phrase);
        let Some(&(phrase, skipped)) = PHRASES.iter().find(fits) else { continue };
        let start = (0..skipped).try_fold(at + phrase.len(), |at, _| next_argument(text, at));
        if let Some((range, _)) = start.and_then(|at| string_literal(text, skip_blanks(text, at))) {
            // In lower case, "identified by" is also plain English.
            let form =
                if skipped == 0 && byte(text, at) != b'i' { Form::Literal } else { Form::Beside };
            judge_part(Name::PASSWORD, text, range, form, found);
        } else if rest(text, at).starts_with(b"IDENTIFIED BY ") {
            let start = at + phrase.len() + 1;
            let end = short_run(text, start, 4 * JUDGED_BYTES, |byte| {
                is_alnum(byte) || !byte.is_ascii() || b"_#$!".contains(&byte)
            });
            let end = before_punctuation(text, start..end);
            judge_part(Name::PASSWORD, text, start..end, Form::Beside, found);
        }
    }
}

fn next_argument(text: &[u8], at: usize) -> Option<usize> {
    let start = skip_blanks(text, at);
    let variable_end = || short_run(text, start, 40, is_dotted);
    let end = string_literal(text, start).map_or_else(variable_end, |(_, end)| end);
    (byte(text, end) == b',').then_some(end + 1)
}
