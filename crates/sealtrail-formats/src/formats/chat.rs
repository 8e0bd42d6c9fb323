//! One message of a chat API: OpenAI's Chat Completions and Responses, and Anthropic's Messages.

use std::collections::HashMap;

use sealtrail_event::JsonRef;
use sealtrail_event::json::Kind;

use crate::fields::{self, Fields};

/// Who answers, where a source does not say.
pub(super) const UNNAMED_AGENT: &str = "assistant";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    System,
    User,
    Assistant,
    Tool,
}

/// A tool call that a model asks for.
pub(super) struct Call<'a> {
    pub(super) id: Option<String>,
    pub(super) tool: Option<String>,
    /// The object that has its arguments.
    pub(super) body: JsonRef<'a>,
}

/// What a tool gave back.
pub(super) struct ToolResult<'a> {
    pub(super) call_id: Option<String>,
    pub(super) tool: Option<String>,
    pub(super) has_failed: Option<bool>,
    /// The object that has its content.
    pub(super) body: JsonRef<'a>,
}

/// `None` if `message` is none. The items of the Responses API have a type in place of a role.
pub(super) fn role(message: JsonRef<'_>) -> Option<Role> {
    let [role, kind] = message.pick(["role", "type"]);
    match &*fields::word(role) {
        "system" | "developer" => Some(Role::System),
        "user" | "human" => Some(Role::User),
        "assistant" => Some(Role::Assistant),
        "tool" | "function" => Some(Role::Tool),
        "" => match &*fields::word(kind) {
            "function_call_output" | "custom_tool_call_output" => Some(Role::Tool),
            "reasoning" => Some(Role::Assistant),
            kind => kind.ends_with("_call").then_some(Role::Assistant),
        },
        _ => None,
    }
}

/// Whether it says anything beside its calls and results.
pub(super) fn has_words(message: JsonRef<'_>) -> bool {
    let is_text = |value: JsonRef<'_>| value.kind() == Kind::String && !value.escaped().is_empty();
    let is_spoken = |block: JsonRef<'_>| {
        !matches!(
            &*block.word("type"),
            "tool_use" | "tool_result" | "thinking" | "redacted_thinking"
        )
    };
    message.has("role")
        && (message.pick(["content", "refusal"]).into_iter().flatten().any(is_text)
            || message.list("content").any(is_spoken))
}

pub(super) fn calls(message: JsonRef<'_>) -> impl Iterator<Item = Call<'_>> {
    let is_call = |it: &JsonRef<'_>| {
        matches!(&*it.word("type"), "tool_use" | "function_call" | "custom_tool_call")
    };
    let typed = message.list("content").chain([message]).filter(is_call);
    let listed = message.list("tool_calls").chain(message.field("function_call"));
    typed.chain(listed).map(|call| {
        let body = call.any(&["function", "custom"]).unwrap_or(call);
        Call { id: fields::name(call.any(&["call_id", "id"])), tool: body.name("name"), body }
    })
}

pub(super) fn calls_by_id<'a>(messages: &[JsonRef<'a>]) -> HashMap<String, Call<'a>> {
    let all = messages.iter().flat_map(|message| calls(*message));
    all.filter_map(|call| Some((call.id.clone()?, call))).collect()
}

pub(super) fn results(message: JsonRef<'_>) -> impl Iterator<Item = ToolResult<'_>> {
    let whole = (role(message) == Some(Role::Tool)).then_some(message);
    let blocks = message.list("content").filter(|block| block.word("type") == "tool_result");
    whole.into_iter().chain(blocks.filter(move |_| whole.is_none())).map(|body| ToolResult {
        call_id: fields::name(body.any(&["tool_call_id", "call_id", "tool_use_id"])),
        tool: body.name("name"),
        has_failed: body.flag("is_error").or((body.word("status") == "error").then_some(true)),
        body,
    })
}

/// Whether `object` is surely one message of a list.
pub(crate) fn is_message(object: JsonRef<'_>) -> bool {
    let is_item = || object.has("call_id") || is_reasoning(object);
    let has_content = || object.any(&["content", "tool_calls", "function_call"]).is_some();
    role(object).is_some() && if object.has("role") { has_content() } else { is_item() }
}

/// Some of its messages may be in roles that a framework made up.
pub(crate) fn is_list(list: JsonRef<'_>) -> bool {
    list.items().any(is_message)
        && list.items().all(|item| item.has("role") || role(item).is_some())
}

/// An item of the Responses API. Its keys are all those of an event too.
pub(super) fn is_reasoning(object: JsonRef<'_>) -> bool {
    object.word("type") == "reasoning"
        && object.field("summary").is_some_and(|summary| summary.kind() == Kind::Array)
}
