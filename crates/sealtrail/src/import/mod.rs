//! Events in from files, folders and streams, in other systems' formats or ours.
//!
//! [`Log::import`] does the common case, and [`Import`] has the options. [`check_files`] checks
//! another system's own hashes and signatures. A [`Reader`] converts without any log.

mod arrivals;
mod check;
mod destination;
mod files;
mod follow;
mod growing;
mod intake;
#[cfg(feature = "sqlite")]
mod opencode;
mod remark;
mod twins;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use jiff::tz::TimeZone;
pub use sealtrail_formats::{
    DateOrder, DecimalMark, Evidence, FileSet, Finding, Format, Item, Judgement, Keys, ReadOptions,
    Reader, Remark, UnknownFormat, otlp,
};

pub use self::arrivals::Arrivals;
pub use self::check::{FileCheck, check_files};
use self::destination::Destination;
use self::files::{Found, Listing};
pub use self::remark::{Note, NoteKind};
use crate::Log;
#[cfg(feature = "http")]
use crate::client::{Remote, RemoteError};
use crate::error::{Error, Result};
use intake::{Intake, Origin, Pause};

/// How long a stream may be silent before what it has sent is committed.
const STREAM_PATIENCE: Duration = Duration::from_millis(100);

/// What an import did. All that it counts as stored is durable.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImportReport {
    /// New events, among them the security events that record broken chains.
    pub stored: u64,
    /// Events that the log had already, or had erased.
    pub duplicates: u64,
    /// Those of the duplicates that the log had erased.
    pub erased_earlier: u64,
    /// Events that wait in a queue on this machine.
    pub queued: u64,
    /// Events that the configuration passes over.
    pub skipped: u64,
    /// Values that gave no event, and files that could not be read.
    pub rejected: u64,
    /// Places where the files' own hashes or signatures do not hold.
    pub broken: u64,
    /// Files and streams that were read.
    pub files: u64,
    /// The first thousand notes. An [observer](Import::observe) is given all of them.
    pub notes: Vec<Note>,
}

impl ImportReport {
    /// Whether nothing was rejected and no chain is broken.
    pub fn is_clean(&self) -> bool {
        self.rejected == 0 && self.broken == 0
    }
}

/// What a running import tells its observer.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Update<'a> {
    /// There is something to say about the input.
    Note(&'a Note),
    /// More was read or stored.
    #[non_exhaustive]
    Progress {
        /// Bytes of input so far.
        read: u64,
        /// Bytes of input in all, if that is known.
        total: Option<u64>,
        /// Events that are durable so far.
        stored: u64,
    },
}

type Observer<'a> = Box<dyn FnMut(Update<'_>) + 'a>;

/// An import with options.
#[derive(Default)]
#[must_use]
pub struct Import<'a> {
    paths: Vec<PathBuf>,
    streams: Vec<(String, Box<dyn Read + Send>)>,
    format: Option<Format>,
    timezone: Option<TimeZone>,
    date_order: Option<DateOrder>,
    decimal_mark: Option<DecimalMark>,
    keys: Keys,
    stop: Option<Arc<AtomicBool>>,
    observer: Option<Observer<'a>>,
}

