//! From the spans of a trace, and what was said in them, to its steps.

use std::borrow::Cow;

use sealtrail_event::{Event, Json, Number, Severity, catalogue};

use super::conversation::{Conversation, Speaker, Utterance};
use super::span::{Role, Span};
use super::tree::{around, calling_tools};
use crate::content::Content;
use crate::observation::{Detail, Observation, Texts, owned};

/// One thing that happened in a trace.
pub(crate) struct TracedStep {
    pub(crate) seen: Observation<'static>,
    /// The records that say the same again.
    pub(crate) repeats: Vec<u64>,
    pub(crate) repeats_failure: bool,
    /// Only in a timeline.
    pub(crate) standing: Option<Box<Standing>>,
}

/// What its place in the trace says of a step.
#[derive(Clone, Default)]
pub(crate) struct Standing {
    /// It only wraps other steps, or is the machinery under one.
    pub(crate) is_bookkeeping: bool,
    /// The agent that a tool call has started, and its span.
    pub(crate) subagent: Option<String>,
    pub(crate) subagent_id: Option<String>,
    pub(crate) provider: Option<String>,
}

/// Enough for counts.
pub(super) fn counted(tree: Vec<Span>) -> Vec<TracedStep> {
    let steps = tree.into_iter().filter(|span| span.role() != Role::Message);
    steps.map(|span| step(span, None)).collect()
}

/// With their texts, and a step for each message.
pub(super) fn worded(mut tree: Vec<Span>, detail: Detail) -> Vec<TracedStep> {
    name_parents(&mut tree);
    let standings = standings(&tree);
    let user = tree.iter().find_map(|span| span.words.as_ref()?.user.as_deref());
    let mut steps = Vec::new();
    let mut answers = Vec::new();
    for utterance in Conversation::of(&tree).utterances {
        let standing = &standings[utterance.at];
        let standing = Standing { is_bookkeeping: false, provider: None, ..standing.clone() };
        let seen = message(&utterance, &tree[utterance.at], user, detail);
        // Among steps of one time, the order here decides.
        let list = if utterance.is_output { &mut answers } else { &mut steps };
        list.push(step(Span { seen, ..Span::default() }, Some(standing)));
    }
    for (mut span, standing) in tree.into_iter().zip(standings) {
        if span.role() != Role::Message {
            span.seen.texts = texts(&mut span, detail).map(Box::new);
            steps.push(step(span, Some(standing)));
        }
    }
    steps.append(&mut answers);
    steps
}

fn step(span: Span, standing: Option<Standing>) -> TracedStep {
    TracedStep {
        seen: span.seen,
        repeats: span.repeats,
        repeats_failure: span.repeats_failure,
        standing: standing.map(Box::new),
    }
}

/// A span's own parent may have been absorbed.
fn name_parents(tree: &mut [Span]) {
    for at in 0..tree.len() {
        let Some(parent) = tree[at].parent.map(|parent| tree[parent].seen.span.clone()) else {
            continue;
        };
        let span = &mut tree[at];
        if span.facts.is_log {
            span.seen.span = parent;
        } else {
            span.seen.parent_span = parent;
        }
    }
}

fn standings(tree: &[Span]) -> Vec<Standing> {
    let tools = calling_tools(tree);
    let callers = around(tree, |span| span.role().is_agents());
    let agents = around(tree, |span| span.role() == Role::Agent);
    let is_agents_run = tree.iter().any(|span| span.role().is_agents());
    let mut has_children = vec![false; tree.len()];
    for parent in tree.iter().filter(|span| !span.facts.is_log).filter_map(|span| span.parent) {
        has_children[parent] = true;
    }
    let mut standings: Vec<Standing> = Vec::with_capacity(tree.len());
    for (at, span) in tree.iter().enumerate() {
        let outer_agent = agents[at].filter(|agent| tools[*agent] == tools[at]);
        let is_machinery = match span.role() {
            Role::Chain => true,
            Role::Plain => {
                let is_in_model = callers[at].is_some_and(|it| tree[it].role() == Role::Model);
                is_agents_run && (has_children[at] || is_in_model || span.facts.is_of_mcp)
            }
            Role::Agent => outer_agent.is_some_and(|it| tree[it].seen.actor == span.seen.actor),
            Role::Note => span.repeats_failure,
            _ => false,
        };
        let is_own_failure = span.seen.is_failure() && !span.repeats_failure;
        let subagent_id = match (outer_agent, span.parent) {
            (None, _) if span.role() == Role::Agent && tools[at].is_some() => {
                owned(&span.seen.span)
            }
            (_, Some(parent)) => standings[parent].subagent_id.clone(),
            _ => None,
        };
        standings.push(Standing {
            is_bookkeeping: is_machinery && span.parent.is_some() && !is_own_failure,
            subagent: subagent_id.as_ref().and(owned(&span.seen.actor)),
            subagent_id,
            provider: span.words.as_ref().and_then(|words| words.provider.clone()),
        });
    }
    standings
}

