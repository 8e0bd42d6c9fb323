//! The coding agents, and how to tell their payloads apart.

use std::fmt;

use sealtrail_event::JsonRef;

/// The name under which the payloads of an agent that nothing identifies are filed.
const UNKNOWN: &str = "unknown";

const GEMINI_HOOKS: &[&str] = &[
    "BeforeAgent",
    "AfterAgent",
    "BeforeTool",
    "AfterTool",
    "BeforeModel",
    "AfterModel",
    "BeforeToolSelection",
    "PreCompress",
];

#[rustfmt::skip]
const CLAUDE_HOOKS: &[&str] = &[
    "SessionStart", "SessionEnd", "UserPromptSubmit", "PreToolUse", "PostToolUse",
    "PostToolUseFailure", "PostToolBatch", "PermissionRequest", "PermissionDenied", "Notification",
    "SubagentStart", "SubagentStop", "PreCompact", "PostCompact", "ConfigChange",
    "InstructionsLoaded", "Interrupt", "Stop", "StopFailure",
];

/// A coding agent that can run a command when something happens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Agent {
    ClaudeCode,
    Codex,
    GeminiCli,
    Cursor,
    Copilot,
    OpenCode,
}

impl Agent {
    /// The name that its events have as `actor.id`.
    pub fn name(self) -> &'static str {
        match self {
            Agent::ClaudeCode => "claude-code",
            Agent::Codex => "codex",
            Agent::GeminiCli => "gemini-cli",
            Agent::Cursor => "cursor",
            Agent::Copilot => "copilot",
            Agent::OpenCode => "opencode",
        }
    }

    fn named(name: &str) -> Option<Agent> {
        Some(match name {
            "claude-code" | "claude" => Agent::ClaudeCode,
            "codex" => Agent::Codex,
            "gemini-cli" | "gemini" => Agent::GeminiCli,
            "cursor" => Agent::Cursor,
            "copilot" | "copilot-cli" => Agent::Copilot,
            "opencode" => Agent::OpenCode,
            _ => return None,
        })
    }
}

impl fmt::Display for Agent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Of the agents that send no time, only Claude Code has these.
const CLAUDES_OWN_HOOKS: &[&str] = &["PostToolUseFailure", "PermissionDenied", "StopFailure"];

/// Who sent a payload.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sender<'a> {
    Known(Agent),
    Other(&'a str),
}

impl<'a> Sender<'a> {
    /// `claimed` is the agent in whose settings the hook stands. Others run those hooks too, above
    /// all Claude Code's, so the payload outranks it where it leaves no doubt.
    pub(super) fn of(payload: JsonRef<'_>, hook: &str, claimed: Option<&'a str>) -> Sender<'a> {
        let signs = Signs::of(payload, hook);
        let agent = match claimed.map(|name| Agent::named(name).ok_or(name)) {
            Some(Err(name)) => return Sender::Other(name),
            Some(Ok(Agent::ClaudeCode)) => signs.certain().or(signs.in_claudes_settings()),
            Some(Ok(agent)) => signs.certain().or(Some(agent)),
            None => signs.certain().or(signs.likely()),
        };
        agent.map_or(Sender::Other(UNKNOWN), Sender::Known)
    }

    /// No known agent sends such a payload, even if the hook stands in its settings.
    pub(super) fn of_foreign_shape(claimed: Option<&'a str>) -> Sender<'a> {
        Sender::Other(claimed.filter(|name| Agent::named(name).is_none()).unwrap_or(UNKNOWN))
    }

    pub(super) fn name(self) -> &'a str {
        match self {
            Sender::Known(agent) => agent.name(),
            Sender::Other(name) => name,
        }
    }

    pub(super) fn is(self, agent: Agent) -> bool {
        self == Sender::Known(agent)
    }
}

