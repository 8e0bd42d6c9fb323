//! Which MCP requests are worth a record, and the events for their two halves.

use sealtrail_event::{Event, JsonRef, Outcome};

/// What a request asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Call {
    /// The client uses a tool, resource or prompt, as this word says.
    Use(&'static str),
    /// The client lists the tools. Their descriptions steer the model, so the answer is kept.
    ListTools,
    /// The server borrows the client's model.
    Sample,
    /// The server asks the user.
    Elicit,
}

impl Call {
    pub(super) fn of(method: &str) -> Option<Call> {
        Some(match method {
            "tools/call" => Call::Use("tool"),
            "resources/read" => Call::Use("resource"),
            "prompts/get" => Call::Use("prompt"),
            "tools/list" => Call::ListTools,
            "sampling/createMessage" => Call::Sample,
            "elicitation/create" => Call::Elicit,
            _ => return None,
        })
    }

    /// The event of the request, without the ids of the session.
    pub(super) fn request(self, params: Option<JsonRef<'_>>) -> Event {
        let param = |key| params?.get(key);
        let (mut event, input) = match self {
            Call::Use(kind) => {
                let name =
                    ["name", "uri", "taskId"].into_iter().find_map(|key| param(key)?.as_name());
                let name = name.unwrap_or_else(|| "unknown".to_owned());
                (Event::new("tool.proposed").resource(kind, name), param("arguments"))
            }
            Call::ListTools => (Event::new("context.compiled"), None),
            Call::Sample => (Event::new("model.call_started"), params),
            Call::Elicit => {
                let mut event = Event::new("approval.requested");
                event.approval.status = Some("pending".to_owned());
                (event, params)
            }
        };
        if let Some(context) = param("_meta").and_then(|meta| meta.get("traceparent")?.as_str())
            && let [_, trace, span, _] = context.split('-').collect::<Vec<_>>()[..]
            && (trace.len(), span.len()) == (32, 16)
        {
            event = event.trace(trace).parent_span(span);
        }
        match input {
            Some(input) => event.input(input.to_json()),
            None => event,
        }
    }

    /// The type of the answer's event.
    pub(super) fn answer_kind(self) -> &'static str {
        match self {
            Call::Use(_) => "tool.executed",
            Call::ListTools => "context.compiled",
            Call::Sample => "model.call_completed",
            Call::Elicit => "approval.resolved",
        }
    }

    /// Adds to `event` what a successful JSON-RPC reply says.
    pub(super) fn answered(self, mut event: Event, result: JsonRef<'_>) -> Event {
        let text = |path| result.at(path).and_then(JsonRef::as_name);
        event = event.output(result.to_json());
        if text("resultType").as_deref() == Some("input_required") {
            // The call is not over: it comes again under a new id.
            return event.tag("input_required");
        }
        if text("task.taskId").is_some() || text("resultType").as_deref() == Some("task") {
            // The server has only taken the call on, so there is no outcome yet.
            return event.tag("task");
        }
        match self {
            Call::Use(_) if result.get("isError").and_then(JsonRef::as_bool) == Some(true) => {
                event.error.code = Some("tool_error".to_owned());
                event.failed(text("content.0.text").unwrap_or_else(|| "the tool failed".to_owned()))
            }
            Call::Use(_) => event.outcome(Outcome::Ok),
            Call::ListTools => {
                let count = result.get("tools").map_or(0, |tools| tools.items().count());
                event.summary(format!("The MCP server offered {count} tools."))
            }
            Call::Sample => {
                event.usage.model = text("model");
                event.outcome(Outcome::Ok)
            }
            Call::Elicit => {
                let accepted = text("action").as_deref() == Some("accept");
                event.approval.status = Some(if accepted { "approved" } else { "denied" }.into());
                let outcome = if accepted { Outcome::Allowed } else { Outcome::Blocked };
                event.actor("user", "user").outcome(outcome)
            }
        }
    }
}
