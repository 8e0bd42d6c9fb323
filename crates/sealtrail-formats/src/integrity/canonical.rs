//! JSON as Python and JavaScript write it, byte for byte, because that is what gets hashed.

use std::cmp::Ordering;
use std::fmt::Write;

use sealtrail_event::JsonRef;
use sealtrail_event::json::Kind;

use super::HexHash;

/// A way of writing JSON.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    /// `json.dumps(value, sort_keys=True)`.
    Python,
    /// `JSON.stringify(value)`.
    JavaScript,
    /// The same with keys sorted by UTF-16 code unit, which is RFC 8785.
    Sorted,
    /// Sorted keys put back into a JavaScript object, which moves array indices to the front.
    SortedIndicesFirst,
}

impl Style {
    pub(crate) fn hash(self, value: JsonRef<'_>) -> HexHash {
        let mut text = String::with_capacity(value.text().len() + 64);
        self.push(&mut text, value);
        HexHash::of(&text)
    }

    /// The hash of `object` without the keys `left_out`.
    pub(crate) fn hash_without(self, object: JsonRef<'_>, left_out: &[&str]) -> HexHash {
        let mut text = String::with_capacity(object.text().len() + 64);
        self.push_without(&mut text, object, left_out);
        HexHash::of(&text)
    }

    /// The hash of an object made of these keys of `object`, in this order.
    pub(crate) fn hash_only(self, object: JsonRef<'_>, keys: &[&str]) -> HexHash {
        let mut text = String::with_capacity(object.text().len());
        let member = |key: &&str| object.entries().find(|(name, _)| name.escaped() == *key);
        Printer::new(self, &mut text, object).object(keys.iter().filter_map(member));
        HexHash::of(&text)
    }

    pub(crate) fn push(self, out: &mut String, value: JsonRef<'_>) {
        Printer::new(self, out, value).value(value);
    }

    pub(crate) fn push_without(self, out: &mut String, object: JsonRef<'_>, left_out: &[&str]) {
        let kept = object.entries().filter(|(key, _)| !left_out.contains(&key.escaped()));
        Printer::new(self, out, object).object(kept);
    }

    fn order(self, left: &str, right: &str) -> Ordering {
        let by_code_unit = || left.encode_utf16().cmp(right.encode_utf16());
        match self {
            Style::SortedIndicesFirst => {
                array_index(left).cmp(&array_index(right)).then_with(by_code_unit)
            }
            Style::Sorted => by_code_unit(),
            Style::Python | Style::JavaScript => left.cmp(right),
        }
    }
}

#[derive(Clone, Copy)]
struct Member<'a> {
    /// The key's first bytes, which mostly settle the order. Zero in a style where they cannot.
    rank: u64,
    key: JsonRef<'a>,
    value: JsonRef<'a>,
}

struct Printer<'a, 'out> {
    style: Style,
    out: &'out mut String,
    /// The members of the open objects, so that one allocation serves them all.
    stack: Vec<Member<'a>>,
    /// Whether any string needs more than the shortest escapes, which it has already.
    must_escape: bool,
}

impl<'a, 'out> Printer<'a, 'out> {
    fn new(style: Style, out: &'out mut String, whole: JsonRef<'a>) -> Self {
        let must_escape = style == Style::Python && !is_printable(whole.text());
        Printer { style, out, stack: Vec::with_capacity(20), must_escape }
    }

    #[inline]
    fn separate(&mut self, mark: char) {
        self.out.push(mark);
        if self.style == Style::Python {
            self.out.push(' ');
        }
    }

    #[inline]
    fn value(&mut self, value: JsonRef<'a>) {
        match value.kind() {
            Kind::Object => self.object(value.entries()),
            Kind::Array => self.array(value),
            Kind::Number if self.style == Style::Python => python_number(self.out, value.text()),
            Kind::Number => javascript_number(self.out, value.text()),
            Kind::String | Kind::Null | Kind::Bool => self.text(value.text()),
        }
    }

    fn array(&mut self, array: JsonRef<'a>) {
        self.out.push('[');
        for (index, item) in array.items().enumerate() {
            if index > 0 {
                self.separate(',');
            }
            self.value(item);
        }
        self.out.push(']');
    }

