//! The types shared by all sources, so that one query covers them.

use super::{EventType as Type, Group};
use crate::Severity::{Error, Info, Warn};

#[rustfmt::skip]
pub(super) const GROUPS: &[Group] = &[
    Group { title: "Tools", types: &[
        Type::new("tool.executed", Info, "A tool call ended, well or badly.")
            .with("actor.id resource.id request_id outcome duration_ms error.message data.input data.output")
            .says("{actor|'The agent'} called {resource|'a tool'}[ ({argument})][, which {outcome}][ in {duration}][: {error}]"),
        Type::new("tool.proposed", Info, "An agent asked for a tool call that has not run yet.")
            .with("actor.id resource.id request_id data.input")
            .says("{actor|'The agent'} asked to call {resource|'a tool'}[ ({argument})][, which {outcome}]"),
    ] },
    Group { title: "Runs and turns", types: &[
        Type::new("run.started", Info, "A unit of work began.")
            .with("actor.id run_id session_id")
            .says("{actor|'The agent'} started[ run {run}]"),
        Type::new("run.completed", Info, "A unit of work ended.")
            .with("actor.id run_id outcome duration_ms error.message")
            .says("{actor|'The agent'} finished[ run {run}][, which {outcome}][ in {duration}][: {error}]"),
        Type::new("turn.started", Info, "The agent began to work on one prompt or iteration.")
            .with("actor.id run_id turn_id")
            .says("{actor|'The agent'} started a turn[ ({turn})]"),
        Type::new("turn.completed", Info, "The agent finished one prompt or iteration.")
            .with("actor.id run_id turn_id outcome duration_ms")
            .says("{actor|'The agent'} finished a turn[, which {outcome}][ in {duration}][: {error|text}]"),
        Type::new("message.sent", Info, "A user or an agent said something.")
            .with("actor.type actor.id turn_id data.text")
            .says("{actor|'The agent'} sent a message[: {text}]"),
        Type::new("context.compiled", Info, "The model's context was put together, added to or compacted.")
            .with("actor.id turn_id")
            .says("{actor|'The agent'} prepared the model's context[ of {.totalTokens} tokens]"),
        Type::new("checkpoint.saved", Info, "The agent saved its state so that it can resume.")
            .with("actor.id run_id resource.id")
            .says("{actor|'The agent'} saved a checkpoint[ ({resource|.checkpointId})]"),
        Type::new("agent.handoff", Info, "One agent passed work to another.")
            .with("actor.id resource.id")
            .says("{actor|'The agent'} handed work to {resource|.to|.toAgent|'another agent'}[: {.reason}]"),
        Type::new("agent.completed", Info, "An agent that another one called has finished.")
            .with("actor.id span_id parent_span_id outcome duration_ms")
            .says("{actor|'The agent'} finished its task[, which {outcome}][ in {duration}][: {error}]"),
        Type::new("span.completed", Info, "A traced operation ended that is no call of a model, tool or agent. Its `time` is its end.")
            .with("actor.id resource.id span_id parent_span_id outcome duration_ms")
            .says("{actor|'The agent'} finished {resource|'an operation'}[, which {outcome}][ in {duration}][: {error}]"),
    ] },
    Group { title: "Models", types: &[
        Type::new("model.call_started", Info, "A request went to a model.")
            .with("actor.id request_id usage.model sovereignty.endpoint")
            .says("{actor|'The agent'} sent a request to {model|resource|'a model'}"),
        Type::new("model.call_completed", Info, "A model answered, or the call failed.")
            .with("actor.id request_id outcome duration_ms usage.model usage.input_tokens usage.output_tokens usage.cache_hit sovereignty.endpoint")
            .says("{actor|'The agent'} called {model|resource|'a model'}[ ({input_tokens} tokens in, {output_tokens} out)][, which {outcome}][ in {duration}][: {error}]"),
        Type::new("model.cache_hit", Info, "A stored answer was used in place of a model call.")
            .with("actor.id usage.model usage.cache_hit sovereignty.endpoint")
            .says("{actor|'The agent'} reused a cached answer of {model|resource|'a model'}"),
    ] },
    Group { title: "Policies and approvals", types: &[
        Type::new("policy.decision", Info, "A policy was applied to an action.")
            .with("actor.id resource.id request_id outcome data.reason")
            .says("{actor|'A policy'} {ruling|'checked'} {resource|'an action'}[ (verdict: {.verdict})][: {.reason|.reasons|error}]"),
        Type::new("policy.violation", Warn, "An action broke a policy.")
            .with("actor.id resource.id outcome data.reason")
            .says("{actor|'The agent'} broke a policy[ with {resource}][ and {outcome}][: {.reason|.reasons|error}]"),
        Type::new("approval.requested", Info, "An action waits for somebody's consent.")
            .with("actor.id resource.id request_id approval.tier approval.status")
            .says("{actor|'The agent'} asked for approval[ of {resource}][ ({argument|tier})][ in request {request}][: {.reason}]"),
        Type::new("approval.resolved", Info, "Consent was given or refused.")
            .with("request_id outcome approval.status approval.approver")
            .says("{approver|actor|'An approver'} {verdict|'answered'} the request[ {request}][: {.comment|.reason}]"),
        Type::new("decision.made", Info, "An agent chose between courses of action.")
            .with("actor.id resource.id data.decision data.reason")
            .says("{actor|'The agent'} made a decision[ on {resource}][: {.decision}][ ({.reasoning|.reason})]"),
    ] },
    Group { title: "Memory", types: &[
        Type::new("memory.proposed", Info, "An agent asked to remember something.")
            .with("actor.id resource.id request_id trust_level")
            .says("{actor|'The agent'} proposed a memory[ ({resource})]"),
        Type::new("memory.written", Info, "A memory was made or changed.")
            .with("actor.id resource.id outcome trust_level")
            .says("{actor|'The agent'} wrote to memory[ ({resource})][, which {outcome}][ in {duration}][: {error}]"),
        Type::new("memory.retrieved", Info, "A memory was read.")
            .with("actor.id resource.id outcome")
            .says("{actor|'The agent'} read from memory[ ({resource})][, which {outcome}][ in {duration}][: {error}]"),
    ] },
    Group { title: "Kernels and transactions", types: &[
        Type::new("kernel.started", Info, "A deterministic step of a pipeline began.")
            .with("actor.id resource.id run_id")
            .says("{actor|'The pipeline'} started the kernel[ {resource}]"),
        Type::new("kernel.completed", Info, "A deterministic step of a pipeline ended.")
            .with("actor.id resource.id outcome duration_ms error.message")
            .says("{actor|'The pipeline'} ran the kernel[ {resource}][, which {outcome}][ in {duration}][: {error}]"),
        Type::new("transaction.submitted", Info, "A payment or another transaction was sent.")
            .with("actor.id resource.id request_id outcome")
            .says("{actor|'The agent'} submitted a transaction[ ({resource|.txHash})][, which {outcome}][ in {duration}][: {error}]"),
    ] },
    Group { title: "Security", types: &[
        Type::new("auth.success", Info, "A caller proved who it is.")
            .with("actor.id actor.auth actor.ip resource.id outcome method path data.payload.session_id identity_id email")
            .says("{actor|.identity_id|'A caller'} was authenticated[ for {resource|.path}]"),
        Type::new("auth.failed", Warn, "A caller's credentials were missing, wrong or out of date.")
            .with("actor.id actor.ip resource.id outcome method path reason detail")
            .says("{actor|'A caller'} failed to authenticate[ for {resource|.path}][: {error|.reason}]"),
        Type::new("security.event", Warn, "Something that bears on security was seen.")
            .with("actor.id resource.id risk_signals trust_level outcome")
            .says("{actor|'The source'} detected {signal|'a security event'}[ ({resource})][, which {outcome}][: {signal_details|error|.reason|text}]"),
    ] },
    Group { title: "Operation", types: &[
        Type::new("config.changed", Info, "A setting was changed.")
            .with("actor.id resource.id outcome")
            .says("{actor|'Somebody'} changed the configuration[ ({resource})][, which {outcome}][ in {duration}][: {error}]"),
        Type::new("error.raised", Error, "Something failed outside a call that has its own event.")
            .with("actor.id resource.id error.code error.message error.stack")
            .says("{actor|'The agent'} hit an error[ in {resource}][: {error|text}]"),
        Type::new("metric.recorded", Info, "A measurement was taken.")
            .with("resource.id data.value")
            .says("{actor|'The source'} measured {resource|'a value'}[: {.value}]"),
        Type::new("system.event", Info, "Anything that no other type covers.")
            .with("actor.id source.type")
            .says("{actor|'The source'} reported {resource|source_type|'an event'}[, which {outcome}][ in {duration}][: {error|text}]"),
    ] },
];
