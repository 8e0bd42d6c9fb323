//! Why the server could not start, or a client could not be changed.

use std::io;
use std::net::SocketAddr;
use std::path::PathBuf;

/// Why the server could not start, or a client could not be changed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The log or its configuration could not be used.
    #[error(transparent)]
    Log(#[from] sealtrail::Error),
    /// The address could not be listened on.
    #[error("cannot listen on {address}; choose another address with --listen")]
    Listen {
        /// The address that was asked for.
        address: SocketAddr,
        /// What the system said.
        source: io::Error,
    },
    /// Access control was turned off for an address that other machines can reach.
    #[error("--no-auth is allowed only on a loopback address, and {0} is not one")]
    OpenToNetwork(SocketAddr),
    /// A setting cannot be used. The text names it and says why.
    #[error("{0}")]
    Setting(String),
    /// A file of the server's own could not be used.
    #[error("cannot use {}", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        source: io::Error,
    },
    /// A client of this name is in force.
    #[error("there is already a client named {0}; revoke it first, or choose another name")]
    ClientExists(String),
    /// No client of this name is left to revoke.
    #[error("there is no such client, or it is already revoked; see `sealtrail client list`")]
    NoSuchClient,
    /// This record describes a client in a way that only a later release can read.
    #[error("record {0} describes a client in a newer way; upgrade Sealtrail")]
    NewerClient(u64),
    /// The system refused a thread, a socket or random bytes.
    #[error("the system refused a resource that the server needs")]
    System(#[source] io::Error),
}

impl Error {
    pub(crate) fn file(path: impl Into<PathBuf>) -> impl FnOnce(io::Error) -> Error {
        move |source| Error::File { path: path.into(), source }
    }
}

/// Stands in for tokio's `JoinError`, whose text quotes the panic, which may quote an event.
#[derive(Debug, thiserror::Error)]
#[error("a job ended unexpectedly")]
pub(crate) struct JobFailed;
