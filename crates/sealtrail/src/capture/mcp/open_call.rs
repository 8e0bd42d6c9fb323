//! A request that waits for its result.

use std::time::Instant;

use sealtrail_event::{Event, JsonRef, Severity};

use super::calls::Call;

#[derive(Clone, Debug)]
pub(super) struct OpenCall {
    pub(super) call: Call,
    pub(super) number: u64,
    /// The answer's event, as far as the request determines it.
    pub(super) answer: Event,
    /// `None` for a task that began before this session.
    pub(super) since: Option<Instant>,
    pub(super) is_cancelled: bool,
}

/// Why a call gets no result.
#[derive(Clone, Copy)]
pub(super) enum Silence {
    Unanswered,
    Interrupted,
    Cancelled,
}

impl OpenCall {
    /// The event of an answer that comes now.
    pub(super) fn timed_answer(&self) -> Event {
        match self.since {
            Some(since) => self.answer.clone().duration(since.elapsed()),
            None => self.answer.clone(),
        }
    }

    /// `reply` has a `result` or an `error`, unless it was too long to read.
    pub(super) fn answered(&self, reply: JsonRef<'_>) -> Event {
        let mut event = self.timed_answer();
        match (member(reply, "error"), reply.get("result")) {
            (Some(error), _) => {
                let text = |key| error.get(key).and_then(JsonRef::as_name);
                event.error.code = text("code");
                event.failed(text("message").unwrap_or_default()).output(error.to_json())
            }
            (None, Some(result)) => self.call.answered(event, result),
            (None, None) => event,
        }
    }

    pub(super) fn unanswered(&self, silence: Silence) -> Option<Event> {
        let (code, message) = match if self.is_cancelled { Silence::Cancelled } else { silence } {
            Silence::Cancelled => ("cancelled", "the call was cancelled"),
            Silence::Interrupted => ("interrupted", "the server was stopped during the call"),
            Silence::Unanswered => ("unanswered", "the call was never answered"),
        };
        let mut event = self.answer.clone().failed(message).severity(Severity::Warn);
        event.error.code = Some(code.to_owned());
        (self.call != Call::ListTools).then_some(event)
    }
}

/// A member that is there and not `null`.
pub(super) fn member<'a>(object: JsonRef<'a>, key: &str) -> Option<JsonRef<'a>> {
    object.get(key).filter(|value| !value.is_null())
}
