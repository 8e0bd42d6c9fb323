//! How a tool call or a turn ended, which an agent tells alike in its transcript and its telemetry.

pub(crate) mod codex;
pub(crate) mod copilot;
pub(crate) mod opencode;

use sealtrail_event::{Event, JsonRef, Outcome};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Completion {
    /// It is still running, or the source does not say.
    Unknown,
    Succeeded,
    Failed,
    NonZeroExit,
    Interrupted,
    /// A rule or a person did not let it run.
    Denied,
}

impl Completion {
    pub(crate) fn of_exit_code(code: JsonRef<'_>) -> Completion {
        match code.escaped().parse::<f64>() {
            Ok(0.0) => Completion::Succeeded,
            Ok(_) => Completion::NonZeroExit,
            Err(_) => Completion::Unknown,
        }
    }

    pub(crate) fn apply(self, event: &mut Event) {
        event.outcome = match self {
            Completion::Unknown => None,
            Completion::Succeeded => Some(Outcome::Ok),
            Completion::Failed | Completion::NonZeroExit | Completion::Interrupted => {
                Some(Outcome::Failed)
            }
            Completion::Denied => Some(Outcome::Blocked),
        };
        match self {
            Completion::NonZeroExit => event.error.code = Some("exit_code".to_owned()),
            Completion::Interrupted => event.error.code = Some("interrupted".to_owned()),
            _ => {}
        }
    }

    /// An event of type `kind` that ended so.
    pub(crate) fn event(self, kind: &str) -> Event {
        let mut event = Event::new(kind);
        self.apply(&mut event);
        event
    }
}
