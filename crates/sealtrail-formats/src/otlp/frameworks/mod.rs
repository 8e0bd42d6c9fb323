//! What the records of agent frameworks say beyond the fields that coding agents' have too.

mod haystack;
pub(super) mod usage;

use sealtrail_event::{Event, JsonRef, Outcome};

use super::attributes::Attributes;
use super::names;
use crate::fields::{Fields, translate};

/// Where else a span says what it is.
const OPERATION: &[&str] = &[
    "gen_ai.operation.name",
    "ai.operationId",
    "langfuse.observation.type",
    "langsmith.span.kind",
];

/// The types of further operations.
const OPERATIONS: &[(&str, &str)] = &[
    ("generation", "model.call_completed"),
    ("chat.completions", "model.call_completed"),
    ("chat.streaming_completions", "model.call_completed"),
    ("text.completions", "model.call_completed"),
    ("text.streaming_completions", "model.call_completed"),
    ("ai.generateText.doGenerate", "model.call_completed"),
    ("ai.streamText.doStream", "model.call_completed"),
    ("ai.generateObject.doGenerate", "model.call_completed"),
    ("ai.streamObject.doStream", "model.call_completed"),
    ("ai.embed.doEmbed", "model.call_completed"),
    ("ai.embedMany.doEmbed", "model.call_completed"),
    ("ai.generateText", "run.completed"),
    ("ai.streamText", "run.completed"),
    ("ai.generateObject", "run.completed"),
    ("ai.streamObject", "run.completed"),
    ("invoke_graph", "run.completed"),
    ("invoke_swarm", "run.completed"),
    ("retrieve", "memory.retrieved"),
    ("search_memory", "memory.retrieved"),
    ("memory.search", "memory.retrieved"),
    ("create_memory", "memory.written"),
    ("update_memory", "memory.written"),
    ("upsert_memory", "memory.written"),
    ("delete_memory", "memory.written"),
    ("create_memory_store", "memory.written"),
    ("delete_memory_store", "memory.written"),
    ("memory.add", "memory.written"),
    ("plan", "decision.made"),
    ("apply_guardrail", "policy.decision"),
    ("run_guardrail", "policy.decision"),
    ("handoff", "agent.handoff"),
];

const SESSION: &[&str] = &[
    "ai.telemetry.metadata.sessionId",
    "ai.telemetry.metadata.threadId",
    "gcp.vertex.agent.session_id",
    "langfuse.session.id",
    "langsmith.trace.session_id",
];
const OWN_NAME: &[&str] = &[
    "gen_ai.agent.name",
    "agent.name",
    "agent_name",
    "gen_ai.workflow.name",
    "ai.telemetry.functionId",
    "traceloop.entity.name",
];
/// The methods that instrumentations put after an agent's name, to name its span.
const METHODS: &[&str] =
    &["run", "arun", "run_stream", "kickoff", "_execute_core", "execute", "agent", "workflow"];
const MEMORY: &[&str] =
    &["gen_ai.memory.store.name", "gen_ai.memory.store.id", "gen_ai.data_source.id"];
const GUARDRAIL: &[&str] =
    &["gen_ai.guardrail.name", "gen_ai.guardian.name", "gen_ai.security.policy.name"];

/// Adds to what the general mapping made of a `record` that is no coding agent's.
pub(super) fn refine(record: JsonRef<'_>, event: &mut Event) {
    let attributes = Attributes::of(record);
    if attributes.own.is_none() {
        return;
    }
    event.session_id = event.session_id.take().or_else(|| attributes.name(SESSION));
    if let Some(function) = attributes.name(&["ai.telemetry.functionId"]) {
        set_agent(event, function);
    }
    let span_name = record.name("name").unwrap_or_default();
    if event.kind == "span.completed"
        && let Some(kind) =
            kind_of(attributes).or_else(|| haystack::kind_of(attributes, &span_name))
    {
        let is_nested_run = kind == "run.completed" && event.parent_span_id.is_some();
        event.kind = if is_nested_run { "agent.completed" } else { kind }.to_owned();
    }
    match event.kind.as_str() {
        "model.call_completed" if is_preparation(attributes, &span_name) => {
            event.kind = "span.completed".to_owned();
            event.usage.model = None;
            set_subject(event, "span", Some(span_name));
        }
        "model.call_completed" => usage::describe(attributes, event),
        "tool.executed" => describe_tool(attributes, &span_name, event),
        "run.completed" | "agent.completed" => describe_agent(attributes, &span_name, event),
        "memory.retrieved" | "memory.written" => {
            set_subject(event, "memory", attributes.name(MEMORY));
        }
        "policy.decision" => describe_guardrail(attributes, event),
        _ => {}
    }
}

