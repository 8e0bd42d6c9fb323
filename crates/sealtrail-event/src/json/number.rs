//! Numbers, kept as their digits.

use std::fmt;

/// A JSON number exactly as it was written: `1.0` stays `1.0`, and 2^63 loses no digit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Number(String);

impl Number {
    /// Reads text that is one JSON number.
    pub fn parse(text: &str) -> Option<Number> {
        (length(text.as_bytes()) == Some(text.len())).then(|| Number(text.to_owned()))
    }

    /// The shortest digits that give `value` back; `None` if it is not finite.
    pub fn from_f64(value: f64) -> Option<Number> {
        value.is_finite().then(|| Number(value.to_string()))
    }

    /// The nearest double.
    pub fn as_f64(&self) -> f64 {
        self.0.parse().unwrap_or_default()
    }

    /// The digits.
    pub fn text(&self) -> &str {
        &self.0
    }
}

impl From<u64> for Number {
    fn from(value: u64) -> Number {
        Number(itoa::Buffer::new().format(value).to_owned())
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// The length of the JSON number at the start of `bytes`.
#[inline]
pub(super) fn length(bytes: &[u8]) -> Option<usize> {
    let after_digits = |from: usize| {
        let count = bytes.get(from..)?.iter().take_while(|byte| byte.is_ascii_digit()).count();
        (count > 0).then_some(from + count)
    };
    let mut at = usize::from(bytes.first() == Some(&b'-'));
    at = if bytes.get(at) == Some(&b'0') { at + 1 } else { after_digits(at)? };
    if bytes.get(at) == Some(&b'.') {
        at = after_digits(at + 1)?;
    }
    if matches!(bytes.get(at), Some(b'e' | b'E')) {
        at = after_digits(at + 1 + usize::from(matches!(bytes.get(at + 1), Some(b'+' | b'-'))))?;
    }
    Some(at)
}
