//! The events of ARI's logging document, with their optional `chain`.

use sealtrail_event::{Event, JsonRef, Outcome, RiskSignal};

use crate::context::{Cause, Context, Value};
use crate::dialect::Dialect;
use crate::fields::{self, Fields, exact, name, word};
use crate::integrity::HexHash;
use crate::integrity::canonical::Style;
use crate::link::Link;

pub(crate) const GENESIS: &str = "GENESIS";

pub(crate) const TYPES: &[(&str, &str)] = &[
    ("TOOL_CALL", "tool.executed"),
    ("MEMORY_READ", "memory.retrieved"),
    ("MEMORY_WRITE", "memory.written"),
    ("CONFIG_CHANGE", "config.changed"),
    ("DECISION", "decision.made"),
    ("APPROVAL_REQUEST", "approval.requested"),
    ("APPROVAL_RESPONSE", "approval.resolved"),
    ("ERROR", "error.raised"),
    ("SECURITY_EVENT", "security.event"),
    ("SYSTEM_EVENT", "system.event"),
];

#[derive(Default)]
pub(crate) struct Documented {
    /// The date of the last chained event, as written.
    day: String,
    scratch: String,
}

/// The hash of `event` when it follows `previous`. `scratch` only saves an allocation.
pub(crate) fn chain_hash(previous: &str, event: JsonRef<'_>, scratch: &mut String) -> HexHash {
    scratch.clear();
    scratch.extend([previous, ":"]);
    Style::Python.push_without(scratch, event, &["chain"]);
    HexHash::of(scratch)
}

impl Documented {
    fn check(&mut self, event: JsonRef<'_>, chain: JsonRef<'_>, time: &str, context: &mut Context) {
        let previous = exact(chain, "previous_hash");
        let day = time.get(..10).unwrap_or_default();
        context.evidence.caveat(super::UNKEYED);
        let link = Link {
            chain: "ari documented",
            previous: Some(previous).filter(|previous| *previous != GENESIS),
            // Daily files may each start anew, and be joined into one.
            may_restart: self.day != day,
            claimed: exact(chain, "hash"),
            computed: chain_hash(previous, event, &mut self.scratch),
        };
        link.check(context);
        day.clone_into(&mut self.day);
    }
}

impl Dialect for Documented {
    fn recognises(object: JsonRef<'_>) -> bool {
        let [kind, id, agent, action] = object.pick(["event_type", "event_id", "agent", "action"]);
        let is_known = || fields::translate(TYPES, &word(kind)).is_some();
        match [id, agent, action].iter().flatten().count() {
            3 => kind.is_some(),
            2 => is_known(),
            _ => false,
        }
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        #[rustfmt::skip]
        let [id, time, kind, severity, agent, action, input, output, setting, security, timing, error, chain] =
            value.json.root().pick([
                "event_id", "timestamp", "event_type", "severity", "agent", "action", "input",
                "output", "context", "security", "timing", "error", "chain",
            ]);
        if chain.is_some()
            && let Some(chain) = value.as_written().get("chain")
        {
            self.check(value.as_written(), chain, time.map_or("", JsonRef::escaped), context);
        }

        let shared_kind =
            fields::translate(TYPES, kind.map_or("", |kind| kind.escaped().trim_ascii()));
        let shared_kind = shared_kind.unwrap_or("system.event");
        let mut event = Event::new(shared_kind);
        event.id = name(id);
        event.time = context.time(time)?;
        event.source.kind = name(kind);
        event.severity = severity.and_then(|severity| severity.escaped().parse().ok());
        event.actor.id = name(agent);
        event.actor.kind = agent.map(|_| "agent".to_owned());

        let [session, conversation, run, request, trust] =
            setting.pick(["session_id", "conversation_id", "run_id", "request_id", "trust_level"]);
        event.session_id = name(session.or(conversation));
        event.run_id = name(run);
        event.request_id = name(request);
        event.trust_level = name(trust);
        event.duration_ms = timing.number("duration_ms");
        event.error = fields::error(error);
        event.outcome = if fields::is_error(error) {
            Some(Outcome::Failed)
        } else {
            output.flag("success").map(fields::success)
        };
        read_security(&mut event, security, input);

        let (resource_kind, resource) = match shared_kind {
            "tool.executed" => ("tool", action),
            "memory.retrieved" | "memory.written" => {
                ("memory", input.field("memory_id").or(output.field("memory_id")).or(action))
            }
            _ => ("action", action),
        };
        event.resource.id = name(resource);
        event.resource.kind = resource.map(|_| resource_kind.to_owned());
        if shared_kind == "approval.resolved" {
            event.request_id = input.name("request_id").or(event.request_id);
            let answers = [input.field("decision"), security.field("approval_status"), action];
            event.outcome = answers.into_iter().find_map(|answer| fields::verdict(&word(answer)));
        }
        context.emit(event, value.json);
        Ok(())
    }
}

fn read_security(event: &mut Event, security: Option<JsonRef<'_>>, input: Option<JsonRef<'_>>) {
    #[rustfmt::skip]
    let [tier, required, status, approver, threat, risk] = security.pick([
        "permission_tier", "approval_required", "approval_status", "approver", "threat_type", "risk_level",
    ]);
    event.approval.tier = name(tier);
    event.approval.required = required.and_then(JsonRef::as_bool);
    event.approval.status = status.map(|_| word(status).into_owned());
    event.approval.approver = name(approver);
    if threat.is_some() {
        let score = fields::risk_score(&word(risk));
        event.risk_signals.push(RiskSignal::new(
            word(threat),
            score,
            input.name("pattern_matched"),
        ));
    }
}
