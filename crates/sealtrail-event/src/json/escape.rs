//! String escapes, in both directions.

/// The offset of the first quote, backslash or control byte, or the length if there is none.
#[inline]
pub(super) fn plain_prefix(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 255;
    const HIGH_BITS: u64 = ONES * 0x80;
    // Most strings are too short for a vector search to pay, so test eight bytes at a time.
    let (words, rest) = bytes.as_chunks::<8>();
    for (index, word) in words.iter().enumerate() {
        let word = u64::from_le_bytes(*word);
        let control = word.wrapping_sub(ONES * 0x20);
        let quote = (word ^ (ONES * u64::from(b'"'))).wrapping_sub(ONES);
        let backslash = (word ^ (ONES * u64::from(b'\\'))).wrapping_sub(ONES);
        let found = (control | quote | backslash) & !word & HIGH_BITS;
        if found != 0 {
            return index * 8 + found.trailing_zeros() as usize / 8;
        }
    }
    let plain = rest.iter().take_while(|&&byte| byte >= 0x20 && byte != b'"' && byte != b'\\');
    words.len() * 8 + plain.count()
}

/// Appends `text` as it stands between the quotes of a string in a [`Json`](super::Json).
pub fn push_escaped(out: &mut String, mut text: &str) {
    loop {
        let (plain, rest) = text.split_at(plain_prefix(text.as_bytes()));
        out.push_str(plain);
        let mut rest = rest.chars();
        let Some(special) = rest.next() else { return };
        push_char(out, special);
        text = rest.as_str();
    }
}

pub(super) fn push_char(out: &mut String, character: char) {
    match character {
        '"' => out.push_str("\\\""),
        '\\' => out.push_str("\\\\"),
        '\n' => out.push_str("\\n"),
        '\r' => out.push_str("\\r"),
        '\t' => out.push_str("\\t"),
        '\u{8}' => out.push_str("\\b"),
        '\u{c}' => out.push_str("\\f"),
        '\0'..='\u{1f}' => push_code_unit(out, character as u32),
        _ => out.push(character),
    }
}

pub(super) fn push_code_unit(out: &mut String, unit: u32) {
    out.push_str("\\u");
    out.extend([12, 8, 4, 0].iter().filter_map(|shift| char::from_digit((unit >> shift) & 15, 16)));
}

/// The code unit of a `\uXXXX` at the start of `bytes`.
pub(super) fn code_unit(bytes: &[u8]) -> Option<u32> {
    let digits = bytes.strip_prefix(b"\\u")?.get(..4)?;
    digits.iter().try_fold(0, |unit, &digit| Some(unit * 16 + char::from(digit).to_digit(16)?))
}

/// Decodes the inside of a string that the parser has normalised.
pub(super) fn unescape(mut text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    while let Some(at) = text.find('\\') {
        let (plain, escape) = text.split_at(at);
        out.push_str(plain);
        let (character, length) = match escape.as_bytes().get(1) {
            Some(b'n') => ('\n', 2),
            Some(b'r') => ('\r', 2),
            Some(b't') => ('\t', 2),
            Some(b'b') => ('\u{8}', 2),
            Some(b'f') => ('\u{c}', 2),
            Some(b'u') => {
                let decoded = code_unit(escape.as_bytes()).and_then(char::from_u32);
                (decoded.unwrap_or(char::REPLACEMENT_CHARACTER), 6)
            }
            Some(&other) => (char::from(other), 2),
            None => ('\\', 1),
        };
        out.push(character);
        text = escape.get(length..).unwrap_or_default();
    }
    out.push_str(text);
    out
}
