//! Which files hold a conversation.

use std::env;
use std::fs::{self, File};
use std::path::{self, Path, PathBuf};

use sealtrail_event::{Event, JsonRef};

use crate::capture::Agent;

/// How deep Claude Code nests the files of its subagents.
const MOST_LEVELS: usize = 4;

/// The transcripts that a hook names.
pub(super) fn named_by(agent: Agent, event: &Event) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    for key in ["transcript_path", "transcriptPath", "agent_transcript_path"] {
        let named = event.data.as_ref().and_then(|data| data.get(key)).and_then(JsonRef::as_name);
        paths.extend(named.and_then(|path| path::absolute(path).ok()));
    }
    if agent == Agent::Copilot && paths.is_empty() {
        paths.extend(event.session_id.as_deref().and_then(copilot_transcript));
    }
    // After a short session, Copilot CLI may make the file only when its last hook has ended.
    paths.retain(|path| is_named_as_transcript(path) && path.parent().is_some_and(Path::is_dir));
    paths
}

/// Few of Copilot CLI's payloads name it.
fn copilot_transcript(session: &str) -> Option<PathBuf> {
    if !session.chars().all(|c| c.is_ascii_alphanumeric() || c == '-') {
        return None;
    }
    let folder = match env::var_os("COPILOT_HOME").filter(|folder| !folder.is_empty()) {
        Some(moved) => PathBuf::from(moved),
        None => dirs::home_dir()?.join(".copilot"),
    };
    Some(folder.join("session-state").join(session).join("events.jsonl"))
}

/// A transcript, and the files of its subagents.
pub(super) fn with_subagents(transcript: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    collect(&transcript.with_extension("").join("subagents"), MOST_LEVELS, &mut files);
    if let Some(folder) = gemini_subagents(transcript) {
        collect(&folder, 1, &mut files);
    }
    files.sort();
    files.insert(0, transcript.to_owned());
    files
}

/// That folder is named for the session, and the transcript for the start of the session's id.
fn gemini_subagents(transcript: &Path) -> Option<PathBuf> {
    let name = transcript.file_stem()?.to_str()?.strip_prefix("session-")?;
    let (_, id_start) = name.rsplit_once('-')?;
    let mut beside = fs::read_dir(transcript.parent()?).ok()?.flatten();
    let folder = beside.find(|entry| entry.file_name().to_string_lossy().starts_with(id_start))?;
    Some(folder.path())
}

fn collect(folder: &Path, levels: usize, files: &mut Vec<PathBuf>) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let path = entry.path();
        if is_transcript(&path) {
            files.push(path);
        } else if levels > 1 && entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            collect(&path, levels - 1, files);
        }
    }
}

fn is_transcript(path: &Path) -> bool {
    is_named_as_transcript(path) && path.is_file()
}

fn is_named_as_transcript(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.ends_with(".jsonl") || name.ends_with(".jsonl.record")
}

/// Opening a pipe would wait for ever, and reading a device might never end.
pub(super) fn open(path: &Path) -> Option<File> {
    if !is_transcript(path) {
        return None;
    }
    let opened = File::open(path);
    opened.inspect_err(|error| tracing::debug!(%error, "a transcript cannot be opened")).ok()
}
