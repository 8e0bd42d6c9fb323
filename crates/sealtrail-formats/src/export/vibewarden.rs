//! VibeWarden's events, within its closed schema.

use sealtrail_event::json::JsonWriter;
use sealtrail_event::{Event, JsonRef, Number, Outcome, Severity};

use super::{Writer, parts};

/// The first parts of the types whose payloads the schema fixes.
#[rustfmt::skip]
const RESERVED: [&str; 12] = [
    "proxy", "auth", "rate_limit", "request", "tls", "user", "audit", "ip_filter", "secret",
    "upstream", "circuit_breaker", "egress",
];

#[derive(Default)]
pub(super) struct VibeWardenWriter;

impl Writer for VibeWardenWriter {
    fn line(&mut self, event: &Event, native: Option<JsonRef<'_>>) -> String {
        native.map_or_else(
            || parts::object(|out| convert(event, out)),
            |native| native.text().to_owned(),
        )
    }
}

/// The type in the letters that the schema allows, and clear of its fixed payloads.
fn event_type(kind: &str) -> String {
    let clean = |part: &str| {
        let part =
            part.to_ascii_lowercase().replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        if part.starts_with(|first: char| first.is_ascii_lowercase()) {
            part
        } else {
            format!("x{part}")
        }
    };
    let mut parts: Vec<_> = kind.split('.').map(clean).collect();
    if parts.first().is_some_and(|first| RESERVED.contains(&first.as_str())) {
        parts.insert(0, "agent".to_owned());
    }
    parts.join(".")
}

fn convert(event: &Event, out: &mut JsonWriter) {
    out.key("schema_version").string("v1");
    out.key("event_type").string(&event_type(&event.kind));
    out.key("timestamp").string(&parts::time(event).to_string());
    out.key("severity").string(match event.severity.unwrap_or_default() {
        Severity::Debug | Severity::Info => "info",
        Severity::Warn => "medium",
        Severity::Error => "high",
        Severity::Critical => "critical",
    });
    out.key("category").string(match event.kind.split('.').next() {
        Some("auth") => "auth",
        Some("policy" | "approval" | "security") => "policy",
        Some("error") => "resilience",
        _ => "audit",
    });
    out.key("ai_summary").string(&parts::summary(event).chars().take(200).collect::<String>());
    out.key("payload").object(|out| event.write_members(out));
    if let Some(id) = event.actor.id.as_deref().or(event.actor.ip.as_deref()) {
        out.key("actor").object(|out| {
            out.key("type").string(match event.actor.kind.as_deref() {
                Some(kind @ ("ip" | "user" | "api_key")) => kind,
                Some("operator" | "auditor") => "user",
                _ => "system",
            });
            out.key("id").string(id);
            out.optional("ip", event.actor.ip.as_deref());
        });
    }
    if let Some(kind @ ("http_endpoint" | "egress_route" | "config")) =
        event.resource.kind.as_deref()
    {
        out.key("resource").object(|out| {
            out.key("type").string(kind);
            out.key("path").string(event.resource.id.as_deref().unwrap_or_default());
            out.optional("method", event.resource.method.as_deref());
        });
    }
    let outcome = event
        .outcome
        .map(|outcome| if outcome == Outcome::Ok { Outcome::Allowed } else { outcome });
    out.optional("outcome", outcome.map(Outcome::as_str));
    if !event.risk_signals.is_empty() {
        out.key("risk_signals").array(|out| {
            for risk in &event.risk_signals {
                let score = risk.score.as_ref().map_or(0.5, |score| score.as_f64().clamp(0.0, 1.0));
                out.object(|out| {
                    out.key("signal").string(&risk.signal);
                    parts::member(
                        out,
                        "score",
                        Number::from_f64(score).as_ref(),
                        JsonWriter::number,
                    );
                    out.key("details").string(risk.details.as_deref().unwrap_or_default());
                });
            }
        });
    }
    out.optional("request_id", event.request_id.as_deref());
    out.optional("triggered_by", event.triggered_by.as_deref());
    let is_span_id = |id: &&str| {
        id.len() == 16 && id.bytes().all(|digit| matches!(digit, b'0'..=b'9' | b'a'..=b'f'))
    };
    out.optional("span_id", event.span_id.as_deref().filter(is_span_id));
    out.optional("trace_id", event.trace_id.as_deref());
}
