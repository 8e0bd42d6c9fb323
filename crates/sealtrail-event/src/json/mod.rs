//! JSON that keeps number digits and key order, and costs two allocations a document.
//!
//! A [`Json`] is one compact text plus a flat list of the values in it. Strings in that text
//! always use the shortest escapes, so equal values have equal text and text can be searched as
//! bytes.

mod cursor;
mod escape;
mod number;
mod parse;
mod repeats;
mod writer;

use std::fmt;

pub use cursor::{Entries, Items, JsonRef};
pub use escape::push_escaped;
pub use number::Number;
pub use parse::{JsonError, JsonErrorKind, ParseOptions, Repairs};
pub use writer::JsonWriter;

/// What a JSON value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Kind {
    Null,
    Bool,
    Number,
    String,
    Array,
    Object,
}

/// One value or object key. Nodes are in document order; an object's keys and values alternate.
#[derive(Clone, Copy)]
struct Node {
    start: u32,
    end: u32,
    /// The index of the first node that is not inside this one.
    next: u32,
    kind: Kind,
    has_escapes: bool,
}

/// An owned JSON value.
#[derive(Clone)]
pub struct Json {
    text: String,
    nodes: Vec<Node>,
    repairs: Repairs,
}

impl Json {
    /// Reads one value, repairing what real writers get wrong (see [`Repairs`]).
    pub fn parse(text: &str) -> Result<Json, JsonError> {
        Json::parse_with(text, ParseOptions::default())
    }

    /// Reads one value with other than the default options.
    pub fn parse_with(text: &str, options: ParseOptions) -> Result<Json, JsonError> {
        parse::parse(text, options)
    }

    /// Converts any serialisable value.
    pub fn from_serialize(value: &impl serde::Serialize) -> Result<Json, serde_json::Error> {
        serde_json::to_string(value).map(|text| Json::from_written(&text))
    }

    /// Builds a value by writing it.
    pub fn build(write: impl FnOnce(&mut JsonWriter)) -> Json {
        let mut writer = JsonWriter::new();
        write(&mut writer);
        writer.finish()
    }

    /// The whole value, to look into.
    pub fn root(&self) -> JsonRef<'_> {
        JsonRef::new(self, 0)
    }

    /// The value of `key`, if this is an object that has it.
    pub fn get(&self, key: &str) -> Option<JsonRef<'_>> {
        self.root().get(key)
    }

    /// The compact text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The compact text, owned.
    pub fn into_text(self) -> String {
        self.text
    }

    /// What was wrong with the text that this was read from.
    pub fn repairs(&self) -> Repairs {
        self.repairs
    }

    /// Text from a writer parses unless the writer was misused; then it is kept as one string.
    fn from_written(text: &str) -> Json {
        Json::parse_with(text, ParseOptions::deepest()).unwrap_or_else(|_| Json::from(text))
    }
}

impl From<&str> for Json {
    /// Makes a JSON string. To read JSON text, use [`Json::parse`].
    fn from(value: &str) -> Json {
        let mut writer = JsonWriter::new();
        writer.string(value);
        let text = writer.into_string();
        let has_escapes = text.len() != value.len() + 2;
        let end = u32::try_from(text.len()).unwrap_or(u32::MAX);
        let nodes = vec![Node { start: 0, end, next: 1, kind: Kind::String, has_escapes }];
        Json { text, nodes, repairs: Repairs::default() }
    }
}

impl From<String> for Json {
    fn from(value: String) -> Json {
        Json::from(value.as_str())
    }
}

impl From<serde_json::Value> for Json {
    fn from(value: serde_json::Value) -> Json {
        Json::from_written(&value.to_string())
    }
}

macro_rules! json_from_scalar {
    ($($scalar:ty),*) => {$(
        impl From<$scalar> for Json {
            fn from(value: $scalar) -> Json {
                Json::from(serde_json::Value::from(value))
            }
        }
    )*};
}
json_from_scalar!(bool, i32, i64, u32, u64, usize, f64);

impl PartialEq for Json {
    fn eq(&self, other: &Json) -> bool {
        self.text == other.text
    }
}

impl Eq for Json {}

impl fmt::Display for Json {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for Json {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl serde::Serialize for Json {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.root().serialize(serializer)
    }
}
