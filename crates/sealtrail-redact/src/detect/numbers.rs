//! Payment cards and US social security numbers.

use std::ops::Range;

use super::{Finding, Findings};
use crate::rule::{CARD, SSN};
use crate::text::{
    before, byte, first, is_alnum, is_digit, rest, run, run_back, short_run, slice, word_before,
};
use crate::words::{WordSet, last_word, words_from_end};

/// The first four digits that an issuer uses, and the lengths of its numbers.
const ISSUERS: [(Range<u32>, &[usize]); 12] = [
    (4000..5000, &[13, 16, 19]), // Visa
    (5100..5600, &[16]),         // Mastercard
    (2221..2721, &[16]),         // Mastercard
    (3400..3500, &[15]),         // American Express
    (3700..3800, &[15]),         // American Express
    (6011..6012, &[16, 19]),     // Discover
    (6440..6600, &[16, 19]),     // Discover
    (3528..3590, &[16]),         // JCB
    (6200..6300, &[16, 19]),     // UnionPay
    (3000..3060, &[14]),         // Diners Club
    (3600..3700, &[14]),         // Diners Club
    (3800..4000, &[14]),         // Diners Club
];

const GROUPINGS: [&[usize]; 6] =
    [&[4, 4, 4, 4, 3], &[4, 4, 4, 4], &[4, 6, 5], &[4, 6, 4], &[4, 4, 4, 3], &[4, 4, 4, 2]];

static CARD_WORDS: WordSet =
    WordSet::new("card cards cc pan visa mastercard amex credit debit creditcard cardnumber");

/// One number in ten passes Luhn's check, so what a number is called counts too.
static ID_WORDS: WordSet = WordSet::new(
    "id ids uid ts time timestamp at ns us ms nano nanos micros epoch seed nonce size bytes offset \
     count total sum hash checksum seq sequence inode order invoice tracking serial imei isbn sku \
     part build version trace span run job ticket amount balance wei snowflake cursor",
);

/// Whether a number under this key is an id or a measure, whatever its digits are.
pub(crate) fn names_an_id(key: &[u8]) -> bool {
    let mut words = words_from_end(key).filter(|word| !word.eq_ignore_ascii_case(b"number"));
    words.clone().next().is_some_and(|word| ID_WORDS.has(word))
        && !words.any(|word| CARD_WORDS.has(word) || word.eq_ignore_ascii_case(b"tax"))
}

pub(super) fn find(text: &[u8], found: &mut Findings<'_>) {
    let mut at = 0;
    loop {
        let start = run(text, at, |byte| !is_digit(byte));
        at = run(text, start, is_digit);
        let finding = match at - start {
            0 => return,
            _ if is_alnum(before(text, start)) => None,
            3 => ssn(text, start).map(|range| Finding { range, rule: SSN }),
            4 | 13..=19 => card(text, start..at).map(|range| Finding { range, rule: CARD }),
            _ => None,
        };
        if let Some(finding) = finding {
            at = finding.range.end;
            found.push(finding);
        }
    }
}

/// The end of digits in groups of these sizes, with one kind of separator.
fn grouped(text: &[u8], start: usize, sizes: &[usize]) -> Option<usize> {
    let (first_size, other_sizes) = sizes.split_first()?;
    let mut end = start + first_size;
    let separator = Some(byte(text, end)).filter(|byte| b" -.".contains(byte))?;
    for &size in other_sizes {
        let next = short_run(text, end + 1, size + 1, is_digit);
        (byte(text, end) == separator && next == end + 1 + size).then_some(())?;
        end = next;
    }
    Some(end)
}

/// Whether the number is a part of a decimal, a UUID, a file name or the like.
fn is_joined(text: &[u8], range: &Range<usize>) -> bool {
    let joins = |joint: u8, beyond: u8| b"-._".contains(&joint) && is_alnum(beyond);
    is_alnum(byte(text, range.end))
        || joins(byte(text, range.end), byte(text, range.end + 1))
        || joins(before(text, range.start), before(text, range.start.wrapping_sub(1)))
}

fn ssn(text: &[u8], start: usize) -> Option<Range<usize>> {
    let range = start..grouped(text, start, &[3, 2, 4])?;
    let number = slice(text, range.clone());
    let is_issued = !matches!(first(number, 3), b"000" | b"666")
        && slice(number, 4..6) != b"00"
        && rest(number, 7) != b"0000";
    let label = word_before(text, start);
    let is_apart = !is_joined(text, &range) || label.eq_ignore_ascii_case(b"ssn");
    let is_other_id = names_an_id(label) && !label.eq_ignore_ascii_case(b"id");
    (byte(number, 3) == b'-' && is_issued && is_apart && !is_other_id).then_some(range)
}

fn card(text: &[u8], first_group: Range<usize>) -> Option<Range<usize>> {
    let start = first_group.start;
    let range = if first_group.len() == 4 {
        let mut ends = GROUPINGS.iter().filter_map(|sizes| grouped(text, start, sizes));
        start..ends.find(|&end| is_card_number(slice(text, start..end)))?
    } else {
        is_card_number(slice(text, first_group.clone())).then_some(first_group.clone())?
    };
    let label = word_before(text, start);
    if CARD_WORDS.has(last_word(label)) {
        return Some(range);
    }
    let is_other = if range == first_group {
        let is_rare_length = matches!(range.len(), 13 | 19);
        let is_in_path = before(text, start) == b'/';
        is_rare_length || is_in_path || (names_an_id(label) && !label.eq_ignore_ascii_case(b"at"))
    } else {
        is_row_of_numbers(text, &range)
    };
    (!is_other && !is_joined(text, &range)).then_some(range)
}

/// `4096 8192 1024 2048`, or four groups out of a longer row.
fn is_row_of_numbers(text: &[u8], range: &Range<usize>) -> bool {
    let is_round = |group: &[u8]| value(group).is_multiple_of(128) && value(group) > 0;
    let group_before = before(text, range.start) == b' '
        && range.start - run_back(text, range.start - 1, 5, is_digit) == 5;
    let group_after = byte(text, range.end) == b' '
        && short_run(text, range.end + 1, 5, is_digit) == range.end + 5
        && !rest(text, range.end).starts_with(b" 20");
    group_before
        || group_after
        || slice(text, range.clone()).split(|&byte| !is_digit(byte)).all(is_round)
}

fn value(digits: &[u8]) -> u32 {
    digits.iter().fold(0, |value, digit| value * 10 + u32::from(digit - b'0'))
}

fn is_card_number(number: &[u8]) -> bool {
    let digits = number.iter().filter(|&&byte| is_digit(byte)).map(|digit| u32::from(digit - b'0'));
    let (issuer, length) = (value(first(number, 4)), digits.clone().count());
    let weighted = digits.rev().zip([1, 2].into_iter().cycle()).map(|(digit, by)| digit * by);
    ISSUERS.iter().any(|(range, lengths)| range.contains(&issuer) && lengths.contains(&length))
        && weighted.map(|product| product / 10 + product % 10).sum::<u32>().is_multiple_of(10)
}
