//! The ids by which an agent says where a request comes from.

use sealtrail_event::JsonRef;

/// What a request's `_meta` tells.
#[derive(Default)]
pub(super) struct Caller {
    /// The conversation.
    pub(super) run: Option<String>,
    /// A subagent's own session, or else the conversation.
    pub(super) session: Option<String>,
    pub(super) turn: Option<String>,
    /// The model's id for the call.
    pub(super) call: Option<String>,
}

impl Caller {
    /// Any program under Claude Code inherits its session, so that counts only for its own calls.
    pub(super) fn of(meta: JsonRef<'_>, claude_code_session: Option<&str>) -> Caller {
        if let Some(call) = id(meta, "claudecode/toolUseId") {
            // Only some releases send this. Unlike the variable, it follows `/clear`.
            let run = id(meta, "claudecode/sessionId").or(claude_code_session.map(str::to_owned));
            return Caller { session: run.clone(), run, turn: None, call: Some(call) };
        }
        let Some(turn) = meta.get("x-codex-turn-metadata") else { return Caller::default() };
        let thread = id(meta, "threadId").or_else(|| id(turn, "thread_id"));
        let run = id(meta, "sessionId").or_else(|| id(turn, "session_id")).or(thread.clone());
        Caller {
            session: thread.or(run.clone()),
            run,
            turn: id(turn, "turn_id"),
            call: id(meta, "callId"),
        }
    }
}

fn id(object: JsonRef<'_>, key: &str) -> Option<String> {
    object.get(key)?.as_name().filter(|id| !id.is_empty())
}
