//! The handle on a log. It holds no logic: each method passes on to the engine.

mod options;
mod reading;
mod recording;
mod services;
mod signed;

use std::fmt;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use sealtrail_event::Timestamp;
use sealtrail_redact::Redactor;

pub use self::options::Options;
use self::services::Claims;
use crate::store::Store;
use crate::view::{Keyring, Site, Survey, View};
use crate::writer::{Maintenance, Transaction, Writer};
use crate::{Config, Home, Location, Result};

/// A log. The handle is cheap to clone, and any number of threads and processes may use one log.
#[derive(Clone)]
pub struct Log(Arc<Shared>);

struct Shared {
    writer: Arc<Writer>,
    claims: Mutex<Claims>,
}

impl Log {
    /// Opens the log at `location` with the default [`Options`]. The first write creates it.
    pub fn open(location: impl Into<Location>) -> Result<Log> {
        Options::default().open(location)
    }

    /// Opens the log that the `sealtrail` command uses when it is given none.
    pub fn open_default() -> Result<Log> {
        Options::default().open_default()
    }

    /// Other ways to open a log.
    pub fn options() -> Options {
        Options::default()
    }

    /// Where the log is.
    pub fn location(&self) -> &Location {
        self.site().location()
    }

    /// The folder that holds its keys.
    pub fn home(&self) -> &Home {
        self.site().home()
    }

    /// The settings that it was opened with.
    pub fn config(&self) -> &Config {
        self.site().config()
    }

    /// What cleans every event on its way in.
    pub fn redactor(&self) -> &Redactor {
        self.writer().redactor()
    }

    /// The time by this log's clock.
    pub fn now(&self) -> Timestamp {
        self.site().now()
    }

    /// Whether anything has been recorded here.
    pub fn exists(&self) -> Result<bool> {
        self.site().exists()
    }
}

/// The engine, as features use it.
impl Log {
    pub(crate) fn site(&self) -> &Arc<Site> {
        self.0.writer.site()
    }

    pub(crate) fn writer(&self) -> &Arc<Writer> {
        &self.0.writer
    }

    pub(crate) fn store(&self) -> &dyn Store {
        self.site().store()
    }

    pub(crate) fn view(&self) -> Result<View> {
        self.site().view()
    }

    pub(crate) fn indexed_view(&self) -> Result<View> {
        self.site().indexed_view()
    }

    pub(crate) fn survey(&self) -> Result<Survey> {
        self.site().survey()
    }

    pub(crate) fn own_keys(&self) -> Result<Arc<Keyring>> {
        self.site().own_keys()
    }

    pub(crate) fn lock_timeout(&self) -> Option<Duration> {
        self.writer().lock_timeout()
    }

    pub(crate) fn transact<T>(
        &self,
        work: impl FnMut(&mut Transaction<'_>) -> Result<T>,
    ) -> Result<T> {
        self.writer().transact(work)
    }

    pub(crate) fn maintenance(&self, limit: Option<Duration>) -> Result<Maintenance<'_>> {
        self.writer().maintenance(limit)
    }
}

impl fmt::Debug for Log {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Log").field(self.location()).finish()
    }
}
