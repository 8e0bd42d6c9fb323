//! A value of a request in either encoding, read in place.
//!
//! Generated protobuf types would make a struct of hundreds of bytes from each two bytes of a
//! hostile request, and refuse a whole batch for one string that is not UTF-8.

use std::borrow::Cow;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use prost::encoding::{WireType, decode_key, decode_varint};
use sealtrail_event::JsonRef;
use sealtrail_event::json::Kind;

use super::schema::Field;

/// What is wrong with a request or a record. It never quotes the input.
pub(super) type Fault = &'static str;

const DAMAGED: Fault = "the protobuf is damaged or cut short";
const WRONG_TYPE: Fault = "a field has the wrong type";

#[derive(Clone, Copy)]
pub(super) enum Node<'a> {
    Json(JsonRef<'a>),
    /// A varint or a fixed-width field of protobuf.
    Bits(u64),
    /// A string, bytes or a message of protobuf.
    Bytes(&'a [u8]),
}

impl<'a> Node<'a> {
    /// Calls `visit` with each value of a repeated field of this message.
    pub(super) fn each<E: From<Fault>>(
        self,
        field: Field,
        mut visit: impl FnMut(Node<'a>) -> Result<(), E>,
    ) -> Result<(), E> {
        let Node::Bytes(mut rest) = self else {
            return match self.get(field)? {
                None => Ok(()),
                Some(Node::Json(list)) if list.kind() == Kind::Array => {
                    list.items().map(Node::Json).try_for_each(visit)
                }
                Some(_) => Err(WRONG_TYPE.into()),
            };
        };
        while !rest.is_empty() {
            let (number, value) = next_field(&mut rest).ok_or(DAMAGED)?;
            if number == field.number {
                visit(value)?;
            }
        }
        Ok(())
    }

    /// The value of a field of this message. In protobuf the last one counts.
    pub(super) fn get(self, field: Field) -> Result<Option<Node<'a>>, Fault> {
        match self {
            Node::Json(object) if object.kind() == Kind::Object => {
                let mut members = object.entries();
                let found = members.find(|(key, _)| is_spelling(key.escaped(), field.name));
                Ok(found.map(|(_, value)| value).filter(|value| !value.is_null()).map(Node::Json))
            }
            Node::Json(value) if value.is_null() => Ok(None),
            Node::Json(_) | Node::Bits(_) => Err(WRONG_TYPE),
            Node::Bytes(_) => {
                let mut last = None;
                self.each(field, |value| {
                    last = Some(value);
                    Ok::<(), Fault>(())
                })?;
                Ok(last)
            }
        }
    }

    /// Whether a repeated field has any value.
    pub(super) fn has_any(self, field: Field) -> Result<bool, Fault> {
        Ok(self
            .get(field)?
            .is_some_and(|list| !matches!(list, Node::Json(list) if list.text() == "[]")))
    }

    pub(super) fn text(self) -> Result<Cow<'a, str>, Fault> {
        match self {
            Node::Json(value) => Ok(value.to_text()),
            Node::Bytes(bytes) => Ok(String::from_utf8_lossy(bytes)),
            Node::Bits(_) => Err(WRONG_TYPE),
        }
    }

    pub(super) fn bytes(self) -> Result<Cow<'a, [u8]>, Fault> {
        match self {
            Node::Json(value) => {
                let standard = value.to_text().replace('-', "+").replace('_', "/");
                let bytes = STANDARD_NO_PAD.decode(standard.trim_end_matches('='));
                bytes.map(Cow::Owned).map_err(|_| "an id is not hex, or bytes are not base64")
            }
            Node::Bytes(bytes) => Ok(bytes.into()),
            Node::Bits(_) => Err(WRONG_TYPE),
        }
    }

    /// An id in lower-case hex. Generic protobuf printers write base64, which is padded.
    pub(super) fn id(self) -> Result<String, Fault> {
        match self {
            Node::Json(id) if id.escaped().bytes().all(|byte| byte.is_ascii_hexdigit()) => {
                Ok(id.escaped().to_ascii_lowercase())
            }
            _ => self.bytes().map(hex::encode),
        }
    }

    pub(super) fn unsigned(self) -> Result<u64, Fault> {
        match self {
            // JavaScript and jq write large numbers with an exponent.
            Node::Json(value) => value
                .as_u64()
                .or_else(|| value.as_f64().filter(|value| *value >= 0.0).map(|value| value as u64))
                .ok_or("a time or a count is not a number"),
            Node::Bits(bits) => Ok(bits),
            Node::Bytes(_) => Err(WRONG_TYPE),
        }
    }

    /// The number of an enumeration's value, also when it is given by name.
    pub(super) fn choice(self, names: &[&str]) -> Result<u64, Fault> {
        let by_name = || {
            let word = self.text().ok()?;
            let word = word.rsplit('_').next()?;
            (0..).zip(names).find(|(_, name)| name.eq_ignore_ascii_case(word)).map(|(at, _)| at)
        };
        self.unsigned().or_else(|_| by_name().ok_or("an enumeration has an unknown name"))
    }
}

/// Whether `key` is `name` in any letter case, or as the protobuf files spell it.
pub(crate) fn is_spelling(key: &str, name: &str) -> bool {
    let letters = key.bytes().filter(|byte| *byte != b'_').map(|byte| byte.to_ascii_lowercase());
    key.len() >= name.len() && letters.eq(name.bytes().map(|byte| byte.to_ascii_lowercase()))
}

/// Takes one field off the front of a protobuf message.
pub(super) fn next_field<'a>(rest: &mut &'a [u8]) -> Option<(u32, Node<'a>)> {
    let (number, wire_type) = decode_key(rest).ok()?;
    let value = match wire_type {
        WireType::Varint => Node::Bits(decode_varint(rest).ok()?),
        WireType::SixtyFourBit => {
            Node::Bits(u64::from_le_bytes(rest.split_off(..8)?.try_into().ok()?))
        }
        WireType::ThirtyTwoBit => {
            Node::Bits(u32::from_le_bytes(rest.split_off(..4)?.try_into().ok()?).into())
        }
        WireType::LengthDelimited => {
            let length = usize::try_from(decode_varint(rest).ok()?).ok()?;
            Node::Bytes(rest.split_off(..length)?)
        }
        WireType::StartGroup | WireType::EndGroup => return None,
    };
    Some((number, value))
}
