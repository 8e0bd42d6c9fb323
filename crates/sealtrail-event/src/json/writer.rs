//! Writing compact JSON.

use super::{Json, JsonRef, Number, push_escaped};

/// Writes compact JSON, placing the commas itself.
///
/// ```
/// use sealtrail_event::Json;
///
/// let json = Json::build(|out| {
///     out.object(|out| out.key("tool").string("grep"));
/// });
/// assert_eq!(json.text(), r#"{"tool":"grep"}"#);
/// ```
#[derive(Debug, Default)]
pub struct JsonWriter {
    text: String,
    needs_comma: bool,
}

impl JsonWriter {
    /// An empty writer.
    pub fn new() -> JsonWriter {
        JsonWriter::default()
    }

    /// An empty writer with room for `bytes`.
    pub fn with_capacity(bytes: usize) -> JsonWriter {
        JsonWriter { text: String::with_capacity(bytes), needs_comma: false }
    }

    #[inline]
    fn next_value(&mut self) -> &mut String {
        if std::mem::replace(&mut self.needs_comma, true) {
            self.text.push(',');
        }
        &mut self.text
    }

    #[inline]
    fn nested(&mut self, open: char, close: char, inside: impl FnOnce(&mut JsonWriter)) {
        self.next_value().push(open);
        self.needs_comma = false;
        inside(self);
        self.text.push(close);
        self.needs_comma = true;
    }

    /// Writes an object; `members` writes its keys and values.
    #[inline]
    pub fn object(&mut self, members: impl FnOnce(&mut JsonWriter)) {
        self.nested('{', '}', members);
    }

    /// Writes an array; `items` writes its values.
    #[inline]
    pub fn array(&mut self, items: impl FnOnce(&mut JsonWriter)) {
        self.nested('[', ']', items);
    }

    /// Writes a key. Its value must follow.
    #[inline]
    pub fn key(&mut self, key: &str) -> &mut JsonWriter {
        self.string(key);
        self.text.push(':');
        self.needs_comma = false;
        self
    }

    /// Writes a key and a string, or nothing if there is no string.
    #[inline]
    pub fn optional(&mut self, key: &str, value: Option<&str>) {
        if let Some(value) = value {
            self.key(key).string(value);
        }
    }

    /// Writes a string.
    #[inline]
    pub fn string(&mut self, value: &str) {
        let text = self.next_value();
        text.push('"');
        push_escaped(text, value);
        text.push('"');
    }

    /// Writes a whole number.
    pub fn integer(&mut self, value: impl itoa::Integer) {
        self.next_value().push_str(itoa::Buffer::new().format(value));
    }

    /// Writes a number with its own digits.
    pub fn number(&mut self, value: &Number) {
        self.next_value().push_str(value.text());
    }

    /// Writes `true` or `false`.
    pub fn bool(&mut self, value: bool) {
        self.next_value().push_str(if value { "true" } else { "false" });
    }

    /// Writes `null`.
    pub fn null(&mut self) {
        self.next_value().push_str("null");
    }

    /// Writes a value that was parsed before.
    #[inline]
    pub fn value(&mut self, value: JsonRef<'_>) {
        self.next_value().push_str(value.text());
    }

    /// The text written.
    pub fn into_string(self) -> String {
        self.text
    }

    /// The value written. Repeated keys are numbered as the parser does it.
    pub fn finish(self) -> Json {
        Json::from_written(&self.text)
    }
}
