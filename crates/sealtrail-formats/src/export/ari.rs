//! ARI's documented events, chained, and its tree of daily files.

use std::collections::BTreeMap;

use sealtrail_event::json::JsonWriter;
use sealtrail_event::{Event, Json, JsonRef, Outcome, Severity};
use sha2::{Digest, Sha256};

use super::{FileText, Writer, parts};
use crate::dialect::Dialect;
use crate::fields::{Fields, exact};
use crate::formats::ari::documented::{Documented, GENESIS, TYPES, chain_hash};
use crate::formats::ari::kernel::{self, FirstRelease, Kernel};

#[derive(Default)]
pub(super) struct AriWriter {
    /// The last hash of the stream.
    head: Option<String>,
    /// The last hash and the checksum of each day's audit file.
    days: BTreeMap<String, (Option<String>, Sha256)>,
}

impl Writer for AriWriter {
    fn line(&mut self, event: &Event, native: Option<JsonRef<'_>>) -> String {
        chained(documented(event, native).root(), &mut self.head)
    }

    fn side_dialect(&self, native: JsonRef<'_>) -> Option<&'static str> {
        if Documented::recognises(native) {
            (!native.has("chain")).then_some("unchained")
        } else {
            Some(if Kernel::recognises(native) { "kernel" } else { "1.0.0" })
        }
    }

    fn side_line(&mut self, native: JsonRef<'_>) -> String {
        let (key, start, hash): (_, _, fn(JsonRef<'_>) -> _) = match self.side_dialect(native) {
            // The kernel's lines file may begin in the middle of the chain.
            Some("kernel") => ("previousHash", exact(native, "previousHash"), Kernel::hash),
            Some("1.0.0") => ("prev_hash", kernel::GENESIS, FirstRelease::hash),
            _ => return native.text().to_owned(),
        };
        let linked = parts::with_string(native, key, Some(self.head.as_deref().unwrap_or(start)));
        let head = self.head.insert(hash(linked.root()).as_str().to_owned());
        parts::with_string(linked.root(), "hash", Some(head)).into_text()
    }

    fn files(&mut self, event: &Event, native: Option<JsonRef<'_>>) -> Vec<FileText> {
        let json = documented(event, native);
        let ari = json.root();
        let day = parts::calendar(event)[..3].join("-");
        let kind = ari.word("event_type");
        let mut files = Vec::new();
        if ari.has("chain") || !matches!(&*kind, "system_event" | "memory_read" | "error") {
            let (head, checksum) = self.days.entry(day.clone()).or_default();
            let file = FileText::line(format!("audit/{day}.jsonl"), &chained(ari, head));
            checksum.update(&file.text);
            files.push(file);
        }
        let is_debug = event.severity == Some(Severity::Debug);
        let folders = [
            ("events", !is_debug),
            ("debug", is_debug),
            ("security", kind == "security_event"),
            ("errors", kind == "error" || event.severity >= Some(Severity::Error)),
        ];
        let unchained = parts::with_string(ari, "chain", None);
        for (folder, _) in folders.into_iter().filter(|(_, belongs)| *belongs) {
            files.push(FileText::line(format!("{folder}/{day}.jsonl"), unchained.text()));
        }
        files
    }

    fn index(&self) -> Option<FileText> {
        let line = |(day, (_, checksum)): (_, &(_, Sha256))| {
            format!("{}  {day}.jsonl\n", hex::encode(checksum.clone().finalize()))
        };
        Some(FileText {
            path: "audit/checksum.txt".to_owned(),
            text: self.days.iter().map(line).collect(),
        })
    }
}

/// Links `event` to `head`. An event that followed the same one before comes out the same.
fn chained(event: JsonRef<'_>, head: &mut Option<String>) -> String {
    let previous = head.take().unwrap_or_else(|| GENESIS.to_owned());
    let hash = head.insert(chain_hash(&previous, event, &mut String::new()).as_str().to_owned());
    parts::object(|out| {
        for (key, value) in event.entries().filter(|(key, _)| key.escaped() != "chain") {
            out.key(&key.to_text()).value(value);
        }
        out.key("chain").object(|out| {
            out.key("hash").string(hash);
            out.key("previous_hash").string(&previous);
        });
    })
}

fn documented(event: &Event, native: Option<JsonRef<'_>>) -> Json {
    match native.filter(|native| Documented::recognises(*native)) {
        Some(native) => native.to_json(),
        None => Json::build(|out| out.object(|out| convert(event, out))),
    }
}

fn convert(event: &Event, out: &mut JsonWriter) {
    let is_security = !event.risk_signals.is_empty()
        || event.kind.starts_with("security.")
        || matches!(&*event.kind, "policy.violation" | "auth.failed");
    let kind = parts::source_type(TYPES, &event.kind).unwrap_or(match &*event.kind {
        _ if is_security => "SECURITY_EVENT",
        "policy.decision" => "DECISION",
        "config.reloaded" => "CONFIG_CHANGE",
        _ => "SYSTEM_EVENT",
    });
    let names_action = matches!(event.resource.kind.as_deref(), Some("tool" | "action"));
    let action =
        event.resource.id.as_deref().filter(|_| names_action && event.kind != "tool.proposed");
    let data = event.data.as_ref().map(Json::root);
    out.key("event_id").string(&parts::uuid(event));
    out.key("timestamp").string(&parts::time(event).to_string());
    out.key("event_type").string(kind);
    out.key("severity").string(&event.severity.unwrap_or_default().as_str().to_ascii_uppercase());
    out.key("agent").string(event.actor.id.as_deref().unwrap_or("system"));
    out.key("action").string(action.unwrap_or(&event.kind));
    if kind == "APPROVAL_RESPONSE" {
        out.key("input").object(|out| {
            out.optional("request_id", event.request_id.as_deref());
            out.optional(
                "decision",
                parts::succeeded(event).map(|yes| if yes { "APPROVED" } else { "DENIED" }),
            );
            parts::member(out, "data", data, JsonWriter::value);
        });
    } else {
        parts::member(out, "input", data, parts::as_object);
    }
    out.key("output").object(|out| {
        parts::member(out, "success", parts::succeeded(event), JsonWriter::bool);
        out.optional("outcome", event.outcome.map(Outcome::as_str));
        out.optional("summary", event.summary.as_deref());
    });
    out.key("context").object(|out| {
        out.optional("session_id", event.session_id.as_deref().or(parts::run(event)));
        out.optional("run_id", event.run_id.as_deref());
        out.optional("request_id", event.request_id.as_deref());
        out.optional("trust_level", event.trust_level.as_deref());
        out.optional("resource", event.resource.id.as_deref());
        out.optional("sealtrail_id", event.id.as_deref());
        out.key("sealtrail_type").string(&event.kind);
    });
    if event.approval != Default::default() || !event.risk_signals.is_empty() {
        out.key("security").object(|out| security(event, out));
    }
    if let Some(millis) = parts::whole_millis(event) {
        out.key("timing").object(|out| out.key("duration_ms").integer(millis));
    }
    if event.error != Default::default() {
        out.key("error").object(|out| {
            out.optional("code", event.error.code.as_deref());
            out.optional("message", event.error.message.as_deref());
            out.optional("stack", event.error.stack.as_deref());
        });
    }
}

fn security(event: &Event, out: &mut JsonWriter) {
    let approval = &event.approval;
    out.optional("permission_tier", approval.tier.as_deref());
    parts::member(out, "approval_required", approval.required, JsonWriter::bool);
    out.optional(
        "approval_status",
        approval.status.as_deref().map(str::to_ascii_uppercase).as_deref(),
    );
    out.optional("approver", approval.approver.as_deref());
    if let Some(risk) = event.risk_signals.first() {
        out.key("threat_type").string(&risk.signal.to_ascii_uppercase());
        let level = risk.score.as_ref().map(|score| match score.as_f64() {
            ..=0.25 => "LOW",
            ..=0.5 => "MEDIUM",
            ..=0.75 => "HIGH",
            _ => "CRITICAL",
        });
        out.optional("risk_level", level);
    }
}
