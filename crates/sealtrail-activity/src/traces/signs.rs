//! What a payload's text gives away without being parsed, which would cost far more.
//!
//! A quote within a string is escaped, so a sign that has one after a letter is part of a real key.

use std::sync::LazyLock;

use memchr::memmem::{self, Finder};

use crate::tokens::Tokens;

/// Texts of which a payload may have any.
pub(super) struct Signs(LazyLock<Vec<Finder<'static>>>);

macro_rules! signs {
    ($($text:literal),+) => {
        Signs(LazyLock::new(|| vec![$(Finder::new($text)),+]))
    };
}

#[rustfmt::skip]
pub(super) static FRAMEWORK: Signs = signs!(
    ".span.kind\":", "gen_ai.operation.name\":", "ai.operationId\":", "observation.type\":",
    "input.value\":", "name\":\"haystack."
);
/// Operations, of which a later release may know more than the one that sealed the span.
pub(super) static OPERATION: Signs = signs!(
    "gen_ai.operation.name\":",
    "ai.operationId\":",
    "observation.type\":",
    "langsmith.span.kind\":",
    "name\":\"haystack."
);
pub(super) static AGENT_NAME: Signs = signs!("agent.name\":", "ai.telemetry.functionId\":");
/// An agent that is only set up has done nothing yet.
pub(super) static SETUP: Signs = signs!("operation.name\":\"create_agent");
pub(super) static MCP: Signs = signs!("mcp.method.name\":");
/// The span is a server's, or its flags say that its parent is remote.
pub(super) static SERVED: Signs = signs!("\"kind\":2,", "\"flags\":768", "\"flags\":769");
static CACHE: Signs = signs!(".cache");
static REASONING: Signs = signs!(".reasoning");
static COST: Signs = signs!(".cost");

impl Signs {
    pub(super) fn are_in(&self, payload: &str) -> bool {
        self.0.iter().any(|sign| sign.find(payload.as_bytes()).is_some())
    }
}

/// Whether the payload may state counts that an earlier release left out of `sealed`.
pub(super) fn may_have_more_usage(payload: &str, sealed: Tokens) -> bool {
    sealed.input.is_none()
        || (sealed.cached.or(sealed.cache_write).is_none() && CACHE.are_in(payload))
        || (sealed.reasoning.is_none() && REASONING.are_in(payload))
        || (sealed.terms.cost.is_none() && COST.are_in(payload))
}

/// LangGraph tells every span within a node the node's name. That of the node itself is the same.
pub(super) fn is_graph_node(payload: &str, name: &str) -> bool {
    const KEY: &str = "langgraph_node";
    let after = memmem::rfind(payload.as_bytes(), KEY.as_bytes())
        .and_then(|at| payload.get(at + KEY.len()..));
    let value = after.map(|rest| rest.trim_start_matches(['\\', '"', ':', ' ']));
    value.and_then(|value| value.split(['\\', '"']).next()) == Some(name)
}
