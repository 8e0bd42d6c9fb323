//! An event as JSON. The order of the keys here is the stored order.

use crate::json::JsonWriter;
use crate::{Event, Json};

impl Event {
    /// The event as a JSON object.
    pub fn to_json(&self) -> Json {
        Json::build(|out| out.object(|out| self.write_members(out)))
    }

    /// Writes the keys and values of the event into an object that is open.
    pub fn write_members(&self, out: &mut JsonWriter) {
        let Event { actor, resource, usage, approval, error, sovereignty, source, .. } = self;
        text(out, "id", &self.id);
        if let Some(time) = self.time {
            let mut written = String::with_capacity(32);
            time.push_to(&mut written);
            out.key("time").string(&written);
        }
        out.key("type").string(&self.kind);
        out.optional("severity", self.severity.map(|severity| severity.as_str()));
        text(out, "summary", &self.summary);
        part(out, "actor", actor, |out| {
            text(out, "type", &actor.kind);
            text(out, "id", &actor.id);
            text(out, "auth", &actor.auth);
            text(out, "ip", &actor.ip);
        });
        part(out, "resource", resource, |out| {
            text(out, "type", &resource.kind);
            text(out, "id", &resource.id);
            text(out, "method", &resource.method);
        });
        out.optional("outcome", self.outcome.map(|outcome| outcome.as_str()));
        text(out, "run_id", &self.run_id);
        text(out, "session_id", &self.session_id);
        text(out, "turn_id", &self.turn_id);
        text(out, "request_id", &self.request_id);
        text(out, "trace_id", &self.trace_id);
        text(out, "span_id", &self.span_id);
        text(out, "parent_span_id", &self.parent_span_id);
        text(out, "triggered_by", &self.triggered_by);
        field(out, "duration_ms", self.duration_ms.as_ref(), JsonWriter::number);
        part(out, "usage", usage, |out| {
            text(out, "model", &usage.model);
            field(out, "input_tokens", usage.input_tokens, JsonWriter::integer);
            field(out, "output_tokens", usage.output_tokens, JsonWriter::integer);
            field(out, "cached_input_tokens", usage.cached_input_tokens, JsonWriter::integer);
            field(out, "cache_write_tokens", usage.cache_write_tokens, JsonWriter::integer);
            field(out, "reasoning_tokens", usage.reasoning_tokens, JsonWriter::integer);
            field(out, "cost_usd", usage.cost_usd.as_ref(), JsonWriter::number);
            field(out, "cache_hit", usage.cache_hit, JsonWriter::bool);
        });
        part(out, "approval", approval, |out| {
            text(out, "tier", &approval.tier);
            field(out, "required", approval.required, JsonWriter::bool);
            text(out, "status", &approval.status);
            text(out, "approver", &approval.approver);
        });
        text(out, "trust_level", &self.trust_level);
        list(out, "tags", &self.tags, |out, tag| out.string(tag));
        list(out, "risk_signals", &self.risk_signals, |out, risk| {
            out.object(|out| {
                out.key("signal").string(&risk.signal);
                field(out, "score", risk.score.as_ref(), JsonWriter::number);
                text(out, "details", &risk.details);
            });
        });
        part(out, "error", error, |out| {
            text(out, "code", &error.code);
            text(out, "message", &error.message);
            text(out, "stack", &error.stack);
        });
        part(out, "sovereignty", sovereignty, |out| {
            field(out, "local_only", sovereignty.local_only, JsonWriter::bool);
            text(out, "endpoint", &sovereignty.endpoint);
        });
        part(out, "source", source, |out| {
            text(out, "format", &source.format);
            text(out, "type", &source.kind);
            text(out, "client", &source.client);
            text(out, "file", &source.file);
            field(out, "reading", source.reading, JsonWriter::integer);
            text(out, "project", &source.project);
            text(out, "copied_from", &source.copied_from);
        });
        part(out, "redactions", &self.redactions, |out| {
            self.redactions.iter().for_each(|(rule, count)| out.key(rule).integer(*count));
        });
        list(out, "truncated", &self.truncated, |out, note| {
            out.object(|out| {
                out.key("path").string(&note.path);
                out.key("sha256").string(&note.sha256);
            });
        });
        field(out, "data", self.data.as_ref().map(Json::root), JsonWriter::value);
    }
}

impl serde::Serialize for Event {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_json().serialize(serializer)
    }
}

#[inline]
fn text(out: &mut JsonWriter, key: &str, value: &Option<String>) {
    out.optional(key, value.as_deref());
}

#[inline]
fn field<T>(
    out: &mut JsonWriter,
    key: &str,
    value: Option<T>,
    write: impl FnOnce(&mut JsonWriter, T),
) {
    if let Some(value) = value {
        write(out.key(key), value);
    }
}

#[inline]
fn part<T: Default + PartialEq>(
    out: &mut JsonWriter,
    key: &str,
    part: &T,
    members: impl FnOnce(&mut JsonWriter),
) {
    if *part != T::default() {
        out.key(key).object(members);
    }
}

#[inline]
fn list<T>(out: &mut JsonWriter, key: &str, items: &[T], write: impl Fn(&mut JsonWriter, &T)) {
    if !items.is_empty() {
        out.key(key).array(|out| items.iter().for_each(|item| write(out, item)));
    }
}
