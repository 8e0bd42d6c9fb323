//! The calls that Codex really made, as it reports them to its user interface.

use std::time::Duration;

use sealtrail_event::{Event, JsonRef, Number};

use crate::completion::Completion;
use crate::completion::codex::is_denial;
use crate::fields::{self, Fields};

/// How the id of a call starts that a script made.
pub(super) const SCRIPTED: &str = "exec-";

/// The call that an `event_msg` reports the end of.
pub(super) fn call(payload: Option<JsonRef<'_>>) -> Option<Event> {
    let is_item = payload.word("type") == "item_completed";
    let item = if is_item { payload.field("item") } else { payload };
    if !is_item && !item.word("type").ends_with("_end") {
        return None;
    }
    // The user ran it, with `!`.
    if item.word("source") == "user_shell" {
        return None;
    }
    let id = fields::name(item.any(&["call_id", "id"]))?;
    let tool = match tool(item) {
        Some(tool) => tool,
        // Where the model calls these itself, the response items say all.
        None if id.starts_with(SCRIPTED) => minor_tool(item)?,
        None => return None,
    };
    let mut event = executed(tool, item);
    event.request_id = Some(id);
    event.duration_ms = duration(item).or_else(|| {
        let elapsed =
            payload.count("completed_at_ms")?.checked_sub(payload.count("started_at_ms")?);
        elapsed.map(Number::from)
    });
    Some(event)
}

/// The name of a command, a patch or an MCP call, as the model knows it.
pub(super) fn tool(item: Option<JsonRef<'_>>) -> Option<String> {
    match &*item.word("type").replace('_', "") {
        "commandexecution" | "execcommandend" => Some("exec_command".to_owned()),
        "filechange" | "patchapplyend" => Some("apply_patch".to_owned()),
        "mcptoolcall" | "mcptoolcallend" => {
            let call = item.field("invocation").or(item);
            let server = call.name("server").unwrap_or_default();
            Some(format!("mcp__{server}__{}", call.name("tool").unwrap_or_default()))
        }
        _ => None,
    }
}

pub(super) fn minor_tool(item: Option<JsonRef<'_>>) -> Option<String> {
    match &*item.word("type").replace('_', "") {
        "websearch" | "websearchend" => Some("web_search".to_owned()),
        "imageview" => Some("view_image".to_owned()),
        "imagegeneration" | "imagegenerationend" => Some("image_generation".to_owned()),
        "dynamictoolcall" | "collabagenttoolcall" | "collabtoolcall" => item.name("tool"),
        _ => None,
    }
}

pub(super) fn executed(tool: String, item: Option<JsonRef<'_>>) -> Event {
    let error = item.field("error").or(item.field("result").field("Err"));
    let mut event = Event::tool_call(tool);
    event.error = fields::error(error);
    match event.error.message.as_deref() {
        Some(message) if is_denial(message) => Completion::Denied,
        Some(_) => Completion::Failed,
        None => completion(item),
    }
    .apply(&mut event);
    event
}

fn completion(item: Option<JsonRef<'_>>) -> Completion {
    let result = item.field("result");
    let result = result.field("Ok").or(result);
    let is_error = result.any(&["isError", "is_error"]).and_then(JsonRef::as_bool) == Some(true);
    let exit = item.field("exit_code").map(Completion::of_exit_code);
    match &*item.word("status") {
        "declined" => Completion::Denied,
        "interrupted" => Completion::Interrupted,
        _ if exit == Some(Completion::NonZeroExit) => Completion::NonZeroExit,
        "failed" => Completion::Failed,
        _ if is_error || item.flag("success") == Some(false) => Completion::Failed,
        "completed" | "" => Completion::Succeeded,
        _ => Completion::Unknown,
    }
}

fn duration(item: Option<JsonRef<'_>>) -> Option<Number> {
    let duration = item.field("duration");
    let nanos = Duration::from_nanos(duration.count("nanos")?);
    let whole = Duration::from_secs(duration.count("secs")?).checked_add(nanos)?;
    u64::try_from(whole.as_millis()).ok().map(Number::from)
}
