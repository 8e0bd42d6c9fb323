//! Whose step each span is.

use super::span::{Entry, Role, Span};

/// What LangGraph calls a graph that was given no name.
const UNNAMED_GRAPH: &str = "LangGraph";

/// Makes each span's actor the agent that it lies in, unless it names one itself.
pub(super) fn credit(tree: &mut [Span]) {
    recognise_graphs(tree);
    for at in 0..tree.len() {
        let parent = tree[at].parent.filter(|parent| tree[*parent].facts.names_agent);
        if let Some(parent) = parent
            && !tree[at].facts.names_agent
        {
            let agent = tree[parent].seen.actor.clone();
            let span = &mut tree[at];
            span.is_reworded |= span.seen.actor != agent;
            span.seen.actor = agent;
            span.seen.actor_kind = Some("agent".into());
            span.facts.names_agent = true;
        }
    }
}

/// A graph is traced as a chain, and is the agent. Its node that calls the model is often named
/// `agent`, and traced as one.
fn recognise_graphs(tree: &mut [Span]) {
    for at in 0..tree.len() {
        let Some(graph) = tree[at].parent.filter(|_| tree[at].facts.is_graph_node) else {
            continue;
        };
        if tree[at].role() == Role::Agent && tree[at].seen.actor.as_deref() == Some("agent") {
            tree[at].recast(Role::Chain, "span.completed");
            tree[at].facts.names_agent = false;
        }
        if tree[graph].role() != Role::Chain || tree[graph].seen.resource == tree[at].seen.resource
        {
            continue;
        }
        let graph = &mut tree[graph];
        let is_root = graph.facts.entry == Entry::Root;
        graph.recast(Role::Agent, if is_root { "run.completed" } else { "agent.completed" });
        if graph.seen.resource.as_deref().is_some_and(|name| name != UNNAMED_GRAPH) {
            graph.seen.actor.clone_from(&graph.seen.resource);
            graph.seen.actor_kind = Some("agent".into());
            graph.facts.names_agent = true;
        }
    }
}

/// The agent that made the first call, or else the first that there is.
pub(super) fn main_agent(tree: &[Span]) -> Option<String> {
    let named = || tree.iter().filter(|span| span.facts.names_agent);
    let first = named().find(|span| span.role().is_call()).or_else(|| named().next());
    first?.seen.actor.as_deref().map(str::to_owned)
}
