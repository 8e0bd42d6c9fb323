//! Records events that nobody can send a second time.

use std::io::Read;

use sealtrail_event::{Event, Severity};
use sha2::{Digest, Sha256};

use super::outline::{OMITTED_BYTES, OMITTED_TAG};
use super::{HookError, read_hook};
#[cfg(feature = "http")]
use crate::client::{Remote, RemoteError};
use crate::{Config, Error, Log, Sink};

/// Why a capture left no event.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CaptureError {
    /// The payload of a hook could not be read.
    #[error(transparent)]
    Payload(#[from] HookError),
    /// The log could not be written.
    #[error(transparent)]
    Log(#[from] Error),
    /// The server did not take the events.
    #[cfg(feature = "http")]
    #[error(transparent)]
    Remote(#[from] RemoteError),
}

/// Writes to a log or a server so that no gap goes unseen.
///
/// An event whose content is refused is recorded without it. Any other failure leaves a marker,
/// which the next write records as `audit.log_failure`.
#[derive(Debug)]
pub struct Recorder {
    sink: Sink,
    /// What is capturing, as a marker names it.
    source: &'static str,
}

impl Recorder {
    /// Records in `log`. A marker will name `source`, such as `hook`, as what failed.
    pub fn local(log: Log, source: &'static str) -> Recorder {
        Recorder { sink: log.sink(), source }
    }

    /// Sends to a server.
    #[cfg(feature = "http")]
    pub fn remote(remote: Remote, source: &'static str) -> Recorder {
        Recorder { sink: remote.sink(), source }
    }

    /// Returns once the events are durable.
    pub fn record(&self, events: Vec<Event>) -> Result<(), CaptureError> {
        let outlines: Vec<Event> = events.iter().map(without_content).collect();
        let result = match self.sink.record_all(events) {
            Err(Error::Rejected(_)) => self.sink.record_all(outlines),
            result => result,
        };
        let Err(error) = result else { return Ok(()) };
        self.note_failure(&error);
        Err(match error {
            #[cfg(feature = "http")]
            Error::Server { .. } => CaptureError::Remote(error.into()),
            error => CaptureError::Log(error),
        })
    }

    /// Reads and records the payload of a coding agent's hook.
    pub fn record_hook(&self, payload: impl Read) -> Result<(), CaptureError> {
        let config = self.sink.config();
        let read = read_hook(payload, config.limits.event_bytes);
        let mut event = read.inspect_err(|error| self.note_failure(error))?;
        if event.request_id.is_none() && event.kind.starts_with("tool.") {
            event.request_id = call_id(&event, config);
        }
        self.record(vec![event])
    }

    /// Leaves a marker for something that was not recorded, if even that can be done.
    pub fn note_failure(&self, cause: &dyn std::fmt::Display) {
        if let Err(error) = self.sink.note_failure(&format!("{}: {cause}", self.source)) {
            tracing::warn!(%error, "no marker could be left for what was not recorded");
        }
    }
}

fn without_content(event: &Event) -> Event {
    let mut outline = event.clone();
    let Some(content) = outline.data.take() else { return outline };
    // The message of a failed call is often its whole output.
    (outline.error.message, outline.error.stack) = (None, None);
    outline.severity = outline.severity.max(Some(Severity::Warn));
    outline.with(OMITTED_BYTES, content.text().len()).tag(OMITTED_TAG)
}

/// Gemini CLI gives its calls no id, and parallel ones end in any order. The arguments pair them.
///
/// A digest of something that is not stored would let a reader test guesses at it. So this one is
/// of the redacted arguments, and there is none where content is kept out of the log.
fn call_id(event: &Event, config: &Config) -> Option<String> {
    if config.hashes_content() {
        return None;
    }
    let mut call = Event::tool_proposed(event.resource.id.as_deref()?)
        .input(event.data.as_ref()?.get("input")?.to_json());
    call.run_id.clone_from(&event.run_id);
    let call = config.redactor().ok()?.redact(call, &[0; 32]).into_event().to_json();
    Some(format!("call-{}", hex::encode(&Sha256::digest(call.text())[..8])))
}
