//! The whole-log check, as a state machine that is fed lines.

mod checker;
mod findings;
mod line;
mod order;
mod removals;

pub use checker::{LogChecker, LogReport};
pub use line::CheckedLine;
