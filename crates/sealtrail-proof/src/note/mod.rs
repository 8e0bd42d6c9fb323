//! C2SP signed notes, their keys, and the statements that a log signs.

mod checkpoint;
mod endorsement;
mod key;
mod signed;

pub use checkpoint::Checkpoint;
pub use endorsement::Endorsement;
pub use key::{KeyError, SigningKey, VerifierKey};
pub use signed::{Note, NoteError};
