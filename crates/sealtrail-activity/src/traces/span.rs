//! One record of a trace, and the part that it plays there.

use sealtrail_event::{Outcome, Timestamp};

use super::messages::{Said, ToolCall};
use crate::observation::{Observation, Texts};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Role {
    /// A span that knows nothing of agents, such as that of an HTTP request.
    #[default]
    Plain,
    /// A framework's span around other work: a chain, a node of a graph, a round of a loop.
    Chain,
    Agent,
    Model,
    Tool,
    /// A retrieval, a write to memory, a guardrail, a plan or a handoff.
    Operation,
    /// A log record that holds one message.
    Message,
    /// Any other log record.
    Note,
}

impl Role {
    pub(super) fn is_call(self) -> bool {
        matches!(self, Role::Model | Role::Tool)
    }

    pub(super) fn is_work(self) -> bool {
        self.is_call() || self == Role::Agent
    }

    /// Whether only a program with a model in it has such a record.
    pub(super) fn is_agents(self) -> bool {
        !matches!(self, Role::Plain | Role::Note)
    }
}

/// What is known of a record beside its observation. Many records have the same.
#[derive(Clone, Copy, Default, Hash)]
pub(super) struct Facts {
    pub(super) role: Role,
    pub(super) is_log: bool,
    /// A hash of a call's span's name.
    pub(super) name: u64,
    pub(super) entry: Entry,
    /// Its actor is an agent's name, and not just its service's.
    pub(super) names_agent: bool,
    pub(super) is_graph_node: bool,
    pub(super) is_embedding: bool,
    pub(super) is_of_mcp: bool,
    pub(super) has_answer: bool,
}

/// Whether the work of a process began with a span.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum Entry {
    #[default]
    Inner,
    Root,
    /// Its parent is in another process, which may send its spans elsewhere.
    Served,
}

/// What only a timeline needs.
#[derive(Default)]
pub(super) struct Words {
    /// As they are sealed. Those of a call are made anew at the end.
    pub(super) texts: Texts,
    pub(super) error: Option<String>,
    pub(super) call: ToolCall,
    pub(super) user: Option<String>,
    pub(super) provider: Option<String>,
}

#[derive(Default)]
pub(super) struct Span {
    pub(super) seen: Observation<'static>,
    pub(super) facts: Facts,
    /// Hashes that tell spans apart in all runs. A log record's parent is the span that it is in.
    pub(super) id: u64,
    pub(super) parent_id: Option<u64>,
    /// A hash of a tool call's id.
    pub(super) call_id: Option<u64>,
    pub(super) said: Option<Box<Said>>,
    pub(super) words: Option<Box<Words>>,
    pub(super) start: Option<Timestamp>,
    /// The place of the nearest span around it. In a tree it comes before this one.
    pub(super) parent: Option<usize>,
    /// The records that say the same again.
    pub(super) repeats: Vec<u64>,
    /// It says the same as another span, which has taken over all that it knew.
    pub(super) is_absorbed: bool,
    /// It is a failure only because of another, which counts already.
    pub(super) repeats_failure: bool,
    /// Its sealed summary names another actor, type or count than it has now.
    pub(super) is_reworded: bool,
}

impl Span {
    pub(super) fn role(&self) -> Role {
        self.facts.role
    }

    pub(super) fn end(&self) -> Option<Timestamp> {
        self.seen.time
    }

    pub(super) fn has_failed(&self) -> bool {
        self.seen.outcome == Some(Outcome::Failed)
    }

    /// Whether `other` lies within its time.
    pub(super) fn encloses(&self, other: &Span) -> bool {
        self.start <= other.start && other.end() <= self.end()
    }

    /// Whether it began once `other` was over.
    pub(super) fn follows(&self, other: &Span) -> bool {
        self.start >= other.end() && self.start > other.start
    }

    pub(super) fn recast(&mut self, role: Role, kind: &'static str) {
        self.facts.role = role;
        self.seen.kind = kind.into();
        self.is_reworded = true;
    }

    /// Takes over what `other` knows of the same thing, where it knows nothing itself.
    pub(super) fn absorb(&mut self, other: &mut Span) {
        other.is_absorbed = true;
        self.repeats.push(other.seen.seq);
        self.repeats.append(&mut other.repeats);
        let tokens = self.seen.tokens.or(other.seen.tokens);
        self.is_reworded |= tokens != self.seen.tokens;
        self.seen.tokens = tokens;
        self.call_id = self.call_id.or(other.call_id);
        fill(&mut self.seen.model, &mut other.seen.model);
        fill(&mut self.seen.endpoint, &mut other.seen.endpoint);
        fill(&mut self.seen.request, &mut other.seen.request);
        if let Some(other) = other.said.take() {
            let own = self.said.get_or_insert_default();
            if own.input.is_empty() {
                own.input = other.input;
                own.history = other.history;
            }
            if own.output.is_empty() {
                own.output = other.output;
            }
        }
        if let (Some(own), Some(other)) = (&mut self.words, &mut other.words) {
            fill(&mut own.call.arguments, &mut other.call.arguments);
            fill(&mut own.call.result, &mut other.call.result);
            fill(&mut own.user, &mut other.user);
            fill(&mut own.provider, &mut other.provider);
            if self.seen.outcome == Some(Outcome::Failed) {
                fill(&mut own.error, &mut other.error);
            }
        }
    }
}

fn fill<T>(own: &mut Option<T>, other: &mut Option<T>) {
    if own.is_none() {
        *own = other.take();
    }
}

/// Whether two names can be of one tool. A client may put the server's name before the tool's.
pub(super) fn is_same_tool(one: &str, other: &str) -> bool {
    let ends_in = |long: &str, short: &str| {
        long.strip_suffix(short).is_some_and(|rest| !rest.ends_with(char::is_alphanumeric))
    };
    ends_in(one, other) || ends_in(other, one)
}
