//! Group commit: whoever finds nobody committing becomes the leader, and commits for all who wait.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use super::supervise::supervise_event;
use super::{Prepared, Receipt, Writer, supervise};
use crate::parallel::lock;
use crate::{Error, Result};

/// A commit takes no further submission once it has this many events, which bounds the wait.
const GROUP_EVENTS: usize = 20_000;

/// The index of one commit must fit into one table.
const MAX_COMMIT_EVENTS: usize = 1 << 21;

type Reply = Box<dyn FnOnce(Result<Vec<Receipt>>) + Send>;

/// One caller's events, which are stored together or not at all.
pub(super) struct Submission {
    pub(super) events: Arc<[Prepared]>,
    pub(super) reply: Reply,
}

/// The submissions that wait for a commit.
#[derive(Default)]
pub(super) struct Submissions {
    state: Mutex<State>,
    /// Wakes blocked callers when a leader has finished.
    turn: Condvar,
    /// Wakes idle committers when there may be work for them.
    work: Condvar,
}

#[derive(Default)]
pub(super) struct State {
    pub(super) waiting: VecDeque<Submission>,
    pub(super) has_leader: bool,
}

/// The right to commit. Dropping it, also in a panic, lets the next leader in.
pub(super) struct Leader<'a>(&'a Writer);

impl Submissions {
    pub(super) fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    pub(super) fn wake_committers(&self) {
        self.work.notify_all();
    }

    pub(super) fn wait_for_work<'a>(&self, state: MutexGuard<'a, State>) -> MutexGuard<'a, State> {
        self.work.wait(state).unwrap_or_else(PoisonError::into_inner)
    }
}

impl Writer {
    /// Returns once the events are durable, whichever thread commits them.
    pub(super) fn commit_in_group(&self, events: Arc<[Prepared]>) -> Result<Vec<Receipt>> {
        let answer = Arc::new(Mutex::new(None));
        let slot = answer.clone();
        let reply = Box::new(move |outcome| *lock(&slot) = Some(outcome));
        let mut state = self.submissions.state();
        state.waiting.push_back(Submission { events, reply });
        loop {
            // Read in this order: the slot is filled before its reply is dropped.
            let is_dropped = Arc::strong_count(&answer) == 1;
            if let Some(outcome) = lock(&answer).take() {
                return outcome;
            }
            if is_dropped {
                return Err(Error::Internal("a commit gave no answer".into()));
            }
            if state.has_leader {
                state = self.submissions.turn.wait(state).unwrap_or_else(PoisonError::into_inner);
            } else {
                self.lead(state).commit_group().answer();
                state = self.submissions.state();
            }
        }
    }

    pub(super) fn lead(&self, mut state: MutexGuard<'_, State>) -> Leader<'_> {
        debug_assert!(!state.has_leader);
        state.has_leader = true;
        Leader(self)
    }

    /// One outcome for each submission. One that is rejected takes no other with it.
    fn commit_submissions(&self, group: &[Submission]) -> Vec<Result<Vec<Receipt>>> {
        let events: Vec<&Prepared> = group.iter().flat_map(|it| it.events.iter()).collect();
        match self.commit_events(&events) {
            Ok(receipts) => {
                let mut receipts = receipts.into_iter();
                group
                    .iter()
                    .map(|it| Ok(receipts.by_ref().take(it.events.len()).collect()))
                    .collect()
            }
            Err(Error::Rejected(_) | Error::Invalid(_)) if group.len() > 1 => {
                group.chunks(1).flat_map(|alone| self.commit_submissions(alone)).collect()
            }
            Err(error) => vec![Err(error); group.len()],
        }
    }

    fn commit_events(&self, events: &[&Prepared]) -> Result<Vec<Receipt>> {
        let mut receipts = Vec::with_capacity(events.len());
        for events in events.chunks(MAX_COMMIT_EVENTS) {
            receipts.extend(self.transact(|transaction| {
                transaction.lines.reserve(events.iter().map(|event| event.size()).sum());
                let appended = events.iter().enumerate().map(|(at, event)| {
                    let following = events.get(at + 1..).unwrap_or_default();
                    supervise_event(|| transaction.append_before(event, following))
                });
                appended.collect::<Result<Vec<_>>>()
            })?);
        }
        Ok(receipts)
    }
}

/// A group whose commit has ended, and whose callers have yet to hear of it.
#[must_use]
pub(super) struct Committed<'a> {
    group: Vec<Submission>,
    outcomes: Vec<Result<Vec<Receipt>>>,
    /// Last, so that callers wake only when their answers are there.
    _leader: Leader<'a>,
}

impl<'a> Leader<'a> {
    /// Commits the oldest submissions.
    pub(super) fn commit_group(self) -> Committed<'a> {
        let group = self.take_group();
        let outcomes = supervise("a commit", || Ok(self.0.commit_submissions(&group)))
            .unwrap_or_else(|error| vec![Err(error); group.len()]);
        Committed { group, outcomes, _leader: self }
    }

    fn take_group(&self) -> Vec<Submission> {
        let mut state = self.0.submissions.state();
        let mut group = Vec::new();
        let mut events = 0;
        while let Some(next) = state.waiting.front() {
            events += next.events.len();
            if events > GROUP_EVENTS && !group.is_empty() {
                break;
            }
            group.extend(state.waiting.pop_front());
        }
        group
    }
}

impl Committed<'_> {
    pub(super) fn submissions(&self) -> usize {
        self.group.len()
    }

    pub(super) fn is_success(&self) -> bool {
        self.outcomes.iter().all(|outcome| matches!(outcome, Ok(_) | Err(Error::Rejected(_))))
    }

    pub(super) fn answer(self) {
        for (Submission { reply, .. }, outcome) in self.group.into_iter().zip(self.outcomes) {
            let answered = supervise("a caller's reply", || {
                reply(outcome);
                Ok(())
            });
            if let Err(error) = answered {
                tracing::warn!(%error, "a caller did not take its receipts");
            }
        }
    }
}

impl Drop for Leader<'_> {
    fn drop(&mut self) {
        let submissions = &self.0.submissions;
        let mut state = submissions.state();
        state.has_leader = false;
        submissions.work.notify_all();
        submissions.turn.notify_all();
    }
}
