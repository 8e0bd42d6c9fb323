//! What can go wrong.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use sealtrail_proof::UpgradeNeeded;

/// The result of most of this crate's functions.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something could not be done. No message quotes an event, which may hold a secret.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system refused a file operation. All that was acknowledged before is safe.
    #[error("cannot {action} {}: {cause}{}", path.display(), advice(cause))]
    #[non_exhaustive]
    Io {
        /// What was tried, such as "write".
        action: &'static str,
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        cause: Arc<io::Error>,
    },
    /// A database refused, or could not be reached.
    #[error("{0}")]
    Database(String),
    /// Nothing has been recorded at this location.
    #[error("there is no log at {0}; the first `sealtrail import` or `append` creates one")]
    NoLog(String),
    /// This one event cannot be recorded. Others can.
    #[error("{0}")]
    Rejected(String),
    /// An argument makes no sense.
    #[error("{0}")]
    Invalid(String),
    /// The configuration cannot be used.
    #[error("{0}")]
    Config(String),
    /// Others held the log for longer than [`Options::lock_timeout`](crate::Options::lock_timeout).
    #[error("another writer held the log for more than {0:?}; try again")]
    Busy(Duration),
    /// The log is not what was signed.
    #[error("the log is damaged: {0}; `sealtrail verify` lists all that is wrong")]
    Damaged(String),
    /// Signed records are gone, so a new checkpoint would hide the loss.
    #[error(
        "the log takes no writes: {0}. Put the missing data back, or run `sealtrail repair \
         --accept-loss` to set this log aside and start a successor"
    )]
    Loss(String),
    /// The home folder lacks the log's signing key.
    #[error(
        "the key of the log {origin:?} is not in {}; copy it there, or set SEALTRAIL_HOME to the \
         home folder that has it",
        folder.display()
    )]
    #[non_exhaustive]
    NoKey {
        /// The log's name.
        origin: String,
        /// Where the key was looked for.
        folder: PathBuf,
    },
    /// This is a copy of a log that is written elsewhere.
    #[error(
        "this is a copy of the log at {0}, which alone takes writes; if the log has moved here, \
         run `sealtrail promote`"
    )]
    NotPrimary(String),
    /// A later release wrote this log.
    #[error(transparent)]
    Upgrade(#[from] UpgradeNeeded),
    /// Part of the index could not be read and was dropped. Trying again rebuilds it.
    #[error("the index was damaged and is being rebuilt; try again")]
    IndexDamaged,
}

impl Error {
    pub(crate) fn io(action: &'static str, path: &Path, cause: io::Error) -> Error {
        Error::Io { action, path: path.to_owned(), cause: Arc::new(cause) }
    }

    pub(crate) fn is_not_found(&self) -> bool {
        matches!(self, Error::Io { cause, .. } if cause.kind() == io::ErrorKind::NotFound)
    }

    pub(crate) fn missing_record(seq: u64) -> Error {
        Error::Damaged(format!("record {seq} is missing or unreadable"))
    }
}

fn advice(cause: &io::Error) -> &'static str {
    match cause.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
            "; free some space and try again, nothing acknowledged is lost"
        }
        io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => {
            "; check who owns it and whether it is read-only"
        }
        _ => "",
    }
}

/// Names the action and the path of a failed file operation.
pub(crate) trait IoContext<T> {
    fn during(self, action: &'static str, path: &Path) -> Result<T>;
}

impl<T> IoContext<T> for io::Result<T> {
    fn during(self, action: &'static str, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::io(action, path, cause))
    }
}

/// Turns "no such file" into `None`.
pub(crate) fn if_found<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.is_not_found() => Ok(None),
        other => other.map(Some),
    }
}
