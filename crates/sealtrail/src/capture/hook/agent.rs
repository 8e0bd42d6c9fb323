//! The coding agents, and how to tell their payloads apart.

use std::fmt;

use sealtrail_event::JsonRef;

/// A coding agent that can run a command when something happens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Agent {
    ClaudeCode,
    Codex,
    GeminiCli,
    Cursor,
}

impl Agent {
    /// The name that its events have as `actor.id`.
    pub fn name(self) -> &'static str {
        match self {
            Agent::ClaudeCode => "claude-code",
            Agent::Codex => "codex",
            Agent::GeminiCli => "gemini-cli",
            Agent::Cursor => "cursor",
        }
    }

    /// Only the payload can tell: Cursor also runs the hooks in Claude Code's settings.
    pub(super) fn sender_of(payload: JsonRef<'_>) -> Agent {
        let has = |key| payload.get(key).is_some();
        let transcript = payload.get("transcript_path");
        let kept_in = |part| transcript.is_some_and(|path| path.text().contains(part));
        if has("cursor_version") || has("conversation_id") {
            Agent::Cursor
        } else if kept_in(".claude") || has("prompt_id") {
            Agent::ClaudeCode
        } else if has("timestamp") || kept_in(".gemini") {
            Agent::GeminiCli
        } else if has("turn_id") || kept_in("rollout-") || transcript.is_some_and(JsonRef::is_null)
        {
            Agent::Codex
        } else {
            Agent::ClaudeCode
        }
    }
}

impl fmt::Display for Agent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
