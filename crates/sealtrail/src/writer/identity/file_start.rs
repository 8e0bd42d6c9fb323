//! The first events of each file that is being imported, from which its fingerprint is made.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use sealtrail_event::Event;

use super::file_fingerprint::{FileFingerprint, MOST_HASHES};
use super::ids::looks_unique;

/// A file's first events, as far as they have been read.
#[derive(Clone, Default)]
pub(crate) struct FileStart {
    events: Vec<Event>,
    /// Made by the first worker that needs it. Many files need none.
    fingerprint: OnceLock<Option<FileFingerprint>>,
}

impl FileStart {
    /// Whether it has begun, and more events would still change its fingerprint.
    pub(crate) fn is_partial(&self) -> bool {
        (1..MOST_HASHES).contains(&self.events.len())
    }

    /// An event for which `hash` gives nothing is left out.
    pub(crate) fn fingerprint(
        &self,
        hash: impl Fn(&Event) -> Option<u128>,
    ) -> Option<FileFingerprint> {
        *self.fingerprint.get_or_init(|| FileFingerprint::of(self.events.iter().filter_map(hash)))
    }
}

/// By the caller's number for each file.
#[derive(Default)]
pub(crate) struct FileStarts(HashMap<u64, Arc<FileStart>>);

impl FileStarts {
    /// Takes note of a file's next event, also of one that will not be stored: the fingerprint
    /// must not depend on what is left out this time.
    pub(crate) fn note(&mut self, source: u64, event: &Event) {
        if is_same_in_any_file(event) {
            return;
        }
        let start = self.0.entry(source).or_default();
        if start.events.len() < MOST_HASHES {
            let start = Arc::make_mut(start);
            start.events.push(event.clone());
            start.fingerprint = OnceLock::new();
        }
    }

    pub(crate) fn get(&self, source: u64) -> Arc<FileStart> {
        self.0.get(&source).cloned().unwrap_or_default()
    }

    /// Forgets a file. Its number may then be used for another.
    pub(crate) fn end(&mut self, source: u64) {
        self.0.remove(&source);
    }
}

/// Whether only its file tells an event from an equal line elsewhere.
pub(crate) fn needs_file(event: &Event) -> bool {
    match event.id.as_deref() {
        // In JSON or a table of no known format, `id` may as well be that of a job or a user.
        Some(id) if !id.is_empty() => {
            matches!(event.source.format.as_deref(), Some("json" | "csv")) && !looks_unique(id)
        }
        _ => !is_same_in_any_file(event),
    }
}

/// Transcripts and telemetry name their session or trace, and a resumed session copies its lines
/// into a new file. What an import says about a file names that file.
fn is_same_in_any_file(event: &Event) -> bool {
    match event.source.format.as_deref() {
        Some(format) => matches!(format, "claude-code" | "codex" | "gemini-cli" | "otlp"),
        None => event.kind == "security.event" && event.actor.id.as_deref() == Some("sealtrail"),
    }
}
