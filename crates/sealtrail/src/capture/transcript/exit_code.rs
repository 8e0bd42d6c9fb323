//! Codex tells a hook what a command printed, and only its transcript how the command ended.

use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use sealtrail_event::{Event, Json, JsonRef, Outcome};

use super::files;

/// The result is among the last lines when the hook fires. Whatever is missed here comes in with
/// the rest of the transcript.
const TAIL_BYTES: u64 = 128 << 10;

/// Gives a result its outcome, if the end of the transcript has it.
pub(super) fn look_up(event: &mut Event, transcript: &Path) {
    let Some(call) = &event.request_id else { return };
    let tail = read_tail(transcript).unwrap_or_else(|error| {
        tracing::debug!(%error, "a transcript cannot be read");
        Vec::new()
    });
    let tail = String::from_utf8_lossy(&tail);
    let mut lines = tail.lines().rev().filter(|line| line.contains(call.as_str()));
    match lines.find_map(|line| exit_code(line, call)) {
        Some(0) => event.outcome = Some(Outcome::Ok),
        Some(code) => {
            *event = event.clone().failed(format!("exit code {code}"));
            event.error.code = Some("exit_code".to_owned());
        }
        None => {}
    }
}

fn read_tail(transcript: &Path) -> io::Result<Vec<u8>> {
    let mut tail = Vec::new();
    if let Some(mut file) = files::open(transcript) {
        file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(TAIL_BYTES)))?;
        file.take(TAIL_BYTES).read_to_end(&mut tail)?;
    }
    Ok(tail)
}

fn exit_code(line: &str, call: &str) -> Option<i64> {
    let line = Json::parse(line).ok()?;
    let item = line.root().at("payload.item")?;
    if item.get("id").and_then(JsonRef::as_str)? != call {
        return None;
    }
    item.get("exit_code")?.to_text().parse().ok()
}
