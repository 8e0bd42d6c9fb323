//! A fault in the code that reads one value must cost that value alone.

use std::panic::{self, AssertUnwindSafe};

/// What is said of the value. The panic's own message may quote it, and so is not passed on.
pub(crate) const CAUSE: &str =
    "reading this value failed on a fault in Sealtrail; keep the input, and report the fault";

/// Runs `work`, and turns a panic into [`CAUSE`].
///
/// What `work` had changed stays changed. Readers only gather events and what earlier lines said,
/// so they can go on from there.
pub(crate) fn catch<T>(work: impl FnOnce() -> T) -> Result<T, &'static str> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|_| CAUSE)
}
