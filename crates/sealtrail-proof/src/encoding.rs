//! The one accepted spelling of bytes and numbers: lower-case hex, padded base64, plain decimals.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::Hash;

const DIGITS: &[u8; 16] = b"0123456789abcdef";
const NOT_HEX: u8 = 0xff;

#[expect(clippy::indexing_slicing, reason = "runs when the crate is compiled")]
static PAIRS: [[u8; 2]; 256] = {
    let mut table = [[0; 2]; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = [DIGITS[byte >> 4], DIGITS[byte & 15]];
        byte += 1;
    }
    table
};

#[expect(clippy::indexing_slicing, reason = "runs when the crate is compiled")]
static NIBBLES: [u8; 256] = {
    let mut table = [NOT_HEX; 256];
    let mut value = 0;
    while value < 16 {
        table[DIGITS[value] as usize] = value as u8;
        value += 1;
    }
    table
};

// Both tables have an entry for every byte, so the compiler drops the checks.
#[inline]
fn hex_digits(byte: u8) -> [u8; 2] {
    PAIRS.get(usize::from(byte)).copied().unwrap_or(*b"??")
}

#[inline]
fn nibble(digit: u8) -> u8 {
    NIBBLES.get(usize::from(digit)).copied().unwrap_or(NOT_HEX)
}

/// The first `N` bytes of a hash.
pub(crate) fn truncated<const N: usize>(hash: Hash) -> [u8; N] {
    const { assert!(N <= size_of::<Hash>()) };
    let mut start = [0; N];
    for (place, byte) in start.iter_mut().zip(hash) {
        *place = byte;
    }
    start
}

pub(crate) fn push_hex<const N: usize>(bytes: &[u8; N], out: &mut Vec<u8>) {
    out.extend_from_slice(bytes.map(hex_digits).as_flattened());
}

pub(crate) fn push_decimal(number: u64, out: &mut Vec<u8>) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

pub(crate) fn parse_hex<const N: usize>(text: &[u8]) -> Option<[u8; N]> {
    if text.len() != 2 * N {
        return None;
    }
    let mut bytes = [0; N];
    let mut seen = 0;
    for (byte, &[high, low]) in bytes.iter_mut().zip(text.as_chunks().0) {
        let high = nibble(high);
        let low = nibble(low);
        seen |= high | low;
        *byte = high << 4 | low;
    }
    (seen != NOT_HEX).then_some(bytes)
}

/// Digits only, with no leading zero.
pub(crate) fn parse_decimal(text: &[u8]) -> Option<u64> {
    if matches!(text, [] | [b'0', _, ..]) {
        return None;
    }
    text.iter().try_fold(0u64, |number, &byte| {
        let digit = byte.checked_sub(b'0').filter(|digit| *digit < 10)?;
        number.checked_mul(10)?.checked_add(digit.into())
    })
}

pub(crate) fn to_base64(bytes: &[u8]) -> String {
    STANDARD.encode(bytes)
}

pub(crate) fn parse_base64(text: &str) -> Option<Vec<u8>> {
    STANDARD.decode(text).ok()
}

pub(crate) fn parse_base64_hash(text: &str) -> Option<Hash> {
    parse_base64(text)?.try_into().ok()
}
