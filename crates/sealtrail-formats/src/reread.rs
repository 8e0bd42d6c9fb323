//! What today's readers make of an event that an earlier release sealed of a coding agent.
//!
//! A sealed event never changes, but it keeps its source's line in `data`, which can be read again.

use sealtrail_event::Event;

use crate::formats::generic;
use crate::formats::transcripts::{claude_code, codex, gemini_cli};
use crate::hooks;
use crate::otlp;

/// Whether [`reread`] may change an event. `head` need not have its `data`.
pub fn may_reread(head: &Event) -> bool {
    match head.source.format.as_deref() {
        Some("claude-code") => claude_code::may_reread(head),
        Some("gemini-cli") => gemini_cli::may_reread(head),
        Some(codex::NAME) => codex::may_reread(head),
        Some(otlp::NAME) => otlp::may_be_an_agents(head),
        Some(format) if format.ends_with("-hook") => hooks::may_reread(head),
        _ => false,
    }
}

/// The event as it would be sealed today, and then any that its reader overlooked.
pub fn reread(event: Event) -> Vec<Event> {
    match event.source.format.as_deref() {
        Some("claude-code") => claude_code::reread(event),
        Some("gemini-cli") => gemini_cli::reread(event),
        Some(codex::NAME) => vec![codex::reread(event)],
        Some(otlp::NAME) => vec![otlp::reread(event)],
        Some(format) if format.ends_with("-hook") => vec![hooks::reread(event)],
        _ => vec![event],
    }
}

/// The event as release 0.1.0 read its line, where its id must still be derived from that.
pub fn first_reading(event: &Event) -> Option<Event> {
    match event.source.format.as_deref() {
        Some(codex::NAME) => codex::first_reading(event),
        Some(generic::NAME) => generic::first_reading(event),
        _ => None,
    }
}
