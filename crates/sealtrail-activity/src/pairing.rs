//! Matching each answer with the request that it answers.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;

use sealtrail_event::Event;

use crate::observation::{Observation, owned};

/// How many requests may wait. Past it, the oldest is given up as unanswered.
const MOST_WAITING: usize = 50_000;

/// A kind of request and its answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Exchange {
    Tool,
    Approval,
    Model,
    Kernel,
    Memory,
    Egress,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Request,
    Answer,
}

pub(crate) const APPROVAL_REQUESTS: [&str; 2] = ["approval.requested", "agent.proposal_created"];
pub(crate) const APPROVAL_ANSWERS: [&str; 3] =
    ["approval.resolved", "agent.proposal_approved", "agent.proposal_dismissed"];

pub(crate) fn role(kind: &str) -> Option<(Exchange, Role)> {
    Some(match kind {
        "tool.proposed" => (Exchange::Tool, Role::Request),
        "tool.executed" => (Exchange::Tool, Role::Answer),
        "model.call_started" => (Exchange::Model, Role::Request),
        "model.call_completed" => (Exchange::Model, Role::Answer),
        "kernel.started" => (Exchange::Kernel, Role::Request),
        "kernel.completed" => (Exchange::Kernel, Role::Answer),
        "memory.proposed" => (Exchange::Memory, Role::Request),
        "memory.written" => (Exchange::Memory, Role::Answer),
        "egress.request" => (Exchange::Egress, Role::Request),
        "egress.response" | "egress.error" => (Exchange::Egress, Role::Answer),
        _ if APPROVAL_REQUESTS.contains(&kind) => (Exchange::Approval, Role::Request),
        _ if APPROVAL_ANSWERS.contains(&kind) => (Exchange::Approval, Role::Answer),
        _ => return None,
    })
}

/// What an event says about which request it is, or answers.
pub(crate) struct Reference {
    exchange: Exchange,
    run: Option<String>,
    request: Option<String>,
    resource: Option<String>,
}

impl Reference {
    pub(crate) fn new(exchange: Exchange, seen: &Observation<'_>) -> Reference {
        Reference {
            exchange,
            run: owned(&seen.run),
            request: owned(&seen.request),
            // The resource of a decision is often the act of deciding, not what was asked for.
            resource: owned(&seen.resource).filter(|_| exchange != Exchange::Approval),
        }
    }

    pub(crate) fn of_approval(event: &Event) -> Reference {
        Reference {
            exchange: Exchange::Approval,
            run: event.run_id.clone(),
            request: event.request_id.clone(),
            resource: None,
        }
    }

    /// The keys under which a request is filed: one for each way in which an answer may name it.
    fn shelves(&self) -> impl Iterator<Item = Shelf<'_>> {
        let (run, resource) = (self.run.as_deref(), self.resource.as_deref());
        let by_id = self.request.as_deref().map(|id| [Shelf::Id(run, id), Shelf::IdInAnyRun(id)]);
        let without_id = [Shelf::NoId(run, resource), Shelf::NoIdAnyResource(run)];
        by_id.unwrap_or(without_id).into_iter().chain([Shelf::Resource(run, resource)])
    }

    /// Where an answer looks, best place first. Two different ids, runs or resources never match.
    fn places(&self) -> impl Iterator<Item = Shelf<'_>> {
        let (run, resource) = (self.run.as_deref(), self.resource.as_deref());
        let id = self.request.as_deref();
        [
            id.map(|id| Shelf::Id(run, id)),
            id.map(|id| if run.is_some() { Shelf::Id(None, id) } else { Shelf::IdInAnyRun(id) }),
            Some(Shelf::NoId(run, resource)),
            id.is_none().then_some(Shelf::Resource(run, resource)),
            Some(if resource.is_some() {
                Shelf::NoId(run, None)
            } else {
                Shelf::NoIdAnyResource(run)
            }),
        ]
        .into_iter()
        .flatten()
    }
}

#[derive(Hash)]
enum Shelf<'a> {
    Id(Option<&'a str>, &'a str),
    IdInAnyRun(&'a str),
    NoId(Option<&'a str>, Option<&'a str>),
    NoIdAnyResource(Option<&'a str>),
    Resource(Option<&'a str>, Option<&'a str>),
}

/// Requests that wait for an answer, each with a value of the caller's.
pub(crate) struct Waiting<T> {
    /// By ticket, which rises with each request.
    requests: BTreeMap<u64, (Vec<u64>, T)>,
    /// The keyed hash of a shelf, and a ticket on it.
    shelved: BTreeSet<(u64, u64)>,
    hasher: std::hash::RandomState,
    tickets: u64,
}

impl<T> Default for Waiting<T> {
    fn default() -> Waiting<T> {
        let (requests, shelved, hasher) = Default::default();
        Waiting { requests, shelved, hasher, tickets: 0 }
    }
}

impl<T> Waiting<T> {
    /// Gives back the oldest request if there is no more room for it.
    pub(crate) fn add(&mut self, request: &Reference, value: T) -> Option<T> {
        self.tickets += 1;
        let hash = |shelf| self.hasher.hash_one((request.exchange, shelf));
        let shelves: Vec<_> = request.shelves().map(hash).collect();
        self.shelved.extend(shelves.iter().map(|&shelf| (shelf, self.tickets)));
        self.requests.insert(self.tickets, (shelves, value));
        let oldest = *self.requests.keys().next().filter(|_| self.requests.len() > MOST_WAITING)?;
        self.remove(oldest)
    }

    /// Takes the oldest request that `answer` fits best.
    pub(crate) fn answer(&mut self, answer: &Reference) -> Option<T> {
        self.answer_if(answer, |_| true)
    }

    /// As [`answer`](Self::answer), if that request passes `test`.
    pub(crate) fn answer_if(&mut self, answer: &Reference, test: impl Fn(&T) -> bool) -> Option<T> {
        let ticket = self.ticket(answer)?;
        test(&self.requests.get(&ticket)?.1).then(|| self.remove(ticket))?
    }

    pub(crate) fn has_match(&self, answer: &Reference) -> bool {
        self.ticket(answer).is_some()
    }

    fn ticket(&self, answer: &Reference) -> Option<u64> {
        answer.places().find_map(|place| {
            let shelf = self.hasher.hash_one((answer.exchange, place));
            Some(self.shelved.range((shelf, 0)..=(shelf, u64::MAX)).next()?.1)
        })
    }

    fn remove(&mut self, ticket: u64) -> Option<T> {
        let (shelves, value) = self.requests.remove(&ticket)?;
        for shelf in shelves {
            self.shelved.remove(&(shelf, ticket));
        }
        Some(value)
    }

    pub(crate) fn take_if(&mut self, test: impl Fn(&T) -> bool) -> Vec<T> {
        let passing = self.requests.iter().filter(|(_, (_, value))| test(value));
        let tickets: Vec<u64> = passing.map(|(ticket, _)| *ticket).collect();
        tickets.into_iter().filter_map(|ticket| self.remove(ticket)).collect()
    }

    /// Oldest first.
    pub(crate) fn unanswered(&self) -> impl ExactSizeIterator<Item = &T> {
        self.requests.values().map(|(_, value)| value)
    }
}
