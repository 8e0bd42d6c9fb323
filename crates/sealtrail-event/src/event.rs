//! The event and its parts.

use crate::{Json, Number, Outcome, Severity, Timestamp};

/// One thing that happened. Only the type is required; a part with no field set is left out.
///
/// ```
/// use sealtrail_event::{Event, Outcome};
///
/// let event = Event::tool_call("refund").run("r-1").agent("billing").outcome(Outcome::Ok);
/// assert_eq!(event.resource.id.as_deref(), Some("refund"));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// The source's own id. The log makes a ULID when there is none.
    pub id: Option<String>,
    /// When it happened. The log uses the time of intake when there is none.
    pub time: Option<Timestamp>,
    /// The type, stored as `type`: dotted lower case, such as `tool.executed`.
    pub kind: String,
    /// The log uses `info` when there is none.
    pub severity: Option<Severity>,
    /// One sentence of at most 200 characters. The log writes one when there is none.
    pub summary: Option<String>,
    /// Who did it, as the source claims.
    pub actor: Actor,
    /// What was acted on.
    pub resource: Resource,
    /// How it ended; absent when the event only informs.
    pub outcome: Option<Outcome>,
    /// One unit of work: the thing that a bundle discloses.
    pub run_id: Option<String>,
    /// The conversation.
    pub session_id: Option<String>,
    /// The turn within the run.
    pub turn_id: Option<String>,
    /// Pairs a request with its answer: a tool call with its result, an approval with its decision.
    pub request_id: Option<String>,
    /// The distributed trace.
    pub trace_id: Option<String>,
    /// The span within the trace.
    pub span_id: Option<String>,
    /// The span that this one is part of.
    pub parent_span_id: Option<String>,
    /// The component or event that caused this one.
    pub triggered_by: Option<String>,
    /// How long it took.
    pub duration_ms: Option<Number>,
    /// What a model call used.
    pub usage: Usage,
    /// The approval that was needed or given.
    pub approval: Approval,
    /// How far the source trusts the input.
    pub trust_level: Option<String>,
    /// The source's labels.
    pub tags: Vec<String>,
    /// Signs of a threat.
    pub risk_signals: Vec<RiskSignal>,
    /// What went wrong.
    pub error: ErrorDetail,
    /// Where a model call was processed.
    pub sovereignty: Sovereignty,
    /// Where the event came from.
    pub source: Source,
    /// How many values each redaction rule removed.
    pub redactions: Vec<(String, u64)>,
    /// The strings that were capped.
    pub truncated: Vec<Truncation>,
    /// The payload. For an imported event it is the whole source event.
    pub data: Option<Json>,
}

/// Who did something.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Actor {
    /// Stored as `type`: `agent`, `user`, `operator`, `system` and the like.
    pub kind: Option<String>,
    /// The name or id.
    pub id: Option<String>,
    /// How the actor was authenticated.
    pub auth: Option<String>,
    /// The network address.
    pub ip: Option<String>,
}

/// The tool, model, kernel, path or route that was acted on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Resource {
    /// Stored as `type`: `tool`, `model`, `kernel` and the like.
    pub kind: Option<String>,
    /// The name, path or route.
    pub id: Option<String>,
    /// The operation, such as an HTTP method.
    pub method: Option<String>,
}

/// What a model call used.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// The model's name.
    pub model: Option<String>,
    /// Tokens sent, the cached and cache-written ones included.
    pub input_tokens: Option<u64>,
    /// Tokens received, reasoning included.
    pub output_tokens: Option<u64>,
    /// Those of the input that came from the provider's cache.
    pub cached_input_tokens: Option<u64>,
    /// Those of the input that were written to that cache.
    pub cache_write_tokens: Option<u64>,
    /// Those of the output that were reasoning.
    pub reasoning_tokens: Option<u64>,
    /// What the source says that the call cost. Never an estimate.
    pub cost_usd: Option<Number>,
    /// Whether the answer came from a cache.
    pub cache_hit: Option<bool>,
}

/// An approval that was needed or given.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Approval {
    /// The permission tier of the action.
    pub tier: Option<String>,
    /// Whether somebody had to approve.
    pub required: Option<bool>,
    /// `pending`, `approved`, `denied` and the like.
    pub status: Option<String>,
    /// Who decided.
    pub approver: Option<String>,
}

/// One sign of a threat.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RiskSignal {
    /// The kind of threat, such as `prompt_injection`.
    pub signal: String,
    /// From 0 to 1.
    pub score: Option<Number>,
    /// Why it was raised.
    pub details: Option<String>,
}

