//! Where each agent keeps its hooks and its history, and which hooks are safe to watch.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context as _, Result};
use clap::ValueEnum;

use super::is_on_path;

/// Longer than a hook waits for the log or a server, so that it can still note its failure.
const TIMEOUT_SECONDS: u32 = 30;

/// The most that Codex allows where somebody waits to leave. It warns of more.
const HURRIED_SECONDS: u32 = 3;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Target {
    #[value(alias = "claude")]
    ClaudeCode,
    Codex,
    #[value(alias = "gemini")]
    GeminiCli,
    Cursor,
    #[value(alias = "copilot-cli")]
    Copilot,
    #[value(name = "opencode")]
    OpenCode,
}

/// Whose settings are meant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    User,
    /// The project in the current folder.
    Project,
}

impl Target {
    /// The agents that this user has: their folder exists, or their program is on `PATH`.
    pub(crate) fn found() -> Result<Vec<Target>> {
        let mut found = Vec::new();
        for &target in Target::value_variants() {
            let has_folder = target.user_folder()?.is_dir() || !target.history()?.is_empty();
            if has_folder || is_on_path(target.program()) {
                found.push(target);
            }
        }
        Ok(found)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Target::ClaudeCode => "claude-code",
            Target::Codex => "codex",
            Target::GeminiCli => "gemini-cli",
            Target::Cursor => "cursor",
            Target::Copilot => "copilot",
            Target::OpenCode => "opencode",
        }
    }

    pub(crate) fn title(self) -> &'static str {
        match self {
            Target::ClaudeCode => "Claude Code",
            Target::Codex => "Codex",
            Target::GeminiCli => "Gemini CLI",
            Target::Cursor => "Cursor",
            Target::Copilot => "Copilot CLI",
            Target::OpenCode => "OpenCode",
        }
    }

    fn program(self) -> &'static str {
        match self {
            Target::ClaudeCode => "claude",
            Target::GeminiCli => "gemini",
            Target::Cursor => "cursor-agent",
            Target::Codex | Target::Copilot | Target::OpenCode => self.name(),
        }
    }

    fn user_folder(self) -> Result<PathBuf> {
        match self {
            Target::ClaudeCode => folder("CLAUDE_CONFIG_DIR", ".claude"),
            Target::Codex => folder("CODEX_HOME", ".codex"),
            Target::GeminiCli => Ok(folder("GEMINI_CLI_HOME", "")?.join(".gemini")),
            Target::Cursor => Ok(home()?.join(".cursor")),
            Target::Copilot => folder("COPILOT_HOME", ".copilot"),
            Target::OpenCode => match variable("OPENCODE_CONFIG_DIR") {
                Some(moved) => Ok(moved),
                None => Ok(folder("XDG_CONFIG_HOME", ".config")?.join("opencode")),
            },
        }
    }

    fn file_in(self, folder: &Path) -> PathBuf {
        match self {
            Target::ClaudeCode | Target::GeminiCli => folder.join("settings.json"),
            Target::Codex | Target::Cursor => folder.join("hooks.json"),
            Target::Copilot => folder.join("hooks").join("sealtrail.json"),
            Target::OpenCode => folder.join("plugins").join("sealtrail.js"),
        }
    }

    /// The settings of the project in this folder.
    pub(crate) fn project_file(self, project: &Path) -> PathBuf {
        self.file_in(&project.join(match self {
            Target::ClaudeCode => ".claude",
            Target::Codex => ".codex",
            Target::GeminiCli => ".gemini",
            Target::Cursor => ".cursor",
            Target::Copilot => ".github",
            Target::OpenCode => ".opencode",
        }))
    }

    pub(super) fn settings_file(self, scope: Scope) -> Result<PathBuf> {
        Ok(match scope {
            Scope::User => self.file_in(&self.user_folder()?),
            Scope::Project => self.project_file(&env::current_dir()?),
        })
    }

    /// The files and folders that hold its past conversations, and nothing else.
    pub(crate) fn history(self) -> Result<Vec<PathBuf>> {
        let own = self.user_folder()?;
        let mut places = match self {
            Target::ClaudeCode => vec![own.join("projects")],
            Target::Codex => vec![own.join("sessions"), own.join("archived_sessions")],
            Target::GeminiCli => in_each_folder(&own.join("tmp"), "chats"),
            Target::Cursor => Vec::new(),
            Target::Copilot => in_each_folder(&own.join("session-state"), "events.jsonl"),
            Target::OpenCode => {
                vec![folder("XDG_DATA_HOME", ".local/share")?.join("opencode").join("opencode.db")]
            }
        };
        places.retain(|place| has_content(place));
        places.sort();
        Ok(places)
    }

    /// Never all of them: a hook on Claude Code's WorktreeCreate replaces what git would do, and
    /// Gemini CLI's AfterModel sends the whole conversation again with each streamed chunk.
    #[rustfmt::skip]
    pub(super) fn events(self) -> &'static [&'static str] {
        match self {
            Target::ClaudeCode => &[
                "SessionStart", "UserPromptSubmit", "PreToolUse", "PermissionRequest",
                "PermissionDenied", "PostToolUse", "PostToolUseFailure", "PostToolBatch",
                "SubagentStart", "SubagentStop", "PreCompact", "PostCompact", "ConfigChange",
                "Interrupt", "Stop", "StopFailure", "SessionEnd",
            ],
            Target::Codex => &[
                "SessionStart", "UserPromptSubmit", "PreToolUse", "PermissionRequest",
                "PostToolUse", "SubagentStart", "SubagentStop", "PreCompact", "PostCompact",
                "Interrupt", "Stop", "SessionEnd",
            ],
            Target::GeminiCli => &[
                "SessionStart", "BeforeAgent", "BeforeTool", "Notification", "AfterTool",
                "AfterAgent", "SessionEnd",
            ],
            Target::Cursor => &[
                "sessionStart", "beforeSubmitPrompt", "preToolUse", "postToolUse",
                "postToolUseFailure", "subagentStart", "subagentStop", "preCompact",
                "afterAgentResponse", "stop", "sessionEnd",
            ],
            // With capitals, it sends the payloads that it sends to Claude Code's hooks.
            Target::Copilot => &[
                "SessionStart", "UserPromptSubmit", "PreToolUse", "PostToolUse",
                "PostToolUseFailure", "SubagentStop", "PreCompact", "ErrorOccurred", "Stop",
                "SessionEnd",
            ],
            Target::OpenCode => &[],
        }
    }

    /// Whether the agent soon ends this hook, which must then not wait long for the log.
    pub(super) fn is_hurried(self, event: &str) -> bool {
        self == Target::Codex && matches!(event, "SessionEnd" | "Interrupt")
    }

    /// In the agent's own unit.
    pub(super) fn timeout(self, event: &str) -> u32 {
        match self {
            _ if self.is_hurried(event) => HURRIED_SECONDS,
            Target::GeminiCli => TIMEOUT_SECONDS * 1000,
            _ => TIMEOUT_SECONDS,
        }
    }

    /// Claude Code uses Git Bash on Windows.
    pub(super) fn uses_powershell(self) -> bool {
        cfg!(windows) && self != Target::ClaudeCode
    }

    pub(crate) fn next_step(self) -> String {
        match self {
            Target::Codex => {
                "start Codex and trust the new hooks in /hooks; it skips them until then".to_owned()
            }
            Target::Cursor => "restart Cursor".to_owned(),
            _ => format!("start a new {} session", self.title()),
        }
    }
}

/// The folder that a variable names, or else the one in the user's home.
fn folder(moved_by: &str, in_home: &str) -> Result<PathBuf> {
    match variable(moved_by) {
        Some(moved) => Ok(moved),
        None => Ok(home()?.join(in_home)),
    }
}

fn variable(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

fn home() -> Result<PathBuf> {
    dirs::home_dir().context("cannot find your home folder; set HOME")
}

fn in_each_folder(parent: &Path, name: &str) -> Vec<PathBuf> {
    let folders = fs::read_dir(parent).into_iter().flatten().flatten();
    folders.map(|folder| folder.path().join(name)).collect()
}

fn has_content(place: &Path) -> bool {
    place.is_file() || fs::read_dir(place).is_ok_and(|mut entries| entries.next().is_some())
}
