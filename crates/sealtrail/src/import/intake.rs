//! Passing what readers find on to the log, and accounting for all of it.

use std::collections::{HashSet, VecDeque};
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use sealtrail_event::{Event, Severity, Timestamp};
use sealtrail_formats::{Item, ReadOptions, Reader};

use super::destination::Destination;
use super::twins::{self, Twins};
use super::{ImportReport, Update};
use crate::BulkWriter;
use crate::error::{Error, Result};
use crate::import::remark::{Note, NoteKind};
use crate::writer::Position;

const ITEMS_BETWEEN_UPDATES: u64 = 512;
/// A file that was saved anew breaks on every line; so many events say all there is to say.
const BREAKS_RECORDED_A_FILE: u64 = 100;
const NOTES_KEPT: usize = 1000;
const RECALL_PAUSE: Duration = Duration::from_secs(1);

#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub(super) source: usize,
    pub(super) line: u64,
}

/// One file or stream that is being read.
pub(super) struct Source {
    pub(super) id: usize,
    pub(super) reader: Reader<'static>,
}

/// Why reading a source stopped.
pub(super) enum Pause {
    Ended,
    /// More may come.
    Waiting,
    Failed(io::Error),
}

pub(super) struct Intake<'a> {
    pub(super) options: ReadOptions,
    pub(super) total_bytes: Option<u64>,
    pub(super) twins: Twins,
    destination: &'a Destination<'a>,
    writer: BulkWriter,
    observer: &'a mut dyn FnMut(Update<'_>),
    /// Set when the import follows its files.
    stop: Option<Arc<AtomicBool>>,
    report: ImportReport,
    /// Each source's name, and how often its chain broke.
    sources: Vec<(String, u64)>,
    bytes_read: Arc<AtomicU64>,
    items: u64,
    twins_met: u64,
    said: HashSet<String>,
    has_recalled_calls: bool,
    /// Fresh events whose fuller form may be on its way to another file, and until when they wait.
    held: VecDeque<(Instant, Origin, Event)>,
}

