//! Writing events as other systems do. An event from the same system goes back as it came.

mod ari;
mod forgekeeper;
mod koas;
mod otlp;
mod otlp_record;
mod own;
mod parts;
mod protobuf;
mod veridex;
mod veridex_bundle;
mod vibewarden;

use std::borrow::Borrow;
use std::fmt;
use std::str::FromStr;

use sealtrail_event::{Event, JsonRef};

use crate::{UnknownFormat, formats};
pub use otlp_record::{OtlpRecord, OtlpSpan};
pub use veridex_bundle::{BundleShape, VeridexBundle};

/// Every format that is written.
const TARGETS: &[Target] = &[
    target::<ari::AriWriter>(formats::ari::NAME),
    target::<veridex::VeridexWriter>(formats::veridex::NAME),
    target::<forgekeeper::ForgekeeperWriter>(formats::forgekeeper::NAME),
    target::<koas::KoasWriter>(formats::koas::NAME),
    target::<vibewarden::VibeWardenWriter>(formats::vibewarden::NAME),
    target::<otlp::OtlpWriter>(crate::otlp::NAME),
    target::<own::OwnWriter>(formats::own::NAME),
];

/// One format's way of writing. `native` is the event's payload if it was read from that format.
trait Writer: Send {
    /// The event as one line in the format's main dialect, without the line end.
    fn line(&mut self, event: &Event, native: Option<JsonRef<'_>>) -> String;

    /// The name of the dialect of `native`, if that cannot share a stream with the main one.
    fn side_dialect(&self, _native: JsonRef<'_>) -> Option<&'static str> {
        None
    }

    /// An event of a side dialect as one line of that dialect.
    fn side_line(&mut self, native: JsonRef<'_>) -> String {
        native.text().to_owned()
    }

    /// The lines for the event in the system's own folder.
    fn files(&mut self, event: &Event, native: Option<JsonRef<'_>>) -> Vec<FileText> {
        vec![FileText::line("events.jsonl", &self.line(event, native))]
    }

    /// The file that describes the others in the folder.
    fn index(&self) -> Option<FileText> {
        None
    }
}

/// A format that can be written.
#[derive(Clone, Copy)]
pub struct Target {
    name: &'static str,
    start: fn() -> Box<dyn Writer>,
}

const fn target<W: Writer + Default + 'static>(name: &'static str) -> Target {
    Target { name, start: || Box::new(W::default()) }
}

impl Target {
    /// Every target.
    pub fn all() -> impl Iterator<Item = Target> {
        TARGETS.iter().copied()
    }

    /// The name, as in an event's `source.format`.
    pub fn name(self) -> &'static str {
        self.name
    }
}

fn native<'a>(format: &str, event: &'a Event) -> Option<JsonRef<'a>> {
    let data = event.data.as_ref().filter(|_| event.source.format.as_deref() == Some(format))?;
    // Any sender can claim a format, and a content policy may have emptied the payload.
    formats::recognises(format, data.root()).then(|| data.root())
}

impl FromStr for Target {
    type Err = UnknownFormat;

    fn from_str(name: &str) -> Result<Target, UnknownFormat> {
        Target::all().find(|target| target.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
            UnknownFormat(Target::all().map(Target::name).collect::<Vec<_>>().join(", "))
        })
    }
}

impl fmt::Debug for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

/// Writes events as one stream of JSON lines. Give it the events in log order.
pub struct Exporter {
    target: Target,
    writer: Box<dyn Writer>,
    side_dialect: Option<&'static str>,
}

impl Exporter {
    /// An exporter to the main dialect of `target`.
    pub fn new(target: Target) -> Exporter {
        Exporter { target, writer: (target.start)(), side_dialect: None }
    }

    /// As [`new`](Self::new), but if all `events` came from one other dialect of `target`, they go
    /// back in that one. It stops looking at the first event that settles the matter.
    pub fn suited_to(
        target: Target,
        events: impl IntoIterator<Item = impl Borrow<Event>>,
    ) -> Exporter {
        let mut exporter = Exporter::new(target);
        let mut dialects = events.into_iter().map(|event| exporter.dialect_of(event.borrow()));
        let first = dialects.next().flatten();
        exporter.side_dialect = first.filter(|_| dialects.all(|dialect| dialect == first));
        exporter
    }

    fn dialect_of(&self, event: &Event) -> Option<&'static str> {
        self.writer.side_dialect(native(self.target.name, event)?)
    }

    /// The event as one line, without the line end.
    pub fn line(&mut self, event: &Event) -> String {
        match native(self.target.name, event) {
            Some(native)
                if self.side_dialect.is_some() && self.side_dialect == self.dialect_of(event) =>
            {
                self.writer.side_line(native)
            }
            native => self.writer.line(event, native),
        }
    }
}

/// Text for a file of an exported folder.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileText {
    /// The path within the folder, with forward slashes. No part of it comes from an event's text.
    pub path: String,
    /// The text, with its line end.
    pub text: String,
}

impl FileText {
    fn line(path: impl Into<String>, line: &str) -> FileText {
        FileText { path: path.into(), text: format!("{line}\n") }
    }
}

/// Lays events out in the folder that their target system keeps. Give it the events in log order.
pub struct FolderExporter {
    target: Target,
    writer: Box<dyn Writer>,
}

impl FolderExporter {
    /// An exporter into a folder that is still empty.
    pub fn new(target: Target) -> FolderExporter {
        FolderExporter { target, writer: (target.start)() }
    }

    /// What to append to which files for this event.
    pub fn append(&mut self, event: &Event) -> Vec<FileText> {
        self.writer.files(event, native(self.target.name, event))
    }

    /// The whole text of the index or checksum file for the events so far, if the layout has one.
    pub fn index(&self) -> Option<FileText> {
        self.writer.index()
    }
}
