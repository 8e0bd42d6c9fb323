//! Credentials that can be told by their form alone.

use std::ops::Range;

use super::vendors::{AZURE, JWT, TELEGRAM, VENDORS, Vendor, WEBHOOK};
use super::{Finding, Findings};
use crate::judge::{Look, is_random};
use crate::text::{
    before, byte, contains, is_alnum, is_base64, is_digit, is_dotted, is_url_safe, rest, run,
    run_back, short_run, slice,
};

/// Cues of the formats that have no plain prefix.
pub(super) const CUES: &[&str] = &["eyJ", "0:A", "0Q~", "AZDO"];

/// No format has a greater least length.
const JUDGED_BYTES: usize = 64;

/// `cues` are the places at which a known form may start.
pub(super) fn find(text: &[u8], cues: impl Iterator<Item = usize>, found: &mut Findings<'_>) {
    let (mut resume, mut jwt_resume) = (0, 0);
    for at in cues {
        if at < resume {
            continue;
        }
        let finding = match rest(text, at) {
            [b'e', b'y', b'J', ..] if at >= jwt_resume && !is_alnum(before(text, at)) => {
                jwt_resume = run(text, at, is_url_safe);
                jwt(text, at, jwt_resume).map(|range| Finding { range, rule: JWT })
            }
            [_, b':', b'A', ..] => {
                telegram(text, at + 1).map(|range| Finding { range, rule: TELEGRAM })
            }
            [_, b'Q', b'~', ..] => {
                azure_secret(text, at).map(|range| Finding { range, rule: AZURE })
            }
            [b'A', b'Z', b'D', b'O', ..] => {
                devops(text, at).map(|range| Finding { range, rule: AZURE })
            }
            _ if is_alnum(before(text, at)) => None,
            _ => VENDORS.iter().find_map(|vendor| prefixed(vendor, text, at)),
        };
        if let Some(finding) = finding {
            resume = finding.range.end;
            found.push(finding);
        }
    }
}

fn prefixed(vendor: &Vendor, text: &[u8], at: usize) -> Option<Finding<'static>> {
    let fits =
        |prefix: &[u8]| byte(prefix, 0) == byte(text, at) && rest(text, at).starts_with(prefix);
    let start = at + vendor.prefixes.iter().find(|prefix| fits(prefix.as_bytes()))?.len();
    let body = slice(text, start..short_run(text, start, JUDGED_BYTES, vendor.alphabet));
    if body.len() < vendor.least || is_made_up(body) || is_inside_blob(text, at) {
        return None;
    }
    // Capitals alone also spell words and gene sequences; an AWS key id has a fixed length.
    if byte(text, at) == b'A' && vendor.least == 16 && start - at == 4 {
        let is_gene = body.iter().all(|byte| b"ACGTN".contains(byte));
        (body.len() == 16 && !is_gene && !is_alnum(byte(text, start + 16))).then_some(())?;
    }
    let end = run_back(text, run(text, start, vendor.alphabet), 8, |byte| byte == b'.');
    Some(Finding { range: if vendor.rule == WEBHOOK { start } else { at }..end, rule: vendor.rule })
}

/// `sk-your-key-goes-here`, `hf_xxxxxxxx…`, `sk-learn-pipeline-v2`.
fn is_made_up(body: &[u8]) -> bool {
    let parts = || body.split(|byte| b"-_.".contains(byte));
    let is_phrase = parts().count() > 1
        && parts().all(|part| part.len() <= 16)
        && matches!(Look::of(body), Look::Words | Look::Label);
    let is_identifier = body.iter().any(u8::is_ascii_uppercase)
        && body.iter().filter(|byte| byte.is_ascii_lowercase()).count() * 4 > body.len() * 3
        && Look::of(body) == Look::Words;
    is_phrase || is_identifier || contains(body, "xxxxxxxx") || contains(body, "XXXXXXXX")
}

/// Any short prefix turns up in enough base64.
fn is_inside_blob(text: &[u8], at: usize) -> bool {
    let start =
        run_back(text, at, 48, |byte| byte != b'=' && (is_base64(byte) || is_url_safe(byte)));
    let capitals = slice(text, start..at).iter().filter(|byte| byte.is_ascii_uppercase()).count();
    at - start == 48 && (10..38).contains(&capitals) && is_random(slice(text, start..at))
}

/// A header alone is any JSON in base64, so a second part must follow.
fn jwt(text: &[u8], start: usize, header_end: usize) -> Option<Range<usize>> {
    if header_end - start < 10 || byte(text, header_end) != b'.' {
        return None;
    }
    let end = run(text, header_end, |byte| is_dotted(byte) || byte == b'=');
    let end = run_back(text, end, usize::MAX, |byte| byte == b'.');
    (end > header_end + 16 || rest(text, header_end).starts_with(b".eyJ")).then_some(start..end)
}

/// The bot's number, a colon and 35 characters. The number is public and stays.
fn telegram(text: &[u8], colon: usize) -> Option<Range<usize>> {
    let digits = colon - run_back(text, colon, 17, is_digit);
    let body = colon + 1..short_run(text, colon + 1, 48, is_url_safe);
    let secret = slice(text, body.clone());
    let fits = (5..=16).contains(&digits) && (34..48).contains(&body.len());
    (fits && secret.iter().any(u8::is_ascii_lowercase) && is_random(secret)).then_some(body)
}

/// Three characters, a digit, `Q~` and thirty or more.
fn azure_secret(text: &[u8], digit: usize) -> Option<Range<usize>> {
    let alphabet = |byte| is_dotted(byte) || byte == b'~';
    let start = run_back(text, digit, 3, alphabet);
    let fits = start + 3 == digit && short_run(text, digit + 3, 30, alphabet) == digit + 33;
    fits.then(|| start..run_back(text, run(text, digit, alphabet), 1, |byte| byte == b'.'))
}

/// 84 characters with `AZDO` near their end.
fn devops(text: &[u8], mark: usize) -> Option<Range<usize>> {
    let range = run_back(text, mark, 90, is_alnum)..short_run(text, mark, 20, is_alnum);
    (range.len() == 84).then_some(range)
}
