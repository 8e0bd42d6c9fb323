//! JSON as Python and JavaScript write it, byte for byte, because that is what gets hashed.

use std::borrow::Cow;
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

type Member<'a> = (Cow<'a, str>, JsonRef<'a>, JsonRef<'a>);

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
        self.object(&mut text, keys.iter().filter_map(member), &mut Vec::new());
        HexHash::of(&text)
    }

    pub(crate) fn push(self, out: &mut String, value: JsonRef<'_>) {
        self.value(out, value, &mut Vec::new());
    }

    pub(crate) fn push_without(self, out: &mut String, object: JsonRef<'_>, left_out: &[&str]) {
        let kept = object.entries().filter(|(key, _)| !left_out.contains(&key.escaped()));
        self.object(out, kept, &mut Vec::with_capacity(18));
    }

    fn separators(self) -> (&'static str, &'static str) {
        if self == Style::Python { (", ", ": ") } else { (",", ":") }
    }

    /// `stack` holds the members of the open objects, so that one allocation serves them all.
    fn value<'a>(self, out: &mut String, value: JsonRef<'a>, stack: &mut Vec<Member<'a>>) {
        match value.kind() {
            Kind::Object => self.object(out, value.entries(), stack),
            Kind::Array => {
                out.push('[');
                for (index, item) in value.items().enumerate() {
                    if index > 0 {
                        out.push_str(self.separators().0);
                    }
                    self.value(out, item, stack);
                }
                out.push(']');
            }
            Kind::Number if self == Style::Python => python_number(out, value.text()),
            Kind::Number => javascript_number(out, value.text()),
            Kind::String => self.string(out, value.text()),
            Kind::Null | Kind::Bool => out.push_str(value.text()),
        }
    }

    fn object<'a>(
        self,
        out: &mut String,
        members: impl Iterator<Item = (JsonRef<'a>, JsonRef<'a>)>,
        stack: &mut Vec<Member<'a>>,
    ) {
        let first = stack.len();
        stack.extend(members.map(|(key, value)| (key.to_text(), key, value)));
        if self != Style::JavaScript {
            stack[first..].sort_unstable_by(|left, right| self.order(&left.0, &right.0));
        }
        let (comma, colon) = self.separators();
        out.push('{');
        for index in first..stack.len() {
            let (_, key, value) = stack[index];
            if index > first {
                out.push_str(comma);
            }
            self.string(out, key.text());
            out.push_str(colon);
            self.value(out, value, stack);
        }
        out.push('}');
        stack.truncate(first);
    }

    #[inline]
    fn order(self, left: &str, right: &str) -> Ordering {
        let by_code_unit = || left.encode_utf16().cmp(right.encode_utf16());
        match self {
            Style::SortedIndicesFirst => {
                array_index(left).cmp(&array_index(right)).then_with(by_code_unit)
            }
            Style::Sorted => by_code_unit(),
            // Keys mostly differ in their first bytes, where a call to `memcmp` does not pay.
            Style::Python | Style::JavaScript => left.bytes().cmp(right.bytes()),
        }
    }

    /// `quoted` already has the shortest escapes, which are JavaScript's.
    #[inline]
    fn string(self, out: &mut String, quoted: &str) {
        let is_printable = || quoted.bytes().fold(0, u8::max) < 0x7f;
        if self != Style::Python || is_printable() {
            return out.push_str(quoted);
        }
        for character in quoted.chars() {
            if character < '\x7f' {
                out.push(character);
            } else {
                for unit in character.encode_utf16(&mut [0; 2]) {
                    let _ = write!(out, "\\u{unit:04x}");
                }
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
