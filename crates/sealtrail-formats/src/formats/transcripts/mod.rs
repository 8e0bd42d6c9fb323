//! The transcripts of coding agents. A line of an unknown kind is kept as a `system.event`.

pub(crate) mod claude_code;
pub(super) mod codex;
mod conversation;
mod correction;
mod ending;
pub(crate) mod gemini_cli;
mod recent;
mod token_counts;
