//! VibeWarden: its events, which keep their type names, and its audit sink.

use sealtrail_event::{Event, JsonRef, Outcome, RiskSignal};

use crate::context::{Cause, Context, Value};
use crate::dialect::Dialect;
use crate::fields::{Fields, name};

pub(crate) const NAME: &str = "vibewarden";

fn start_event(object: JsonRef<'_>, context: &mut Context) -> Result<Event, Cause> {
    let kind = object.name("event_type").ok_or("a VibeWarden event needs an \"event_type\"")?;
    let mut event = Event::new(&kind);
    event.source.kind = Some(kind);
    event.time = context.time(object.field("timestamp"))?;
    event.outcome = object.word("outcome").parse().ok();
    event.trace_id = object.name("trace_id");
    Ok(event)
}

/// The outcome that a type's name implies, for the many events that state none.
fn implied_outcome(kind: &str) -> Option<Outcome> {
    let ends_with = |endings: &[&str]| endings.iter().any(|ending| kind.ends_with(ending));
    if ends_with(&["blocked", ".forbidden", ".api_key.failed", ".jwt_invalid", ".jwt_expired"]) {
        Some(Outcome::Blocked)
    } else {
        ends_with(&[".api_key.success", ".jwt_valid"]).then_some(Outcome::Allowed)
    }
}

#[derive(Default)]
pub(crate) struct Events;

impl Dialect for Events {
    fn recognises(object: JsonRef<'_>) -> bool {
        let [kind, summary, version, payload] =
            object.pick(["event_type", "ai_summary", "schema_version", "payload"]);
        kind.is_some() && summary.or(version.and(payload)).is_some()
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let object = value.json.root();
        let [actor, resource, payload] = object.pick(["actor", "resource", "payload"]);
        let mut event = start_event(object, context)?;
        event.severity = object.word("severity").parse().ok();
        event.summary = object.name("ai_summary");
        event.outcome = event.outcome.or_else(|| implied_outcome(&object.word("event_type")));
        event.actor.kind = actor.keyword("type");
        event.actor.id = actor.name("id");
        event.actor.ip = actor.name("ip");
        event.resource.kind = resource.keyword("type");
        event.resource.id = resource.name("path");
        event.resource.method = resource.name("method");
        event.request_id = object.name("request_id").or(payload.name("proposal_id"));
        event.trace_id = event.trace_id.or(payload.name("trace_id"));
        event.span_id = object.name("span_id");
        event.triggered_by = object.name("triggered_by");
        event.run_id = payload.name("run_id");
        event.session_id = payload.name("session_id");
        for risk in object.list("risk_signals") {
            let signal = risk.name("signal").unwrap_or_else(|| "unknown".to_owned());
            event.risk_signals.push(RiskSignal::new(
                signal,
                risk.number("score"),
                risk.name("details"),
            ));
        }
        context.emit(event, value.json);
        Ok(())
    }
}

#[derive(Default)]
pub(crate) struct AuditSink;

impl Dialect for AuditSink {
    fn recognises(object: JsonRef<'_>) -> bool {
        object.word("event_type").starts_with("audit.") && object.has("target")
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let object = value.json.root();
        let [actor, target, details] = object.pick(["actor", "target", "details"]);
        let mut event = start_event(object, context)?;
        event.outcome = implied_outcome(&object.word("event_type")).or(event.outcome);
        let identities = [("user", "user_id"), ("api_key", "api_key_name"), ("ip", "ip")];
        if let Some((kind, id)) =
            identities.iter().find_map(|(kind, key)| Some((*kind, actor.name(key)?)))
        {
            event = event.actor(kind, id);
        }
        event.actor.ip = actor.name("ip");
        event.resource.kind = target.field("path").map(|_| "http_endpoint".to_owned());
        event.resource.id = name(target.any(&["path", "resource"]));
        event.resource.method = details.name("method");
        context.emit(event, value.json);
        Ok(())
    }
}
