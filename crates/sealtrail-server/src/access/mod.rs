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
pub(crate) use journal::Loss;
pub use rate::RateLimit;
pub use registry::{Clients, Issued};

use std::sync::Arc;
use std::time::Duration;

use sealtrail::Log;

use self::journal::Journal;
use self::nonces::Nonces;
use self::rate::Buckets;
use self::roster::Roster;
use self::sessions::Sessions;
use crate::metrics::Metrics;
use crate::settings::Settings;
use crate::transport::body::Budget;
use crate::workers::Workers;

/// The state of access control in one server.
pub(crate) struct Access {
    /// `--no-auth`: every local request may do everything.
    pub(crate) open: bool,
    pub(crate) journal: Journal,
    pub(crate) sessions: Sessions,
    roster: Arc<Roster>,
    buckets: Buckets,
    nonces: Nonces,
    log: Log,
    require_hmac: bool,
    timeout: Duration,
    /// A signed request is not authentic until its body has been read and hashed.
    budget: Arc<Budget>,
    preparers: Workers,
    metrics: Metrics,
}

impl Access {
    pub(crate) fn new(
        log: &Log,
        settings: &Settings,
        open: bool,
        budget: &Arc<Budget>,
        preparers: &Workers,
        metrics: &Metrics,
    ) -> Access {
        Access {
            open,
            journal: Journal::new(settings.audit_period),
            sessions: Sessions::new(settings.tls_cert.is_some()),
            roster: Arc::new(Roster::new(log, settings.timeout)),
            buckets: Buckets::default(),
            nonces: Nonces::default(),
            log: log.clone(),
            require_hmac: settings.require_hmac,
            timeout: settings.timeout,
            budget: budget.clone(),
            preparers: preparers.clone(),
            metrics: metrics.clone(),
        }
    }
}
