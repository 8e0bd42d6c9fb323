//! The JSON Schema of the event, built from the described fields.

use serde_json::{Value, json};

use super::{Field, Shape, VERSION};
use crate::{Outcome, Severity};

/// The JSON Schema (draft 2020-12) of an event, as it is sent and as it is stored.
#[expect(clippy::indexing_slicing, reason = "inserts keys into objects that are made here")]
pub fn json_schema() -> Value {
    let mut schema = json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "$id": format!("urn:sealtrail:event:{VERSION}"),
        "title": "Sealtrail event",
        "description": "One thing that an agent, or something around it, did.",
        "type": "object",
        "required": ["type"],
    });
    for field in super::fields() {
        let place =
            field.path.split('.').fold(&mut schema, |parent, key| match key.strip_suffix("[]") {
                Some(list) => &mut parent["properties"][list]["items"],
                None => &mut parent["properties"][key],
            });
        *place = property(field);
    }
    schema
}

#[expect(clippy::indexing_slicing, reason = "inserts keys into objects that are made here")]
fn property(field: &Field) -> Value {
    let count = json!({"type": "integer", "minimum": 0});
    let mut property = match field.shape {
        Shape::Text => json!({"type": "string"}),
        Shape::Time => json!({"type": "string", "format": "date-time"}),
        Shape::Integer => count,
        Shape::Number => json!({"type": "number"}),
        Shape::Boolean => json!({"type": "boolean"}),
        Shape::TextList => json!({"type": "array", "items": {"type": "string"}}),
        Shape::List => json!({"type": "array", "items": {"type": "object"}}),
        Shape::Object => json!({"type": "object"}),
        Shape::Counts => json!({"type": "object", "additionalProperties": count}),
        Shape::Any => json!({}),
    };
    property["description"] = field.description.into();
    match field.path {
        "type" => {
            property["minLength"] = 1.into();
            property["examples"] = super::types().map(|known| known.name).collect();
        }
        "severity" => property["enum"] = json!(Severity::ALL),
        "outcome" => property["enum"] = json!(Outcome::ALL),
        "summary" => property["maxLength"] = 200.into(),
        "salt" => property["pattern"] = "^[0-9a-f]{32}$".into(),
        "risk_signals" => property["items"]["required"] = json!(["signal"]),
        "truncated" => property["items"]["required"] = json!(["path", "sha256"]),
        _ => {}
    }
    property
}
