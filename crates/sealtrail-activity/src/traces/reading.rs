//! From one record to a span, parsing no more of it than is wanted.

use sealtrail_event::stored::Field;
use sealtrail_event::{Json, JsonRef};

use super::messages::{self, Said};
use super::signs;
use super::span::{Entry, Facts, Role, Span, Words};
use crate::key::key;
use crate::observation::{Detail, Observation, Texts};
use crate::origin::{Lane, Tracer};
use crate::record::{Parsed, Record};

const USER: &[&str] = &[
    "user.id",
    "enduser.id",
    "gen_ai.user.id",
    "ai.telemetry.metadata.userId",
    "traceloop.association.properties.user_id",
    "langfuse.user.id",
];
const PROVIDER: &[&str] =
    &["gen_ai.provider.name", "llm.provider", "gen_ai.system", "llm.system", "ai.model.provider"];

/// A record of a trace, of which only the head has been looked at.
pub(super) struct Reading<'a> {
    record: Record<'a>,
    parsed: &'a Parsed,
    pub(super) seen: Observation<'a>,
    tracer: Tracer,
    payload: &'a str,
    pub(super) is_log: bool,
    pub(super) role: Role,
}

impl<'a> Reading<'a> {
    /// `None` unless `seen`, the observation of `parsed`, is of a trace.
    pub(super) fn new(
        record: Record<'a>,
        parsed: &'a Parsed,
        seen: Observation<'a>,
    ) -> Option<Reading<'a>> {
        let Some(Lane::Trace(tracer)) = seen.lane else { return None };
        let payload = record.payload_text();
        let is_log = payload.starts_with(r#","data":{"signal":"logs""#);
        let is_of_framework = || {
            tracer != Tracer::Otlp
                || (signs::FRAMEWORK.are_in(payload) && !signs::SETUP.are_in(payload))
        };
        let role = role_of(&seen.kind, is_log, is_of_framework);
        Some(Reading { record, parsed, seen, tracer, payload, is_log, role })
    }

    pub(super) fn id(&self) -> u64 {
        if self.is_log {
            return key((Field::Id.find(&self.parsed.json).text(), self.payload));
        }
        key((&self.seen.run, &self.seen.span))
    }

    pub(super) fn parent_id(&self) -> Option<u64> {
        let parent = if self.is_log { &self.seen.span } else { &self.seen.parent_span };
        if parent.is_none() && self.tracer == Tracer::Langfuse {
            // The trace is a record of its own, which its observations do not name as a parent.
            let trace = format!("trace-{}", self.seen.run.as_deref()?);
            return Some(key((&self.seen.run, Some(trace)))).filter(|id| *id != self.id());
        }
        parent.is_some().then(|| key((&self.seen.run, parent)))
    }

    pub(super) fn entry(&self) -> Entry {
        match self.seen.parent_span {
            _ if self.is_log => Entry::Inner,
            None => Entry::Root,
            Some(_) if signs::SERVED.are_in(self.payload) => Entry::Served,
            Some(_) => Entry::Inner,
        }
    }

    /// With `wants_said`, it reads messages at any `detail`.
    pub(super) fn into_span(self, detail: Detail, wants_said: bool) -> Span {
        let wants_words = detail >= Detail::Texts;
        let may_say_more = self.may_say_more(wants_words);
        let has_payload = self.parsed.json.get("data").is_some();
        let needs_payload = may_say_more || wants_words || wants_said;
        let whole = if needs_payload && !has_payload { self.record.whole() } else { None };
        let event = whole.as_ref().map_or(&self.parsed.json, |whole| &whole.json);
        let data = Field::Data.find(event).json();

        let mut span = Span {
            id: self.id(),
            parent_id: self.parent_id(),
            seen: Observation { lane: None, ..self.seen.clone() }.into_owned(),
            ..Span::default()
        };
        if may_say_more && let Some(data) = data {
            reread(data, &mut span);
        }
        span.call_id = span.seen.request.as_ref().map(key);
        span.facts = self.facts(&span.seen);
        if let Some(data) = data.filter(|_| wants_words || wants_said) {
            span.said = self.said(data, span.facts).map(Box::new);
        }
        if let Some(said) = &mut span.said {
            span.facts.has_answer = span.facts.role != Role::Model && said.answer().is_some();
            if !wants_words {
                said.keep_opening();
            } else if span.facts.role != Role::Message {
                said.drop_history();
            }
        }
        if wants_words {
            span.words = Some(Box::new(self.words(event, span.facts.role, detail)));
        }
        span
    }

