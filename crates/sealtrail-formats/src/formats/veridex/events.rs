//! Veridex's trace events. Only the documented shape has hashes.

use sealtrail_event::{Event, Json, JsonRef, Outcome, RiskSignal};

use super::bare;
use crate::context::{Cause, Context, Value};
use crate::dialect::Dialect;
use crate::fields::{self, Fields, exact, name, word};
use crate::integrity::canonical::Style;
use crate::link::Link;

/// The documented names come first, then those that only the code uses.
pub(crate) const TYPES: &[(&str, &str)] = &[
    ("run_started", "run.started"),
    ("run_completed", "run.completed"),
    ("turn_started", "turn.started"),
    ("turn_completed", "turn.completed"),
    ("context_compiled", "context.compiled"),
    ("model_call_started", "model.call_started"),
    ("model_call_completed", "model.call_completed"),
    ("tool_proposed", "tool.proposed"),
    ("tool_executed", "tool.executed"),
    ("policy_decision", "policy.decision"),
    ("policy_violation", "policy.violation"),
    ("approval_requested", "approval.requested"),
    ("approval_resolved", "approval.resolved"),
    ("memory_proposed", "memory.proposed"),
    ("memory_written", "memory.written"),
    ("memory_retrieved", "memory.retrieved"),
    ("checkpoint_saved", "checkpoint.saved"),
    ("handoff", "agent.handoff"),
    ("security_event", "security.event"),
    ("error", "error.raised"),
    ("message_received", "message.sent"),
    ("payment_attempted", "transaction.submitted"),
    ("context_compacted", "context.compiled"),
    ("policy_evaluated", "policy.decision"),
    ("run_checkpointed", "checkpoint.saved"),
    ("run_failed", "run.completed"),
    ("handoff_initiated", "agent.handoff"),
    ("error_occurred", "error.raised"),
];

#[derive(Default)]
pub(crate) struct Events;

impl Dialect for Events {
    fn recognises(object: JsonRef<'_>) -> bool {
        let [run, kind, payload, hash, agent, data] =
            object.pick(["runId", "type", "payload", "contentHash", "agentId", "data"]);
        run.and(kind).and(payload.or(hash).or(agent.and(data))).is_some()
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let event = value.as_written();
        if event.has("contentHash") {
            context.evidence.caveat("Veridex's event chain has no key: it cannot show a chain that was recomputed, a run that was removed or cut short, or a change outside the payload of a run's last event.");
            if !payload_is_intact(event) {
                context.broken("the payload does not match its contentHash: it was changed after it was written");
            }
            let link = Link {
                chain: exact(event, "runId"),
                previous: Some(bare(exact(event, "parentHash"))).filter(|hash| !hash.is_empty()),
                may_restart: false,
                // The decision record leaves open which of these two a `parentHash` is.
                claimed: bare(exact(event, "contentHash")),
                computed: Style::Sorted.hash(event),
            };
            link.check_order(context);
        }
        read_event(value.json, context)
    }
}

pub(crate) fn payload_is_intact(event: JsonRef<'_>) -> bool {
    event
        .get("payload")
        .is_some_and(|payload| Style::Sorted.hash(payload) == bare(exact(event, "contentHash")))
}

pub(super) fn read_event(json: Json, context: &mut Context) -> Result<(), Cause> {
    let object = json.root();
    let source_kind = object.word("type");
    let kind = fields::translate(TYPES, &source_kind).unwrap_or("system.event");
    let payload = object.any(&["payload", "data"]);
    let mut event = Event::new(kind);
    event.id = object.name("id");
    event.time = context.time(object.field("timestamp"))?;
    event.source.kind = object.name("type");
    event.run_id = object.name("runId");
    event.turn_id = name(object.any(&["turnId", "turnIndex"]));
    if let Some(agent) = object.name("agentId").or(payload.name("agentId")) {
        event = event.agent(agent);
    }
    event.request_id = name(payload.any(&["requestId", "toolCallId", "callId", "approvalId"]));
    event.duration_ms = payload.any(&["durationMs", "duration_ms"]).and_then(JsonRef::as_number);
    event.severity = payload.word("severity").parse().ok();
    event.error = fields::error(payload.field("error"));
    event.outcome = outcome(&source_kind, payload);
    if let Some(tool) = name(payload.any(&["toolName", "tool"])) {
        event = event.resource("tool", tool);
    } else if let Some(action) = payload.name("action") {
        event = event.resource("action", action);
    }
    match kind {
        "model.call_started" | "model.call_completed" => {
            let usage = payload.field("usage").or(payload);
            event.usage.model = payload.name("model");
            event.usage.input_tokens = usage.count("inputTokens");
            event.usage.output_tokens = usage.count("outputTokens");
            if let Some(model) = payload.name("model") {
                event = event.resource("model", model);
            }
        }
        "approval.requested" => event.approval.status = Some("pending".to_owned()),
        "approval.resolved" => {
            let status = |outcome| if outcome == Outcome::Allowed { "approved" } else { "denied" };
            event.approval.status = event.outcome.map(|outcome| status(outcome).to_owned());
            event.approval.approver = payload.name("approver");
        }
        "error.raised" if !payload.has("error") => event.error = fields::error(payload),
        "security.event" => {
            if let signal @ Some(_) = payload.any(&["signal", "threatType"]) {
                event.risk_signals.push(RiskSignal::new(
                    word(signal),
                    payload.number("riskScore"),
                    None,
                ));
            }
        }
        _ => {}
    }
    context.emit(event, json);
    Ok(())
}

fn outcome(source_kind: &str, payload: Option<JsonRef<'_>>) -> Option<Outcome> {
    if source_kind == "run_failed" || fields::is_error(payload.field("error")) {
        return Some(Outcome::Failed);
    }
    let [success, approved, verdict, decision, outcome, status, state] =
        payload.pick(["success", "approved", "verdict", "decision", "outcome", "status", "state"]);
    let by_word = |value| match &*word(value) {
        "completed" => Some(Outcome::Ok),
        word => fields::verdict(word).or(word.parse().ok()),
    };
    let approval = |approved| if approved { Outcome::Allowed } else { Outcome::Blocked };
    (success.and_then(JsonRef::as_bool).map(fields::success))
        .or(approved.and_then(JsonRef::as_bool).map(approval))
        .or_else(|| [verdict, decision, outcome, status, state].into_iter().find_map(by_word))
        .or((source_kind == "policy_violation").then_some(Outcome::Blocked))
}