fn message(
    utterance: &Utterance<'_>,
    span: &Span,
    user: Option<&str>,
    detail: Detail,
) -> Observation<'static> {
    let from = &span.seen;
    let (actor_kind, actor) = match utterance.speaker {
        Speaker::User => ("user", Some(Cow::Owned(user.unwrap_or("user").to_owned()))),
        Speaker::Agent => ("agent", from.actor.clone()),
        Speaker::System => ("system", Some("system".into())),
    };
    // It stands beside a call, and within an agent.
    let parent_span = match span.role() {
        _ if span.facts.is_log => span.parent.and(from.span.clone()),
        Role::Model => from.parent_span.clone(),
        _ => from.span.clone(),
    };
    let mut seen = Observation {
        seq: utterance.message.seq.unwrap_or(from.seq),
        time: if utterance.is_output { span.end() } else { span.start },
        kind: "message.sent".into(),
        severity: Severity::Info,
        actor_kind: Some(actor_kind.into()),
        actor,
        run: from.run.clone(),
        session: from.session.clone(),
        turn: from.turn.clone(),
        parent_span,
        sender: from.sender.clone(),
        format: from.format.clone(),
        ..Observation::default()
    };
    let content = Content { text: Some(utterance.message.text.clone()), ..Content::default() };
    seen.texts = Some(Box::new(Texts::new(summarise(&seen, &content), content, detail)));
    seen
}

fn texts(span: &mut Span, detail: Detail) -> Option<Texts> {
    let words = *span.words.take()?;
    let content = Content {
        text: words.call.result.map(|result| result.text).filter(|text| !text.is_empty()),
        arguments: words.call.arguments,
        error: words.error,
        ..Content::default()
    };
    // The sealed summary of a tool may lack the argument that only the model's span has.
    let is_outdated = span.role() == Role::Tool || (span.is_reworded && span.role() != Role::Note);
    let summary = if is_outdated { summarise(&span.seen, &content) } else { words.texts.summary };
    let has_history = span.said.as_ref().is_some_and(|said| said.has_history());
    Some(match span.role() {
        // What the outermost chain took and gave is told as messages, or else is only its state.
        // A state with a history in it would show again what other steps have said.
        Role::Chain if span.parent.is_none() || has_history => {
            Texts::new(summary, Content { error: content.error, ..Content::default() }, detail)
        }
        Role::Plain | Role::Chain | Role::Note => {
            let error = content.error.as_deref().and_then(catalogue::excerpt);
            Texts { summary, error, ..words.texts }
        }
        // All that it has as its input is what tools gave back.
        Role::Model => Texts { input: None, ..Texts::new(summary, content, detail) },
        _ => Texts::new(summary, content, detail),
    })
}

/// The sentence that the log would have sealed for such an event.
fn summarise(seen: &Observation<'_>, content: &Content) -> String {
    let mut event = Event::new(&*seen.kind);
    event.actor.id = owned(&seen.actor);
    event.resource.id = owned(&seen.resource);
    event.outcome = seen.outcome;
    event.run_id = owned(&seen.run);
    event.duration_ms = seen.duration_ms.and_then(Number::from_f64);
    event.usage.model = owned(&seen.model);
    event.usage.input_tokens = seen.tokens.input;
    event.usage.output_tokens = seen.tokens.output;
    event.error.message.clone_from(&content.error);
    event.data = Some(Json::build(|out| {
        out.object(|out| {
            out.optional("text", content.text.as_deref().and_then(catalogue::excerpt).as_deref());
            content.arguments.iter().for_each(|arguments| out.key("input").value(arguments.root()));
        });
    }));
    catalogue::summarise(&event)
}
