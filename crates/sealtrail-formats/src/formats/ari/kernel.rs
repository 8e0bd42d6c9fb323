//! What ARI's code writes: the kernel's log and checkpoints, and the log of release 1.0.0.

use sealtrail_event::{Event, JsonRef, Outcome, RiskSignal};

use crate::context::{Cause, Context, Value};
use crate::dialect::Dialect;
use crate::fields::{self, Fields, exact, word};
use crate::integrity::canonical::Style;
use crate::integrity::{Algorithm, Checkpoint, HexHash, Signature};
use crate::link::Link;

pub(crate) const GENESIS: &str = "0000000000000000000000000000000000000000000000000000000000000000";

/// Actions are an open set; these are the ones that have a shared type.
const ACTIONS: &[(&str, &str)] = &[
    ("security_event", "security.event"),
    ("tool_executed", "tool.executed"),
    ("tool_call", "tool.executed"),
    ("approval", "approval.resolved"),
    ("approval_requested", "approval.requested"),
    ("message_received", "message.sent"),
    ("message_sent", "message.sent"),
    ("memory_read", "memory.retrieved"),
    ("memory_write", "memory.written"),
    ("config_change", "config.changed"),
    ("decision", "decision.made"),
    ("error", "error.raised"),
];

fn link<'a>(chain: &'a str, event: JsonRef<'a>, previous: &str, computed: HexHash) -> Link<'a> {
    let previous = Some(exact(event, previous)).filter(|hash| *hash != GENESIS);
    Link { chain, previous, may_restart: false, claimed: exact(event, "hash"), computed }
}

fn read_event(value: Value, context: &mut Context) -> Result<(), Cause> {
    let object = value.json.root();
    let [actor, details] = object.pick(["actor", "details"]);
    let kind = fields::translate(ACTIONS, &object.word("action")).unwrap_or("system.event");
    let mut event = Event::new(kind);
    event.id = object.name("id");
    event.time = context.time(object.field("timestamp"))?;
    event.source.kind = object.name("action");
    event.actor.kind = actor.keyword("type");
    event.actor.id = actor.name("id").or(fields::name(actor));
    event.trust_level = object.name("trustLevel");
    event.session_id = fields::name(details.any(&["sessionId", "session_id"]));
    event.request_id = fields::name(details.any(&["requestId", "callId"]));
    event.error = fields::error(details.field("error"));
    event.outcome = (details.flag("success").map(fields::success))
        .or(fields::is_error(details.field("error")).then_some(Outcome::Failed));
    match fields::name(details.any(&["tool", "toolId", "toolName"])) {
        Some(tool) => event = event.resource("tool", tool),
        None => event = event.resource("action", object.name("action").unwrap_or_default()),
    }
    if kind == "security.event" {
        let level = details.word("severity");
        event.severity = level.parse().ok();
        if let signal @ Some(_) = details.field("eventType") {
            event.risk_signals.push(RiskSignal::new(
                word(signal),
                fields::risk_score(&level),
                None,
            ));
        }
    }
    context.evidence.caveat(super::UNKEYED);
    context.emit(event, value.json);
    Ok(())
}

/// `audit.json` and `audit.jsonl`.
#[derive(Default)]
pub(crate) struct Kernel;

const HASHED: [&str; 7] =
    ["id", "timestamp", "action", "actor", "trustLevel", "details", "previousHash"];

impl Kernel {
    pub(crate) fn hash(event: JsonRef<'_>) -> HexHash {
        Style::JavaScript.hash_only(event, &HASHED)
    }
}

impl Dialect for Kernel {
    fn recognises(object: JsonRef<'_>) -> bool {
        object.pick(["previousHash", "trustLevel"]).iter().all(Option::is_some)
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let event = value.as_written();
        if event
            .entries()
            .any(|(key, _)| key.escaped() != "hash" && !HASHED.contains(&key.escaped()))
        {
            context.broken(
                "the event has a key that the kernel does not write and its hash does not cover",
            );
        }
        link("ari kernel", event, "previousHash", Kernel::hash(event)).check_in_kernel(context);
        read_event(value, context)
    }
}

/// `audit-checkpoints.json`.
#[derive(Default)]
pub(crate) struct KernelCheckpoint;

impl Dialect for KernelCheckpoint {
    fn recognises(object: JsonRef<'_>) -> bool {
        object.pick(["eventCount", "headHash", "genesisEventHash"]).iter().flatten().count() >= 2
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let object = value.as_written();
        let count = object.get("eventCount").and_then(JsonRef::as_u64).unwrap_or_default();
        let (head, first) = (exact(object, "headHash"), exact(object, "genesisEventHash"));
        let signature = Signature {
            line: context.line,
            algorithm: Algorithm::HmacSha256,
            message: format!(
                r#"{{"eventCount":{count},"headHash":"{head}","genesisEventHash":"{first}"}}"#
            ),
            hex: exact(object, "signature").to_owned(),
            events: 0,
        };
        let checkpoint =
            Checkpoint { count, first: first.to_owned(), head: head.to_owned(), signature };
        context.evidence.checkpoints.push(checkpoint);
        context.evidence.caveat("An ARI checkpoint's id and time are not signed, and the loss of the newest checkpoints together with their events would not show.");
        context.notice("these checkpoints are compared with the log, and are no events themselves");
        Ok(())
    }
}

/// The `audit.jsonl` of release 1.0.0.
#[derive(Default)]
pub(crate) struct FirstRelease;

impl FirstRelease {
    pub(crate) fn hash(event: JsonRef<'_>) -> HexHash {
        let mut hashed = String::new();
        for key in ["sequence", "timestamp", "action", "actor", "details", "prev_hash"] {
            hashed.push(if hashed.is_empty() { '[' } else { ',' });
            match event.get(key) {
                Some(value) => Style::JavaScript.push(&mut hashed, value),
                None => hashed.push_str("null"),
            }
        }
        hashed.push(']');
        HexHash::of(&hashed)
    }
}

impl Dialect for FirstRelease {
    fn recognises(object: JsonRef<'_>) -> bool {
        let [sequence, previous, action, actor] =
            object.pick(["sequence", "prev_hash", "action", "actor"]);
        sequence.and(previous).and(action).is_some() && actor.has("type")
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let event = value.as_written();
        link("ari 1.0.0", event, "prev_hash", FirstRelease::hash(event)).check(context);
        read_event(value, context)
    }
}
