//! A thread that leads the group commit for callers who must not block.

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant};

use super::group::{Leader, Submission};
use super::{Prepared, Receipt, Writer, supervise};
use crate::Result;
use crate::error::IoContext;

/// With this many events the syncs are a small part of a commit, and nothing is gained by waiting.
const ENOUGH_EVENTS: usize = 500;
/// A commit waits for more submissions at most this long, and no longer than the last one took.
const MAX_GATHER: Duration = Duration::from_millis(5);
/// Looking now and then costs less than being woken by every submission.
const GATHER_STEP: Duration = Duration::from_micros(50);

/// Commits without blocking the caller. Its commits are shared with those of [`Log::commit`].
///
/// Its thread ends once this is dropped and all that was submitted is answered.
///
/// [`Log::commit`]: crate::Log::commit
pub struct Committer(Arc<Shared>);

struct Shared {
    writer: Arc<Writer>,
    /// Changed only under the lock of the submissions, so that the thread cannot miss it.
    is_stopped: AtomicBool,
}

impl Committer {
    pub(crate) fn start(
        writer: Arc<Writer>,
        observe: impl Fn(bool) + Send + 'static,
    ) -> Result<Committer> {
        let shared = Arc::new(Shared { writer, is_stopped: AtomicBool::new(false) });
        let own = shared.clone();
        thread::Builder::new()
            .name("committer".into())
            .spawn(move || own.commit_all(&observe))
            .during("start", Path::new("a thread"))?;
        Ok(Committer(shared))
    }

    /// As [`Log::commit`](crate::Log::commit), but it returns at once.
    ///
    /// `reply` is called once, on any thread, and must neither block nor record. The caller bounds
    /// how much it submits.
    pub fn submit(
        &self,
        events: Vec<Prepared>,
        reply: impl FnOnce(Result<Vec<Receipt>>) + Send + 'static,
    ) {
        if events.iter().all(Prepared::is_skipped) {
            return reply(Ok(events.iter().map(Prepared::skipped_receipt).collect()));
        }
        let submission = Submission { events: events.into(), reply: Box::new(reply) };
        let submissions = &self.0.writer.submissions;
        let mut state = submissions.state();
        state.waiting.push_back(submission);
        if !state.has_leader {
            submissions.wake_committers();
        }
    }
}

impl Shared {
    fn commit_all(&self, observe: &dyn Fn(bool)) {
        let mut expected = 0;
        let mut deadline = Instant::now();
        while let Some(leader) = self.next_turn() {
            // Senders who were just answered mostly send again at once. Without this wait they
            // would just miss the next commit, and everyone would wait for two commits.
            while Instant::now() < deadline && !self.has_enough(expected) {
                thread::sleep(GATHER_STEP);
            }
            let began = Instant::now();
            let committed = leader.commit_group();
            deadline = Instant::now() + began.elapsed().min(MAX_GATHER);
            expected = committed.submissions() + self.writer.submissions.state().waiting.len();
            let observed = supervise("a committer's observer", || {
                observe(committed.is_success());
                Ok(())
            });
            if let Err(error) = observed {
                tracing::warn!(%error, "a commit went unobserved");
            }
            committed.answer();
        }
    }

    /// `None` once the committer is dropped and nothing waits.
    fn next_turn(&self) -> Option<Leader<'_>> {
        let submissions = &self.writer.submissions;
        let mut state = submissions.state();
        while state.has_leader || state.waiting.is_empty() {
            if state.waiting.is_empty() && self.is_stopped.load(Relaxed) {
                return None;
            }
            state = submissions.wait_for_work(state);
        }
        Some(self.writer.lead(state))
    }

    fn has_enough(&self, submissions: usize) -> bool {
        let state = self.writer.submissions.state();
        let events: usize = state.waiting.iter().map(|it| it.events.len()).sum();
        state.waiting.len() >= submissions || events >= ENOUGH_EVENTS
    }
}

impl Drop for Committer {
    fn drop(&mut self) {
        let submissions = &self.0.writer.submissions;
        let _state = submissions.state();
        self.0.is_stopped.store(true, Relaxed);
        submissions.wake_committers();
    }
}

impl fmt::Debug for Committer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Committer").field(&self.0.writer).finish()
    }
}
