//! A hook also takes in what is new in its conversation's transcript, which alone has the tokens,
//! some exit codes, and the calls that fire no hook.

mod cursor;
mod erased;
mod exit_code;
mod files;

use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

use sealtrail_event::Event;

use self::cursor::Cursor;
use super::recorder::{capture_error, without_content};
use super::{Agent, CaptureError, Recorder};
use crate::index::PIECE_RECORDS;
use crate::writer::is_outage;
use crate::{Error, Result};

/// The most that is read while an agent waits, and in one commit.
const PIECE_BYTES: u64 = 1 << 20;

/// How long to wait for another process that is taking in the same file.
const TURN_WAIT: Duration = Duration::from_secs(600);

/// The hooks at which a transcript is read. A tool's hooks are too many, and must be quick.
#[rustfmt::skip]
const READING_HOOKS: &[&str] = &[
    "SessionStart", "UserPromptSubmit", "BeforeAgent", "PreCompact", "PostCompact", "Interrupt",
    "Stop", "StopFailure", "AfterAgent", "SubagentStop", "SessionEnd",
];

/// No hook need follow these, though the agent still writes.
const LAST_HOOKS: &[&str] = &["SubagentStop", "SessionEnd"];

/// What a hook leaves to a process that no agent waits for.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Leftover {
    /// Each is for [`Recorder::take_in`].
    pub transcripts: Vec<PathBuf>,
    /// Whether their last lines may not be written yet.
    pub may_grow: bool,
}

/// The new events of some transcripts, whose cursors wait for the commit.
#[derive(Default)]
struct Intake {
    events: Vec<Event>,
    cursors: Vec<Cursor>,
    bytes: u64,
    is_partial: bool,
}

#[doc(hidden)]
impl Recorder {
    /// As [`record_hook`](Self::record_hook), for a hook in the settings of `agent` on this
    /// machine. It also records what is new in the transcripts that the payload names.
    pub fn run_hook(
        &self,
        agent: Option<&str>,
        payload: impl Read,
    ) -> Result<Leftover, CaptureError> {
        let mut fired = self.read_payload(agent, payload)?;
        let mut leftover = Leftover::default();
        if let (Some(agent), Some(event)) = (fired.agent, fired.events.first_mut()) {
            let hook = event.source.kind.clone().unwrap_or_default();
            if READING_HOOKS.contains(&hook.as_str()) {
                leftover.transcripts = files::named_by(agent, event);
                leftover.may_grow = LAST_HOOKS.contains(&hook.as_str());
            } else if agent == Agent::Codex && hook == "PostToolUse" && event.outcome.is_none() {
                for transcript in files::named_by(agent, event) {
                    exit_code::look_up(event, &transcript);
                }
            }
        }
        let is_complete = self.record_with_transcripts(fired.events, &leftover.transcripts)?;
        if is_complete && !leftover.may_grow {
            leftover.transcripts.clear();
        }
        self.leave_large_merges();
        Ok(leftover)
    }

    /// Records all that is new in a transcript and in those of its subagents, however long it takes.
    pub fn take_in(&self, transcript: &Path) -> Result<(), CaptureError> {
        let mut outcome = Ok(());
        for file in files::with_subagents(transcript) {
            outcome = outcome.and(self.take_in_file(&file));
        }
        outcome.map_err(capture_error)
    }
}

impl Recorder {
    /// Says whether the transcripts are recorded too. Nothing in them can fail the hook's events.
    fn record_with_transcripts(
        &self,
        own: Vec<Event>,
        transcripts: &[PathBuf],
    ) -> Result<bool, CaptureError> {
        let mut is_complete = false;
        match self.read_briefly(transcripts) {
            Ok(intake) if intake.cursors.is_empty() => is_complete = !intake.is_partial,
            Ok(mut intake) => {
                intake.events.extend(own.iter().cloned());
                match self.write(&intake.events) {
                    Ok(()) => return Ok(save(&intake.cursors) && !intake.is_partial),
                    Err(error) => tracing::debug!(%error, "a transcript is left for later"),
                }
            }
            Err(error) => tracing::debug!(%error, "a transcript is left for later"),
        }
        self.record(own)?;
        Ok(is_complete)
    }

    /// Waits for nobody, and reads one piece at most.
    fn read_briefly(&self, transcripts: &[PathBuf]) -> Result<Intake> {
        let mut intake = Intake::default();
        let mut paths: Vec<PathBuf> = Vec::new();
        for path in transcripts.iter().flat_map(|transcript| files::with_subagents(transcript)) {
            if !paths.contains(&path) {
                paths.push(path);
            }
        }
        for path in paths {
            let Some(mut cursor) = Cursor::open(self.sink(), &path)? else { continue };
            let fits = intake.bytes + cursor.unread() <= PIECE_BYTES && self.may_queue_lines();
            if !fits || !cursor.claim(Duration::ZERO)? {
                intake.is_partial = true;
                continue;
            }
            intake.bytes += cursor.unread();
            if let Some(mut events) = cursor.read(PIECE_BYTES)? {
                self.sink().name_as_imported(&mut events)?;
                intake.events.extend(events);
                intake.cursors.push(cursor);
            }
        }
        if let (Some(log), false) = (self.log(), intake.events.is_empty()) {
            erased::leave_out(log, &mut intake.events, PIECE_RECORDS)?;
        }
        Ok(intake)
    }

    /// A transcript can be read later. A hook's own events would be lost for want of room.
    fn may_queue_lines(&self) -> bool {
        !self.sink().backend().queue().is_half_full()
    }

    fn take_in_file(&self, path: &Path) -> Result<()> {
        let Some(mut cursor) = Cursor::open(self.sink(), path)? else { return Ok(()) };
        if !cursor.claim_in_turn(TURN_WAIT)? {
            return Ok(());
        }
        while let Some(mut events) = cursor.read(PIECE_BYTES)? {
            self.sink().name_as_imported(&mut events)?;
            if let Some(log) = self.log() {
                erased::leave_out(log, &mut events, u64::MAX)?;
            }
            match store(&events, &|events| self.sink().record_all(events.to_vec()).map(drop)) {
                Err(error) if is_outage(&error) && self.may_queue_lines() => {
                    store(&events, &|events| self.write(events))?;
                }
                stored => stored?,
            }
            cursor.save()?;
        }
        Ok(())
    }
}

/// An event that is refused goes without its content, and takes no other with it.
fn store(events: &[Event], write: &dyn Fn(&[Event]) -> Result<()>) -> Result<()> {
    match (write(events), events) {
        (Err(Error::Rejected(_)), [event]) => match write(&[without_content(event.clone())]) {
            Err(error @ Error::Rejected(_)) => {
                tracing::warn!(%error, "a line of a transcript is left out");
                Ok(())
            }
            written => written,
        },
        (Err(Error::Rejected(_)), [_, ..]) => {
            let (first, second) = events.split_at(events.len() / 2);
            store(first, write)?;
            store(second, write)
        }
        (written, _) => written,
    }
}

fn save(cursors: &[Cursor]) -> bool {
    let saved = cursors.iter().try_for_each(Cursor::save);
    saved.inspect_err(|error| tracing::warn!(%error, "a transcript will be read again")).is_ok()
}