impl<'a> Import<'a> {
    /// An import of nothing yet.
    pub fn new() -> Import<'a> {
        Import::default()
    }

    /// Adds a file, or a folder with all the logs below it.
    pub fn path(mut self, path: impl AsRef<Path>) -> Self {
        self.paths.push(path.as_ref().to_owned());
        self
    }

    /// Adds a stream, which is read after the paths and committed whenever it pauses.
    pub fn stream(mut self, name: impl Into<String>, stream: impl Read + Send + 'static) -> Self {
        self.streams.push((name.into(), Box::new(stream)));
        self
    }

    /// Reads everything as `format`, whatever its keys suggest.
    pub fn format(self, format: impl Into<Option<Format>>) -> Self {
        Import { format: format.into(), ..self }
    }

    /// Sets the zone of times that name none. By default they are UTC, with a notice.
    pub fn timezone(self, zone: impl Into<Option<TimeZone>>) -> Self {
        Import { timezone: zone.into(), ..self }
    }

    /// Says how to read a date such as 01/02/2026. By default a table's other dates must tell.
    pub fn date_order(self, order: impl Into<Option<DateOrder>>) -> Self {
        Import { date_order: order.into(), ..self }
    }

    /// Says how to read a number such as 1,250 in a table. By default its other numbers must tell.
    pub fn decimal_mark(self, mark: impl Into<Option<DecimalMark>>) -> Self {
        Import { decimal_mark: mark.into(), ..self }
    }

    /// Sets the keys with which the files' own signatures are checked.
    pub fn keys(self, keys: Keys) -> Self {
        Import { keys, ..self }
    }

    /// Keeps up with the paths, through rotation, until `stop` is set.
    ///
    /// While the log is busy, or its database or server away, events wait in the home folder.
    pub fn follow(self, stop: Arc<AtomicBool>) -> Self {
        Import { stop: Some(stop), ..self }
    }

    /// Has `observer` called with every note, and now and then with the progress.
    pub fn observe(self, observer: impl FnMut(Update<'_>) + 'a) -> Self {
        Import { observer: Some(Box::new(observer)), ..self }
    }

    /// Imports into `log`. A path that does not exist is an error, and then nothing is stored.
    pub fn run(self, log: &Log) -> Result<ImportReport> {
        self.feed(&Destination { sink: log.sink(), log: Some(log) })
    }

    /// As [`run`](Self::run), but the events are redacted here and sent to a server.
    #[cfg(feature = "http")]
    pub fn send(self, remote: &Remote) -> Result<ImportReport, RemoteError> {
        Ok(self.feed(&Destination { sink: remote.sink(), log: None })?)
    }

    fn feed(self, destination: &Destination<'_>) -> Result<ImportReport> {
        let mut options = ReadOptions::from(&destination.sink.config().limits);
        options.format = self.format;
        options.timezone = self.timezone;
        options.date_order = self.date_order;
        options.decimal_mark = self.decimal_mark;
        let sink = destination.sink.clone();
        options.set_redaction(move |data| sink.redacted(data).map_err(|error| error.to_string()));
        let excluded = destination.own_folders();
        let listing = Listing::of(&self.paths, &excluded)?;
        let are_files =
            self.streams.is_empty() && listing.files.iter().all(|it| it.metadata.is_file());
        if self.stop.is_some() && !are_files {
            let advice =
                "only files and folders can be followed; a pipe is read as it comes anyway";
            return Err(Error::Invalid(advice.to_owned()));
        }
        let mut observer = self.observer.unwrap_or_else(|| Box::new(|_| {}));
        let mut intake = Intake::new(destination, options, self.stop.clone(), &mut *observer);
        intake.twins.among_files = listing.files.len() > 1 || self.stop.is_some();
        if self.stop.is_some() {
            follow::run(&self.paths, &excluded, &mut intake)?;
            return intake.finish();
        }

        let mut set = FileSet::default();
        let files = logs_among(listing, &mut intake);
        intake.total_bytes = are_files.then(|| files.iter().map(|file| file.metadata.len()).sum());
        for file in files {
            let name = file.path.display().to_string();
            #[cfg(feature = "sqlite")]
            if opencode::History::may_be(&file) {
                match opencode::History::open(&file.path) {
                    Ok(history) => read(name, None, history, &mut set, &mut intake)?,
                    Err(error) => intake.unreadable(name, &error),
                }
                continue;
            }
            match File::open(&file.path) {
                Ok(bytes) if file.metadata.is_file() => {
                    read(name, Some(&file.path), bytes, &mut set, &mut intake)?
                }
                Ok(pipe) => {
                    read(name, None, Arrivals::new(pipe, STREAM_PATIENCE), &mut set, &mut intake)?
                }
                Err(error) => intake.unreadable(name, &error),
            }
        }
        for (name, stream) in self.streams {
            read(name, None, Arrivals::new(stream, STREAM_PATIENCE), &mut set, &mut intake)?;
        }
        for finding in check::judge(set, &intake.options, &self.keys).findings {
            let source = intake.source_named(&finding.file).unwrap_or_default();
            intake.record_break(Origin { source, line: finding.line }, finding.problem)?;
        }
        intake.finish()
    }
}

/// The files that are to be read. All others are named.
fn logs_among(listing: Listing, intake: &mut Intake<'_>) -> Vec<Found> {
    let Listing { mut files, mut passed_over, mut unreadable } = listing;
    files.retain(|file| {
        #[cfg(feature = "sqlite")]
        if opencode::History::may_be(file) {
            return true;
        }
        match file.objection(&intake.options) {
            Ok(None) => return true,
            Ok(Some(reason)) => passed_over.push((file.path.clone(), reason)),
            Err(error) => unreadable.push((file.path.clone(), error)),
        }
        false
    });
    for (path, reason) in passed_over {
        intake.note(Note::new(NoteKind::PassedOver, path.display(), None, reason));
    }
    unreadable.iter().for_each(|(path, error)| intake.unreadable(path.display(), error));
    files
}

fn read(
    name: String,
    path: Option<&Path>,
    bytes: impl Read + Send + 'static,
    set: &mut FileSet,
    intake: &mut Intake<'_>,
) -> Result<()> {
    let mut source = intake.open(name.clone(), path, bytes);
    loop {
        match intake.drain(&mut source)? {
            Pause::Waiting => intake.commit()?,
            Pause::Failed(error) => break intake.unreadable(&name, &error),
            Pause::Ended => break,
        }
    }
    intake.close(&source)?;
    set.add(name, source.reader.into_evidence());
    Ok(())
}

impl From<&crate::Limits> for ReadOptions {
    fn from(limits: &crate::Limits) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.max_value_bytes = limits.event_bytes;
        options.max_depth = limits.depth;
        options
    }
}
