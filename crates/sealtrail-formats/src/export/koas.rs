//! KOAS's activity stream, which by its own rule holds what happened and no content.

use sealtrail_event::json::JsonWriter;
use sealtrail_event::{Event, JsonRef, Outcome};

use super::{Writer, parts};
use crate::dialect::Dialect;
use crate::formats::koas::Activity;

#[derive(Default)]
pub(super) struct KoasWriter;

impl Writer for KoasWriter {
    fn line(&mut self, event: &Event, native: Option<JsonRef<'_>>) -> String {
        match native.filter(|native| Activity::recognises(*native)) {
            Some(native) => native.text().to_owned(),
            None => parts::object(|out| convert(event, out)),
        }
    }

    fn side_dialect(&self, native: JsonRef<'_>) -> Option<&'static str> {
        (!Activity::recognises(native)).then_some("audit trail")
    }
}

fn scope_and_phase(kind: &str) -> (String, Option<&str>) {
    let (scope, phase) = match kind {
        "kernel.started" => ("docs.kernel", "start"),
        "kernel.completed" => ("docs.kernel", "end"),
        "model.call_started" => ("docs.llm", "call"),
        "model.call_completed" => ("docs.llm", "end"),
        "model.cache_hit" => ("docs.llm", "cache_hit"),
        "run.started" => ("orchestration", "started"),
        "run.completed" => ("orchestration", "completed"),
        "auth.success" => ("system.auth", "success"),
        "auth.failed" => ("system.auth", "denied"),
        "tool.proposed" => ("agent.tool", "start"),
        "tool.executed" => ("agent.tool", "end"),
        _ => {
            let (subject, phase) = kind.split_once('.').map_or((kind, None), |(a, b)| (a, Some(b)));
            // A suffix keeps, say, `llm.response_invalid` from being counted as a model call.
            return (format!("agent.{subject}_event"), phase);
        }
    };
    (scope.to_owned(), Some(phase))
}

fn convert(event: &Event, out: &mut JsonWriter) {
    let (scope, phase) = scope_and_phase(&event.kind);
    let resource = |kind| {
        event.resource.id.as_deref().filter(|_| event.resource.kind.as_deref() == Some(kind))
    };
    out.key("v").string("koas.event/1.0");
    let time = parts::time(event);
    let to_the_millisecond =
        sealtrail_event::Timestamp::from_unix_millis(time.unix_millis()).unwrap_or(time);
    out.key("ts").string(&to_the_millisecond.to_string().replace('Z', "+00:00"));
    out.key("event_id").string(&parts::uuid(event));
    out.key("run_id").string(parts::run(event).unwrap_or_default());
    out.key("actor").object(|out| {
        out.key("type").string(match event.actor.kind.as_deref() {
            Some("operator" | "user") => "operator",
            Some("external_orchestrator" | "agent" | "api_key" | "ip") => "external_orchestrator",
            Some("auditor") => "auditor",
            _ => "system",
        });
        out.key("id").string(event.actor.id.as_deref().unwrap_or("unknown"));
        let auth = event.actor.auth.as_deref().or(event.actor.kind.as_deref());
        out.key("auth")
            .string(auth.filter(|auth| matches!(*auth, "api_key" | "hmac")).unwrap_or("none"));
        out.optional("session", event.session_id.as_deref());
    });
    out.key("scope").string(&scope);
    out.optional("phase", phase);
    if let Some(kernel) = resource("kernel") {
        out.key("kernel").object(|out| out.key("name").string(kernel));
    }
    out.key("decision").object(|out| {
        parts::member(out, "success", parts::succeeded(event), JsonWriter::bool);
        out.optional("outcome", event.outcome.map(Outcome::as_str));
        let cache_hit = event.usage.cache_hit.or((event.kind == "model.cache_hit").then_some(true));
        parts::member(out, "cache_hit", cache_hit, JsonWriter::bool);
        out.optional("model", event.usage.model.as_deref());
        out.optional("reason", event.error.code.as_deref());
    });
    out.key("metrics").object(|out| {
        parts::member(out, "duration_ms", event.duration_ms.as_ref(), JsonWriter::number);
        parts::member(out, "prompt_eval_count", event.usage.input_tokens, JsonWriter::integer);
        parts::member(out, "eval_count", event.usage.output_tokens, JsonWriter::integer);
    });
    out.key("refs").object(|out| {
        out.optional("tool", resource("tool"));
        out.optional("request_id", event.request_id.as_deref());
        out.optional("sealtrail_id", event.id.as_deref());
        out.key("sealtrail_type").string(&event.kind);
    });
    // Only a source that attested local processing may be said to have done so.
    if event.sovereignty != Default::default() {
        out.key("sovereignty").object(|out| {
            parts::member(out, "local_only", event.sovereignty.local_only, JsonWriter::bool);
            out.optional("endpoint", event.sovereignty.endpoint.as_deref());
        });
    }
}
