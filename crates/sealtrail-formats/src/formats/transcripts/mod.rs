//! The transcripts of coding agents. A line of an unknown kind is kept as a `system.event`.

pub(super) mod claude_code;
pub(super) mod codex;
mod conversation;
pub(super) mod gemini_cli;
mod recent;