    fn object(&mut self, members: impl Iterator<Item = (JsonRef<'a>, JsonRef<'a>)>) {
        let (first, style) = (self.stack.len(), self.style);
        for (key, value) in members {
            let rank = if style == Style::Python { rank(key.to_text().as_bytes()) } else { 0 };
            self.stack.push(Member { rank, key, value });
        }
        if style != Style::JavaScript
            && let Some(members) = self.stack.get_mut(first..)
        {
            members.sort_unstable_by(|left, right| {
                let by_text = || style.order(&left.key.to_text(), &right.key.to_text());
                left.rank.cmp(&right.rank).then_with(by_text)
            });
        }
        self.out.push('{');
        for index in first..self.stack.len() {
            let Some(&Member { key, value, .. }) = self.stack.get(index) else { break };
            if index > first {
                self.separate(',');
            }
            self.text(key.text());
            self.separate(':');
            self.value(value);
        }
        self.out.push('}');
        self.stack.truncate(first);
    }

    #[inline]
    fn text(&mut self, text: &str) {
        if self.must_escape && !is_printable(text) {
            push_as_ascii(self.out, text);
        } else {
            self.out.push_str(text);
        }
    }
}

#[inline]
fn rank(key: &[u8]) -> u64 {
    match key.first_chunk() {
        Some(first) => u64::from_be_bytes(*first),
        None => {
            key.iter().zip((0..8).rev()).map(|(byte, place)| u64::from(*byte) << (8 * place)).sum()
        }
    }
}

fn is_printable(text: &str) -> bool {
    text.bytes().fold(0, u8::max) < 0x7f
}

fn push_as_ascii(out: &mut String, text: &str) {
    for character in text.chars() {
        if character < '\x7f' {
            out.push(character);
        } else {
            for unit in character.encode_utf16(&mut [0; 2]) {
                let _ = write!(out, "\\u{unit:04x}");
            }
        }
    }
}

/// The index that `key` spells, or `u32::MAX`, which is none and sorts last.
fn array_index(key: &str) -> u32 {
    let is_canonical = key == "0" || key.starts_with(|first| matches!(first, '1'..='9'));
    key.parse().ok().filter(|_| is_canonical).unwrap_or(u32::MAX)
}

fn javascript_number(out: &mut String, digits: &str) {
    match digits.parse::<f64>() {
        Ok(number) if number.is_finite() => out.push_str(ryu_js::Buffer::new().format(number)),
        _ => out.push_str("null"),
    }
}

fn python_number(out: &mut String, digits: &str) {
    let is_float = digits.bytes().any(|byte| matches!(byte, b'.' | b'e' | b'E'));
    let Some(number) = is_float.then(|| digits.parse::<f64>().ok()).flatten() else {
        return out.push_str(if digits == "-0" { "0" } else { digits });
    };
    if number.is_infinite() {
        return out.push_str(if number < 0.0 { "-Infinity" } else { "Infinity" });
    }
    // Rust's `Debug` changes to an exponent at the same sizes as Python, but spells it shorter.
    let text = format!("{number:?}");
    match text.split_once('e').map(|(mantissa, exponent)| (mantissa, exponent.parse::<i32>())) {
        Some((mantissa, Ok(exponent))) => {
            let _ = write!(out, "{mantissa}e{exponent:+03}");
        }
        _ => out.push_str(&text),
    }
}

#[cfg(test)]
mod tests {
    use sealtrail_event::Json;

    use super::Style;

    fn written(style: Style, text: &str) -> String {
        let mut out = String::new();
        style.push(&mut out, Json::parse(text).unwrap().root());
        out
    }

    #[test]
    fn numbers_are_spelled_as_each_language_does() {
        let numbers = "[1.0,1E16,1e15,0.00001,1e-4,-0,-0.0,1.50,1.5e300,12345678901234567891]";
        assert_eq!(
            written(Style::Python, numbers),
            "[1.0, 1e+16, 1000000000000000.0, 1e-05, 0.0001, 0, -0.0, 1.5, 1.5e+300, 12345678901234567891]"
        );
        assert_eq!(
            written(Style::JavaScript, numbers),
            "[1,10000000000000000,1000000000000000,0.00001,0.0001,0,0,1.5,1.5e+300,12345678901234567000]"
        );
    }

    #[test]
    fn keys_are_ordered_as_each_writer_does() {
        let object = r#"{"ｚ":1,"🦀":2,"9":3,"10":4,"\n":5,"09":6}"#;
        assert_eq!(
            written(Style::Python, object),
            r#"{"\n": 5, "09": 6, "10": 4, "9": 3, "\uff5a": 1, "\ud83e\udd80": 2}"#
        );
        assert_eq!(written(Style::Sorted, object), r#"{"\n":5,"09":6,"10":4,"9":3,"🦀":2,"ｚ":1}"#);
        assert_eq!(
            written(Style::SortedIndicesFirst, object),
            r#"{"9":3,"10":4,"\n":5,"09":6,"🦀":2,"ｚ":1}"#
        );
        assert_eq!(written(Style::JavaScript, object), object);
    }
}
