//! Whether a trace's run is over, how it ended, and which failures are only the echo of another.

use super::span::{Entry, Role, Span};
use super::tree::{around, calling_tools};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ending {
    pub(crate) has_failed: bool,
    /// Without its root, it holds only once the trace has been silent for long.
    pub(crate) is_certain: bool,
}

/// `None` while nothing says that the run is over.
pub(super) fn ending(tree: &[Span]) -> Option<Ending> {
    let tops = || tree.iter().filter(|span| span.parent.is_none() && !span.facts.is_log);
    let root = tops().filter(|span| span.facts.entry == Entry::Root).max_by_key(|span| span.end());
    let last = root.or_else(|| tops().max_by_key(|span| span.end()))?;
    let is_certain = root.is_some() || tops().all(|span| span.facts.entry == Entry::Served);
    if !is_certain && !matches!(last.role(), Role::Agent | Role::Chain) {
        return None;
    }
    let has_failed =
        deciding(last, tree).has_failed() || has_crashed(tree) || is_left_unanswered(tree);
    Some(Ending { has_failed, is_certain })
}

/// A root that states no outcome, as a trace of Langfuse's, has that of its last child.
fn deciding<'a>(root: &'a Span, tree: &'a [Span]) -> &'a Span {
    if root.seen.outcome.is_some() {
        return root;
    }
    let is_child = |span: &&Span| span.parent.is_some_and(|at| tree[at].id == root.id);
    tree.iter().filter(is_child).max_by_key(|span| span.end()).unwrap_or(root)
}

/// An agent failed and nothing went on after it. Within a tool call, its caller has the error.
fn has_crashed(tree: &[Span]) -> bool {
    let tools = calling_tools(tree);
    let callers = around(tree, |span| span.role().is_agents());
    let latest = tree.iter().filter(|span| span.role().is_work()).max_by_key(|span| span.start);
    tree.iter().enumerate().any(|(at, span)| {
        let is_agent =
            span.role() == Role::Agent || (span.role() == Role::Chain && callers[at].is_none());
        is_agent
            && span.has_failed()
            && tools[at].is_none()
            && !latest.is_some_and(|latest| latest.follows(span))
    })
}

/// The last call of a model failed, and neither the call before it nor an agent had answered.
fn is_left_unanswered(tree: &[Span]) -> bool {
    let tools = calling_tools(tree);
    let own = || tree.iter().zip(&tools).filter(|(_, tool)| tool.is_none()).map(|(span, _)| span);
    let calls = || own().filter(|span| span.role().is_call() && !span.facts.is_embedding);
    let is_failed_model = |span: &&Span| span.role() == Role::Model && span.has_failed();
    let before = calls().filter(|span| !is_failed_model(span)).max_by_key(|span| span.end());
    calls().max_by_key(|span| span.end()).as_ref().is_some_and(is_failed_model)
        && before.is_none_or(|call| call.role() == Role::Tool)
        && !own().any(|span| span.facts.has_answer && span.role() == Role::Agent)
}

/// An exception marks most spans that it passes through, and the request under a call fails with it.
pub(super) fn mark_repeated_failures(tree: &mut [Span]) {
    let callers = around(tree, |span| span.role().is_agents());
    let next_stops = around(tree, |span| span.seen.is_failure() || span.role().is_work());
    let latest = latest_work_within(tree);
    for at in 0..tree.len() {
        if !tree[at].seen.is_failure() {
            continue;
        }
        let caller = callers[at].map(|caller| &tree[caller]);
        if !tree[at].role().is_agents() && caller.is_some_and(is_failed_call) {
            tree[at].repeats_failure = true;
        } else if let Some(outer) = next_stops[at] {
            let was_handled = latest[outer].is_some_and(|work| tree[work].follows(&tree[at]));
            let outer = &mut tree[outer];
            outer.repeats_failure |=
                outer.seen.is_failure() && !outer.role().is_call() && !was_handled;
        }
    }
    mark_chains_beside_failed_calls(tree);
}

/// LangChain puts some calls beside the chain that makes them.
fn mark_chains_beside_failed_calls(tree: &mut [Span]) {
    let mut calls: Vec<usize> = (0..tree.len()).filter(|at| is_failed_call(&tree[*at])).collect();
    calls.sort_by_key(|at| tree[*at].start);
    for at in 0..tree.len() {
        if tree[at].role() == Role::Chain && tree[at].has_failed() {
            let next = calls.partition_point(|call| tree[*call].start < tree[at].start);
            let has_call = calls.get(next).is_some_and(|call| tree[at].encloses(&tree[*call]));
            tree[at].repeats_failure |= has_call;
        }
    }
}

/// For each span, the call or agent within it that began last.
fn latest_work_within(tree: &[Span]) -> Vec<Option<usize>> {
    let mut latest: Vec<Option<usize>> = vec![None; tree.len()];
    for (at, span) in tree.iter().enumerate().rev() {
        if let Some(parent) = span.parent {
            let candidates = [latest[parent], span.role().is_work().then_some(at), latest[at]];
            latest[parent] = candidates.into_iter().flatten().max_by_key(|it| tree[*it].start);
        }
    }
    latest
}

fn is_failed_call(span: &Span) -> bool {
    span.role().is_call() && span.has_failed()
}
