//! The approvals that wait for a decision, for those who follow a log as it grows.

use sealtrail_event::Event;

use crate::pairing::{
    self, APPROVAL_ANSWERS, APPROVAL_REQUESTS, Exchange, Reference, Role, Waiting,
};

/// Pairs requests for approval with their decisions, exactly as a [`Summary`](crate::Summary) does.
/// Each request that waits has a value of the caller's.
pub struct PendingApprovals<T>(Waiting<T>);

/// What an event meant to [`PendingApprovals`].
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ApprovalChange<T> {
    /// No request stopped waiting.
    None,
    /// It decided this request.
    Decided(T),
    /// It is a request, and this one, the oldest, was given up to make room.
    GivenUp(T),
}

impl<T> Default for PendingApprovals<T> {
    fn default() -> PendingApprovals<T> {
        PendingApprovals(Waiting::default())
    }
}

/// The types of the events that ask for an approval or decide one.
pub fn approval_types() -> impl Iterator<Item = &'static str> {
    APPROVAL_REQUESTS.into_iter().chain(APPROVAL_ANSWERS)
}

impl<T> PendingApprovals<T> {
    /// Takes the next event. If it is a request, `value` waits with it.
    pub fn see(&mut self, event: &Event, value: T) -> ApprovalChange<T> {
        let Some((Exchange::Approval, role)) = pairing::role(&event.kind) else {
            return ApprovalChange::None;
        };
        let reference = Reference::of_approval(event);
        let change = match role {
            Role::Request => self.0.add(&reference, value).map(ApprovalChange::GivenUp),
            Role::Answer => self.0.answer(&reference).map(ApprovalChange::Decided),
        };
        change.unwrap_or(ApprovalChange::None)
    }

    /// Those that wait, oldest first.
    pub fn waiting(&self) -> impl ExactSizeIterator<Item = &T> {
        self.0.unanswered()
    }

    /// Stops waiting for those that pass `test`, and gives them, oldest first.
    pub fn take_if(&mut self, test: impl Fn(&T) -> bool) -> Vec<T> {
        self.0.take_if(test)
    }
}
