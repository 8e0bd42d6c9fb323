//! Holding the spans of very many traces in little memory.

use std::borrow::Cow;
use std::collections::HashMap;
use std::num::NonZeroU64;

use sealtrail_event::Timestamp;

use super::messages::Said;
use super::span::{Facts, Span, Words};
use crate::key::key;
use crate::observation::{Observation, Text};
use crate::tokens::Tokens;

/// The spans of each run, and the links through the spans that were not worth holding.
#[derive(Default)]
pub(super) struct Shelf {
    runs: HashMap<Box<str>, Vec<Held>>,
    shapes: Vec<Shape>,
    /// By a hash of the shape.
    shape_places: HashMap<u64, usize>,
    links: Vec<Link>,
    are_links_sorted: bool,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Link {
    id: u64,
    parent: u64,
}

/// What many spans have in common.
struct Shape {
    seen: Observation<'static>,
    facts: Facts,
}

struct Held {
    shape: usize,
    seq: u64,
    time: Option<Timestamp>,
    duration_ms: Option<f64>,
    id: u64,
    parent_id: Option<NonZeroU64>,
    call_id: Option<NonZeroU64>,
    tokens: Option<Box<Tokens>>,
    rest: Option<Box<Rest>>,
}

/// What a count has no use for.
struct Rest {
    session: Text<'static>,
    said: Option<Box<Said>>,
    wording: Option<Box<Wording>>,
}

struct Wording {
    turn: Text<'static>,
    request: Text<'static>,
    span: Text<'static>,
    parent_span: Text<'static>,
    words: Box<Words>,
    is_reworded: bool,
}

impl Shelf {
    pub(super) fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    pub(super) fn link(&mut self, id: u64, parent: u64) {
        self.links.push(Link { id, parent });
        self.are_links_sorted = false;
    }

    /// The parent of a span that was only linked.
    pub(super) fn parent_of(&mut self, id: u64) -> Option<u64> {
        if !self.are_links_sorted {
            self.links.sort_unstable();
            self.are_links_sorted = true;
        }
        let at = self.links.binary_search_by_key(&id, |link| link.id).ok()?;
        Some(self.links.get(at)?.parent)
    }

    pub(super) fn put(&mut self, span: Span) {
        let Span { mut seen, facts, id, parent_id, call_id, said, words, is_reworded, .. } = span;
        let run = seen.run.take().unwrap_or_default();
        let session = seen.session.take().filter(|session| *session != run);
        let turn = seen.turn.take();
        let request = seen.request.take();
        let span = seen.span.take();
        let parent_span = seen.parent_span.take();
        let wording = words.map(|words| {
            Box::new(Wording { turn, request, span, parent_span, words, is_reworded })
        });
        let has_rest = session.is_some() || said.is_some() || wording.is_some();
        let tokens = std::mem::take(&mut seen.tokens);
        let held = Held {
            seq: seen.seq,
            time: seen.time,
            duration_ms: seen.duration_ms,
            id,
            parent_id: parent_id.and_then(NonZeroU64::new),
            call_id: call_id.and_then(NonZeroU64::new),
            tokens: (tokens != Tokens::default()).then(|| Box::new(tokens)),
            rest: has_rest.then(|| Box::new(Rest { session, said, wording })),
            shape: self.place_of(Shape { seen, facts }),
        };
        match self.runs.get_mut(&*run) {
            Some(spans) => spans.push(held),
            None => _ = self.runs.insert(run.into(), vec![held]),
        }
    }

    fn place_of(&mut self, shape: Shape) -> usize {
        let seen = &shape.seen;
        let hash = key((
            shape.facts,
            (&seen.kind, seen.severity, seen.outcome, &seen.actor_kind, &seen.actor),
            (&seen.resource, &seen.model, seen.cache_hit, &seen.endpoint, seen.claims_local),
            (&seen.sender, &seen.format),
        ));
        *self.shape_places.entry(hash).or_insert_with(|| {
            self.shapes.push(shape);
            self.shapes.len() - 1
        })
    }

    /// The runs that have spans, in the order of their names.
    pub(super) fn runs(&self) -> Vec<String> {
        let mut runs: Vec<String> = self.runs.keys().map(|run| run.to_string()).collect();
        runs.sort_unstable();
        runs
    }

    /// Takes the spans of a run off the shelf, in the order of the log.
    pub(super) fn take(&mut self, run: &str) -> Vec<Span> {
        let spans = self.runs.remove(run).unwrap_or_default();
        spans.into_iter().filter_map(|held| self.unpack(held, run)).collect()
    }

    fn unpack(&self, held: Held, run: &str) -> Option<Span> {
        let shape = self.shapes.get(held.shape)?;
        let seen = Observation {
            seq: held.seq,
            time: held.time,
            duration_ms: held.duration_ms,
            run: (!run.is_empty()).then(|| Cow::Owned(run.to_owned())),
            tokens: held.tokens.map(|tokens| *tokens).unwrap_or_default(),
            ..shape.seen.clone()
        };
        let mut span = Span {
            start: seen.time_less_duration(),
            seen,
            facts: shape.facts,
            id: held.id,
            parent_id: held.parent_id.map(NonZeroU64::get),
            call_id: held.call_id.map(NonZeroU64::get),
            ..Span::default()
        };
        let Some(rest) = held.rest else { return Some(span) };
        span.seen.session = rest.session;
        span.said = rest.said;
        if let Some(wording) = rest.wording {
            span.seen.turn = wording.turn;
            span.seen.request = wording.request;
            span.seen.span = wording.span;
            span.seen.parent_span = wording.parent_span;
            span.words = Some(wording.words);
            span.is_reworded = wording.is_reworded;
        }
        Some(span)
    }
}
