//! Which type of event each hook stands for.

use sealtrail_event::{Event, JsonRef, Outcome, Severity, hook_text};

use super::agent::{Agent, Sender};
use super::tool_result;

/// The event with its type and the fields that only this hook has.
pub(super) fn of(agent: Sender<'_>, hook: &str, payload: JsonRef<'_>) -> Event {
    let text = |path: &str| payload.at(path).and_then(JsonRef::as_name);
    let tool = || tool_of(payload);
    // Cursor has most of the same names, with a small first letter.
    match &*hook.to_ascii_lowercase() {
        "sessionstart" if text("source").as_deref() == Some("compact") => other(agent, hook),
        "sessionstart" => Event::new("run.started"),
        // This fires after a fatal error too.
        "sessionend" => ended(Event::new("run.completed"), text("reason")),
        "userpromptsubmit" | "beforesubmitprompt" | "beforeagent" if !is_typed(payload) => {
            Event::new("context.compiled")
        }
        "userpromptsubmit" | "beforesubmitprompt" | "beforeagent" => Event::new("message.sent")
            .actor("user", text("user_email").unwrap_or_else(|| "user".to_owned())),
        "afteragentresponse" => Event::new("message.sent"),
        "stop" | "afteragent" => {
            ended(Event::new("turn.completed").outcome(Outcome::Ok), text("status"))
        }
        "interrupt" => tool_result::interrupted(Event::new("turn.completed"), "interrupted"),
        "erroroccurred" => {
            let message = text("error.message").unwrap_or_else(|| "an error occurred".to_owned());
            Event::new("error.raised").failed(message)
        }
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
        "permissionrequest" if !agent.is(Agent::Copilot) => asked(agent, &tool()),
        // Copilot CLI fires it before it consults its rules, so nobody may be asked.
        "permissionrequest" => Event::new("policy.decision")
            .resource("tool", tool())
            .summary(format!("{agent} checked its permission to call {}.", tool())),
        "notification" if text("notification_type").as_deref() == Some("ToolPermission") => {
            let tool = text("details.toolName").or_else(|| text("details.type"));
            asked(agent, tool.as_deref().unwrap_or("a tool"))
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
            event.usage.cached_input_tokens = tokens("cachedContentTokenCount");
            event.usage.reasoning_tokens = tokens("thoughtsTokenCount");
            if let Some(thoughts) = event.usage.reasoning_tokens {
                let answer = event.usage.output_tokens.unwrap_or(0);
                event.usage.output_tokens = Some(answer.saturating_add(thoughts));
            }
            event
        }

        // Gemini CLI fires these around every model call, whether or not anything happens.
        "aftermodel" | "beforetoolselection" | "precompress" => {
            other(agent, hook).severity(Severity::Debug)
        }
        _ => other(agent, hook),
    }
}

pub(super) fn tool_of(call: JsonRef<'_>) -> String {
    let name = ["tool_name", "toolName"].iter().find_map(|key| call.get(key)?.as_name());
    name.unwrap_or_else(|| "unknown".to_owned())
}

/// A subagent's prompt is its parent's word.
fn is_typed(payload: JsonRef<'_>) -> bool {
    let prompt = payload.get("prompt").and_then(JsonRef::as_str).unwrap_or_default();
    let source = payload.get("source").and_then(JsonRef::as_str);
    let is_subagents = payload.get("agent_id").and_then(JsonRef::as_name).is_some();
    !is_subagents
        && source.as_deref() != Some("system")
        && !hook_text::is_written_by_program(&prompt)
}

fn ended(event: Event, how: Option<String>) -> Event {
    match how.as_deref() {
        Some("error") => event.failed("ended with an error"),
        Some("aborted" | "abort") => tool_result::interrupted(event, "interrupted"),
        _ => event,
    }
}

pub(super) fn asked(agent: Sender<'_>, tool: &str) -> Event {
    let mut event = Event::new("policy.decision").resource("tool", tool);
    event.approval.required = Some(true);
    event.summary(format!("{agent} asked the user for permission to call {tool}."))
}

fn handoff(agent: Sender<'_>, payload: JsonRef<'_>, verb: &str) -> Event {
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

pub(super) fn other(agent: Sender<'_>, hook: &str) -> Event {
    Event::new("system.event").summary(format!("{agent} reported {hook}."))
}
