//! Steps in the order and the groups in which a person reads a conversation.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use sealtrail_event::Timestamp;

use crate::analysis::Step;

/// How many of the latest calls are asked whether they started a subagent.
const RECENT_CALLS: usize = 32;

/// A prompt, and all that followed until the next.
pub(super) struct Exchange<'a> {
    pub(super) parts: Vec<Part<'a>>,
    /// Also those that have no part of their own.
    pub(super) steps: &'a [Step],
}

pub(super) enum Part<'a> {
    Prompt(&'a Step),
    Reply(&'a Step),
    /// A call, or any other step that has a row.
    Row(&'a Step),
    /// A failure that is no call's, or a gap.
    Trouble(&'a Step),
    Subagent(Subagent<'a>),
}

pub(super) struct Subagent<'a> {
    pub(super) name: Cow<'a, str>,
    pub(super) steps: Vec<&'a Step>,
    pub(super) parts: Vec<Part<'a>>,
}

pub(super) fn exchanges(steps: &[Step]) -> impl Iterator<Item = Exchange<'_>> {
    let goes_on = |_: &Step, next: &Step| !starts_exchange(next);
    let exchanges = steps.chunk_by(goes_on).map(|steps| Exchange { parts: nested(steps), steps });
    exchanges.filter(|exchange| !exchange.parts.is_empty())
}

/// Whether it is a prompt to the main agent.
pub fn starts_exchange(step: &Step) -> bool {
    is_prompt(step) && step.subagent.is_none()
}

fn is_prompt(step: &Step) -> bool {
    step.event.kind == "message.sent" && step.event.actor_type.as_deref() == Some("user")
}

/// The main agent's parts, with each subagent after the call that started it.
fn nested(steps: &[Step]) -> Vec<Part<'_>> {
    let mut own: Vec<&Step> = Vec::new();
    let mut subagents: Vec<Subagent<'_>> = Vec::new();
    let mut known = HashMap::new();
    // By the number of own steps before them.
    let mut places: Vec<usize> = Vec::new();
    let mut claimed = HashSet::new();
    for step in steps {
        let Some(name) = step.subagent.as_deref() else {
            own.push(step);
            continue;
        };
        let at = *known.entry((name, step.subagent_id.as_deref())).or_insert_with(|| {
            let caller = caller_of(step, &own, &claimed);
            claimed.extend(caller);
            places.push(caller.map_or(own.len(), |caller| caller + 1));
            // Claude Code names a subagent's kind only in the call that starts it.
            let kind = caller.and_then(|at| own[at].arguments()?.get("subagent_type")?.as_str());
            let name = kind.unwrap_or(name.into());
            subagents.push(Subagent { name, steps: Vec::new(), parts: Vec::new() });
            subagents.len() - 1
        });
        subagents[at].steps.push(step);
    }

    let mut placed: Vec<(usize, Part<'_>)> = Vec::new();
    for (place, mut subagent) in places.into_iter().zip(subagents) {
        subagent.parts = parts(&subagent.steps).map(|(_, part)| part).collect();
        placed.extend((!subagent.parts.is_empty()).then_some((place, Part::Subagent(subagent))));
    }
    placed.extend(parts(&own));
    placed.sort_by_key(|(place, _)| *place);
    placed.into_iter().map(|(_, part)| part).collect()
}

/// Which of `own` was under way when a subagent took its `first` step, and had its words at best.
fn caller_of(first: &Step, own: &[&Step], claimed: &HashSet<usize>) -> Option<usize> {
    let end = |call: &Step| -> Option<Timestamp> { call.last().time.filter(|_| !call.unanswered) };
    let is_under_way = |call: &Step| end(call).is_none_or(|end| Some(end) >= first.start);
    let recent = own.iter().enumerate().rev().take(RECENT_CALLS);
    let calls =
        recent.filter(|(at, step)| step.event.kind.starts_with("tool.") && !claimed.contains(at));
    let has_words = |call: &Step| {
        let mut values = call.arguments().into_iter().flat_map(|it| it.root().entries());
        values.any(|(_, value)| Some(&*value.to_text()) == first.text())
    };
    let by_words = calls.clone().find(|(_, call)| has_words(call));
    by_words.or_else(|| calls.clone().rfind(|(_, call)| is_under_way(call))).map(|(at, _)| at)
}

/// One agent's steps that a reader wants, each with its position among them.
fn parts<'a>(steps: &[&'a Step]) -> impl Iterator<Item = (usize, Part<'a>)> {
    let is_message = |step: &&&Step| step.event.kind == "message.sent";
    let has_messages = steps.iter().any(|step| is_message(&step));
    let has_reply = steps.iter().filter(is_message).any(|step| !is_prompt(step));
    let calls = steps.iter().filter(|step| is_call(step) && step.is_failure());
    let mut told: HashSet<_> = calls.map(|call| call.last().error.as_deref()).collect();
    steps.iter().enumerate().filter_map(move |(at, &step)| {
        let kind = step.event.kind.as_str();
        let part = match kind {
            "audit.log_failure" => Part::Trouble(step),
            "message.sent" if is_prompt(step) => Part::Prompt(step),
            "message.sent" if step.event.actor_type.as_deref() == Some("system") => Part::Row(step),
            "message.sent" => Part::Reply(step),
            _ if kind.starts_with("model.") && has_messages && !step.is_failure() => return None,
            _ if is_call(step) => Part::Row(step),
            // Each span around a failure fails with it, and tells of it again.
            _ if step.is_failure() && (is_frame(step) || kind == "error.raised") => {
                let error = step.last().error.as_deref();
                let is_news =
                    if error.is_some() { !told.contains(&error) } else { told.is_empty() };
                told.insert(error);
                is_news.then_some(Part::Trouble(step))?
            }
            // A hook has the answer only at the turn's end.
            "turn.completed" if !has_reply && step.text().is_some() => Part::Reply(step),
            _ if is_frame(step) || step.is_bookkeeping() => return None,
            _ => Part::Row(step),
        };
        Some((at, part))
    })
}

fn is_call(step: &Step) -> bool {
    step.event.kind.starts_with("tool.") || step.event.kind.starts_with("model.")
}

/// Whether it only surrounds or prepares the steps that a reader wants.
pub fn is_frame(step: &Step) -> bool {
    let kind = step.event.kind.as_str();
    kind.starts_with("run.")
        || kind.starts_with("turn.")
        || matches!(kind, "span.completed" | "context.compiled")
        || (kind == "agent.completed" && step.span_id.is_some())
}