fn kind_of(attributes: Attributes<'_>) -> Option<&'static str> {
    let named = OPERATION.iter().find_map(|key| {
        let operation = attributes.own.word(key);
        translate(OPERATIONS, &operation).or_else(|| translate(names::OPERATIONS, &operation))
    });
    // Providers have more operations than any list, such as one for images.
    let is_call = || {
        attributes.own.has("gen_ai.operation.name")
            && attributes.own.has("gen_ai.request.model")
            && attributes.count(names::INPUT_TOKENS).is_some()
    };
    named.or_else(|| is_call().then_some("model.call_completed"))
}

/// Every method of a model's class may be traced as a call, also a private one that sends nothing.
fn is_preparation(attributes: Attributes<'_>, span_name: &str) -> bool {
    span_name.contains("._")
        && attributes.own.word("openinference.span.kind") == "llm"
        && attributes.count(names::INPUT_TOKENS).is_none()
        && !attributes.own.has("llm.input_messages.0.message.role")
}

fn describe_agent(attributes: Attributes<'_>, span_name: &str, event: &mut Event) {
    let is_name_fixed = attributes.own.has("ai.operationId") || span_name == haystack::AGENT_SPAN;
    let name = attributes.name(OWN_NAME).or_else(|| {
        let operation = attributes.name(&["gen_ai.operation.name"]).unwrap_or_default();
        let name = span_name.strip_prefix(&format!("{operation} ")).unwrap_or(span_name);
        let name = match name.rsplit_once('.') {
            Some((owner, method)) if METHODS.contains(&method) => owner,
            _ => name,
        };
        (!is_name_fixed && !name.is_empty()).then(|| name.to_owned())
    });
    // The span of an agent that has no name may be named for its model.
    if name.is_some() && name == attributes.name(&["gen_ai.request.model"]) {
        event.actor.id = attributes.inherited(&["service.name"]).or(name);
    } else if let Some(name) = name {
        set_agent(event, name);
    }
}

fn describe_tool(attributes: Attributes<'_>, span_name: &str, event: &mut Event) {
    match attributes.name(names::TOOL).as_deref() {
        // Google ADK reports the results of parallel calls once more, together.
        Some("(merged tools)") => {
            event.kind = "span.completed".to_owned();
            event.request_id = None;
            set_subject(event, "span", Some(span_name.to_owned()));
        }
        Some(tool) => set_subject(event, "tool", Some(tool.to_owned())),
        None => {
            if let Some(agent) = span_name.strip_prefix("handoff to ") {
                event.kind = "agent.handoff".to_owned();
                return set_subject(event, "agent", Some(agent.to_owned()));
            }
            let operations = ["tools/call ", "execute_tool "];
            let named = operations.iter().find_map(|operation| span_name.split_once(operation));
            set_subject(event, "tool", named.map(|(_, tool)| tool.to_owned()));
        }
    }
}

fn describe_guardrail(attributes: Attributes<'_>, event: &mut Event) {
    set_subject(event, "guardrail", attributes.name(GUARDRAIL));
    match &*attributes.own.word("gen_ai.security.decision.type") {
        "deny" | "block" => event.outcome = Some(Outcome::Blocked),
        "allow" => event.outcome = Some(Outcome::Allowed),
        _ => {}
    }
}

fn set_agent(event: &mut Event, name: String) {
    event.actor.kind = Some("agent".to_owned());
    event.actor.id = Some(name);
}

/// Without an `id`, the span's name stays.
fn set_subject(event: &mut Event, kind: &str, id: Option<String>) {
    if id.is_some() {
        event.resource.kind = Some(kind.to_owned());
        event.resource.id = id;
    }
}
