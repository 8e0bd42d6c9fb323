//! What today's readers make of an event that an earlier release sealed of a coding agent.
//!
//! A sealed event never changes, but it keeps its source's line in `data`, which can be read again.

use sealtrail_event::Event;

/// The `source.reading` of today's readers. Raise it when they come to map a line otherwise.
pub const READING: u64 = 1;

/// Whether [`reread`] may change an event. `head` need not have its `data`.
pub fn may_reread(head: &Event) -> bool {
    match head.source.format.as_deref() {
        Some("claude-code") => head.kind == "model.call_completed",
        _ => false,
    }
}

/// The event as it would be sealed today, and then any that its reader overlooked.
pub fn reread(mut event: Event) -> Vec<Event> {
    if let (Some("claude-code"), Some(usage)) = (event.source.format.as_deref(), &event.data) {
        let count = |key| usage.get(key)?.as_u64();
        event.usage.cached_input_tokens = count("cache_read_input_tokens");
        event.usage.cache_write_tokens = count("cache_creation_input_tokens");
    }
    vec![event]
}
