//! Making one span of the records that tell of the same call.

use std::collections::HashMap;

use super::span::{Role, Span, is_same_tool};
use super::tree::{absorb, around, prune};
use crate::key::key;
use crate::tokens::Tokens;

/// How many calls of one sort that began before a record are compared with it.
const MOST_COMPARED: usize = 16;

pub(super) fn merge_calls(tree: &mut Vec<Span>) {
    for merge in [logged_messages, logged_calls, nested_models, nested_tools, twins] {
        merge(tree);
        prune(tree);
    }
}

/// Messages belong to the call that they were logged in. Without one, an answer ends an exchange.
fn logged_messages(tree: &mut [Span]) {
    let mut open: HashMap<Option<u64>, usize> = HashMap::new();
    let mut hosts = Vec::new();
    for at in 0..tree.len() {
        if tree[at].role() != Role::Message {
            continue;
        }
        let said = tree[at].said.take().unwrap_or_default();
        let call = tree[at].parent.filter(|parent| tree[*parent].role() == Role::Model);
        let host = call.unwrap_or_else(|| *open.entry(tree[at].parent_id).or_insert(at));
        if !said.output.is_empty() {
            open.remove(&tree[at].parent_id);
        }
        if hosts.last() != Some(&host) {
            hosts.push(host);
        }
        if call.is_none() {
            tree[host].seen.time = tree[at].seen.time;
        }
        let whole = tree[host].said.get_or_insert_default();
        whole.input.extend(said.input);
        whole.output.extend(said.output);
        absorb(tree, host, at);
    }
    hosts.sort_unstable();
    hosts.dedup();
    for host in hosts {
        tree[host].said.iter_mut().for_each(|said| said.drop_history());
    }
}

/// The log record with the details of the call that it lies in.
fn logged_calls(tree: &mut [Span]) {
    for at in 0..tree.len() {
        if tree[at].facts.is_log
            && tree[at].role() == Role::Model
            && let Some(call) = tree[at].parent.filter(|call| tree[*call].role() == Role::Model)
        {
            absorb(tree, call, at);
        }
    }
}

/// A library's call around that of the library under it is one call. Around several, such as a
/// retry's, it is none.
fn nested_models(tree: &mut [Span]) {
    let outer = around(tree, |span| span.role().is_work());
    let mut inner: HashMap<usize, Vec<usize>> = HashMap::new();
    for at in (0..tree.len()).rev() {
        if tree[at].role() != Role::Model {
            continue;
        }
        let mut calls = inner.remove(&at).unwrap_or_default();
        match calls[..] {
            [] => calls.push(at),
            [only] => {
                take_over(tree, at, only);
                calls = vec![at];
            }
            [last, ..] => make_wrapper(tree, at, last, &calls),
        }
        let is_alike = |outer: &usize| {
            tree[*outer].role() == Role::Model
                && tree[*outer].facts.is_embedding == tree[at].facts.is_embedding
        };
        if let Some(outer) = outer[at].filter(is_alike) {
            // Two are enough to tell that there are several.
            let with_tokens = calls.iter().find(|call| !tree[**call].seen.tokens.is_zero());
            let telling = calls.iter().take(2).chain(with_tokens.filter(|_| calls.len() > 2));
            inner.entry(outer).or_default().extend(telling);
        }
    }
}

/// The inner one is nearer to the provider, and knows better what was used.
fn take_over(tree: &mut [Span], outer: usize, inner: usize) {
    if !tree[inner].seen.tokens.is_zero() {
        let tokens = tree[inner].seen.tokens.or(tree[outer].seen.tokens);
        tree[outer].is_reworded |= tokens != tree[outer].seen.tokens;
        tree[outer].seen.tokens = tokens;
    }
    absorb(tree, outer, inner);
}

/// Its counts go to the `last` of its `calls` if those have none.
fn make_wrapper(tree: &mut [Span], at: usize, last: usize, calls: &[usize]) {
    let tokens = std::mem::take(&mut tree[at].seen.tokens);
    if calls.iter().all(|call| tree[*call].seen.tokens.is_zero()) {
        tree[last].seen.tokens = tokens;
    }
    tree[at].recast(Role::Chain, "span.completed");
}

/// A framework's tool around an MCP client's call, and that around the server's.
fn nested_tools(tree: &mut [Span]) {
    let outer = around(tree, |span| span.role().is_work());
    for at in (0..tree.len()).rev() {
        let Some(outer) = outer[at].filter(|outer| is_same_call(&tree[*outer], &tree[at])) else {
            continue;
        };
        // A client often takes an error in the result for a success.
        if tree[at].has_failed() && !tree[outer].has_failed() {
            tree[outer].seen.outcome = tree[at].seen.outcome;
            tree[outer].seen.severity = tree[at].seen.severity;
            tree[outer].is_reworded = true;
        }
        if !has_name(&tree[outer]) {
            tree[outer].seen.resource = tree[at].seen.resource.clone();
            tree[outer].is_reworded = true;
        }
        absorb(tree, outer, at);
    }
}

fn is_same_call(outer: &Span, inner: &Span) -> bool {
    if outer.role() != Role::Tool || inner.role() != Role::Tool {
        return false;
    }
    if outer.call_id.is_some() && inner.call_id.is_some() && !inner.facts.is_of_mcp {
        return outer.call_id == inner.call_id;
    }
    match (&outer.seen.resource, &inner.seen.resource) {
        (Some(one), Some(other)) if has_name(outer) && has_name(inner) => is_same_tool(one, other),
        _ => inner.facts.is_of_mcp,
    }
}

/// Without one, its resource is the name of its span.
fn has_name(tool: &Span) -> bool {
    tool.seen.resource.as_deref().is_some_and(|name| !name.ends_with("tools/call"))
}

/// Two instrumentations that do not know of each other have a span each, one within the other's time.
fn twins(tree: &mut [Span]) {
    let mut calls: Vec<usize> = (0..tree.len()).filter(|at| tree[*at].role().is_call()).collect();
    calls.sort_by_key(|at| (tree[*at].start, std::cmp::Reverse(tree[*at].end())));
    let mut earlier: HashMap<u64, Vec<usize>> = HashMap::new();
    for at in calls {
        let span = &tree[at];
        let Tokens { input, output, .. } = span.seen.tokens;
        let sort = match span.call_id {
            Some(id) if span.role() == Role::Tool => key((id, &span.seen.resource)),
            _ if span.role() == Role::Model && !span.seen.tokens.is_zero() => key((input, output)),
            _ => continue,
        };
        let alike = earlier.entry(sort).or_default();
        // Calls of one instrumentation that run side by side have one name.
        let is_twin = |known: &usize| {
            tree[*known].facts.name != span.facts.name
                && tree[*known].encloses(span)
                && is_same_model(&tree[*known], span)
        };
        let twin = alike.iter().rev().take(MOST_COMPARED).position(is_twin);
        match twin {
            Some(from_end) => absorb(tree, alike.remove(alike.len() - 1 - from_end), at),
            None => alike.push(at),
        }
    }
}

/// One may have the name that was asked for, and the other that with a provider or a date.
fn is_same_model(one: &Span, other: &Span) -> bool {
    let name = |span: &Span| Some(span.seen.model.as_deref()?.rsplit('/').next()?.to_owned());
    let is_dated = |long: &str, short: &str| {
        long.strip_prefix(short).is_some_and(|rest| !rest.contains(char::is_alphabetic))
    };
    match (name(one), name(other)) {
        (Some(one), Some(other)) => is_dated(&one, &other) || is_dated(&other, &one),
        _ => true,
    }
}