    fn name(&self) -> std::borrow::Cow<'a, str> {
        Field::Source.find(&self.parsed.json).part("type").text()
    }

    /// Whether today's mapping may read more in it than was sealed.
    fn may_say_more(&self, wants_words: bool) -> bool {
        let is_unnamed = || self.seen.resource.as_deref().is_none_or(|tool| tool.contains(' '));
        self.tracer == Tracer::Otlp
            && match self.role {
                Role::Plain | Role::Message | Role::Note => false,
                Role::Chain => signs::OPERATION.are_in(self.payload),
                Role::Model => {
                    wants_words || signs::may_have_more_usage(self.payload, self.seen.tokens)
                }
                Role::Tool => is_unnamed(),
                Role::Agent | Role::Operation => true,
            }
    }

    fn facts(&self, seen: &Observation<'_>) -> Facts {
        let role = role_of(&seen.kind, self.is_log, || self.role != Role::Plain);
        let name = self.name();
        let may_be_node = matches!(role, Role::Chain | Role::Agent);
        let is_embedding = |name: &str| name.contains("embed") || name.contains("Embed");
        Facts {
            role,
            is_log: self.is_log,
            name: if role.is_call() { key(&name) } else { 0 },
            entry: self.entry(),
            names_agent: role == Role::Agent || signs::AGENT_NAME.are_in(self.payload),
            is_graph_node: may_be_node && signs::is_graph_node(self.payload, &name),
            is_embedding: role == Role::Model
                && (is_embedding(&name) || seen.model.as_deref().is_some_and(is_embedding)),
            is_of_mcp: role != Role::Model && signs::MCP.are_in(self.payload),
            has_answer: false,
        }
    }

    fn said(&self, data: JsonRef<'_>, facts: Facts) -> Option<Said> {
        let mut said = match facts.role {
            Role::Model if facts.is_embedding => return None,
            Role::Model => messages::said(self.tracer, data, true),
            Role::Agent | Role::Chain => messages::said(self.tracer, data, false),
            Role::Message => messages::logged_message(data, &self.name()),
            _ => return None,
        };
        if self.is_log {
            let messages = said.input.iter_mut().chain(&mut said.output);
            messages.for_each(|message| message.seq = Some(self.seen.seq));
        }
        (!said.input.is_empty() || !said.output.is_empty()).then_some(said)
    }

    fn words(&self, event: &Json, role: Role, detail: Detail) -> Words {
        let data = Field::Data.find(event).json();
        let attribute = |keys: &[&str]| {
            let attributes = data?.get("attributes")?;
            keys.iter().find_map(|key| attributes.get(key)?.as_name())
        };
        let error = Field::Error.find(event);
        let error = error.part("message").string().or(error.part("code").string());
        let texts = match role {
            Role::Plain | Role::Chain | Role::Note => {
                self.seen.clone().with_texts(event, detail).texts.map(|texts| *texts)
            }
            _ => None,
        };
        let summary = || Field::Summary.find(event).text().into_owned();
        let has_arguments = matches!(role, Role::Tool | Role::Operation);
        let call = data.filter(|_| has_arguments).map(|it| messages::tool_call(self.tracer, it));
        Words {
            texts: texts.unwrap_or_else(|| Texts { summary: summary(), ..Texts::default() }),
            error: error.map(String::from),
            call: call.unwrap_or_default(),
            user: attribute(USER),
            provider: attribute(PROVIDER).filter(|_| role == Role::Model),
        }
    }
}

fn role_of(kind: &str, is_log: bool, is_of_framework: impl Fn() -> bool) -> Role {
    match kind {
        "model.call_completed" | "model.call_started" | "model.cache_hit" => Role::Model,
        "tool.executed" => Role::Tool,
        "run.completed" | "agent.completed" => Role::Agent,
        "message.sent" if is_log => Role::Message,
        _ if is_log => Role::Note,
        "span.completed" if is_of_framework() => Role::Chain,
        "span.completed" => Role::Plain,
        _ => Role::Operation,
    }
}

/// Puts what this release reads in a record in the place of what was sealed.
#[cfg(feature = "formats")]
fn reread(data: JsonRef<'_>, span: &mut Span) {
    let Ok(event) = sealtrail_formats::otlp::shared_fields(data) else { return };
    let json = event.to_json();
    let mut new = Observation::of(span.seen.seq, &json).into_owned();
    let seen = &mut span.seen;
    // A name was sealed before the attribute that it came from was hashed.
    for (new, sealed) in [
        (&mut new.actor, &seen.actor),
        (&mut new.resource, &seen.resource),
        (&mut new.session, &seen.session),
        (&mut new.model, &seen.model),
    ] {
        if new.as_deref().is_some_and(|name| name.starts_with("[DIGEST_")) {
            new.clone_from(sealed);
        }
    }
    span.is_reworded = (&new.kind, &new.actor, &new.resource, new.outcome)
        != (&seen.kind, &seen.actor, &seen.resource, seen.outcome);
    seen.kind = new.kind;
    seen.actor = new.actor;
    seen.resource = new.resource;
    seen.outcome = new.outcome;
    seen.session = new.session.or(seen.session.take());
    seen.model = new.model.or(seen.model.take());
    seen.tokens = new.tokens.or(seen.tokens);
}

#[cfg(not(feature = "formats"))]
fn reread(_data: JsonRef<'_>, _span: &mut Span) {}
