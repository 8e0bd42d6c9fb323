//! Looking into a parsed value.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use super::{Json, Kind, Node, Number, escape};

/// A value inside a [`Json`]. It is cheap to copy.
#[derive(Clone, Copy)]
pub struct JsonRef<'a> {
    json: &'a Json,
    index: u32,
}

impl<'a> JsonRef<'a> {
    #[inline]
    pub(super) fn new(json: &'a Json, index: u32) -> JsonRef<'a> {
        JsonRef { json, index }
    }

    #[inline]
    fn node(self) -> &'a Node {
        const NOTHING: Node =
            Node { start: 0, end: 0, next: 0, kind: Kind::Null, has_escapes: false };
        debug_assert!((self.index as usize) < self.json.nodes.len());
        self.json.nodes.get(self.index as usize).unwrap_or(&NOTHING)
    }

    /// What kind of value this is.
    #[inline]
    pub fn kind(self) -> Kind {
        self.node().kind
    }

    /// Whether this is `null`.
    #[inline]
    pub fn is_null(self) -> bool {
        self.kind() == Kind::Null
    }

    /// Where [`text`](Self::text) lies in the text of the whole document.
    #[inline]
    pub fn span(self) -> Range<usize> {
        self.node().start as usize..self.node().end as usize
    }

    /// The value as compact JSON.
    #[inline]
    pub fn text(self) -> &'a str {
        self.json.text.get(self.span()).unwrap_or_default()
    }

    /// What stands between a string's quotes, still escaped; the text of any other value.
    #[inline]
    pub fn escaped(self) -> &'a str {
        let (span, quotes) = (self.span(), usize::from(self.kind() == Kind::String));
        self.json.text.get(span.start + quotes..span.end - quotes).unwrap_or_default()
    }

    /// The decoded text of a string.
    #[inline]
    pub fn as_str(self) -> Option<Cow<'a, str>> {
        (self.kind() == Kind::String).then(|| self.to_text())
    }

    /// The decoded text of a string, or the JSON text of any other value.
    #[inline]
    pub fn to_text(self) -> Cow<'a, str> {
        let text = self.escaped();
        if self.node().has_escapes {
            Cow::Owned(escape::unescape(text))
        } else {
            Cow::Borrowed(text)
        }
    }

    /// A string that is not empty, or a number's digits: sources write identifiers both ways.
    #[inline]
    pub fn as_name(self) -> Option<String> {
        let is_name =
            matches!(self.kind(), Kind::String | Kind::Number) && !self.escaped().is_empty();
        is_name.then(|| self.to_text().into_owned())
    }

    /// `true` or `false`, also as a string in any letter case.
    pub fn as_bool(self) -> Option<bool> {
        [true, false].into_iter().find(|&value| {
            self.escaped().eq_ignore_ascii_case(if value { "true" } else { "false" })
        })
    }

    /// A number, also as a string.
    pub fn as_number(self) -> Option<Number> {
        Number::parse(self.escaped().trim())
    }

    /// The double nearest to a number, also one in a string.
    pub fn as_f64(self) -> Option<f64> {
        self.escaped().trim().parse().ok().filter(|value: &f64| value.is_finite())
    }

    /// A whole number that is not negative, also as a string or written like `12.0`.
    pub fn as_u64(self) -> Option<u64> {
        let text = self.escaped().trim();
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        whole.parse().ok().filter(|_| fraction.bytes().all(|digit| digit == b'0'))
    }

    /// An object's keys and values in order; nothing for any other value.
    #[inline]
    pub fn entries(self) -> Entries<'a> {
        Entries(self.children(Kind::Object))
    }

    /// An array's items; nothing for any other value.
    #[inline]
    pub fn items(self) -> Items<'a> {
        self.children(Kind::Array)
    }

    #[inline]
    fn children(self, of: Kind) -> Items<'a> {
        let end = if self.kind() == of { self.node().next } else { 0 };
        Items { json: self.json, indices: self.index + 1..end }
    }

    /// This value and all the keys and values inside it, in document order.
    pub fn descendants(self) -> impl Iterator<Item = JsonRef<'a>> {
        (self.index..self.node().next).map(move |index| JsonRef::new(self.json, index))
    }

    /// The value of `key`, if this is an object that has it.
    #[inline]
    pub fn get(self, key: &str) -> Option<JsonRef<'a>> {
        self.find(key, |name, key| name == key)
    }

    /// As [`get`](Self::get), in any ASCII letter case.
    #[inline]
    pub fn get_any_case(self, key: &str) -> Option<JsonRef<'a>> {
        self.find(key, |name, key| name.eq_ignore_ascii_case(key))
    }

    #[inline]
    fn find(self, key: &str, same: impl Fn(&str, &str) -> bool) -> Option<JsonRef<'a>> {
        let may_match =
            |name: JsonRef<'_>| name.span().len() == key.len() + 2 || name.node().has_escapes;
        self.entries()
            .find(|&(name, _)| may_match(name) && same(&name.to_text(), key))
            .map(|(_, value)| value)
    }

    /// The value at a dotted path such as `input.files.0`. Keys may hold dots themselves.
    pub fn at(self, path: &str) -> Option<JsonRef<'a>> {
        if self.kind() == Kind::Array {
            let (index, rest) = path.split_once('.').map_or((path, None), |(a, b)| (a, Some(b)));
            let item = self.items().nth(index.parse().ok()?)?;
            return rest.map_or(Some(item), |rest| item.at(rest));
        }
        self.entries().find_map(|(key, value)| match path.strip_prefix(&*key.to_text())? {
            "" => Some(value),
            rest => value.at(rest.strip_prefix('.')?),
        })
    }

    /// A copy of this value alone.
    pub fn to_json(self) -> Json {
        let root = self.node();
        let inside = self.json.nodes.iter().take(root.next as usize).skip(self.index as usize);
        let nodes = inside.map(|node| Node {
            start: node.start - root.start,
            end: node.end - root.start,
            next: node.next - self.index,
            ..*node
        });
        Json { text: self.text().to_owned(), nodes: nodes.collect(), repairs: self.json.repairs }
    }
}

impl fmt::Debug for JsonRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text())
    }
}

impl serde::Serialize for JsonRef<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let raw: &serde_json::value::RawValue =
            serde_json::from_str(self.text()).map_err(serde::ser::Error::custom)?;
        raw.serialize(serializer)
    }
}

/// The items of an array.
#[derive(Clone)]
pub struct Items<'a> {
    json: &'a Json,
    indices: Range<u32>,
}

impl<'a> Iterator for Items<'a> {
    type Item = JsonRef<'a>;

    #[inline]
    fn next(&mut self) -> Option<JsonRef<'a>> {
        let index = self.indices.next()?;
        self.indices.start = self.json.nodes.get(index as usize)?.next;
        Some(JsonRef::new(self.json, index))
    }
}

/// The keys and values of an object. A key is a string value.
#[derive(Clone)]
pub struct Entries<'a>(Items<'a>);

impl<'a> Iterator for Entries<'a> {
    type Item = (JsonRef<'a>, JsonRef<'a>);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        Some((self.0.next()?, self.0.next()?))
    }
}
