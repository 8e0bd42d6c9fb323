//! The file operations of this thread, in order, from which a test can replay a loss of power.

use std::cell::RefCell;
use std::path::PathBuf;

#[derive(Clone, Debug)]
pub(crate) enum Step {
    Create(PathBuf),
    CreateFolder(PathBuf),
    Write(PathBuf, u64, Vec<u8>),
    Truncate(PathBuf, u64),
    Sync(PathBuf),
    Rename(PathBuf, PathBuf),
    Remove(PathBuf),
    SyncFolder(PathBuf),
}

thread_local! {
    static STEPS: RefCell<Vec<Step>> = const { RefCell::new(Vec::new()) };
}

pub(super) fn note(step: impl FnOnce() -> Step) {
    STEPS.with_borrow_mut(|steps| steps.push(step()));
}

/// The steps since the last call.
pub(crate) fn take() -> Vec<Step> {
    STEPS.take()
}
