//! Moves lines between the two sides, each after its events are durable.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use sealtrail::Event;
use sealtrail::capture::{Direction, McpSession, Observed, Recorder};

use super::child::End;
use crate::terminal::{explained, plain, say};

/// Of a longer line only this much is looked at; the rest streams through.
const LONGEST_LINE: u64 = 64 << 20;

const REFUSAL: &str = "Not passed on: this call could not be recorded in the audit log.";

pub(super) struct Relay {
    /// Absent when the log could not even be opened.
    recorder: Option<Recorder>,
    /// Held while a line's events are recorded, so that the log has them in the order seen.
    session: Mutex<McpSession>,
    fail_closed: bool,
    is_failing: AtomicBool,
}

impl Relay {
    pub(super) fn start(
        recorder: anyhow::Result<Recorder>,
        session: McpSession,
        command: &[String],
        fail_closed: bool,
    ) -> Relay {
        let recorder = recorder.inspect_err(|error| warn(&explained(error))).ok();
        let started = session.start(command);
        let session = Mutex::new(session);
        let relay = Relay { recorder, session, fail_closed, is_failing: AtomicBool::new(false) };
        relay.record(vec![started]);
        relay
    }

    /// Ends, and so closes the server's stdin, when the client closes ours.
    pub(super) fn to_server(
        &self,
        mut client: impl BufRead,
        mut server: impl Write,
    ) -> io::Result<()> {
        while let Some(line) = Line::read(&mut client)? {
            let mut session = self.session();
            let mut seen = line.show_to(&mut session, Direction::ToServer);
            let is_recorded = self.record(std::mem::take(&mut seen.events)) && !seen.is_unreadable;
            if is_recorded || !(self.fail_closed && seen.may_act) {
                drop(session);
                line.pass(&mut client, &mut server)?;
                continue;
            }
            let error = session.refuse(Direction::ToServer, &seen, REFUSAL);
            drop(session);
            line.pass(&mut client, &mut io::sink())?;
            match error {
                Some(error) => writeln!(io::stdout().lock(), "{error}")?,
                None => warn("a line from the client was dropped"),
            }
        }
        Ok(())
    }

    /// What the server sends has already happened, so it is never held back.
    pub(super) fn to_client(&self, server: impl Read) -> io::Result<()> {
        let mut server = BufReader::with_capacity(64 << 10, server);
        while let Some(line) = Line::read(&mut server)? {
            let mut session = self.session();
            self.record(line.show_to(&mut session, Direction::ToClient).events);
            drop(session);
            line.pass(&mut server, &mut io::stdout().lock())?;
        }
        Ok(())
    }

    pub(super) fn finish(&self, end: End) {
        let mut session = self.session();
        if end.was_stopped {
            self.record(session.finish_stopped(end.exit_code));
        } else {
            self.record(session.finish(end.exit_code));
        }
    }

    pub(super) fn resume_catching_up(&self) {
        if let Some(recorder) = &self.recorder {
            recorder.resume_catching_up();
        }
    }

    fn session(&self) -> MutexGuard<'_, McpSession> {
        self.session.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Says whether that worked, and warns once for each stretch in which it does not.
    fn record(&self, events: Vec<Event>) -> bool {
        if events.is_empty() {
            return true;
        }
        let Some(recorder) = &self.recorder else { return false };
        let result = recorder.record(events);
        let was_failing = self.is_failing.swap(result.is_err(), Ordering::Relaxed);
        match &result {
            Err(error) if !was_failing => warn(&error.to_string()),
            Ok(()) if was_failing => say!("sealtrail: recording again"),
            _ => {}
        }
        result.is_ok()
    }
}

fn warn(cause: &str) {
    say!("sealtrail: not recorded: {}", plain(cause));
}

/// A message with its line end, or the start of one that is too long.
struct Line {
    bytes: Vec<u8>,
    goes_on: bool,
}

impl Line {
    fn read(from: &mut impl BufRead) -> io::Result<Option<Line>> {
        let mut bytes = Vec::new();
        let length = from.take(LONGEST_LINE).read_until(b'\n', &mut bytes)?;
        let goes_on = length as u64 == LONGEST_LINE && !bytes.ends_with(b"\n");
        Ok((length > 0).then_some(Line { bytes, goes_on }))
    }

    fn show_to(&self, session: &mut McpSession, direction: Direction) -> Observed {
        match self.goes_on {
            true => session.observe_unreadable(direction, &self.bytes),
            false => session.observe(direction, &self.bytes),
        }
    }

    fn pass(self, from: &mut impl BufRead, to: &mut impl Write) -> io::Result<()> {
        let mut part = Some(self);
        while let Some(Line { bytes, goes_on }) = part {
            to.write_all(&bytes)?;
            drop(bytes);
            part = if goes_on { Line::read(from)? } else { None };
        }
        to.flush()
    }
}
