//! The table of formats. Adding one takes a module, a line in [`DIALECTS`] and a [`Format`].

pub(crate) mod ari;
pub(crate) mod forgekeeper;
mod generic;
pub(crate) mod koas;
pub(crate) mod own;
mod page;
pub(crate) mod transcripts;
pub(crate) mod veridex;
pub(crate) mod vibewarden;

use sealtrail_event::JsonRef;

use crate::bookmark::{InvalidBookmark, Saved};
use crate::context::{Cause, Context, Value};
use crate::dialect::Dialect;
use crate::format::Format;
use crate::{otlp, panics};
use transcripts::{claude_code, codex, copilot, gemini_cli, opencode};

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
    entry::<claude_code::Output>("claude-code-output"),
    entry::<codex::Transcript>(codex::NAME),
    entry::<codex::Output>("codex-output"),
    entry::<gemini_cli::Transcript>("gemini-cli"),
    entry::<copilot::Transcript>(copilot::NAME),
    entry::<opencode::Bus>(opencode::NAME),
    entry::<otlp::Requests>(otlp::NAME),
    entry::<otlp::Flattened>(otlp::NAME),
    entry::<own::Events>(own::NAME),
    entry::<own::Records>(own::NAME),
    entry::<generic::AnyJson>(generic::NAME),
];

const NO_FORMAT: &str = "no format reads this value";

struct Entry {
    format: &'static str,
    recognises: fn(JsonRef<'_>) -> bool,
    start: fn() -> Box<dyn Dialect>,
}

const fn entry<D: Dialect + Default + 'static>(format: &'static str) -> Entry {
    Entry { format, recognises: D::recognises, start: || Box::new(D::default()) }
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
        let is_allowed =
            |entry: &Entry| self.forced.is_none_or(|forced| forced.name() == entry.format);
        let recognised = self.claimant(object).or_else(|| {
            DIALECTS.iter().position(|entry| is_allowed(entry) && (entry.recognises)(object))
        });
        let is_sure = recognised.is_some();
        if !is_sure && self.owner.is_none() && page::unwrap(object, context) {
            return Ok(());
        }
        let fallback = self.forced.map_or(generic::NAME, Format::name);
        let index = recognised
            .or(self.owner)
            .or_else(|| DIALECTS.iter().position(|entry| entry.format == fallback))
            .ok_or(NO_FORMAT)?;
        let (entry, started) =
            DIALECTS.iter().zip(&mut self.started).nth(index).ok_or(NO_FORMAT)?;
        let dialect = started.get_or_insert_with(entry.start);
        if dialect.owns_file() {
            self.owner = Some(index);
        }
        (context.format, context.is_hashed) = (entry.format, false);
        context.is_log |= is_sure && entry.format != own::NAME;
        dialect.read(value, context)
    }

    /// The dialect that owns the file, if it claims `object`.
    fn claimant(&self, object: JsonRef<'_>) -> Option<usize> {
        let dialect = self.started.get(self.owner?)?.as_ref()?;
        if dialect.claims(object) { self.owner } else { None }
    }

    /// The state of the dialect that owns the file.
    pub(crate) fn save(&self) -> Option<Saved> {
        let (entry, started) = DIALECTS.iter().zip(&self.started).nth(self.owner?)?;
        Some(Saved { format: entry.format.to_owned(), state: started.as_ref()?.save()? })
    }

    pub(crate) fn restore(&mut self, saved: &Saved) -> Result<(), InvalidBookmark> {
        for (index, (entry, started)) in DIALECTS.iter().zip(&mut self.started).enumerate() {
            if entry.format != saved.format {
                continue;
            }
            let mut dialect = (entry.start)();
            if dialect.restore(&saved.state).is_ok() {
                *started = Some(dialect);
                self.owner = Some(index);
                return Ok(());
            }
        }
        Err(InvalidBookmark)
    }

    /// Has `dialect` read the values that no format recognises.
    #[cfg(test)]
    pub(crate) fn replace_fallback(&mut self, dialect: impl Dialect + 'static) {
        *self.started.last_mut().unwrap() = Some(Box::new(dialect));
    }

    pub(crate) fn finish(&mut self, context: &mut Context) {
        for (entry, dialect) in DIALECTS.iter().zip(&mut self.started) {
            if let Some(dialect) = dialect {
                (context.format, context.is_hashed) = (entry.format, false);
                if let Err(cause) = panics::catch(|| dialect.finish(context)) {
                    context.reject(cause.to_owned());
                }
            }
        }
    }
}

/// Whether `object` is of one of the dialects of `format`.
pub(crate) fn recognises(format: &str, object: JsonRef<'_>) -> bool {
    DIALECTS.iter().any(|entry| entry.format == format && (entry.recognises)(object))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_formats_are_those_of_the_dialects() {
        let mut names: Vec<_> = DIALECTS.iter().map(|entry| entry.format).collect();
        names.dedup();
        assert_eq!(Format::all().map(Format::name).collect::<Vec<_>>(), names);
        assert_eq!(Format::SEALTRAIL.name(), own::NAME);
    }
}
