//! What can go wrong.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;
use std::{fmt, io};

use sealtrail_proof::UpgradeNeeded;

/// The result of most of this crate's functions.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something could not be done. No message quotes an event, which may hold a secret.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Error {
    /// The system refused a file operation. All that was acknowledged before is safe.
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
    Database(String),
    /// Nothing has been recorded at this location.
    NoLog(String),
    /// This one event cannot be recorded. Others can.
    Rejected(String),
    /// An argument makes no sense.
    Invalid(String),
    /// The configuration cannot be used.
    Config(String),
    /// Others held the log for longer than [`Options::lock_timeout`](crate::Options::lock_timeout).
    Busy(Duration),
    /// The log is not what was signed.
    Damaged(String),
    /// Signed records are gone, so a new checkpoint would hide the loss.
    Loss(String),
    /// The home folder lacks the log's signing key.
    #[non_exhaustive]
    NoKey {
        /// The log's name.
        origin: String,
        /// Where the key was looked for.
        folder: PathBuf,
    },
    /// This is a copy of a log that is written elsewhere.
    NotPrimary(String),
    /// A later release wrote this log.
    Upgrade(UpgradeNeeded),
    /// Part of the index could not be read and was dropped. Trying again rebuilds it.
    IndexDamaged,
    /// A server did not take the events.
    #[non_exhaustive]
    Server {
        /// The client's own error, a `RemoteError`.
        cause: Arc<dyn std::error::Error + Send + Sync>,
        /// Whether the server may take them later.
        is_retryable: bool,
    },
    /// Sealtrail itself is at fault. All that was acknowledged before is safe.
    Internal(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Io { action, path, cause } => {
                write!(f, "cannot {action} {}: {cause}{}", path.display(), advice(cause))
            }
            Error::Database(text)
            | Error::Rejected(text)
            | Error::Invalid(text)
            | Error::Config(text) => f.write_str(text),
            Error::NoLog(location) => write!(
                f,
                "there is no log at {location}; the first `sealtrail import` or `append` creates one"
            ),
            Error::Busy(limit) => {
                write!(f, "another writer held the log for more than {limit:?}; try again")
            }
            Error::Damaged(cause) => {
                write!(f, "the log is damaged: {cause}; `sealtrail verify` lists all that is wrong")
            }
            Error::Loss(cause) => write!(
                f,
                "the log takes no writes: {cause}. Put the missing data back, or run `sealtrail \
                 repair --accept-loss` to set this log aside and start a successor"
            ),
            Error::NoKey { origin, folder } => write!(
                f,
                "the key of the log {origin:?} is not in {}; copy it there, or set SEALTRAIL_HOME \
                 to the home folder that has it",
                folder.display()
            ),
            Error::NotPrimary(primary) => write!(
                f,
                "this is a copy of the log at {primary}, which alone takes writes; if the log has \
                 moved here, run `sealtrail promote`"
            ),
            Error::Upgrade(upgrade) => write!(f, "{upgrade}"),
            Error::IndexDamaged => {
                f.write_str("the index was damaged and is being rebuilt; try again")
            }
            Error::Server { cause, .. } => write!(f, "{cause}"),
            Error::Internal(what) => write!(
                f,
                "{what}, which is a fault in Sealtrail; please report it. Nothing acknowledged is lost"
            ),
        }
    }
}

// Not derived, so that a cause is given as itself and not as its `Arc`, and can be downcast.
impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Error::Io { cause, .. } => Some(&**cause),
            Error::Server { cause, .. } => Some(&**cause),
            _ => None,
        }
    }
}

impl From<UpgradeNeeded> for Error {
    fn from(upgrade: UpgradeNeeded) -> Error {
        Error::Upgrade(upgrade)
    }
}

impl Error {
    /// Whether the same call may succeed later with nobody changing the input, the settings or the
    /// log: the log was busy, the disk full, or a database or server away.
    pub fn is_retryable(&self) -> bool {
        match self {
            Error::Io { cause, .. } => is_passing(cause),
            Error::Server { is_retryable, .. } => *is_retryable,
            Error::Busy(_) | Error::Database(_) | Error::IndexDamaged => true,
            Error::NoLog(_)
            | Error::Rejected(_)
            | Error::Invalid(_)
            | Error::Config(_)
            | Error::Damaged(_)
            | Error::Loss(_)
            | Error::NoKey { .. }
            | Error::NotPrimary(_)
            | Error::Upgrade(_)
            | Error::Internal(_) => false,
        }
    }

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

fn is_passing(cause: &io::Error) -> bool {
    use io::ErrorKind::*;
    matches!(
        cause.kind(),
        StorageFull
            | QuotaExceeded
            | OutOfMemory
            | ResourceBusy
            | Interrupted
            | WouldBlock
            | TimedOut
            | StaleNetworkFileHandle
    )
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
