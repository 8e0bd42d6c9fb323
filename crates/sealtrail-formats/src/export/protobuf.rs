//! OTLP's protobuf encoding, made from its JSON one by the tables that describe both.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use prost::encoding::{bool, bytes, double, fixed32, fixed64, int64, uint64};
use sealtrail_event::JsonRef;

use crate::otlp::schema::{self, Field, Layout, Shape};

/// `request` is one that this crate wrote, so a value of an unexpected form is just left out.
pub(super) fn request(request: JsonRef<'_>, layout: &Layout) -> Vec<u8> {
    let mut out = Vec::new();
    each(&mut out, request, layout.resources, |out, resource| {
        fields(out, resource, &[schema::RESOURCE, schema::SCHEMA_URL]);
        each(out, resource, layout.scopes, |out, scope| {
            fields(out, scope, &[schema::SCOPE, schema::SCHEMA_URL]);
            each(out, scope, layout.records, |out, record| fields(out, record, layout.record));
        });
    });
    out
}

fn nested(out: &mut Vec<u8>, field: Field, write: impl FnOnce(&mut Vec<u8>)) {
    let mut message = Vec::new();
    write(&mut message);
    bytes::encode(field.number, &message, out);
}

/// Writes a message for each item of a repeated field of `parent`.
fn each(
    out: &mut Vec<u8>,
    parent: JsonRef<'_>,
    field: Field,
    write: impl Fn(&mut Vec<u8>, JsonRef<'_>),
) {
    for item in parent.get(field.name).into_iter().flat_map(JsonRef::items) {
        nested(out, field, |out| write(out, item));
    }
}

fn text(out: &mut Vec<u8>, field: Field, value: JsonRef<'_>) {
    nested(out, field, |out| out.extend(value.to_text().as_bytes()));
}

fn fields(out: &mut Vec<u8>, message: JsonRef<'_>, table: &[Field]) {
    for &field in table {
        let Some(value) = message.get(field.name) else { continue };
        let number = || value.as_u64().unwrap_or_default();
        match field.shape {
            Shape::Text => text(out, field, value),
            Shape::Texts => value.items().for_each(|item| text(out, field, item)),
            Shape::Id => {
                bytes::encode(field.number, &hex::decode(value.escaped()).unwrap_or_default(), out);
            }
            // The only count of a fixed width.
            Shape::Count if field.name == "flags" => {
                fixed32::encode(field.number, &(number() as u32), out);
            }
            Shape::Count | Shape::Choice(_) => uint64::encode(field.number, &number(), out),
            Shape::Time => fixed64::encode(field.number, &number(), out),
            Shape::Attributes => each(out, message, field, pair),
            Shape::Value => nested(out, field, |out| any_value(out, value)),
            Shape::Message(table) => nested(out, field, |out| fields(out, value, table)),
            Shape::Messages(table) => each(out, message, field, |out, it| fields(out, it, table)),
            Shape::Special => {}
        }
    }
}

fn pair(out: &mut Vec<u8>, pair: JsonRef<'_>) {
    if let Some((key, value)) = pair.get(schema::KEY.name).zip(pair.get(schema::VALUE.name)) {
        text(out, schema::KEY, key);
        nested(out, schema::VALUE, |out| any_value(out, value));
    }
}

fn any_value(out: &mut Vec<u8>, value: JsonRef<'_>) {
    let under = |field: Field| value.get(field.name);
    if let Some(string) = under(schema::STRING) {
        text(out, schema::STRING, string);
    } else if let Some(flag) = under(schema::BOOL).and_then(JsonRef::as_bool) {
        bool::encode(schema::BOOL.number, &flag, out);
    } else if let Some(Ok(number)) = under(schema::INT).map(|it| it.to_text().parse()) {
        int64::encode(schema::INT.number, &number, out);
    } else if let Some(Ok(number)) = under(schema::DOUBLE).map(|it| it.to_text().parse()) {
        double::encode(schema::DOUBLE.number, &number, out);
    } else if let Some(Ok(raw)) = under(schema::BYTES).map(|it| STANDARD.decode(&*it.to_text())) {
        bytes::encode(schema::BYTES.number, &raw, out);
    } else if let Some(array) = under(schema::ARRAY) {
        nested(out, schema::ARRAY, |out| each(out, array, schema::VALUES, any_value));
    } else if let Some(map) = under(schema::MAP) {
        nested(out, schema::MAP, |out| each(out, map, schema::VALUES, pair));
    }
}
