//! Keeping a panic from losing events or from stopping other writers.
//!
//! A panic's own message is never passed on, because it can quote an event.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::{Error, Result};

/// Runs `work`, and turns a panic into [`Error::Internal`].
///
/// The caller must drop whatever `work` may have left half changed.
pub(crate) fn supervise<T>(what: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        tracing::error!("{what} panicked");
        Err(Error::Internal(format!("{what} panicked")))
    })
}

/// As [`supervise`], for the work on one event, which a panic rejects.
pub(super) fn supervise_event<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        tracing::error!("the work on an event panicked");
        Err(Error::Rejected("this event met a fault in Sealtrail; please report it".into()))
    })
}

/// Where a test can make the write path fail.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stage {
    Prepare,
    Append,
    Commit,
}

#[cfg(not(test))]
pub(super) fn fault_point(_stage: Stage, _text: impl FnOnce() -> String) -> Result<()> {
    Ok(())
}

/// Panics or fails if the text of the events at hand asks for it, as in `panic at Append`.
#[cfg(test)]
pub(super) fn fault_point(stage: Stage, text: impl FnOnce() -> String) -> Result<()> {
    let text = text();
    if text.contains(&format!("panic at {stage:?}")) {
        std::panic::resume_unwind(Box::new("an injected panic"));
    }
    if text.contains(&format!("fail at {stage:?}")) {
        return Err(Error::Database("an injected failure".into()));
    }
    Ok(())
}
