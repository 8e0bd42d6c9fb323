//! The shapes of bodies. A field that is not listed may be added at any time.

use schemars::generate::SchemaSettings;
use sealtrail::analysis::{Runs, Summary};
use sealtrail::{Class, Verdict, catalogue};
use serde_json::{Map, Value, json};

use super::bodies::{Actions, Alerts, Comment, Count, Steps, Usage};
use crate::problem::Details;

pub(super) fn named(name: &str) -> Value {
    json!({ "$ref": format!("#/components/schemas/{name}") })
}

pub(super) fn all() -> Map<String, Value> {
    let mut schemas = derived();
    for (name, schema) in records().into_iter().chain(catalogue()).chain(evidence()) {
        schemas.insert(name.to_owned(), schema);
    }
    schemas.sort_keys();
    schemas
}

fn derived() -> Map<String, Value> {
    let mut settings = SchemaSettings::draft2020_12();
    settings.definitions_path = "/components/schemas".into();

    let mut replies = settings.clone().for_serialize().into_generator();
    replies.subschema_for::<Alerts>();
    replies.subschema_for::<Count>();
    replies.subschema_for::<Details<'_>>();
    replies.subschema_for::<Runs>();
    replies.subschema_for::<Steps>();
    replies.subschema_for::<Summary>();
    replies.subschema_for::<Usage>();
    replies.subschema_for::<Actions>();
    let mut requests = settings.for_deserialize().into_generator();
    requests.subschema_for::<Comment>();

    let mut schemas = replies.take_definitions(true);
    schemas.extend(requests.take_definitions(true));
    schemas
}

/// Records are passed on as they are stored, so no type writes them.
fn records() -> [(&'static str, Value); 6] {
    let record = object([
        ("seq", integer()),
        ("recorded?", named("Timestamp")),
        ("class?", json!({ "enum": Class::ALL })),
        ("run?", or_null("string")),
        ("parent?", or_null("integer")),
        ("prev?", or_null("string")),
        ("digest?", text()),
        ("event", named("Event")),
    ]);
    let removed = object([
        ("seq", integer()),
        ("recorded", named("Timestamp")),
        ("class", json!({ "enum": Class::ALL })),
        ("run", or_null("string")),
        ("parent", or_null("integer")),
        ("prev", or_null("string")),
        ("digest", text()),
        ("removed_by", integer()),
    ]);
    let receipt = object([("seq", or_null("integer")), ("id", text()), ("duplicate?", flag())]);
    [
        ("Event", event()),
        ("Record", record),
        ("RemovedRecord", removed),
        ("Page", object([("records", list(named("Record"))), ("next_cursor", or_null("string"))])),
        ("Receipts", object([("receipts", list(receipt))])),
        ("Tail", object([("ok", flag()), ("rows", list(any_object()))])),
    ]
}

fn catalogue() -> [(&'static str, Value); 3] {
    let event_type = object([
        ("type", text()),
        ("description", text()),
        ("severity", named("Severity")),
        ("template", text()),
        ("fields", list(named("Field"))),
    ]);
    let catalogue = object([
        ("fields", list(named("Field"))),
        ("types", list(named("EventType"))),
        ("json_schema", any_object()),
    ]);
    [
        ("Field", object([("path", text()), ("type", text()), ("description", text())])),
        ("EventType", event_type),
        ("Catalogue", catalogue),
    ]
}

/// These come from the proof crate, which an auditor must trust and which so has no schemars.
fn evidence() -> [(&'static str, Value); 3] {
    let manifest = object([
        ("created", text()),
        ("runs", list(object([("id", text()), ("last", integer())]))),
        ("policy_verdicts", list(integer())),
        ("approvals", list(integer())),
        ("proposals", list(integer())),
        ("transactions", list(integer())),
        ("withheld", list(integer())),
    ]);
    let bundle = object([
        ("format", json!({ "const": "sealtrail.bundle/1" })),
        ("manifest", manifest),
        ("checkpoint", text()),
        ("records", list(named("ProvenRecord"))),
        ("support", list(named("ProvenRecord"))),
        ("content_hash", text()),
        ("signature", object([("alg", text()), ("key_id", text()), ("value", text())])),
    ]);
    let problem = object([
        ("seq", or_null("integer")),
        ("file", or_null("string")),
        ("line", or_null("integer")),
        ("problem", text()),
        ("kind", text()),
    ]);
    let verification = object([
        ("verdict", json!({ "enum": [Verdict::Verified, Verdict::Failed, Verdict::Untrusted] })),
        ("records", integer()),
        ("removed", integer()),
        ("problems", list(problem)),
        ("subject", text()),
        ("headline", text()),
        ("origin?", text()),
        ("size?", integer()),
        ("vouched_by?", text()),
        ("shows", list(text())),
        ("limits", list(text())),
        ("notes", list(text())),
    ]);
    [
        ("ProvenRecord", object([("line", text()), ("proof", list(text()))])),
        ("Bundle", bundle),
        ("Verification", verification),
    ]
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

fn text() -> Value {
    json!({ "type": "string" })
}

fn integer() -> Value {
    json!({ "type": "integer" })
}

fn flag() -> Value {
    json!({ "type": "boolean" })
}

fn any_object() -> Value {
    json!({ "type": "object" })
}

fn or_null(kind: &str) -> Value {
    json!({ "type": [kind, "null"] })
}
