//! OTLP's JSON file format: one export request on each line.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use sealtrail_event::json::{JsonWriter, Kind};
use sealtrail_event::{Event, Json, JsonRef, Outcome, Severity};
use sha2::{Digest, Sha256};

use super::{FileText, Writer, parts};
use crate::dialect::Dialect;
use crate::fields::exact;
use crate::otlp::Flattened;
use crate::otlp::schema::{self, Field, Layout, Shape};

#[derive(Default)]
pub(super) struct OtlpWriter;

impl Writer for OtlpWriter {
    fn line(&mut self, event: &Event, native: Option<JsonRef<'_>>) -> String {
        request(flattened(event, native).root())
    }

    fn files(&mut self, event: &Event, native: Option<JsonRef<'_>>) -> Vec<FileText> {
        let record = flattened(event, native);
        let path = format!("{}.jsonl", layout(record.root()).signal);
        vec![FileText::line(path, &request(record.root()))]
    }
}

pub(super) fn flattened(event: &Event, native: Option<JsonRef<'_>>) -> Json {
    match native.filter(|native| Flattened::recognises(*native)) {
        Some(native) => native.to_json(),
        None => Json::build(|out| out.object(|out| convert(event, out))),
    }
}

pub(super) fn layout(record: JsonRef<'_>) -> &'static Layout {
    if exact(record, "signal") == schema::TRACES.signal { &schema::TRACES } else { &schema::LOGS }
}

fn request(record: JsonRef<'_>) -> String {
    parts::object(|out| write_request(record, out))
}

/// Writes the members of a request that holds one flattened record.
pub(super) fn write_request(record: JsonRef<'_>, out: &mut JsonWriter) {
    let layout = layout(record);
    let origin = |out: &mut JsonWriter, field: Field| {
        members(out, record, &[field]);
        record.get(field.name).into_iter().for_each(|it| members(out, it, &[schema::SCHEMA_URL]));
    };
    list_of_one(out, layout.resources, |out| {
        origin(out, schema::RESOURCE);
        list_of_one(out, layout.scopes, |out| {
            origin(out, schema::SCOPE);
            list_of_one(out, layout.records, |out| members(out, record, layout.record));
        });
    });
}

fn list_of_one(out: &mut JsonWriter, field: Field, members: impl FnOnce(&mut JsonWriter)) {
    out.key(field.name).array(|out| out.object(members));
}

/// Undoes the flattening. An id or a number that redaction replaced is left out.
fn members(out: &mut JsonWriter, message: JsonRef<'_>, fields: &[Field]) {
    for field in fields {
        let Some(value) = message.get(field.name) else { continue };
        let is_hex = || value.escaped().bytes().all(|byte| byte.is_ascii_hexdigit());
        let name = field.name;
        match field.shape {
            Shape::Id if !is_hex() => {}
            Shape::Count | Shape::Choice(_) | Shape::Time if value.as_u64().is_none() => {}
            Shape::Text | Shape::Id | Shape::Time => out.key(name).string(&value.to_text()),
            Shape::Count | Shape::Choice(_) | Shape::Texts => out.key(name).value(value),
            Shape::Attributes => pairs(out.key(name), value),
            Shape::Value => any_value(out.key(name), value),
            Shape::Message(fields) => out.key(name).object(|out| members(out, value, fields)),
            Shape::Messages(fields) => out.key(name).array(|out| {
                value.items().for_each(|item| out.object(|out| members(out, item, fields)));
            }),
            Shape::Special => {}
        }
    }
}

fn pairs(out: &mut JsonWriter, object: JsonRef<'_>) {
    out.array(|out| {
        for (key, value) in object.entries() {
            out.object(|out| {
                out.key(schema::KEY.name).value(key);
                any_value(out.key(schema::VALUE.name), value);
            });
        }
    });
}

fn any_value(out: &mut JsonWriter, value: JsonRef<'_>) {
    let marked = |key| value.get(key).filter(|_| value.entries().count() == 1)?.as_str();
    out.object(|out| match value.kind() {
        Kind::Null => {}
        Kind::Bool => out.key(schema::BOOL.name).value(value),
        Kind::String => out.key(schema::STRING.name).value(value),
        Kind::Number if value.text().parse::<i64>().is_ok() => {
            out.key(schema::INT.name).string(value.text());
        }
        Kind::Number => out.key(schema::DOUBLE.name).value(value),
        Kind::Array => out.key(schema::ARRAY.name).object(|out| {
            let items = out.key(schema::VALUES.name);
            items.array(|out| value.items().for_each(|item| any_value(out, item)));
        }),
        Kind::Object => {
            let bytes = marked(schema::BYTES.name).filter(|text| STANDARD.decode(&**text).is_ok());
            let double = marked(schema::DOUBLE.name).filter(|text| text.parse::<f64>().is_ok());
            if let Some(text) = marked(schema::BYTES_AS_TEXT) {
                out.key(schema::BYTES.name).string(&STANDARD.encode(&*text));
            } else if bytes.is_some() || double.is_some() {
                out.optional(schema::BYTES.name, bytes.as_deref());
                out.optional(schema::DOUBLE.name, double.as_deref());
            } else {
                out.key(schema::MAP.name).object(|out| pairs(out.key(schema::VALUES.name), value));
            }
        }
    });
}

/// `id` if it has OpenTelemetry's form, or else one of that form that is made from it.
pub(super) fn hex_id(id: &str, digits: usize) -> String {
    if id.len() == digits && id.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        return id.to_ascii_lowercase();
    }
    let mut hex = hex::encode(Sha256::digest(id));
    hex.truncate(digits);
    hex
}

