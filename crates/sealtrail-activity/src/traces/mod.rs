//! The steps of an agent framework's run, from the spans and log records of its trace.
//!
//! Each record is read on its own and held. A run is then put together as a tree, so the order in
//! which its records came plays no part.

mod agents;
mod conversation;
mod echoes;
mod ending;
mod messages;
mod once;
mod reading;
mod shelf;
mod signs;
mod span;
mod steps;
mod tools;
mod tree;

use std::collections::HashMap;

use sealtrail_event::stored::Field;
use sealtrail_event::{Json, Timestamp, catalogue};

use self::conversation::Conversation;
pub(crate) use self::echoes::TraceEchoes;
pub(crate) use self::ending::Ending;
use self::reading::Reading;
use self::shelf::Shelf;
use self::span::{Entry, Role, Span};
pub(crate) use self::steps::{Standing, TracedStep};
use crate::actions::{Call, acts};
use crate::key::key;
use crate::observation::{Detail, Observation, owned};
use crate::origin::Lane;
use crate::record::{Parsed, Record};

/// Holds the records of traces until all are there.
pub(crate) struct Traces {
    detail: Detail,
    wants_overviews: bool,
    shelf: Shelf,
    /// For each run, when the first call or agent began whose prompt is known.
    first_prompts: HashMap<u64, Option<Timestamp>>,
}

/// What happened in one run.
pub(crate) struct Trace {
    pub(crate) steps: Vec<TracedStep>,
    pub(crate) overview: Option<Overview>,
}

/// What a list of runs says of a trace.
pub(crate) struct Overview {
    /// A model, a tool or an agent is in it. A health check has none.
    pub(crate) is_agents: bool,
    pub(crate) ending: Option<Ending>,
    pub(crate) title: Option<String>,
    pub(crate) agent: Option<String>,
    pub(crate) session: Option<String>,
}

/// Whether a record of a trace knows nothing of agents.
pub(crate) fn is_plain(record: Record<'_>, parsed: &Parsed, seen: Observation<'_>) -> bool {
    Reading::new(record, parsed, seen).is_some_and(|it| !it.role.is_agents())
}

/// What the span of a tool asks for. `event` must hold its payload.
pub(crate) fn call_of(seen: &Observation<'_>, event: &Json) -> Option<Box<Call>> {
    let Some(Lane::Trace(tracer)) = seen.lane.filter(|_| acts(&seen.kind)) else { return None };
    let data = Field::Data.find(event).json()?;
    Call::with_arguments(seen.resource.as_deref()?, || messages::tool_call(tracer, data).arguments)
}

impl Traces {
    pub(crate) fn new(detail: Detail) -> Traces {
        Traces {
            detail,
            wants_overviews: false,
            shelf: Shelf::default(),
            first_prompts: HashMap::new(),
        }
    }

    pub(crate) fn want_overviews(&mut self) {
        self.wants_overviews = true;
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.shelf.is_empty()
    }

    /// Takes a record, if `seen`, the observation of `parsed`, is of a trace.
    pub(crate) fn add(&mut self, record: Record<'_>, parsed: &Parsed, seen: Observation<'_>) {
        let Some(reading) = Reading::new(record, parsed, seen) else { return };
        if self.detail == Detail::Figures && !self.counts(&reading) {
            if let Some(parent) = reading.parent_id().filter(|_| !reading.is_log) {
                self.shelf.link(reading.id(), parent);
            }
            return;
        }
        let wants_said = self.wants_overviews && self.may_bear_on_overview(&reading);
        let mut span = reading.into_span(self.detail, wants_said);
        if wants_said {
            self.note_prompt(&span);
        }
        if self.detail == Detail::Figures {
            self.drop_unwanted(&mut span);
        }
        self.shelf.put(span);
    }

    fn counts(&self, reading: &Reading<'_>) -> bool {
        match reading.role {
            _ if reading.seen.is_failure() => true,
            Role::Note => false,
            Role::Message => self.wants_overviews,
            Role::Plain => self.wants_overviews && reading.entry() != Entry::Inner,
            _ => true,
        }
    }

    /// Whether it may have the title, or the answer that an agent gave in spite of a failure.
    fn may_bear_on_overview(&self, reading: &Reading<'_>) -> bool {
        match reading.role {
            Role::Agent | Role::Message => true,
            Role::Model | Role::Chain => {
                let first = self.first_prompts.get(&key(&reading.seen.run));
                first.is_none_or(|first| reading.seen.start() <= *first)
            }
            _ => false,
        }
    }

    fn note_prompt(&mut self, span: &Span) {
        let has_prompt = span.said.as_ref().is_some_and(|said| !said.input.is_empty());
        if has_prompt && matches!(span.role(), Role::Model | Role::Agent) {
            let start = span.seen.start();
            let first = self.first_prompts.entry(key(&span.seen.run)).or_insert(start);
            *first = start.min(*first);
        }
    }

    fn drop_unwanted(&self, span: &mut Span) {
        if !self.wants_overviews {
            span.seen.session = None;
        }
        // The name of a request's span may be different each time.
        if !span.role().is_agents() {
            span.seen.resource = None;
        }
    }

    /// The runs that are held, in the order of their names.
    pub(crate) fn runs(&self) -> Vec<String> {
        self.shelf.runs()
    }

    /// Puts a run together, and forgets its records.
    pub(crate) fn take(&mut self, run: &str) -> Option<Trace> {
        let spans = self.shelf.take(run);
        if spans.is_empty() {
            return None;
        }
        let mut tree = tree::grow(spans, |id| self.shelf.parent_of(id));
        once::merge_calls(&mut tree);
        agents::credit(&mut tree);
        ending::mark_repeated_failures(&mut tree);
        let overview = self.wants_overviews.then(|| Overview::of(&tree));
        if self.detail == Detail::Figures {
            return Some(Trace { steps: steps::counted(tree), overview });
        }
        tools::complete(&mut tree);
        Some(Trace { steps: steps::worded(tree, self.detail), overview })
    }
}

impl Overview {
    fn of(tree: &[Span]) -> Overview {
        Overview {
            is_agents: tree.iter().any(|span| span.role().is_agents()),
            ending: ending::ending(tree),
            title: Conversation::of(tree).title.and_then(catalogue::excerpt),
            agent: agents::main_agent(tree),
            // A subagent may have a conversation of its own.
            session: tree.iter().find_map(|span| owned(&span.seen.session)),
        }
    }
}
