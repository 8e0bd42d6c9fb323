//! The table of formats. Adding one takes a module and a line in [`DIALECTS`].

pub(crate) mod ari;
pub(crate) mod forgekeeper;
mod generic;
pub(crate) mod koas;
pub(crate) mod own;
mod transcripts;
pub(crate) mod veridex;
pub(crate) mod vibewarden;

use std::fmt;
use std::str::FromStr;

use sealtrail_event::JsonRef;

use crate::context::{Cause, Context, Value};
use crate::otlp;
use transcripts::{claude_code, codex, gemini_cli};

/// Every shape of value that is read. The first one that recognises a value reads it.
const DIALECTS: &[Entry] = &[
    entry::<ari::Documented>(ari::NAME),
    entry::<ari::Kernel>(ari::NAME),
    entry::<ari::KernelCheckpoint>(ari::NAME),
    entry::<ari::FirstRelease>(ari::NAME),
    entry::<koas::Activity>(koas::NAME),
    entry::<koas::AuditTrail>(koas::NAME),
    entry::<vibewarden::Events>(vibewarden::NAME),
    entry::<vibewarden::AuditSink>(vibewarden::NAME),
    entry::<forgekeeper::ContextLog>(forgekeeper::NAME),
    entry::<forgekeeper::SecondVersion>(forgekeeper::NAME),
    entry::<forgekeeper::ToolsAudit>(forgekeeper::NAME),
    entry::<veridex::Events>(veridex::NAME),
    entry::<veridex::Bundles>(veridex::NAME),
    entry::<claude_code::Transcript>("claude-code"),
    entry::<codex::Transcript>("codex"),
    entry::<gemini_cli::Transcript>("gemini-cli"),
    entry::<otlp::Requests>(otlp::NAME),
    entry::<otlp::Flattened>(otlp::NAME),
    entry::<own::Events>(own::NAME),
    entry::<own::Records>(own::NAME),
    entry::<generic::AnyJson>(generic::NAME),
];

/// One shape of source value. An instance lives as long as its file, and may keep state.
pub(crate) trait Dialect: Send {
    /// Whether `object` is surely of this dialect.
    fn recognises(object: JsonRef<'_>) -> bool
    where
        Self: Sized;

    /// Yields any number of events for one object.
    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause>;

    /// Whether later values of the file that nobody recognises are of this dialect too.
    fn owns_file(&self) -> bool {
        false
    }

    /// Yields whatever is still held at the end of the file.
    fn finish(&mut self, _context: &mut Context) {}
}

struct Entry {
    format: &'static str,
    recognises: fn(JsonRef<'_>) -> bool,
    start: fn() -> Box<dyn Dialect>,
}

const fn entry<D: Dialect + Default + 'static>(format: &'static str) -> Entry {
    Entry { format, recognises: D::recognises, start: || Box::new(D::default()) }
}

/// A format that can be read, such as `ari` or `claude-code`. It includes all its dialects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format(&'static str);

impl Format {
    /// Sealtrail's own events and stored records.
    pub const SEALTRAIL: Format = Format(own::NAME);

    /// Every format.
    pub fn all() -> impl Iterator<Item = Format> {
        let same = |left: &Entry, right: &Entry| left.format == right.format;
        DIALECTS.chunk_by(same).filter_map(<[Entry]>::first).map(|entry| Format(entry.format))
    }

    /// The name, as in an event's `source.format`.
    pub fn name(self) -> &'static str {
        self.0
    }
}

/// A name that is not a format's. It lists those that are.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected one of {0}")]
pub struct UnknownFormat(pub(crate) String);

impl FromStr for Format {
    type Err = UnknownFormat;

    fn from_str(name: &str) -> Result<Format, UnknownFormat> {
        Format::all().find(|format| format.0.eq_ignore_ascii_case(name)).ok_or_else(|| {
            UnknownFormat(Format::all().map(Format::name).collect::<Vec<_>>().join(", "))
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0)
    }
}

/// The dialects at work in one file.
pub(crate) struct Dialects {
    forced: Option<Format>,
    /// In the order of [`DIALECTS`].
    started: Vec<Option<Box<dyn Dialect>>>,
    owner: Option<usize>,
}

impl Dialects {
    pub(crate) fn new(forced: Option<Format>) -> Self {
        Self { forced, started: DIALECTS.iter().map(|_| None).collect(), owner: None }
    }

    pub(crate) fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let object = value.json.root();
        let is_allowed = |entry: &Entry| self.forced.is_none_or(|forced| forced.0 == entry.format);
        let recognised =
            DIALECTS.iter().position(|entry| is_allowed(entry) && (entry.recognises)(object));
        let is_sure = recognised.is_some();
        if !is_sure && self.owner.is_none() && generic::unwrap_page(object, context) {
            return Ok(());
        }
        let fallback = self.forced.map_or(generic::NAME, Format::name);
        let index = recognised
            .or(self.owner)
            .or_else(|| DIALECTS.iter().position(|entry| entry.format == fallback))
            .ok_or("no format reads this value")?;
        let entry = &DIALECTS[index];
        let dialect = self.started[index].get_or_insert_with(entry.start);
        if dialect.owns_file() {
            self.owner = Some(index);
        }
        (context.format, context.is_hashed) = (entry.format, false);
        context.is_log |= is_sure && entry.format != own::NAME;
        dialect.read(value, context)
    }

    pub(crate) fn finish(&mut self, context: &mut Context) {
        for (entry, dialect) in DIALECTS.iter().zip(&mut self.started) {
            if let Some(dialect) = dialect {
                (context.format, context.is_hashed) = (entry.format, false);
                dialect.finish(context);
            }
        }
    }
}

/// Whether `object` is of one of the dialects of `format`.
pub(crate) fn recognises(format: &str, object: JsonRef<'_>) -> bool {
    DIALECTS.iter().any(|entry| entry.format == format && (entry.recognises)(object))
}