impl<'a> Intake<'a> {
    pub(super) fn new(
        destination: &'a Destination<'a>,
        options: ReadOptions,
        stop: Option<Arc<AtomicBool>>,
        observer: &'a mut dyn FnMut(Update<'_>),
    ) -> Intake<'a> {
        let mut writer = BulkWriter::new(destination.sink.clone());
        if let Some(stop) = &stop {
            writer.queue_until(stop.clone());
        }
        Intake {
            options,
            total_bytes: None,
            twins: Twins::default(),
            destination,
            writer,
            observer,
            stop,
            report: ImportReport::default(),
            sources: Vec::new(),
            bytes_read: Arc::default(),
            items: 0,
            twins_met: 0,
            said: HashSet::new(),
            has_recalled_calls: false,
            held: VecDeque::new(),
        }
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.stop.as_ref().is_some_and(|stop| stop.load(Ordering::Relaxed))
    }

    /// Starts on a stream, or on the file at `path`.
    pub(super) fn open(
        &mut self,
        name: String,
        path: Option<&Path>,
        bytes: impl Read + Send + 'static,
    ) -> Source {
        let mut options = self.options.clone();
        // The folders of a relative path may tell a reader something too.
        options.path = path.map(|path| path.canonicalize().unwrap_or_else(|_| path.to_owned()));
        self.sources.push((name, 0));
        let counted = Counted { bytes, count: self.bytes_read.clone() };
        Source { id: self.sources.len() - 1, reader: Reader::new(counted, &options) }
    }

    pub(super) fn close(&mut self, source: &Source) -> Result<()> {
        // A held event still needs its occurrence number.
        let is_held = self.held.iter().any(|(_, origin, _)| origin.source == source.id);
        if is_held { Ok(()) } else { self.writer.end_source(source.id as u64) }
    }

    /// Takes in all that `source` has for now.
    pub(super) fn drain(&mut self, source: &mut Source) -> Result<Pause> {
        let id = source.id;
        for item in &mut source.reader {
            match item {
                Ok(Item::Event { line, event }) => self.take(Origin { source: id, line }, event)?,
                Ok(Item::Rejected(it)) => {
                    self.remark(NoteKind::Rejected, id, Some(it.line), it.text)
                }
                Ok(Item::Notice(it)) => self.remark(NoteKind::Notice, id, Some(it.line), it.text),
                Ok(Item::Broken(it)) => {
                    self.record_break(Origin { source: id, line: it.line }, it.text)?
                }
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    return Ok(Pause::Waiting);
                }
                Err(error) => return Ok(Pause::Failed(error)),
            }
            self.items += 1;
            if self.items.is_multiple_of(ITEMS_BETWEEN_UPDATES) {
                self.update()?;
                if self.is_stopped() {
                    return Ok(Pause::Waiting);
                }
            }
        }
        Ok(Pause::Ended)
    }

    fn take(&mut self, origin: Origin, event: Event) -> Result<()> {
        if twins::is_audit_line(&event) && !std::mem::replace(&mut self.has_recalled_calls, true) {
            self.recall_calls()?;
        }
        let age = |time: Timestamp| Timestamp::now().unix_millis() - time.unix_millis();
        if self.stop.is_some()
            && event.time.is_some_and(|time| age(time).abs() < twins::WINDOW_MILLIS)
            && self.twins.expects_twin_of(&event)
        {
            let until = Instant::now() + Duration::from_millis(twins::WINDOW_MILLIS.unsigned_abs());
            self.held.push_back((until, origin, event));
            return Ok(());
        }
        self.store(origin, event)
    }

    /// A follower waits out an outage here: without the calls it would store their twins.
    fn recall_calls(&mut self) -> Result<()> {
        loop {
            let twins = &mut self.twins;
            match self.destination.recall_forgekeeper_calls(&mut |call| _ = twins.repeats(call)) {
                Err(error) if error.is_retryable() && self.stop.is_some() && !self.is_stopped() => {
                    tracing::debug!(%error, "the log is asked again for its calls");
                    std::thread::sleep(RECALL_PAUSE);
                }
                outcome => return outcome,
            }
        }
    }

    fn store(&mut self, origin: Origin, event: Event) -> Result<()> {
        if !self.twins.repeats(&event) {
            return self.push(origin, event);
        }
        self.twins_met += 1;
        self.writer.pass_over(origin.source as u64, &event);
        let text = "events that their system also wrote to another file count as duplicates";
        self.remark(NoteKind::Notice, origin.source, Some(origin.line), text.to_owned());
        Ok(())
    }

    fn push(&mut self, origin: Origin, event: Event) -> Result<()> {
        let position = Position { source: origin.source as u64, line: origin.line };
        match self.writer.push_at(position, event) {
            Err(Error::Rejected(cause)) => {
                self.remark(NoteKind::Rejected, origin.source, Some(origin.line), cause);
                Ok(())
            }
            other => other,
        }
    }

    /// Says that a source's own hashes do not hold, and puts that on the record.
    pub(super) fn record_break(&mut self, origin: Origin, problem: String) -> Result<()> {
        let Some((name, breaks)) = self.sources.get_mut(origin.source) else { return Ok(()) };
        *breaks += 1;
        if *breaks <= BREAKS_RECORDED_A_FILE {
            // The same file, however it is named next time, must give the same event.
            let path = std::fs::canonicalize(&name).map(|path| path.display().to_string());
            let event = Event::new("security.event")
                .severity(Severity::Error)
                .summary(format!(
                    "An imported file fails its own integrity check at line {}.",
                    origin.line
                ))
                .actor("system", "sealtrail")
                .resource("file", path.unwrap_or_else(|_| name.clone()))
                .risk("broken_chain", 1.0)
                .with("line", origin.line)
                .with("problem", problem.as_str());
            self.push(origin, event)?;
        }
        self.remark(NoteKind::Broken, origin.source, Some(origin.line), problem);
        Ok(())
    }

    /// The source that was opened under `name`.
    pub(super) fn source_named(&self, name: &str) -> Option<usize> {
        self.sources.iter().position(|(known, _)| known == name)
    }

    pub(super) fn unreadable(&mut self, name: impl std::fmt::Display, error: &io::Error) {
        self.note(Note::new(NoteKind::Rejected, name, None, format!("cannot be read: {error}")));
    }

    fn remark(&mut self, kind: NoteKind, source: usize, line: Option<u64>, text: String) {
        if kind != NoteKind::Notice || self.said.insert(text.clone()) {
            let name = self.sources.get(source).map_or("", |(name, _)| name);
            self.note(Note::new(kind, name, line, text));
        }
    }

    pub(super) fn note(&mut self, note: Note) {
        match note.kind {
            NoteKind::Rejected => self.report.rejected += 1,
            NoteKind::Broken => self.report.broken += 1,
            NoteKind::Notice | NoteKind::PassedOver => {}
        }
        (self.observer)(Update::Note(&note));
        if self.report.notes.len() < NOTES_KEPT {
            self.report.notes.push(note);
        }
    }

    fn update(&mut self) -> Result<()> {
        for rejection in self.writer.take_rejections() {
            let Position { source, line } = rejection.position;
            self.remark(NoteKind::Rejected, source as usize, Some(line), rejection.cause);
        }
        let durable = self.writer.progress()?;
        self.report.stored = durable.stored;
        self.report.erased_earlier = durable.erased_earlier;
        self.report.queued = durable.queued;
        self.report.skipped = durable.skipped;
        self.report.duplicates = durable.duplicates + self.twins_met;
        let (read, total) = (self.bytes_read.load(Ordering::Relaxed), self.total_bytes);
        (self.observer)(Update::Progress { read, total, stored: self.report.stored });
        Ok(())
    }

    /// Makes all that was taken in durable.
    pub(super) fn commit(&mut self) -> Result<()> {
        self.release(|until| until <= Instant::now())?;
        self.writer.flush()?;
        self.update()
    }

    fn release(&mut self, is_due: impl Fn(Instant) -> bool) -> Result<()> {
        while self.held.front().is_some_and(|(until, ..)| is_due(*until))
            && let Some((_, origin, event)) = self.held.pop_front()
        {
            self.store(origin, event)?;
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<ImportReport> {
        self.release(|_| true)?;
        self.commit()?;
        self.report.files = self.sources.len() as u64;
        Ok(self.report)
    }
}

struct Counted<R> {
    bytes: R,
    count: Arc<AtomicU64>,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        self.count.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}
