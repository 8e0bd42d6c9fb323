//! A hook's payload becomes events.

mod agent;
mod foreign;
mod meaning;
#[cfg(feature = "formats")]
mod opencode;
mod payload;
mod tool_result;

use std::borrow::Cow;
use std::io::{self, Read};

use sealtrail_event::json::{JsonError, JsonErrorKind};
use sealtrail_event::{Event, JsonRef, Severity, text};

pub use self::agent::Agent;
use self::payload::PLACED;
use super::outline::{OMITTED_BYTES, OMITTED_TAG, outline, parse_message};

/// How far past the limit a payload is still read, to find its ids and not to break the pipe.
const SKIMMED_BYTES: u64 = 256 << 20;

/// Marks an event in which bytes that were not UTF-8 became U+FFFD. Refusing would lose all of it.
const MANGLED_TAG: &str = "invalid_utf8";

/// What an oversized payload is searched for, beside [`PLACED`].
const TELLING: &[&str] =
    &["cursor_version", "transcript_path", "timestamp", "cwd", "parent_agent_id"];

/// Why a payload gave no event. It never quotes the payload.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum HookError {
    /// Reading failed.
    #[error("cannot read the payload: {0}")]
    Read(io::Error),
    /// Nothing was sent.
    #[error("no payload on standard input; an agent sends one JSON object there")]
    Empty,
    /// The payload is not JSON.
    #[error("the payload is not one JSON object: {0}")]
    Json(JsonError),
    /// The payload is JSON, but from no hook.
    #[error("the payload has no \"hook_event_name\"; record your own events with `append`")]
    NotAHook,
}

/// What one payload says.
pub(super) struct Fired {
    /// None for a report of something unfinished.
    pub(super) events: Vec<Event>,
    /// `None` for an agent that is not known.
    #[cfg_attr(not(feature = "formats"), expect(dead_code, reason = "it leads to the transcript"))]
    pub(super) agent: Option<Agent>,
}

/// Reads what a coding agent sends to a hook. Of a batch of tool calls it gives the first.
///
/// A payload of more than `limit` bytes gives an event with its ids and without its content,
/// tagged `content_omitted`.
pub fn read_hook(input: impl Read, limit: usize) -> Result<Event, HookError> {
    read(input, limit, None)?.events.into_iter().next().ok_or(HookError::NotAHook)
}

/// `claimed` is the agent that the hook was installed for.
pub(super) fn read(
    mut input: impl Read,
    limit: usize,
    claimed: Option<&str>,
) -> Result<Fired, HookError> {
    let mut bytes = Vec::new();
    let enough = (limit as u64).saturating_add(1);
    input.by_ref().take(enough).read_to_end(&mut bytes).map_err(HookError::Read)?;
    if bytes.len() <= limit {
        // PowerShell puts a byte-order mark before what it pipes, and may recode it as UTF-16.
        let text = text::decode_lossy(&bytes);
        let is_mangled =
            matches!(&text, Cow::Owned(text) if text.contains(char::REPLACEMENT_CHARACTER));
        if text.trim().is_empty() {
            return Err(HookError::Empty);
        }
        match parse_message(&text) {
            Ok(payload) => {
                let mut fired = interpret(payload.root(), claimed).ok_or(HookError::NotAHook)?;
                if is_mangled {
                    fired.events = fired.events.into_iter().map(|it| it.tag(MANGLED_TAG)).collect();
                }
                return Ok(fired);
            }
            Err(error) if matches!(error.kind, JsonErrorKind::TooDeep(_)) => {}
            Err(error) => return Err(HookError::Json(error)),
        }
    }
    Ok(without_content(&bytes, input, claimed))
}

fn interpret(payload: JsonRef<'_>, claimed: Option<&str>) -> Option<Fired> {
    if is_from_hook(payload) {
        return Some(payload::read(payload, claimed));
    }
    #[cfg(feature = "formats")]
    if opencode::recognises(payload) {
        return Some(opencode::read(payload));
    }
    foreign::read(payload, claimed)
}

fn is_from_hook(payload: JsonRef<'_>) -> bool {
    let has = |key| payload.get(key).is_some();
    has("hook_event_name") || (has("hookName") && has("sessionId"))
}

fn without_content(start: &[u8], rest: impl Read, claimed: Option<&str>) -> Fired {
    let mut rest = rest.take(SKIMMED_BYTES);
    let keys = [PLACED, TELLING, foreign::EVENT_KEYS, foreign::SESSION_KEYS].concat();
    let names = outline(start.chain(&mut rest), &keys);
    if let Err(error) = io::copy(&mut rest, &mut io::sink()) {
        tracing::debug!(%error, "the rest of an oversized hook payload could not be read");
    }
    let size = start.len() as u64 + (SKIMMED_BYTES - rest.limit());
    let mut fired =
        interpret(names.root(), claimed).unwrap_or_else(|| payload::read(names.root(), claimed));
    fired.events = fired.events.into_iter().map(|event| note_omission(event, size)).collect();
    fired
}

fn note_omission(event: Event, size: u64) -> Event {
    let mut event = event.with(OMITTED_BYTES, size).tag(OMITTED_TAG);
    // How it ended was in the part that is gone.
    event.outcome = None;
    event.severity = event.severity.max(Some(Severity::Warn));
    let hook = event.source.kind.as_deref().unwrap_or("hook");
    let summary = format!("A {hook} payload of {size} bytes was too large to keep.");
    event.summary(summary)
}
