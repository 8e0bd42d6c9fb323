//! International bank account numbers: a country, its length and the check of ISO 7064.

use super::{Finding, Findings};
use crate::rule::IBAN;
use crate::text::{before, byte, first, is_alnum};

#[rustfmt::skip]
const LENGTHS: [(usize, &str); 17] = [
    (15, "NO"), (16, "BE"), (18, "DK FI FO GL NL SD"), (19, "MK SI"),
    (20, "AT BA EE KZ LT LU XK MN"), (21, "CH HR LI LV"), (22, "BG BH CR DE GB GE IE ME RS VA"),
    (23, "AE GI IL IQ OM TL"), (24, "AD CZ ES MD PK RO SA SE SK TN VG"), (25, "LY PT ST"),
    (26, "IS TR"), (27, "FR GR IT MC MR SM"), (28, "AL AZ BY CY DO GT HU LB PL SV"),
    (29, "BR EG PS QA UA"), (30, "JO KW MU"), (31, "MT SC"), (32, "LC"),
];

pub(super) fn find(text: &[u8], found: &mut Findings<'_>) {
    for (start, head) in text.windows(4).enumerate() {
        if matches!(head, [b'A'..=b'Z', b'A'..=b'Z', b'0'..=b'9', b'0'..=b'9'])
            && !is_alnum(before(text, start))
            && let Some(end) = account_end(text, start, head)
        {
            found.push(Finding { range: start..end, rule: IBAN });
        }
    }
}

fn account_end(text: &[u8], start: usize, head: &[u8]) -> Option<usize> {
    let has_country =
        |countries: &str| countries.as_bytes().chunks(3).any(|c| first(c, 2) == first(head, 2));
    let (length, _) = LENGTHS.iter().find(|(_, countries)| has_country(countries))?;
    let (mut at, mut remainder) = (start + head.len(), 0);
    for _ in head.len()..*length {
        at += usize::from(matches!(byte(text, at), b' ' | b'-'));
        remainder = append(remainder, byte(text, at))?;
        at += 1;
    }
    let remainder = head.iter().try_fold(remainder, |sum, &byte| append(sum, byte))?;
    (remainder == 1 && !is_alnum(byte(text, at))).then_some(at)
}

fn append(remainder: u32, byte: u8) -> Option<u32> {
    let value = char::from(byte).to_digit(36).filter(|_| !byte.is_ascii_lowercase())?;
    Some((remainder * if value < 10 { 10 } else { 100 } + value) % 97)
}