/// An event of another source in flattened form: a span if it reports finished work, else a log
/// record. A run is one trace.
fn convert(event: &Event, out: &mut JsonWriter) {
    let operation = match &*event.kind {
        "tool.executed" => Some("execute_tool"),
        "model.call_completed" => Some("chat"),
        "run.completed" => Some("invoke_agent"),
        _ => None,
    };
    let own_id = format!("{:032x}", parts::fingerprint(event));
    let trace = event.trace_id.as_deref().or(parts::run(event));
    let end = u64::try_from(parts::time(event).unix_nanos()).unwrap_or_default();
    if operation.is_some() || event.duration_ms.is_some() {
        let nanos = event.duration_ms.as_ref().map_or(0, |ms| (ms.as_f64() * 1e6).round() as u64);
        let name = [operation.or(Some(&event.kind)), event.resource.id.as_deref()];
        out.key("signal").string(schema::TRACES.signal);
        out.key("traceId").string(&hex_id(trace.unwrap_or(&own_id), 32));
        out.key("spanId").string(&hex_id(event.span_id.as_ref().unwrap_or(&own_id), 16));
        out.optional(
            "parentSpanId",
            event.parent_span_id.as_ref().map(|id| hex_id(id, 16)).as_deref(),
        );
        out.key("name").string(&name.into_iter().flatten().collect::<Vec<_>>().join(" "));
        out.key("kind").integer(1);
        out.key("startTimeUnixNano").integer(end.saturating_sub(nanos));
        out.key("endTimeUnixNano").integer(end);
        if event.outcome == Some(Outcome::Failed) {
            out.key("status").object(|out| {
                out.optional("message", event.error.message.as_deref());
                out.key("code").integer(2);
            });
        }
    } else {
        let severity = event.severity.unwrap_or_default();
        out.key("signal").string(schema::LOGS.signal);
        out.key("timeUnixNano").integer(end);
        out.key("severityNumber").integer(match severity {
            Severity::Debug => 5,
            Severity::Info => 9,
            Severity::Warn => 13,
            Severity::Error => 17,
            Severity::Critical => 21,
        });
        out.key("severityText").string(severity.as_str());
        out.key("eventName").string(&event.kind);
        out.key("body").string(parts::summary(event));
        out.optional("traceId", trace.map(|id| hex_id(id, 32)).as_deref());
        out.optional(
            "spanId",
            trace.and(event.span_id.as_ref()).map(|id| hex_id(id, 16)).as_deref(),
        );
    }
    out.key("attributes").object(|out| attributes(event, operation, out));
    write_origin(event.source.format.as_deref().unwrap_or("sealtrail"), out);
}

/// Writes the resource and the scope of a flattened record.
pub(super) fn write_origin(service: &str, out: &mut JsonWriter) {
    out.key("resource").object(|out| {
        out.key("attributes").object(|out| out.key("service.name").string(service));
    });
    out.key("scope").object(|out| out.key("name").string("sealtrail"));
}

fn attributes(event: &Event, operation: Option<&str>, out: &mut JsonWriter) {
    let is_tool = event.resource.kind.as_deref() == Some("tool") || event.kind.starts_with("tool.");
    out.optional("gen_ai.operation.name", operation);
    out.optional("gen_ai.agent.name", event.actor.id.as_deref());
    out.optional("gen_ai.conversation.id", event.session_id.as_deref());
    out.optional("gen_ai.tool.name", event.resource.id.as_deref().filter(|_| is_tool));
    out.optional("gen_ai.tool.call.id", event.request_id.as_deref().filter(|_| is_tool));
    out.optional("gen_ai.request.model", event.usage.model.as_deref());
    let usage = &event.usage;
    for (name, count) in [
        ("gen_ai.usage.input_tokens", usage.input_tokens),
        ("gen_ai.usage.output_tokens", usage.output_tokens),
        ("gen_ai.usage.cache_read.input_tokens", usage.cached_input_tokens),
        ("gen_ai.usage.cache_creation.input_tokens", usage.cache_write_tokens),
        ("gen_ai.usage.reasoning.output_tokens", usage.reasoning_tokens),
    ] {
        parts::member(out, name, count, JsonWriter::integer);
    }
    parts::member(out, "gen_ai.usage.cost", usage.cost_usd.as_ref(), JsonWriter::number);
    out.optional("error.type", event.error.code.as_deref());
    out.optional("exception.message", event.error.message.as_deref());
    out.optional("sealtrail.id", event.id.as_deref());
    out.key("sealtrail.type").string(&event.kind);
    out.optional("sealtrail.outcome", event.outcome.map(Outcome::as_str));
    out.optional("sealtrail.run_id", event.run_id.as_deref());
    out.optional("sealtrail.summary", event.summary.as_deref());
    // As text, because most back ends take no nested attributes.
    out.optional("sealtrail.data", event.data.as_ref().map(Json::text));
}
