//! Reads a message whole, or just its few names when it is too large or too deep to keep.

use std::fmt;
use std::io::{BufReader, Read};

use sealtrail_event::json::{JsonError, ParseOptions};
use sealtrail_event::{Json, text};
use serde::de::{DeserializeSeed, Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::{Map, Value};

use crate::writer::Gap;

/// The key of `data` that says how many bytes were left out of an event.
pub(super) const OMITTED_BYTES: &str = "omitted_bytes";
/// The tag of such an event.
pub(super) const OMITTED_TAG: &str = "content_omitted";

const LONGEST_VALUE: usize = 4096;

/// Reads a message that leaves room for the levels which an event puts around it.
pub(super) fn parse_message(text: &str) -> Result<Json, JsonError> {
    let mut options = ParseOptions::default();
    options.max_depth -= 4;
    Json::parse_with(text, options)
}

/// The `wanted` members of an object and of its `params`, as far as the text can be read.
///
/// Every other value is skipped without being held in memory.
pub(super) fn outline(json: impl Read, wanted: &[&str]) -> Json {
    let mut found = Map::new();
    let mut reader = serde_json::Deserializer::from_reader(BufReader::new(json));
    // What came before an error is all that there is to have.
    if (Members { wanted, found: &mut found, is_top: true }).deserialize(&mut reader).is_err() {
        tracing::debug!("an outline was made of only the start of its message");
    }
    Json::from(Value::Object(found))
}

/// The conversation that a hook's payload belongs to, if that stands before whatever is wrong.
pub(super) fn gap_of_payload(start: &[u8]) -> Gap {
    const KEYS: &[&str] = &["session_id", "conversation_id", "sessionId", "sessionID"];
    let names = outline(text::decode_lossy(start).as_bytes(), KEYS);
    let session = KEYS.iter().find_map(|key| names.get(key)?.as_name());
    Gap { run: session.clone(), session }
}

struct Members<'a> {
    wanted: &'a [&'a str],
    found: &'a mut Map<String, Value>,
    is_top: bool,
}

impl<'de> DeserializeSeed<'de> for Members<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_map(self)
    }
}

impl<'de> Visitor<'de> for Members<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        while let Some(key) = members.next_key::<String>()? {
            if self.is_top && key == "params" {
                let mut found = Map::new();
                let inner = Members { wanted: self.wanted, found: &mut found, is_top: false };
                let read = members.next_value_seed(inner);
                self.found.insert(key, Value::Object(found));
                read?;
            } else if self.wanted.contains(&key.as_str()) {
                let value: Value = members.next_value()?;
                if value.to_string().len() <= LONGEST_VALUE {
                    self.found.insert(key, value);
                }
            } else {
                members.next_value::<IgnoredAny>()?;
            }
        }
        Ok(())
    }
}
