//! The spans of one run as a tree, in which each span comes after the one that it lies in.

use std::collections::HashMap;

use super::span::{Role, Span};

/// `parent_of` knows the spans that lie between these.
pub(super) fn grow(spans: Vec<Span>, mut parent_of: impl FnMut(u64) -> Option<u64>) -> Vec<Span> {
    let mut spans = without_resent(spans);
    spans.sort_by_key(|span| (span.start, span.seen.seq));
    let mut places: HashMap<u64, Option<usize>> = HashMap::with_capacity(spans.len());
    for (at, span) in spans.iter().enumerate() {
        places.entry(span.id).or_insert(Some(at));
    }
    for span in &mut spans {
        span.parent = nearest(span.parent_id, &mut places, &mut parent_of);
    }
    in_order(spans)
}

/// Of a span that was sent again the last word holds, but its counts only grow.
fn without_resent(spans: Vec<Span>) -> Vec<Span> {
    let mut kept: Vec<Span> = Vec::with_capacity(spans.len());
    let mut places = HashMap::with_capacity(spans.len());
    for mut span in spans {
        let at = *places.entry(span.id).or_insert(kept.len());
        // Another sender's span must not be able to displace this one.
        let is_ours = |known: &&mut Span| match (&known.seen.sender, &span.seen.sender) {
            (Some(one), Some(other)) => one == other,
            _ => true,
        };
        let Some(known) = kept.get_mut(at).filter(is_ours) else {
            kept.push(span);
            continue;
        };
        let tokens = known.seen.tokens.max(span.seen.tokens);
        let progress = |it: &Span| (it.end(), it.seen.tokens.output, it.seen.tokens.input);
        if progress(&span) >= progress(known) {
            std::mem::swap(known, &mut span);
            std::mem::swap(&mut known.repeats, &mut span.repeats);
        }
        known.absorb(&mut span);
        known.is_reworded |= known.seen.tokens != tokens;
        known.seen.tokens = tokens;
    }
    kept
}

/// The place of the span `id`, or else of the nearest one around it.
fn nearest(
    mut id: Option<u64>,
    places: &mut HashMap<u64, Option<usize>>,
    parent_of: &mut impl FnMut(u64) -> Option<u64>,
) -> Option<usize> {
    let mut passed = Vec::new();
    let found = loop {
        let Some(next) = id else { break None };
        if let Some(place) = places.get(&next) {
            break *place;
        }
        // Entered at once, so that a loop of links ends.
        places.insert(next, None);
        passed.push(next);
        id = parent_of(next);
    };
    places.extend(passed.into_iter().map(|id| (id, found)));
    found
}

fn in_order(spans: Vec<Span>) -> Vec<Span> {
    let mut children = vec![Vec::new(); spans.len()];
    let mut roots = Vec::new();
    for (at, span) in spans.iter().enumerate() {
        span.parent.map_or(&mut roots, |parent| &mut children[parent]).push(at);
    }
    let mut unplaced: Vec<Option<Span>> = spans.into_iter().map(Some).collect();
    let mut tree = Vec::with_capacity(unplaced.len());
    // Spans that name each other as parents have no root, so every span gets a second chance.
    for root in roots.into_iter().chain(0..unplaced.len()) {
        let mut stack = vec![(root, None)];
        while let Some((at, parent)) = stack.pop() {
            let Some(span) = unplaced[at].take() else { continue };
            stack.extend(children[at].iter().rev().map(|&child| (child, Some(tree.len()))));
            tree.push(Span { parent, ..span });
        }
    }
    tree
}

/// For each span, the place of the nearest one around it that passes `test`.
pub(super) fn around(tree: &[Span], test: impl Fn(&Span) -> bool) -> Vec<Option<usize>> {
    let mut found: Vec<Option<usize>> = Vec::with_capacity(tree.len());
    for span in tree {
        found.push(span.parent.and_then(|at| if test(&tree[at]) { Some(at) } else { found[at] }));
    }
    found
}

/// For each span, the tool call that it runs within. A tool that nothing in the trace has called,
/// such as that of an MCP server, is the run itself.
pub(super) fn calling_tools(tree: &[Span]) -> Vec<Option<usize>> {
    let callers = around(tree, |span| span.role().is_agents());
    let tools = around(tree, |span| span.role() == Role::Tool);
    tools.into_iter().map(|tool| tool.filter(|at| callers[*at].is_some())).collect()
}

/// Has the span at `kept` take over the one at `other`.
pub(super) fn absorb(tree: &mut [Span], kept: usize, other: usize) {
    if let Ok([kept, other]) = tree.get_disjoint_mut([kept, other]) {
        kept.absorb(other);
    }
}

/// Takes out the spans that were absorbed. What lay in them now lies in their parents.
pub(super) fn prune(tree: &mut Vec<Span>) {
    if !tree.iter().any(|span| span.is_absorbed) {
        return;
    }
    let mut places: Vec<Option<usize>> = Vec::with_capacity(tree.len());
    let mut kept = 0;
    for span in tree.iter_mut() {
        span.parent = span.parent.and_then(|at| places[at]);
        places.push(if span.is_absorbed { span.parent } else { Some(kept) });
        kept += usize::from(!span.is_absorbed);
    }
    tree.retain(|span| !span.is_absorbed);
}
