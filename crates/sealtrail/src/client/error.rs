//! Why a server did not take events.

use std::sync::Arc;

use crate::Error;

/// Why a server did not take events. Earlier requests of the same call may have been stored.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RemoteError {
    /// The address cannot be used. It is not quoted, since it may hold a password.
    #[error("a server's address looks like https://host:4318, with no user, password or query")]
    Address,
    /// The key or the client's name cannot go into a header.
    #[error("an API key, and a client's name, must be one word of ASCII text")]
    MalformedKey,
    /// No answer came.
    #[error("cannot reach {url}: {cause}")]
    #[non_exhaustive]
    Unreachable {
        /// What was asked.
        url: String,
        /// What happened.
        cause: String,
    },
    /// The key is missing or wrong, or may not write.
    #[error("the server refused us: {0} (the key comes from --api-key-file or SEALTRAIL_API_KEY)")]
    Denied(String),
    /// An event cannot be recorded, here or there. Others can.
    #[error("{0}")]
    Rejected(String),
    /// The server answered with another error.
    #[error("the server answered {status}: {detail}")]
    #[non_exhaustive]
    Status {
        /// The HTTP status.
        status: u16,
        /// The server's reason.
        detail: String,
    },
    /// Something answered, but did not confirm each event.
    #[error("the answer has no receipts for the events; is this a Sealtrail server?")]
    NoReceipts,
    /// The configuration or the home folder cannot be used.
    #[error(transparent)]
    Local(Error),
}

impl RemoteError {
    /// Whether sending the same events later may succeed.
    pub fn is_retryable(&self) -> bool {
        match self {
            RemoteError::Unreachable { .. } => true,
            RemoteError::Status { status, .. } => matches!(status, 408 | 429 | 500 | 502..=504),
            RemoteError::Local(error) => error.is_retryable(),
            RemoteError::Address
            | RemoteError::MalformedKey
            | RemoteError::Denied(_)
            | RemoteError::Rejected(_)
            | RemoteError::NoReceipts => false,
        }
    }
}

impl From<Error> for RemoteError {
    fn from(error: Error) -> RemoteError {
        if let Error::Server { cause, .. } = &error
            && let Some(own) = cause.downcast_ref::<RemoteError>()
        {
            return own.clone();
        }
        match error {
            Error::Rejected(cause) => RemoteError::Rejected(cause),
            error => RemoteError::Local(error),
        }
    }
}

impl From<RemoteError> for Error {
    fn from(error: RemoteError) -> Error {
        match error {
            RemoteError::Rejected(cause) => Error::Rejected(cause),
            RemoteError::Local(error) => error,
            error => Error::Server { is_retryable: error.is_retryable(), cause: Arc::new(error) },
        }
    }
}
