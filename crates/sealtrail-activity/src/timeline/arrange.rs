//! From events in log order to steps in reading order.

use std::collections::HashMap;

use super::{Moment, Step, WINDOW};
use crate::actions::{Call, actions_of};
use crate::merge::Happening;
use crate::observation::{Observation, millis_between, owned};
use crate::pairing::{self, Reference, Role, Waiting};

/// A step that has not found its place yet.
pub(super) struct Piece {
    step: Step,
    parent_span: Option<String>,
    call: Option<Box<Call>>,
    /// Set while it is a request or an answer that lacks its other half.
    half: Option<(Role, Reference)>,
}

impl Piece {
    pub(super) fn new(seen: &Observation<'_>) -> Piece {
        let half = pairing::role(&seen.kind)
            .map(|(exchange, role)| (role, Reference::new(exchange, seen)));
        let step = Step {
            turn: None,
            turn_id: owned(&seen.turn),
            depth: 0,
            start: seen.start(),
            span_id: owned(&seen.span),
            request_id: owned(&seen.request),
            event: Moment::new(seen),
            answer: None,
            unanswered: matches!(half, Some((Role::Request, _))),
            duration_ms: seen.duration_ms,
            sources: Vec::new(),
            other_records: Vec::new(),
            differences: Vec::new(),
            subagent: seen.subagent().map(str::to_owned),
            subagent_id: seen.subagent().and(seen.own_session()).map(str::to_owned),
            provider: None,
            is_machinery: false,
            actions: Vec::new(),
        };
        Piece { step, parent_span: owned(&seen.parent_span), call: seen.call.clone(), half }
    }

    fn into_step(self) -> Step {
        let Moment { kind, resource, .. } = &self.step.event;
        let actions = actions_of(kind, resource.as_deref(), self.call.as_deref());
        Step { actions, ..self.step }
    }

    pub(super) fn of(happening: Happening) -> Piece {
        let mut piece = Piece::new(&happening.event);
        if let Some(answer) = &happening.answer {
            piece.join(Piece::new(answer));
        }
        if happening.event.kind.starts_with("tool.") {
            // The merge has paired all that belongs together.
            piece.half = None;
        }
        let is_shown = |seq: &u64| happening.observations().any(|seen| seen.seq == *seq);
        piece.step.other_records =
            happening.seqs.iter().copied().filter(|seq| !is_shown(seq)).collect();
        piece.step.sources = happening.sources();
        piece.step.differences = happening.differences;
        if let Some(standing) = happening.standing {
            piece.step.is_machinery = standing.is_bookkeeping;
            piece.step.subagent = standing.subagent;
            piece.step.subagent_id = standing.subagent_id;
            piece.step.provider = standing.provider;
        }
        piece
    }

    fn join(&mut self, answer: Piece) {
        let (step, other) = (&mut self.step, answer.step);
        let waited = millis_between(step.event.time, other.event.time).filter(|ms| *ms > 0.0);
        step.duration_ms = other.duration_ms.or(step.duration_ms).or(waited);
        step.turn_id = step.turn_id.take().or(other.turn_id);
        step.span_id = step.span_id.take().or(other.span_id);
        step.request_id = step.request_id.take().or(other.request_id);
        (step.answer, step.unanswered) = (Some(other.event), false);
        self.parent_span = self.parent_span.take().or(answer.parent_span);
        self.call = self.call.take().or(answer.call);
        self.half = None;
    }
}

/// Sorts by time and moves each answer into the piece of its request.
pub(super) fn pair(mut pieces: Vec<Piece>) -> Vec<Piece> {
    pieces.sort_by_cached_key(|piece| (piece.step.event.time, piece.step.event.seq));
    let mut paired: Vec<Piece> = Vec::with_capacity(pieces.len());
    let mut waiting = Waiting::default();
    for piece in pieces {
        let request = match &piece.half {
            Some((Role::Request, request)) => waiting.add(request, paired.len()).and(None),
            Some((Role::Answer, answer)) => waiting.answer(answer),
            None => None,
        };
        match request.and_then(|at: usize| paired.get_mut(at)) {
            Some(request) => request.join(piece),
            None => paired.push(piece),
        }
    }
    paired
}

/// Takes off the last pieces, whose answers and parents may be among the events still to be read.
pub(super) fn hold_back(pieces: &mut Vec<Piece>, count: usize) -> Vec<Piece> {
    pieces.split_off(pieces.len().saturating_sub(count))
}

/// Puts each piece after the span that it lies in, and gives it its depth and turn.
pub(super) fn nest(mut pieces: Vec<Piece>, turns: &mut Turns) -> Vec<Step> {
    pieces.sort_by_cached_key(|piece| piece.step.start);
    let mut children = vec![Vec::new(); pieces.len()];
    let mut roots = Vec::new();
    for (at, parent) in parents(&pieces).into_iter().enumerate() {
        parent.map_or(&mut roots, |parent| &mut children[parent]).push(at);
    }
    let mut unplaced: Vec<_> = pieces.into_iter().map(|piece| Some(piece.into_step())).collect();
    let mut steps = Vec::with_capacity(unplaced.len());
    // Spans that name each other as parents have no root, so every piece gets a second chance.
    for root in roots.into_iter().chain(0..unplaced.len()) {
        let mut stack = vec![(root, 0)];
        while let Some((at, depth)) = stack.pop() {
            let Some(step) = unplaced[at].take() else { continue };
            steps.push(turns.place(Step { depth, ..step }));
            stack.extend(children[at].iter().rev().map(|&child| (child, depth + 1)));
        }
    }
    steps
}

fn parents(pieces: &[Piece]) -> Vec<Option<usize>> {
    // A span is the first of its events that has a duration; the others happened within it.
    let is_timed = |at: usize| pieces[at].step.duration_ms.is_some();
    let mut spans = HashMap::new();
    for (at, piece) in pieces.iter().enumerate() {
        if let Some(span) = piece.step.span_id.as_deref() {
            let first = spans.entry(span).or_insert(at);
            if is_timed(at) && !is_timed(*first) {
                *first = at;
            }
        }
    }
    let span = |id: &Option<String>| spans.get(id.as_deref()?).copied();
    let parent = |(at, piece): (usize, &Piece)| {
        let within = span(&piece.step.span_id).filter(|&own| own != at && is_timed(own));
        within.or(span(&piece.parent_span))
    };
    pieces.iter().enumerate().map(parent).collect()
}

/// Numbers turns in the order in which they appear.
#[derive(Default)]
pub(super) struct Turns {
    numbers: HashMap<String, u32>,
    count: u32,
    current: Option<String>,
}

impl Turns {
    /// A step that names no turn belongs to the one under way, unless it starts or ends the run.
    fn place(&mut self, mut step: Step) -> Step {
        if step.turn_id.is_none() && !step.event.kind.starts_with("run.") {
            step.turn_id.clone_from(&self.current);
        }
        self.current.clone_from(&step.turn_id);
        if let Some(id) = &step.turn_id {
            if !self.numbers.contains_key(id) {
                if self.numbers.len() == WINDOW {
                    self.numbers.clear();
                }
                self.count = self.count.saturating_add(1);
                self.numbers.insert(id.clone(), self.count);
            }
            step.turn = self.numbers.get(id).copied();
        }
        step
    }
}
