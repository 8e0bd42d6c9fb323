//! Where each agent keeps its hooks, and which of them are safe to watch.

use std::env;
use std::path::PathBuf;

use anyhow::{Context as _, Result};
use jsonc_parser::cst::CstInputValue;
use jsonc_parser::json;

/// Longer than a hook waits for the log or a server, so that it can still note its failure.
const TIMEOUT_SECONDS: u32 = 30;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Target {
    #[value(alias = "claude")]
    ClaudeCode,
    Codex,
    #[value(alias = "gemini")]
    GeminiCli,
    Cursor,
}

impl Target {
    pub(super) fn title(self) -> &'static str {
        match self {
            Target::ClaudeCode => "Claude Code",
            Target::Codex => "Codex",
            Target::GeminiCli => "Gemini CLI",
            Target::Cursor => "Cursor",
        }
    }

    /// The settings of the project in the current folder, or of the user.
    pub(super) fn settings_file(self, project: bool) -> Result<PathBuf> {
        let set = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let (folder, file, moved_to) = match self {
            Target::ClaudeCode => (".claude", "settings.json", set("CLAUDE_CONFIG_DIR")),
            Target::Codex => (".codex", "hooks.json", set("CODEX_HOME")),
            Target::GeminiCli => (
                ".gemini",
                "settings.json",
                set("GEMINI_CLI_HOME").map(|home| home.join(".gemini")),
            ),
            Target::Cursor => (".cursor", "hooks.json", None),
        };
        let folder = match moved_to {
            _ if project => env::current_dir()?.join(folder),
            Some(folder) => folder,
            None => {
                dirs::home_dir().context("cannot find your home folder; set HOME")?.join(folder)
            }
        };
        Ok(folder.join(file))
    }

    /// Never all of them: a hook on Claude Code's WorktreeCreate replaces what git would do, and
    /// Gemini CLI's AfterModel sends the whole conversation again with each streamed chunk.
    #[rustfmt::skip]
    pub(super) fn events(self) -> &'static [&'static str] {
        match self {
            Target::ClaudeCode => &[
                "SessionStart", "UserPromptSubmit", "PreToolUse", "PermissionRequest",
                "PermissionDenied", "PostToolUse", "PostToolUseFailure", "SubagentStart",
                "SubagentStop", "PreCompact", "ConfigChange", "Stop", "StopFailure", "SessionEnd",
            ],
            Target::Codex => &[
                "SessionStart", "UserPromptSubmit", "PreToolUse", "PermissionRequest",
                "PostToolUse", "SubagentStart", "SubagentStop", "PreCompact", "Stop", "SessionEnd",
            ],
            Target::GeminiCli => &[
                "SessionStart", "BeforeAgent", "BeforeTool", "AfterTool", "AfterAgent",
                "SessionEnd",
            ],
            Target::Cursor => &[
                "sessionStart", "beforeSubmitPrompt", "preToolUse", "postToolUse",
                "postToolUseFailure", "subagentStart", "subagentStop", "preCompact",
                "afterAgentResponse", "stop", "sessionEnd",
            ],
        }
    }

    /// One item of an event's list. Without a matcher it fires for every tool.
    pub(super) fn entry(self, command: &str) -> CstInputValue {
        let timeout = TIMEOUT_SECONDS * if self == Target::GeminiCli { 1000 } else { 1 };
        match self {
            Target::Cursor => json!({ "command": command, "timeout": timeout }),
            _ => {
                json!({ "hooks": [{ "type": "command", "command": command, "timeout": timeout }] })
            }
        }
    }

    pub(super) fn next_step(self) -> &'static str {
        match self {
            Target::Codex => {
                "start Codex and trust the new hooks in /hooks; it skips them until then"
            }
            Target::ClaudeCode => "start a new Claude Code session",
            Target::GeminiCli => "start a new Gemini CLI session",
            Target::Cursor => "restart Cursor",
        }
    }
}
