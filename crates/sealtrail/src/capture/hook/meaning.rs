//! Which type of event each hook stands for.

use sealtrail_event::{Event, JsonRef, Outcome, Severity};

use super::{Agent, tool_result};

/// The event with its type and the fields that only this hook has.
pub(super) fn of(agent: Agent, hook: &str, payload: JsonRef<'_>) -> Event {
    let text = |path: &str| payload.at(path).and_then(JsonRef::as_name);
    let tool = || text("tool_name").unwrap_or_else(|| "unknown".to_owned());
    // Cursor has most of the same names, with a small first letter.
    match &*hook.to_ascii_lowercase() {
        "sessionstart" => Event::new("run.started"),
        "sessionend" => ended("run.completed", text("reason")),
        "userpromptsubmit" | "beforesubmitprompt" | "beforeagent" => Event::new("message.sent")
            .actor("user", text("user_email").unwrap_or_else(|| "user".to_owned())),
        "afteragentresponse" => Event::new("message.sent"),
        "stop" | "afteragent" => ended("turn.completed", text("status")),
        "interrupt" => ended("turn.completed", Some("aborted".to_owned())),
        "stopfailure" => {
            let message = text("error_details").or_else(|| text("error"));
            let mut event = Event::new("turn.completed")
                .failed(message.unwrap_or_else(|| "the turn failed".to_owned()));
            event.error.code = text("error");
            event
        }

        "pretooluse" | "beforetool" => Event::tool_proposed(tool()),
        "posttooluse" | "aftertool" => tool_result::judge(Event::tool_call(tool()), agent, payload),
        "posttoolusefailure" => tool_result::failure(Event::tool_call(tool()), payload),
        // No hook tells what the user answered. As an approval, this would stay open for ever.
        "permissionrequest" => {
            let mut event = Event::new("policy.decision").resource("tool", tool());
            event.approval.required = Some(true);
            event.summary(format!("{agent} asked the user for permission to call {}.", tool()))
        }
        "permissiondenied" => {
            let mut event = Event::new("policy.decision").resource("tool", tool());
            event.error.message = text("reason");
            event.outcome(Outcome::Blocked).severity(Severity::Warn)
        }

        "subagentstart" => handoff(agent, payload, "handed a task to"),
        "subagentstop" => handoff(agent, payload, "got its answer from"),
        "configchange" => {
            let file = text("file_path").or_else(|| text("source"));
            Event::new("config.changed").resource("file", file.unwrap_or_default())
        }
        "precompact" | "postcompact" | "instructionsloaded" => Event::new("context.compiled"),
        "beforemodel" => model_call("model.call_started", payload),
        // This fires for each streamed chunk, and only the last says why the answer ended.
        "aftermodel" if text("llm_response.candidates.0.finishReason").is_some() => {
            let tokens = |name| payload.at("llm_response.usageMetadata")?.get(name)?.as_u64();
            let mut event = model_call("model.call_completed", payload).outcome(Outcome::Ok);
            event.usage.input_tokens = tokens("promptTokenCount");
            event.usage.output_tokens = tokens("candidatesTokenCount");
            event
        }

        // Gemini CLI fires these around every model call, whether or not anything happens.
        "aftermodel" | "beforetoolselection" | "precompress" => {
            other(agent, hook).severity(Severity::Debug)
        }
        _ => other(agent, hook),
    }
}

fn ended(kind: &str, how: Option<String>) -> Event {
    match how.as_deref() {
        Some("error") => Event::new(kind).failed("ended with an error"),
        Some("aborted") => Event::new(kind).failed("interrupted").severity(Severity::Warn),
        _ => Event::new(kind).outcome(Outcome::Ok),
    }
}

fn handoff(agent: Agent, payload: JsonRef<'_>, verb: &str) -> Event {
    let subagent = ["agent_type", "subagent_type"]
        .iter()
        .find_map(|key| payload.get(key)?.as_name())
        .unwrap_or_else(|| "a subagent".to_owned());
    let summary = format!("{agent} {verb} {subagent}.");
    Event::new("agent.handoff").agent(agent.name()).resource("agent", subagent).summary(summary)
}

fn model_call(kind: &str, payload: JsonRef<'_>) -> Event {
    let mut event = Event::new(kind);
    if let Some(model) = payload.at("llm_request.model").and_then(JsonRef::as_name) {
        event = event.resource("model", &model);
        event.usage.model = Some(model);
    }
    event
}

fn other(agent: Agent, hook: &str) -> Event {
    Event::new("system.event").summary(format!("{agent} reported {hook}."))
}
