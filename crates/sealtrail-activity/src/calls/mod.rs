//! Tool calls apart from the rest of their runs: for the list of actions, and for filters.

mod list;
mod mention;
mod repeats;

pub use self::list::{CallTally, RecordedAction, RecordedCall};
pub use self::mention::{CallKey, Mention, Part};
pub use self::repeats::CallRepeats;
