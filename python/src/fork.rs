//! Keeps `fork` and work on a log apart.
//!
//! A child has only the thread that forked. A mutex or file lock that another thread held at that
//! moment would stay held for ever, and the file lock would keep the parent out too.

use std::cell::Cell;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;
use std::{process, thread};

use pyo3::prelude::*;

// Counters, since a lock that guarded them could itself be held at the fork.
static WORKING: AtomicUsize = AtomicUsize::new(0);
static FORKING: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// Another library's fork hook may log, and must not wait for its own fork.
    static IS_FORKING: Cell<bool> = const { Cell::new(false) };
}

const PAUSE: Duration = Duration::from_micros(200);

struct Working;

impl Working {
    fn begin() -> Working {
        loop {
            WORKING.fetch_add(1, SeqCst);
            let working = Working;
            if FORKING.load(SeqCst) == 0 || IS_FORKING.get() {
                return working;
            }
            drop(working);
            thread::sleep(PAUSE);
        }
    }
}

impl Drop for Working {
    fn drop(&mut self) {
        WORKING.fetch_sub(1, SeqCst);
    }
}

/// Runs `work` without the interpreter's lock, and with no fork under way.
pub(crate) fn aside<T: Send>(python: Python<'_>, work: impl FnOnce() -> T + Send) -> T {
    python.detach(|| {
        let _working = Working::begin();
        work()
    })
}

#[pyfunction]
pub(crate) fn before_fork(python: Python<'_>) {
    IS_FORKING.set(true);
    FORKING.fetch_add(1, SeqCst);
    python.detach(|| {
        while WORKING.load(SeqCst) > 0 {
            thread::sleep(PAUSE);
        }
        sealtrail::stop_index_threads();
    });
}

#[pyfunction]
pub(crate) fn after_fork_in_parent() {
    if IS_FORKING.replace(false) {
        FORKING.fetch_sub(1, SeqCst);
    }
}

#[pyfunction]
pub(crate) fn after_fork_in_child() {
    IS_FORKING.set(false);
    FORKING.store(0, SeqCst);
    WORKING.store(0, SeqCst);
}

/// A value that only the process which made it may use.
///
/// A child does not even drop it: that could flush the parent's index or close its connection.
pub(crate) struct Owned<T> {
    value: Option<T>,
    owner: u32,
}

impl<T> Owned<T> {
    pub(crate) fn new(value: T) -> Owned<T> {
        Owned { value: Some(value), owner: process::id() }
    }

    pub(crate) fn get(&mut self) -> Option<&mut T> {
        self.value.as_mut().filter(|_| self.owner == process::id())
    }
}

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        if self.owner != process::id() {
            std::mem::forget(self.value.take());
        }
    }
}
