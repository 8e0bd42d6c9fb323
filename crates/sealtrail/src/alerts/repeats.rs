//! Which of a rule's events only tell again of something that the rule has met.

use sealtrail_activity::{CallRepeats, Echoes, Record};

use super::rules::Rule;

pub(super) struct Repeats {
    echoes: Echoes,
    /// Only for a rule that names an action, which takes a call's request and its result alike.
    calls: Option<CallRepeats>,
}

impl Repeats {
    pub(super) fn new(rule: &Rule) -> Repeats {
        Repeats {
            echoes: Echoes::default(),
            calls: rule.names_actions().then(CallRepeats::default),
        }
    }

    /// Whether a record can be one at all.
    pub(super) fn may_be_one(rule: &Rule, record: Record<'_>) -> bool {
        rule.names_actions() || record.place().is_some_and(|it| it.is_of_agent || it.is_of_trace)
    }

    pub(super) fn is_one(&mut self, record: Record<'_>) -> bool {
        let is_echo = self.echoes.is_echo(record);
        let Some(calls) = &mut self.calls else { return is_echo };
        calls.is_answer(record) || is_echo || calls.is_other_layer(record)
    }
}