impl fmt::Display for Sender<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// What a payload gives away of its sender.
struct Signs<'a> {
    payload: JsonRef<'a>,
    hook: &'a str,
    /// The parts of the transcript's path, the file's name first.
    path: Vec<String>,
}

impl<'a> Signs<'a> {
    fn of(payload: JsonRef<'a>, hook: &'a str) -> Signs<'a> {
        let path = payload.get("transcript_path").and_then(JsonRef::as_str).unwrap_or_default();
        Signs { payload, hook, path: path.rsplit(['/', '\\']).map(str::to_owned).collect() }
    }

    fn has(&self, key: &str) -> bool {
        self.payload.get(key).is_some()
    }

    fn file(&self) -> &str {
        self.path.first().map_or("", String::as_str)
    }

    fn is_kept_in(&self, folder: &str) -> bool {
        self.path.iter().any(|part| part.starts_with(folder))
    }

    fn certain(&self) -> Option<Agent> {
        if self.has("cursor_version") {
            Some(Agent::Cursor)
        } else if self.has("hookName") || (self.has("timestamp") && self.file() == "events.jsonl") {
            Some(Agent::Copilot)
        } else if self.file().starts_with("rollout-") {
            Some(Agent::Codex)
        } else {
            None
        }
    }

    fn in_claudes_settings(&self) -> Option<Agent> {
        if self.is_claude() {
            Some(Agent::ClaudeCode)
        } else if self.has("timestamp") || self.hook.starts_with(char::is_lowercase) {
            self.likely()
        } else {
            Some(Agent::ClaudeCode)
        }
    }

    fn likely(&self) -> Option<Agent> {
        let is_capitalised = self.hook.starts_with(char::is_uppercase);
        if self.has("conversation_id") && self.has("generation_id") {
            Some(Agent::Cursor)
        } else if !is_capitalised {
            None
        } else if self.is_claude() {
            Some(Agent::ClaudeCode)
        } else if self.is_gemini() {
            Some(Agent::GeminiCli)
        } else if self.has("timestamp") {
            self.is_copilot().then_some(Agent::Copilot)
        } else if self.has("turn_id")
            || self.payload.get("transcript_path").is_some_and(JsonRef::is_null)
        {
            Some(Agent::Codex)
        } else {
            self.fits_claude().then_some(Agent::ClaudeCode)
        }
    }

    fn is_claude(&self) -> bool {
        self.is_kept_in(".claude") || (self.has("prompt_id") && !self.has("timestamp"))
    }

    fn is_gemini(&self) -> bool {
        let is_chat = self.file().starts_with("session-") && self.is_kept_in("chats");
        self.is_kept_in(".gemini") || is_chat || GEMINI_HOOKS.contains(&self.hook)
    }

    fn is_copilot(&self) -> bool {
        let is_its_hook = CLAUDE_HOOKS.contains(&self.hook) || self.hook == "ErrorOccurred";
        let has_others_keys = ["transcript_path", "tool_use_id", "tool_response"];
        is_its_hook && self.has("session_id") && !has_others_keys.iter().any(|key| self.has(key))
    }

    /// Claude Code always names its transcript. Agents that copy its hooks name none, or keep
    /// theirs in a hidden folder of their own.
    fn fits_claude(&self) -> bool {
        if self.file().is_empty() {
            return CLAUDES_OWN_HOOKS.contains(&self.hook);
        }
        let is_elsewhere = self.path.windows(2).any(|pair| match pair {
            [inner, outer] => {
                let is_agents = outer.starts_with('.') && !outer.starts_with(".tmp");
                is_agents && matches!(inner.as_str(), "projects" | "sessions")
            }
            _ => false,
        });
        let session = self.payload.get("session_id").and_then(JsonRef::as_name);
        let is_named_alike = session.is_some_and(|id| self.file() == format!("{id}.jsonl"));
        !is_elsewhere && (is_named_alike || CLAUDE_HOOKS.contains(&self.hook))
    }
}
