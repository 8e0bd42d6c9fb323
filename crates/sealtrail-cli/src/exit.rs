//! Exit codes.

/// How a command ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Done,
    /// A check failed or some input was rejected.
    Failed,
    /// Wrong usage, or the command could not run.
    CouldNotRun,
    /// Consistent, but nothing trusted vouches for it.
    Untrusted,
    /// The code of a program that we wrapped.
    Passed(u8),
}

impl Exit {
    pub(crate) fn code(self) -> u8 {
        match self {
            Exit::Done => 0,
            Exit::Failed => 1,
            Exit::CouldNotRun => 2,
            Exit::Untrusted => 3,
            Exit::Passed(code) => code,
        }
    }
}
