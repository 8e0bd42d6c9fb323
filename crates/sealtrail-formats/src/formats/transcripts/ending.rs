//! How calls and turns end.

use sealtrail_event::{ErrorDetail, Event, Outcome};

use crate::context::severity_of;

/// How a tool call ended.
pub(super) struct Ending {
    pub(super) outcome: Outcome,
    pub(super) error: ErrorDetail,
}

impl Ending {
    /// Puts it on a result that an earlier release sealed.
    pub(super) fn correct(self, sealed: &mut Event) {
        sealed.outcome = Some(self.outcome);
        sealed.severity = severity_of(sealed.outcome);
        sealed.error = self.error;
    }
}

pub(super) fn interrupted_turn() -> Event {
    let mut event = Event::new("turn.completed").outcome(Outcome::Failed);
    event.error.code = Some("interrupted".to_owned());
    event
}
