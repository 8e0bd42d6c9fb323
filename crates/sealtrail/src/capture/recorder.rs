//! Records events that nobody can send a second time.

use std::fmt;
use std::io::{self, Read};
use std::time::Duration;

use sealtrail_event::{Event, Severity};
use sha2::{Digest, Sha256};

use super::HookError;
use super::hook::{self, Fired};
use super::outline::{OMITTED_BYTES, OMITTED_TAG, gap_of_payload};
#[cfg(feature = "http")]
use crate::client::{Remote, RemoteError};
use crate::writer::Gap;
use crate::{Error, Fate, Log, Sink};

/// So much of a payload that cannot be read is searched for its session.
const PAYLOAD_START_BYTES: u64 = 64 << 10;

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
pub struct Recorder {
    sink: Sink,
    /// `None` for a server.
    #[cfg_attr(not(feature = "formats"), expect(dead_code, reason = "transcripts ask it"))]
    log: Option<Log>,
    /// What is capturing, as a marker names it.
    source: &'static str,
    /// `None` if nothing is to be queued.
    start_catch_up: Option<StartCatchUp>,
}

type StartCatchUp = Box<dyn Fn() -> io::Result<()> + Send + Sync>;

impl Recorder {
    /// Records in `log`. A marker will name `source`, such as `hook`, as what failed.
    pub fn local(log: Log, source: &'static str) -> Recorder {
        Recorder { sink: log.sink(), log: Some(log), source, start_catch_up: None }
    }

    /// Sends to a server.
    #[cfg(feature = "http")]
    pub fn remote(remote: Remote, source: &'static str) -> Recorder {
        Recorder { sink: remote.sink(), log: None, source, start_catch_up: None }
    }

    /// Keeps no agent waiting for a large index, and loses nothing to a log that stays locked or
    /// a server that is away: such events go into a queue in the home folder, redacted.
    ///
    /// The next writer delivers the queue. So that there is one, `start_catch_up` should have
    /// another process or thread call [`catch_up`](Self::catch_up), and return at once.
    #[must_use]
    pub fn queueing(
        self,
        start_catch_up: impl Fn() -> io::Result<()> + Send + Sync + 'static,
    ) -> Recorder {
        Recorder { start_catch_up: Some(Box::new(start_catch_up)), ..self }
    }

    /// Completes the index and delivers the queue, unless another is at it.
    pub fn catch_up(&self) -> Result<(), CaptureError> {
        self.catch_up_within(Duration::ZERO)
    }

    /// As [`catch_up`](Self::catch_up), but while the log is busy, or its database or server away,
    /// it tries again for so long.
    pub fn catch_up_within(&self, limit: Duration) -> Result<(), CaptureError> {
        self.sink.catch_up(limit).map_err(capture_error)
    }

    /// Has a catch-up started if events wait and none is running. Whoever lives longer than a
    /// catch-up calls this now and then.
    pub fn resume_catching_up(&self) {
        if !self.sink.backend().queue().files().is_empty() {
            self.start_catching_up();
        }
    }

    /// Returns once the events are durable.
    pub fn record(&self, events: Vec<Event>) -> Result<(), CaptureError> {
        let gaps = Gap::of_events(&events);
        let result = match self.write(&events) {
            Err(Error::Rejected(_)) => {
                self.write(&events.into_iter().map(without_content).collect::<Vec<_>>())
            }
            result => result,
        };
        if let Err(error) = &result {
            gaps.iter().for_each(|gap| self.note_gap(gap, error));
        }
        result.map_err(capture_error)
    }

    /// Reads and records the payload of a coding agent's hook.
    pub fn record_hook(&self, payload: impl Read) -> Result<(), CaptureError> {
        self.record(self.read_payload(None, payload)?.events)?;
        self.leave_large_merges();
        Ok(())
    }

