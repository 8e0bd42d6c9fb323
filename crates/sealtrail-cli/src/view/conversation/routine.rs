//! The steps that tell a reader nothing.

use sealtrail::analysis::Step;

use crate::view::marks;

#[derive(Default)]
pub(super) struct Routine {
    /// The summary of the step before.
    previous: String,
    /// Whether anything was said yet. Until then, model calls may be all that a run has to show.
    has_messages: bool,
}

impl Routine {
    /// Takes each step of a run in turn.
    pub(super) fn includes(&mut self, step: &Step) -> bool {
        let is_repeat = step.event.summary == self.previous;
        self.previous.clone_from(&step.event.summary);
        let last = step.last();
        if marks::of_trouble(last.outcome, last.severity).is_some() || !step.differences.is_empty()
        {
            return false;
        }
        let is_of_coding_agent = !step.sources.is_empty();
        match step.event.kind.as_str() {
            "message.sent" => {
                self.has_messages = true;
                false
            }
            // The heading and the ending say as much.
            "run.started" | "run.completed" | "turn.started" | "turn.completed" => true,
            // An agent's span only holds its steps.
            "agent.completed" => step.span_id.is_some(),
            "context.compiled" => is_of_coding_agent || is_repeat,
            "model.call_started" | "model.call_completed" => {
                (is_of_coding_agent || self.has_messages) && !step.unanswered
            }
            _ => step.is_bookkeeping(),
        }
    }
}
