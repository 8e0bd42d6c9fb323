//! The table of formats. Adding one takes a module, a line in [`DIALECTS`] and a [`Format`].

pub(crate) mod ari;
mod chat;
pub(crate) mod exports;
pub(crate) mod forgekeeper;
pub(crate) mod generic;
mod key_filter;
pub(crate) mod koas;
pub(crate) mod openai;
pub(crate) mod own;
mod page;
pub(crate) mod transcripts;
mod usage;
pub(crate) mod veridex;
pub(crate) mod vibewarden;

use sealtrail_event::JsonRef;

use crate::bookmark::{InvalidBookmark, Saved};
use crate::context::{Cause, Context, Value};
use crate::dialect::Dialect;
use crate::format::Format;
use crate::{otlp, panics};
use exports::{langfuse, langsmith, litellm};
use key_filter::KeyFilter;
use transcripts::{claude_code, codex, copilot, gemini_cli, opencode};

/// Every shape of value that is read. The first one that recognises a value reads it.
const DIALECTS: &[Entry] = &[
    entry::<ari::Documented>(ari::NAME).needing(&["event_type"]),
    entry::<ari::Kernel>(ari::NAME).needing(&["previousHash"]),
    entry::<ari::KernelCheckpoint>(ari::NAME).needing(&["eventCount", "headHash"]),
    entry::<ari::FirstRelease>(ari::NAME).needing(&["prev_hash"]),
    entry::<koas::Activity>(koas::NAME).needing(&["v"]),
    entry::<koas::AuditTrail>(koas::NAME).needing(&["entries", "audit_name", "chain_hash"]),
    entry::<vibewarden::Events>(vibewarden::NAME).needing(&["event_type"]),
    entry::<vibewarden::AuditSink>(vibewarden::NAME).needing(&["event_type"]),
    entry::<forgekeeper::ContextLog>(forgekeeper::NAME).needing(&["act"]),
    entry::<forgekeeper::SecondVersion>(forgekeeper::NAME).needing(&["iteration"]),
    entry::<forgekeeper::ToolsAudit>(forgekeeper::NAME).needing(&["iter"]),
    entry::<veridex::Events>(veridex::NAME).needing(&["runId"]),
    entry::<veridex::Bundles>(veridex::NAME).needing(&veridex::bundles::MARKS),
    entry::<claude_code::Transcript>("claude-code").needing(&[
        "parentUuid",
        "sessionId",
        "leafUuid",
        "snapshot",
    ]),
    entry::<claude_code::Output>("claude-code-output").needing(&["session_id"]),
    entry::<codex::Transcript>(codex::NAME).needing(&["payload"]),
    entry::<codex::Output>("codex-output").needing(&["thread_id"]),
    entry::<gemini_cli::Transcript>("gemini-cli").needing(&["projectHash", "$set", "type"]),
    entry::<copilot::Transcript>(copilot::NAME).needing(&["data"]),
    entry::<opencode::Bus>(opencode::NAME).needing(&["properties"]),
    entry::<otlp::Requests>(otlp::NAME),
    entry::<otlp::Flattened>(otlp::NAME).needing(&["signal"]),
    entry::<langsmith::Runs>(langsmith::NAME).needing(&["run_type"]),
    entry::<langfuse::Records>(langfuse::NAME).needing(&["id"]),
    entry::<litellm::Calls>(litellm::NAME).needing(&["response_cost", "spend"]),
    entry::<own::Events>(own::NAME).needing(&["type"]),
    entry::<own::Records>(own::NAME).needing(&["digest", "format"]),
    entry::<openai::Messages>(openai::NAME)
        .needing(&["messages", "request", "body", "response", "object", "choices"]),
    entry::<generic::AnyJson>(generic::NAME),
];

const NO_FORMAT: &str = "no format reads this value";

struct Entry {
    format: &'static str,
    recognises: fn(JsonRef<'_>) -> bool,
    start: fn() -> Box<dyn Dialect>,
    /// Every value that it recognises has one of these keys, so it is not asked about others.
    needed_keys: Option<&'static [&'static str]>,
}

impl Entry {
    const fn needing(self, one_of: &'static [&'static str]) -> Entry {
        Entry { needed_keys: Some(one_of), ..self }
    }

    fn matches(&self, object: JsonRef<'_>, keys: &KeyFilter) -> bool {
        if self.needed_keys.is_none_or(|needed| needed.iter().any(|key| keys.may_have(key))) {
            return (self.recognises)(object);
        }
        debug_assert!(!(self.recognises)(object), "{} lacks a needed key", self.format);
        false
    }
}

const fn entry<D: Dialect + Default + 'static>(format: &'static str) -> Entry {
    Entry { format, recognises: D::recognises, start: || Box::new(D::default()), needed_keys: None }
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
        // A table's rows may be the records of any system.
        let forced = forced.filter(|format| *format != Format::CSV);
        Self { forced, started: DIALECTS.iter().map(|_| None).collect(), owner: None }
    }

    pub(crate) fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let object = value.json.root();
        let is_allowed =
            |entry: &Entry| self.forced.is_none_or(|forced| forced.name() == entry.format);
        let recognised = self.claimant(object).or_else(|| {
            let keys = KeyFilter::of(object);
            DIALECTS.iter().position(|entry| is_allowed(entry) && entry.matches(object, &keys))
        });
        let is_sure = recognised.is_some();
        if !is_sure && self.owner.is_none() && page::unwrap(object, context) {
            return Ok(());
        }
        let fallback = match self.forced {
            Some(forced) => forced.name(),
            None if context.list.is_some() && chat::is_message(object) => openai::NAME,
            None => generic::NAME,
        };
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
        context.is_log |= is_sure && ![own::NAME, openai::NAME].contains(&entry.format);
        dialect.read(value, context)
    }

    /// Whether `list` is one of chat messages, and these are read.
    pub(crate) fn takes_as_conversation(&self, list: JsonRef<'_>) -> bool {
        self.forced.is_none_or(|forced| forced == Format::OPENAI) && chat::is_list(list)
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

    pub(crate) fn end_list(&mut self, context: &mut Context) {
        self.tell_each(context, |dialect, context| dialect.end_list(context));
    }

    pub(crate) fn finish(&mut self, context: &mut Context) {
        self.tell_each(context, |dialect, context| dialect.finish(context));
    }

    fn tell_each(&mut self, context: &mut Context, tell: fn(&mut dyn Dialect, &mut Context)) {
        for (entry, dialect) in DIALECTS.iter().zip(&mut self.started) {
            if let Some(dialect) = dialect {
                (context.format, context.is_hashed) = (entry.format, false);
                if let Err(cause) = panics::catch(|| tell(dialect.as_mut(), context)) {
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
        names.push(Format::CSV.name());
        assert_eq!(Format::all().map(Format::name).collect::<Vec<_>>(), names);
        assert_eq!(Format::SEALTRAIL.name(), own::NAME);
    }
}
