//! Group commit: whoever finds nobody committing commits for all who wait.

use std::collections::HashMap;
use std::sync::{Condvar, Mutex, PoisonError};

use super::{Prepared, Receipt};
use crate::index::PIECE_RECORDS;
use crate::parallel::lock;
use crate::{Log, Result};

#[derive(Default)]
pub(crate) struct Queue {
    state: Mutex<State>,
    turn: Condvar,
}

#[derive(Default)]
struct State {
    tickets: u64,
    waiting: Vec<(u64, Vec<Prepared>)>,
    done: HashMap<u64, Result<Vec<Receipt>>>,
    is_committing: bool,
}

impl Log {
    /// The second half of [`record`](Self::record): stores the events in order, and gives a
    /// receipt for each once all are durable.
    ///
    /// After an error they may be stored or not. Sending events that have ids again is safe.
    pub fn commit(&self, events: Vec<Prepared>) -> Result<Vec<Receipt>> {
        if events.iter().all(|event| event.sealed.is_none()) {
            let passed_over =
                |event: Prepared| Receipt { seq: None, id: event.id, duplicate: false };
            return Ok(events.into_iter().map(passed_over).collect());
        }
        let queue = self.queue();
        let mut state = lock(&queue.state);
        state.tickets += 1;
        let ticket = state.tickets;
        state.waiting.push((ticket, events));
        loop {
            if let Some(outcome) = state.done.remove(&ticket) {
                return outcome;
            }
            if state.is_committing {
                state = queue.turn.wait(state).unwrap_or_else(PoisonError::into_inner);
                continue;
            }
            state.is_committing = true;
            let batch = std::mem::take(&mut state.waiting);
            drop(state);
            let outcomes = self.commit_batch(&batch);
            state = lock(&queue.state);
            state.done.extend(outcomes);
            state.is_committing = false;
            queue.turn.notify_all();
        }
    }

    fn commit_batch(&self, batch: &[(u64, Vec<Prepared>)]) -> Vec<(u64, Result<Vec<Receipt>>)> {
        let events: Vec<&Prepared> = batch.iter().flat_map(|(_, events)| events).collect();
        let mut receipts = Vec::with_capacity(events.len());
        let outcome: Result<()> = events.chunks(PIECE_RECORDS as usize).try_for_each(|events| {
            receipts.extend(self.transact(|transaction| {
                events.iter().map(|event| transaction.append(event)).collect::<Result<Vec<_>>>()
            })?);
            Ok(())
        });
        let mut receipts = receipts.into_iter();
        let share = |(ticket, events): &(u64, Vec<Prepared>)| {
            (*ticket, outcome.clone().map(|()| receipts.by_ref().take(events.len()).collect()))
        };
        batch.iter().map(share).collect()
    }
}
