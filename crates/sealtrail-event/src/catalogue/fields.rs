//! The fields that any event may have.

use Shape::{Any, Boolean, Counts, Integer, List, Number, Object, Text, TextList, Time};

/// What kind of value a field holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// A string.
    Text,
    /// A string in RFC 3339.
    Time,
    /// A whole number that is not negative.
    Integer,
    /// Any number.
    Number,
    /// `true` or `false`.
    Boolean,
    /// A list of strings.
    TextList,
    /// A list of other values.
    List,
    /// An object.
    Object,
    /// An object whose values are counts.
    Counts,
    /// Any JSON value.
    Any,
}

impl Shape {
    /// The name that the reference uses.
    pub fn as_str(self) -> &'static str {
        match self {
            Text => "string",
            Time => "time",
            Integer => "integer",
            Number => "number",
            Boolean => "boolean",
            TextList => "list of strings",
            List => "list",
            Object | Counts => "object",
            Any => "any",
        }
    }
}

impl serde::Serialize for Shape {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.as_str())
    }
}

/// A described field.
#[derive(Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Field {
    /// The dotted path in the event.
    pub path: &'static str,
    /// What it holds.
    #[serde(rename = "type")]
    pub shape: Shape,
    /// What it means.
    pub description: &'static str,
}

pub(super) const fn field(path: &'static str, shape: Shape, description: &'static str) -> Field {
    Field { path, shape, description }
}

#[rustfmt::skip]
pub(super) const EVENT: &[Field] = &[
    field("id", Text, "The source's own id, else one made at intake."),
    field("time", Time, "When it happened, in UTC. By default, the time of intake."),
    field("type", Text, "What happened, in dotted lower case. The only required field; any name is accepted."),
    field("severity", Text, "`debug`, `info`, `warn`, `error` or `critical`. By default, that of the type."),
    field("summary", Text, "One sentence of at most 200 characters. By default, made from the redacted event."),
    field("actor", Object, "Who did it, as the source claims."),
    field("actor.type", Text, "`agent`, `user`, `operator`, `system` and the like."),
    field("actor.id", Text, "The actor's name or id."),
    field("actor.auth", Text, "How the actor was authenticated."),
    field("actor.ip", Text, "The actor's network address."),
    field("resource", Object, "What was acted on."),
    field("resource.type", Text, "`tool`, `model`, `kernel`, `memory` and the like."),
    field("resource.id", Text, "The name, path or route of what was acted on."),
    field("resource.method", Text, "The operation, such as an HTTP method."),
    field("outcome", Text, "`ok`, `failed`, `allowed`, `blocked` or `rate_limited`. Absent when the event only informs."),
    field("run_id", Text, "One unit of work: what `replay` shows and a bundle discloses."),
    field("session_id", Text, "The conversation, which may hold several runs."),
    field("turn_id", Text, "The turn within the run."),
    field("request_id", Text, "Pairs a request with its answer: a call with its result, an approval with its decision."),
    field("trace_id", Text, "The distributed trace."),
    field("span_id", Text, "The span within the trace."),
    field("parent_span_id", Text, "The span that this one is part of."),
    field("triggered_by", Text, "The component or event that caused this one."),
    field("duration_ms", Number, "How long it took, in milliseconds."),
    field("usage", Object, "What a model call used."),
    field("usage.model", Text, "The model's name."),
    field("usage.input_tokens", Integer, "Tokens sent to the model, the cached and cache-written ones included."),
    field("usage.output_tokens", Integer, "Tokens received from the model, reasoning included."),
    field("usage.cached_input_tokens", Integer, "Those of the input that came from the provider's cache."),
    field("usage.cache_write_tokens", Integer, "Those of the input that were written to that cache."),
    field("usage.reasoning_tokens", Integer, "Those of the output that were reasoning."),
    field("usage.cost_usd", Number, "What the source says that the call cost. Never an estimate."),
    field("usage.cache_hit", Boolean, "Whether the answer came from a cache."),
    field("approval", Object, "The approval that was needed or given."),
    field("approval.tier", Text, "The permission tier of the action."),
    field("approval.required", Boolean, "Whether somebody had to approve."),
    field("approval.status", Text, "`pending`, `approved`, `denied` and the like."),
    field("approval.approver", Text, "Who decided."),
    field("trust_level", Text, "How far the source trusts the input."),
    field("tags", TextList, "The source's labels."),
    field("risk_signals", List, "Signs of a threat."),
    field("risk_signals[].signal", Text, "The kind of threat, such as `prompt_injection`."),
    field("risk_signals[].score", Number, "How likely it is a real threat, from 0 to 1."),
    field("risk_signals[].details", Text, "Why the signal was raised."),
    field("error", Object, "What went wrong."),
    field("error.code", Text, "A code, or the name of an exception."),
    field("error.message", Text, "What went wrong, in words."),
    field("error.stack", Text, "The stack trace."),
    field("sovereignty", Object, "Where a model call was processed."),
    field("sovereignty.local_only", Boolean, "The source's claim that nothing left the machine."),
    field("sovereignty.endpoint", Text, "The address that was called. `summary` judges by this, not by the claim."),
    field("source", Object, "Where the event came from."),
    field("source.format", Text, "The format that it was read from."),
    field("source.type", Text, "What that format calls this kind of event."),
    field("source.client", Text, "The authenticated sender. Only the server sets it."),
    field("source.file", Text, "A fingerprint of the file that it was imported from, where its id does not identify it."),
    field("source.reading", Integer, "The version of the reader that mapped a coding agent's event."),
    field("source.project", Text, "The folder that a coding agent worked in."),
    field("source.copied_from", Text, "The run whose history a fork repeats here. The event then counts for nothing."),
    field("redactions", Counts, "How many values each redaction rule removed."),
    field("truncated", List, "The strings that were capped."),
    field("truncated[].path", Text, "Where the string is in the event."),
    field("truncated[].sha256", Text, "The SHA-256 of the whole redacted text."),
    field("data", Any, "The payload. For an imported event, the whole source event. Unknown top-level keys move here."),
    field("salt", Text, "16 random bytes in hex, added by the log so that a digest reveals nothing once the event is gone."),
];
