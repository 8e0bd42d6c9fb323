//! The transcripts of coding agents. A line of an unknown kind is kept as a `system.event`.

pub(crate) mod claude_code;
pub(crate) mod codex;
mod conversation;
pub(crate) mod copilot;
mod correction;
mod ending;
pub(crate) mod gemini_cli;
pub(crate) mod opencode;
mod recent;
mod token_counts;