    /// `agent` is the one in whose settings the hook stands.
    pub(super) fn read_payload(
        &self,
        agent: Option<&str>,
        mut payload: impl Read,
    ) -> Result<Fired, HookError> {
        let config = self.sink.config();
        let mut start = Vec::new();
        let read = match payload.by_ref().take(PAYLOAD_START_BYTES).read_to_end(&mut start) {
            Ok(_) => hook::read(start.chain(payload), config.limits.event_bytes, agent),
            Err(error) => Err(HookError::Read(error)),
        };
        let mut fired = read.inspect_err(|error| self.note_lost_payload(&start, error))?;
        for event in &mut fired.events {
            if event.request_id.is_none() && event.kind.starts_with("tool.") {
                event.request_id = call_id(event, &self.sink);
            }
        }
        Ok(fired)
    }

    /// A hook's process ends now, and its agent waits for that.
    pub(super) fn leave_large_merges(&self) {
        if self.start_catch_up.is_some() && self.sink.backend().leave_large_merges() {
            self.start_catching_up();
        }
    }

    #[cfg(feature = "formats")]
    pub(super) fn sink(&self) -> &Sink {
        &self.sink
    }

    #[cfg(feature = "formats")]
    pub(super) fn log(&self) -> Option<&Log> {
        self.log.as_ref()
    }

    /// Leaves a marker for something that was not recorded, if even that can be done.
    pub fn note_failure(&self, cause: &dyn fmt::Display) {
        self.note_gap(&Gap::default(), cause);
    }

    /// As [`note_failure`](Self::note_failure), in the run that the start of a hook's payload names.
    pub fn note_lost_payload(&self, start: &[u8], cause: &dyn fmt::Display) {
        self.note_gap(&gap_of_payload(start), cause);
    }

    pub(super) fn note_gap(&self, gap: &Gap, cause: &dyn fmt::Display) {
        if let Err(error) = self.sink.note_gap(gap, &format!("{}: {cause}", self.source)) {
            tracing::warn!(%error, "no marker could be left for what was not recorded");
        }
    }

    pub(super) fn write(&self, events: &[Event]) -> Result<(), Error> {
        if self.start_catch_up.is_none() {
            return self.sink.record_all(events.to_vec()).map(drop);
        }
        let outcome = self.sink.record_or_queue(events);
        let has_backlog = match &outcome {
            Ok(receipts) => receipts.iter().any(|receipt| receipt.fate() == Fate::Queued),
            // The queue may be full.
            Err(error) => {
                matches!(error, Error::Io { .. }) && !self.sink.backend().queue().files().is_empty()
            }
        };
        if has_backlog {
            self.start_catching_up();
        }
        outcome.map(drop)
    }

    /// If that fails, the work is left to the next writer.
    fn start_catching_up(&self) {
        let Some(start) = &self.start_catch_up else { return };
        match self.sink.is_catching_up() {
            Ok(true) => {}
            Ok(false) => {
                if let Err(error) = start() {
                    tracing::warn!(%error, "no catch-up could be started");
                }
            }
            Err(error) => tracing::warn!(%error, "no catch-up could be started"),
        }
    }
}

impl fmt::Debug for Recorder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut recorder = f.debug_struct("Recorder");
        recorder.field("sink", &self.sink).field("source", &self.source).finish_non_exhaustive()
    }
}

pub(super) fn capture_error(error: Error) -> CaptureError {
    match error {
        #[cfg(feature = "http")]
        Error::Server { .. } => CaptureError::Remote(error.into()),
        error => CaptureError::Log(error),
    }
}

pub(super) fn without_content(mut outline: Event) -> Event {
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
fn call_id(event: &Event, sink: &Sink) -> Option<String> {
    if sink.config().hashes_content() {
        return None;
    }
    let mut call = Event::tool_proposed(event.resource.id.as_deref()?)
        .input(event.data.as_ref()?.get("input")?.to_json());
    call.run_id.clone_from(&event.run_id);
    let call = sink.backend().redactor().redact(call, &[0; 32]).into_event().to_json();
    Some(format!("call-{}", hex::encode(&Sha256::digest(call.text())[..8])))
}
