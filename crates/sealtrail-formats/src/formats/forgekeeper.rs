//! Forgekeeper: the ContextLog, its second version, and `tools_audit.jsonl`.

use sealtrail_event::{Event, JsonRef, Outcome};

use crate::context::{Cause, Context, Value};
use crate::dialect::Dialect;
use crate::fields::{self, Fields, name, word};

pub(crate) const NAME: &str = "forgekeeper";

/// The `source.type` of a line of `tools_audit.jsonl`, which has none of its own.
pub(crate) const TOOLS_AUDIT: &str = "tools_audit";

/// `act` is an open set; these are the ones that have a shared type.
const ACTS: &[(&str, &str)] = &[
    ("message", "message.sent"),
    ("tool_call", "tool.executed"),
    ("tool_result", "tool.executed"),
    ("tool_execution_start", "tool.proposed"),
    ("tool_execution_finish", "tool.executed"),
    ("tool_execution_error", "tool.executed"),
    ("error", "error.raised"),
    ("upstream_error", "error.raised"),
    ("metric", "metric.recorded"),
];

fn start_event(act: Option<JsonRef<'_>>, actor: Option<JsonRef<'_>>) -> Event {
    let mut event = Event::new(fields::translate(ACTS, &word(act)).unwrap_or("system.event"));
    event.source.kind = name(act);
    event.actor.id = name(actor);
    event.actor.kind = actor.map(|_| match &*word(actor) {
        kind @ ("user" | "tool" | "system") => kind.to_owned(),
        _ => "agent".to_owned(),
    });
    event
}

/// `ctx-YYYYMMDD-HH.jsonl`.
#[derive(Default)]
pub(crate) struct ContextLog;

impl Dialect for ContextLog {
    fn recognises(object: JsonRef<'_>) -> bool {
        let [act, actor, time] = object.pick(["act", "actor", "ts"]);
        act.and(actor.or(time)).is_some()
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let object = value.json.root();
        #[rustfmt::skip]
        let [id, time, actor, act, conversation, trace, turn, subject, status, elapsed, error, result] =
            object.pick([
                "id", "ts", "actor", "act", "conv_id", "trace_id", "iter", "name", "status",
                "elapsed_ms", "error", "result_preview",
            ]);
        let mut event = start_event(act, actor);
        let act = word(act);
        if act == "tool_call" && status.or(elapsed).or(result).or(error).is_none() {
            "tool.proposed".clone_into(&mut event.kind);
        }
        event.id = name(id);
        event.time = context.time(time)?;
        event.session_id = name(conversation);
        event.trace_id = name(trace);
        event.turn_id = name(turn);
        event.duration_ms = elapsed.and_then(JsonRef::as_number);
        event.tags = object.list("tags").filter_map(JsonRef::as_name).collect();
        event.resource.id = name(subject);
        event.resource.kind = event.kind.starts_with("tool.").then(|| "tool".to_owned());
        event.error = fields::error(error);
        if fields::is_error(error) || act.ends_with("_error") {
            event.error.code = event.error.code.or(object.name("error_type"));
            event.outcome = Some(Outcome::Failed);
        } else if event.kind != "tool.proposed" {
            let by_http_status =
                status.and_then(JsonRef::as_u64).map(|code| fields::success(code < 400));
            event.outcome = by_http_status.or(word(status).parse().ok());
        }
        context.emit(event, value.json);
        Ok(())
    }
}

/// `ctx-YYYYMMDD-HHMM.jsonl`.
#[derive(Default)]
pub(crate) struct SecondVersion;

impl Dialect for SecondVersion {
    fn recognises(object: JsonRef<'_>) -> bool {
        object.pick(["sessionId", "actor", "action", "iteration"]).iter().all(Option::is_some)
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let object = value.json.root();
        let mut event = start_event(object.field("action"), object.field("actor"));
        event.id = object.name("id");
        event.time = context.time(object.field("timestamp"))?;
        event.session_id = object.name("sessionId");
        event.turn_id = object.name("iteration");
        event.outcome = object.field("data").flag("success").map(fields::success);
        if let Some(tool) = name(object.field("data").any(&["tool", "toolName"])) {
            event = event.resource("tool", tool);
        }
        context.emit(event, value.json);
        Ok(())
    }
}

/// `tools_audit.jsonl`.
#[derive(Default)]
pub(crate) struct ToolsAudit;

impl Dialect for ToolsAudit {
    fn recognises(object: JsonRef<'_>) -> bool {
        let [time, tool, turn, arguments, automatic] =
            object.pick(["ts", "name", "iter", "args_preview", "autoExecuted"]);
        time.and(tool).and(turn).and(arguments.or(automatic)).is_some()
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let object = value.json.root();
        let mut event = Event::tool_call(object.name("name").unwrap_or_default());
        event.time = context.time(object.field("ts"))?;
        event.source.kind = Some(TOOLS_AUDIT.to_owned());
        event.actor.ip = object.name("ip");
        event.turn_id = object.name("iter");
        event.duration_ms = object.number("ms");
        event.error = fields::error(object.field("error"));
        event.outcome = Some(fields::success(!fields::is_error(object.field("error"))));
        context.emit(event, value.json);
        Ok(())
    }
}
