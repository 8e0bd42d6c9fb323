//! Access control: who the clients are, how a request proves that it is one, and the record of both.

mod caller;
mod client;
mod credentials;
mod denial;
mod identify;
mod journal;
mod nonces;
mod origin;
mod rate;
mod registry;
mod roster;
mod sessions;
mod signature;

pub(crate) use caller::Caller;
pub use client::{ActorType, Auth, Client, NewClient, Scope, Status};
pub(crate) use credentials::random_bytes;
pub use rate::RateLimit;
pub use registry::{Clients, Issued};

use self::journal::Journal;
use self::nonces::Nonces;
use self::rate::Buckets;
use self::roster::Roster;
use self::sessions::Sessions;
use crate::settings::Settings;

/// The state of access control in one server.
pub(crate) struct Access {
    /// `--no-auth`: every local request may do everything.
    pub(crate) open: bool,
    pub(crate) journal: Journal,
    pub(crate) sessions: Sessions,
    roster: Roster,
    buckets: Buckets,
    nonces: Nonces,
}

impl Access {
    pub(crate) fn new(settings: &Settings, open: bool) -> Access {
        Access {
            open,
            journal: Journal::new(settings.audit_period),
            sessions: Sessions::new(settings.tls_cert.is_some()),
            roster: Roster::default(),
            buckets: Buckets::default(),
            nonces: Nonces::default(),
        }
    }
}
