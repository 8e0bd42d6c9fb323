//! The coding agents' own telemetry, which the general conventions would misread.

mod claude_code;
mod codex;
mod copilot;
mod gemini_cli;
mod opencode;

use sealtrail_event::{Event, Json, JsonRef, Outcome, Severity};

use crate::fields::Fields;
use crate::format::READING;

struct Agent {
    name: &'static str,
    /// Its `service.name`s.
    services: &'static [&'static str],
    /// How the names of its own log records and spans start.
    prefix: Option<&'static str>,
    /// Corrects what the general conventions made of a record.
    correct: fn(Record<'_>, &mut Event),
}

const AGENTS: &[Agent] = &[
    Agent {
        name: "claude-code",
        services: &["claude-code"],
        prefix: Some("claude_code."),
        correct: claude_code::correct,
    },
    Agent {
        name: "codex",
        services: &["codex_cli_rs", "codex_exec", "codex_vscode", "codex-app-server", "codex-tui"],
        prefix: Some("codex."),
        correct: codex::correct,
    },
    Agent {
        name: "gemini-cli",
        services: &["gemini-cli"],
        prefix: Some("gemini_cli."),
        correct: gemini_cli::correct,
    },
    Agent {
        name: "copilot",
        services: &["github-copilot"],
        prefix: None,
        correct: copilot::correct,
    },
    Agent { name: "opencode", services: &["opencode"], prefix: None, correct: opencode::correct },
];

/// A span or log record of an agent's.
#[derive(Clone, Copy)]
struct Record<'a> {
    /// Without the agent's prefix.
    name: &'a str,
    is_span: bool,
    attributes: Option<JsonRef<'a>>,
}

impl Record<'_> {
    /// An attribute that holds JSON as text.
    fn json(self, key: &str) -> Option<Json> {
        Json::parse(&self.attributes.field(key)?.to_text()).ok()
    }
}

fn agent(service: &str, record_name: &str) -> Option<&'static Agent> {
    AGENTS.iter().find(|agent| {
        agent.services.contains(&service)
            || agent.prefix.is_some_and(|prefix| record_name.starts_with(prefix))
    })
}

/// Whether an event that release 0.1.0 sealed may be an agent's. Its actor was the service.
pub(crate) fn may_be_an_agents(head: &Event) -> bool {
    let actor = head.actor.id.as_deref().unwrap_or_default();
    let name = head.source.kind.as_deref().unwrap_or_default();
    agent(actor, name).is_some() || name.starts_with("invoke_agent")
}

/// Corrects `event` if `data` is a coding agent's record.
pub(super) fn correct(data: JsonRef<'_>, event: &mut Event) {
    let service = data.field("resource").field("attributes").word("service.name");
    let name = event.source.kind.clone().unwrap_or_default();
    let Some(agent) = agent(&service, &name) else { return };
    let record = Record {
        name: agent.prefix.and_then(|prefix| name.strip_prefix(prefix)).unwrap_or(&name),
        is_span: data.word("signal") == super::schema::TRACES.signal,
        attributes: data.field("attributes"),
    };
    // They start a trace for each call or turn, or none. Outside a conversation there is no run.
    event.run_id = record.attributes.name("sealtrail.run_id");
    event.source.reading = Some(READING);
    if event.actor.kind.as_deref() != Some("user") {
        set_actor(event, agent.name.to_owned());
    }
    (agent.correct)(record, event);
    match event.kind.as_str() {
        "model.call_completed" if is_refused(event) => event.kind = "error.raised".to_owned(),
        // An inner step that fails, such as looking for a file, is no failure of the agent's.
        "span.completed" if event.outcome == Some(Outcome::Failed) => {
            event.outcome = None;
            event.severity = Some(Severity::Debug);
        }
        _ => {}
    }
}

fn is_refused(call: &Event) -> bool {
    call.outcome == Some(Outcome::Failed) && call.usage.input_tokens.unwrap_or(0) == 0
}

fn set_actor(event: &mut Event, name: String) {
    event.actor.kind = Some("agent".to_owned());
    event.actor.id = Some(name);
}

fn set_subagent(event: &mut Event, name: &str) {
    let agent = event.actor.id.take().unwrap_or_default();
    set_actor(event, format!("{agent}/{name}"));
}

fn set_subject(event: &mut Event, kind: &str, id: Option<String>) {
    event.resource.kind = id.as_ref().map(|_| kind.to_owned());
    event.resource.id = id;
}

/// Makes a model call of a record that names its model in `model`.
fn make_model_call(record: Record<'_>, event: &mut Event) {
    event.kind = "model.call_completed".to_owned();
    event.outcome.get_or_insert(Outcome::Ok);
    event.usage.model = event.usage.model.take().or_else(|| record.attributes.name("model"));
    set_subject(event, "model", event.usage.model.clone());
}

/// The sum of `whole` and of the `parts` that were counted apart from it.
fn including(whole: Option<u64>, parts: &[Option<u64>]) -> Option<u64> {
    Some(parts.iter().flatten().copied().fold(whole?, u64::saturating_add))
}
