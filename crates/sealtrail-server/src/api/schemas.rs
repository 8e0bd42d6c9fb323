//! The shapes of bodies. A field that is not listed may be added at any time.

use sealtrail::catalogue;
use serde_json::{Map, Value, json};

pub(super) fn named(name: &str) -> Value {
    json!({ "$ref": format!("#/components/schemas/{name}") })
}

pub(super) fn all() -> Value {
    let of = |kind: &str| json!({ "type": kind });
    let (text, number, flag, any) =
        (|| of("string"), || of("integer"), || of("boolean"), || of("object"));
    let cursor = || json!({ "type": ["string", "null"], "description": "Null on the last page" });
    let receipt = object([
        ("seq", json!({ "type": ["integer", "null"] })),
        ("id", text()),
        ("duplicate?", flag()),
    ]);
    let item_error = object([("index", number()), ("detail", text())]);
    let group = object([("value", json!({})), ("count", number())]);
    let proven = || list(object([("line", text()), ("proof", list(text()))]));
    json!({
        "Event": event(),
        "Record": object([
            ("seq", number()), ("recorded?", text()), ("class?", text()), ("event", named("Event")),
        ]),
        "Receipts": object([("receipts", list(receipt))]),
        "Page": object([("records", list(named("Record"))), ("next_cursor", cursor())]),
        "Count": object([("count", number()), ("groups?", list(group))]),
        "Runs": object([("runs", list(object([("run_id", text())]))), ("more", flag())]),
        "Steps": object([("steps", list(object([("event", any())]))), ("next_cursor", cursor())]),
        "Summary": object([
            ("events", number()), ("approvals", any()), ("models", any()), ("tools", any()),
            ("sovereignty", any()),
        ]),
        "Catalogue": object([("fields", list(any())), ("types", list(any())), ("json_schema", any())]),
        "Alerts": object([
            ("alerts", list(object([("alert_id", text()), ("seq?", number()), ("title", text())]))),
            ("total", number()), ("next_cursor", cursor()),
        ]),
        "Bundle": object([
            ("format", json!({ "const": "sealtrail.bundle/1" })), ("manifest", any()),
            ("checkpoint", text()), ("records", proven()), ("support", proven()),
            ("content_hash", text()), ("signature", any()),
        ]),
        "Verification": object([
            ("verdict", json!({ "enum": ["verified", "failed", "untrusted"] })),
            ("records", number()), ("removed", number()), ("problems", list(any())),
        ]),
        "Tail": object([("ok", flag()), ("rows", list(any()))]),
        "Problem": object([
            ("title", text()), ("status", number()), ("detail", text()), ("errors?", list(item_error)),
        ]),
    })
}

/// The catalogue's schema, with its references moved to where it now stands.
fn event() -> Value {
    let mut schema = catalogue::json_schema();
    if let Some(members) = schema.as_object_mut() {
        members.retain(|key, _| key != "$id" && key != "$schema");
    }
    let moved =
        schema.to_string().replace(r##""$ref":"#/"##, r##""$ref":"#/components/schemas/Event/"##);
    serde_json::from_str(&moved).unwrap_or(schema)
}

/// A name that ends in `?` may be absent.
fn object<const N: usize>(fields: [(&str, Value); N]) -> Value {
    let required: Vec<_> =
        fields.iter().map(|(name, _)| *name).filter(|name| !name.ends_with('?')).collect();
    let properties: Map<_, _> = fields
        .into_iter()
        .map(|(name, schema)| (name.trim_end_matches('?').into(), schema))
        .collect();
    json!({ "type": "object", "required": required, "properties": properties })
}

fn list(items: Value) -> Value {
    json!({ "type": "array", "items": items })
}