impl RiskSignal {
    /// A signal with these fields.
    pub fn new(
        signal: impl Into<String>,
        score: Option<Number>,
        details: Option<String>,
    ) -> RiskSignal {
        RiskSignal { signal: signal.into(), score, details }
    }
}

/// What went wrong.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ErrorDetail {
    /// A code or the name of an exception.
    pub code: Option<String>,
    /// The message.
    pub message: Option<String>,
    /// The stack trace.
    pub stack: Option<String>,
}

/// Where a model call was processed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sovereignty {
    /// The source's claim that nothing left the machine.
    pub local_only: Option<bool>,
    /// The address that was called.
    pub endpoint: Option<String>,
}

/// Where an event came from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Source {
    /// The format that it was read from.
    pub format: Option<String>,
    /// Stored as `type`: what that format calls this kind of event.
    pub kind: Option<String>,
    /// The authenticated sender. The log drops any value that a server did not set.
    pub client: Option<String>,
    /// A fingerprint of the file that it was imported from, which keeps equal lines of two files
    /// apart. An event whose id does that has none.
    pub file: Option<String>,
    /// The version of the reader that made this event of what a coding agent wrote. An event of
    /// an earlier one is read again from its `data`.
    pub reading: Option<u64>,
    /// The folder that a coding agent worked in.
    pub project: Option<String>,
    /// The run whose history a fork repeats here; empty if that is unknown. The event then
    /// counts for nothing.
    pub copied_from: Option<String>,
}

/// A string that was capped.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Truncation {
    /// The dotted path of the string in the event.
    pub path: String,
    /// The SHA-256 of the whole redacted text, in hex.
    pub sha256: String,
}

impl Truncation {
    /// A note with these fields.
    pub fn new(path: impl Into<String>, sha256: impl Into<String>) -> Truncation {
        Truncation { path: path.into(), sha256: sha256.into() }
    }
}

impl Event {
    /// Calls `visit` with the dotted path and the text of every string outside `data`.
    pub fn for_each_text_mut(&mut self, mut visit: impl FnMut(&'static str, &mut String)) {
        // No `..` here: a new field must not compile until it is decided whether it is redacted.
        #[rustfmt::skip]
        let Event {
            id, time: _, kind, severity: _, summary, actor, resource, outcome: _, run_id, session_id,
            turn_id, request_id, trace_id, span_id, parent_span_id, triggered_by, duration_ms: _,
            usage, approval, trust_level, tags, risk_signals, error, sovereignty, source,
            redactions, truncated, data: _,
        } = self;
        visit("type", kind);
        let optional = [
            ("id", id),
            ("summary", summary),
            ("actor.type", &mut actor.kind),
            ("actor.id", &mut actor.id),
            ("actor.auth", &mut actor.auth),
            ("actor.ip", &mut actor.ip),
            ("resource.type", &mut resource.kind),
            ("resource.id", &mut resource.id),
            ("resource.method", &mut resource.method),
            ("run_id", run_id),
            ("session_id", session_id),
            ("turn_id", turn_id),
            ("request_id", request_id),
            ("trace_id", trace_id),
            ("span_id", span_id),
            ("parent_span_id", parent_span_id),
            ("triggered_by", triggered_by),
            ("usage.model", &mut usage.model),
            ("approval.tier", &mut approval.tier),
            ("approval.status", &mut approval.status),
            ("approval.approver", &mut approval.approver),
            ("trust_level", trust_level),
            ("error.code", &mut error.code),
            ("error.message", &mut error.message),
            ("error.stack", &mut error.stack),
            ("sovereignty.endpoint", &mut sovereignty.endpoint),
            ("source.format", &mut source.format),
            ("source.type", &mut source.kind),
            ("source.client", &mut source.client),
            ("source.file", &mut source.file),
            ("source.project", &mut source.project),
            ("source.copied_from", &mut source.copied_from),
        ];
        for (path, text) in optional {
            if let Some(text) = text {
                visit(path, text);
            }
        }
        tags.iter_mut().for_each(|tag| visit("tags", tag));
        for risk in risk_signals {
            visit("risk_signals.signal", &mut risk.signal);
            risk.details.iter_mut().for_each(|details| visit("risk_signals.details", details));
        }
        redactions.iter_mut().for_each(|(rule, _)| visit("redactions", rule));
        for note in truncated {
            visit("truncated.path", &mut note.path);
            visit("truncated.sha256", &mut note.sha256);
        }
    }
}
