//! Veridex's events: chained as documented, or in the shape that its code makes.

use std::collections::HashMap;

use sealtrail_event::json::JsonWriter;
use sealtrail_event::{Event, Json, JsonRef, Outcome};

use super::{Writer, parts};
use crate::fields::{Fields, exact};
use crate::formats::veridex::bare;
use crate::formats::veridex::events::{TYPES, payload_is_intact};
use crate::integrity::HexHash;
use crate::integrity::canonical::Style;

/// The run of events that name none.
pub(super) const NO_RUN: &str = "no-run";

#[derive(Default)]
pub(super) struct VeridexWriter {
    /// The hashes of each run's last event and of its payload.
    heads: HashMap<String, [HexHash; 2]>,
}

impl Writer for VeridexWriter {
    fn line(&mut self, event: &Event, native: Option<JsonRef<'_>>) -> String {
        self.documented(event, native).into_text()
    }

    fn side_dialect(&self, native: JsonRef<'_>) -> Option<&'static str> {
        (!native.has("contentHash")).then_some("unchained")
    }
}

impl VeridexWriter {
    /// The event in the documented shape. Hashes that still hold are left as they are.
    pub(super) fn documented(&mut self, event: &Event, native: Option<JsonRef<'_>>) -> Json {
        let mut json = match native.filter(|native| native.get("payload").is_some()) {
            Some(native) => native.to_json(),
            None => Json::build(|out| {
                out.object(|out| {
                    out.key("id").string(&parts::ulid(event));
                    out.key("runId").string(parts::run(event).unwrap_or(NO_RUN));
                    out.optional("turnId", event.turn_id.as_deref());
                    out.key("timestamp").string(&parts::time(event).to_string());
                    out.key("type").string(&event_type(event, native));
                    out.key("payload").object(|out| payload(event, out));
                });
            }),
        };
        let content = Style::Sorted.hash(json.get("payload").unwrap_or(json.root()));
        if !payload_is_intact(json.root()) {
            json = parts::with_string(json.root(), "contentHash", Some(content.as_str()));
        }
        let run = exact(json.root(), "runId").to_owned();
        let (head, parent) = (self.heads.get(&run), bare(exact(json.root(), "parentHash")));
        if !head.map_or(parent.is_empty(), |head| head.iter().any(|hash| *hash == parent)) {
            json = parts::with_string(
                json.root(),
                "parentHash",
                head.map(|[whole, _]| whole.as_str()),
            );
        }
        self.heads.insert(run, [Style::Sorted.hash(json.root()), content]);
        json
    }
}

/// The event in the shape that Veridex's code makes.
pub(super) fn write_as_code_does(out: &mut JsonWriter, event: &Event, native: Option<JsonRef<'_>>) {
    if let Some(native) = native.filter(|native| native.has("agentId") && native.has("data")) {
        return out.value(native);
    }
    let millis = parts::time(event).unix_millis();
    let documented = event_type(event, native);
    out.object(|out| {
        out.key("id").string(&format!("evt_{millis}_{:06x}", parts::fingerprint(event) >> 104));
        out.key("type").string(match &*documented {
            "policy_decision" => "policy_evaluated",
            "checkpoint_saved" => "run_checkpointed",
            "handoff" => "handoff_initiated",
            "error" => "error_occurred",
            "run_completed" if event.outcome == Some(Outcome::Failed) => "run_failed",
            same => same,
        });
        out.key("runId").string(parts::run(event).unwrap_or(NO_RUN));
        out.key("agentId").string(event.actor.id.as_deref().unwrap_or("unknown"));
        let turn = event.turn_id.as_ref().and_then(|turn| turn.parse::<u32>().ok());
        parts::member(out, "turnIndex", turn, JsonWriter::integer);
        out.key("timestamp").integer(millis);
        out.key("data").object(|out| payload(event, out));
    });
}

fn event_type(event: &Event, native: Option<JsonRef<'_>>) -> String {
    parts::source_type(TYPES, &event.kind)
        .map(str::to_owned)
        .or(native.name("type"))
        .unwrap_or_else(|| event.kind.replace('.', "_"))
}

/// The keys that Veridex's own payloads have, and then the whole event.
pub(super) fn payload(event: &Event, out: &mut JsonWriter) {
    let is_tool = event.resource.kind.as_deref() == Some("tool");
    let succeeded = parts::succeeded(event);
    out.optional("agentId", event.actor.id.as_deref());
    out.optional("toolName", event.resource.id.as_deref().filter(|_| is_tool));
    out.optional("requestId", event.request_id.as_deref());
    match (&*event.kind, event.outcome) {
        ("approval.resolved", _) => parts::member(out, "approved", succeeded, JsonWriter::bool),
        (_, Some(Outcome::Ok | Outcome::Failed)) => {
            parts::member(out, "success", succeeded, JsonWriter::bool)
        }
        _ => {
            out.optional("verdict", succeeded.map(|allowed| if allowed { "allow" } else { "deny" }))
        }
    }
    out.optional("approver", event.approval.approver.as_deref());
    out.optional("error", event.error.message.as_deref());
    parts::member(out, "durationMs", event.duration_ms.as_ref(), JsonWriter::number);
    out.optional("model", event.usage.model.as_deref());
    if event.usage.input_tokens.or(event.usage.output_tokens).is_some() {
        out.key("usage").object(|out| {
            parts::member(out, "inputTokens", event.usage.input_tokens, JsonWriter::integer);
            parts::member(out, "outputTokens", event.usage.output_tokens, JsonWriter::integer);
        });
    }
    out.key("sealtrail").object(|out| event.write_members(out));
}
