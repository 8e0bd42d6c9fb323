//! Making events in code.

use std::time::Duration;

use crate::{Event, Json, Number, Outcome, RiskSignal, Severity, Timestamp};

/// Constructors.
impl Event {
    /// An event of any type.
    pub fn new(kind: impl Into<String>) -> Event {
        Event { kind: kind.into(), ..Event::default() }
    }

    /// `run.started`.
    pub fn run_started(run: impl Into<String>) -> Event {
        Event::new("run.started").run(run)
    }

    /// `run.completed`.
    pub fn run_completed(run: impl Into<String>, outcome: Outcome) -> Event {
        Event::new("run.completed").run(run).outcome(outcome)
    }

    /// `tool.proposed`: a call that has not run yet.
    pub fn tool_proposed(tool: impl Into<String>) -> Event {
        Event::new("tool.proposed").resource("tool", tool)
    }

    /// `tool.executed`. It counts as a success until [`failed`](Self::failed) says otherwise.
    pub fn tool_call(tool: impl Into<String>) -> Event {
        Event::new("tool.executed").resource("tool", tool).outcome(Outcome::Ok)
    }

    /// `model.call_completed`.
    pub fn model_call(model: impl Into<String>) -> Event {
        let mut event = Event::new("model.call_completed").resource("model", model);
        event.usage.model.clone_from(&event.resource.id);
        event.outcome(Outcome::Ok)
    }

    /// `approval.requested`. The decision names the same `request`.
    pub fn approval_requested(request: impl Into<String>, action: impl Into<String>) -> Event {
        let mut event = Event::new("approval.requested").request(request).resource("tool", action);
        event.approval.required = Some(true);
        event.approval.status = Some("pending".to_owned());
        event
    }

    /// `approval.resolved`.
    pub fn approval_resolved(
        request: impl Into<String>,
        approver: impl Into<String>,
        approved: bool,
    ) -> Event {
        let mut event =
            Event::new("approval.resolved").request(request).actor("operator", approver);
        event.approval.approver.clone_from(&event.actor.id);
        event.approval.status = Some(if approved { "approved" } else { "denied" }.to_owned());
        event.outcome(if approved { Outcome::Allowed } else { Outcome::Blocked })
    }

    /// `policy.decision`.
    pub fn policy_decision(policy: impl Into<String>, outcome: Outcome) -> Event {
        Event::new("policy.decision").resource("policy", policy).outcome(outcome)
    }

    /// `memory.written`.
    pub fn memory_written(memory: impl Into<String>) -> Event {
        Event::new("memory.written").resource("memory", memory)
    }

    /// `memory.retrieved`.
    pub fn memory_retrieved(memory: impl Into<String>) -> Event {
        Event::new("memory.retrieved").resource("memory", memory)
    }

    /// `error.raised`.
    pub fn error_raised(code: impl Into<String>, message: impl Into<String>) -> Event {
        let mut event = Event::new("error.raised").failed(message);
        event.error.code = Some(code.into());
        event
    }
}

macro_rules! text_setters {
    ($($method:ident => $field:ident),*) => {$(
        #[doc = concat!("Sets `", stringify!($field), "`.")]
        #[must_use]
        pub fn $method(mut self, value: impl Into<String>) -> Event {
            self.$field = Some(value.into());
            self
        }
    )*};
}

/// Setters.
impl Event {
    text_setters!(
        id => id, summary => summary, run => run_id, session => session_id, turn => turn_id,
        request => request_id, trace => trace_id, span => span_id, parent_span => parent_span_id
    );

    /// Sets when it happened.
    #[must_use]
    pub fn time(self, time: impl Into<Timestamp>) -> Event {
        Event { time: Some(time.into()), ..self }
    }

    /// Sets the severity.
    #[must_use]
    pub fn severity(self, severity: Severity) -> Event {
        Event { severity: Some(severity), ..self }
    }

    /// Sets the outcome.
    #[must_use]
    pub fn outcome(self, outcome: Outcome) -> Event {
        Event { outcome: Some(outcome), ..self }
    }

    /// Sets who did it.
    #[must_use]
    pub fn actor(mut self, kind: impl Into<String>, id: impl Into<String>) -> Event {
        (self.actor.kind, self.actor.id) = (Some(kind.into()), Some(id.into()));
        self
    }

    /// Sets the actor to the agent of this name.
    #[must_use]
    pub fn agent(self, name: impl Into<String>) -> Event {
        self.actor("agent", name)
    }

    /// Sets what was acted on.
    #[must_use]
    pub fn resource(mut self, kind: impl Into<String>, id: impl Into<String>) -> Event {
        (self.resource.kind, self.resource.id) = (Some(kind.into()), Some(id.into()));
        self
    }

    /// Sets how long it took, to the microsecond.
    #[must_use]
    pub fn duration(self, duration: Duration) -> Event {
        Event { duration_ms: Number::from_f64(duration.as_micros() as f64 / 1000.0), ..self }
    }

    /// Sets the token counts of a model call.
    #[must_use]
    pub fn tokens(mut self, input: u64, output: u64) -> Event {
        (self.usage.input_tokens, self.usage.output_tokens) = (Some(input), Some(output));
        self
    }

    /// Sets the address that a model call went to.
    #[must_use]
    pub fn endpoint(mut self, endpoint: impl Into<String>) -> Event {
        self.sovereignty.endpoint = Some(endpoint.into());
        self
    }

    /// Marks it as failed, with a severity of at least `error`.
    #[must_use]
    pub fn failed(mut self, message: impl Into<String>) -> Event {
        self.error.message = Some(message.into());
        self.severity = self.severity.max(Some(Severity::Error));
        self.outcome(Outcome::Failed)
    }

    /// Adds a sign of a threat, with a score from 0 to 1.
    #[must_use]
    pub fn risk(mut self, signal: impl Into<String>, score: f64) -> Event {
        self.risk_signals.push(RiskSignal::new(
            signal,
            Number::from_f64(score.clamp(0.0, 1.0)),
            None,
        ));
        self
    }

    /// Adds a label.
    #[must_use]
    pub fn tag(mut self, tag: impl Into<String>) -> Event {
        self.tags.push(tag.into());
        self
    }

    /// Sets the whole payload.
    #[must_use]
    pub fn data(self, data: impl Into<Json>) -> Event {
        Event { data: Some(data.into()), ..self }
    }

    /// Sets one key of the payload. A payload that is no object moves to the key `value`.
    #[must_use]
    pub fn with(self, key: &str, value: impl Into<Json>) -> Event {
        let data = Json::build(|out| {
            out.object(|out| {
                let members = self.data.iter().flat_map(|data| crate::read::members(data.root()));
                for (name, member) in members.filter(|(name, _)| name != key) {
                    out.key(&name).value(member);
                }
                out.key(key).value(value.into().root());
            });
        });
        self.data(data)
    }

    /// Sets `data.input`: a tool's arguments, or a model's prompt.
    #[must_use]
    pub fn input(self, input: impl Into<Json>) -> Event {
        self.with("input", input)
    }

    /// Sets `data.output`: a tool's result, or a model's answer.
    #[must_use]
    pub fn output(self, output: impl Into<Json>) -> Event {
        self.with("output", output)
    }
}
