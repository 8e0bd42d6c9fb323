//! Opening a log.

use std::fmt;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use sealtrail_event::Timestamp;

use super::{Log, Shared};
use crate::view::{Clock, Site};
use crate::writer::Writer;
use crate::{Config, Home, Location, Result};

/// How to open a log.
#[derive(Clone, Default)]
pub struct Options {
    home: Option<Home>,
    config: Option<Config>,
    clock: Option<Clock>,
    lock_timeout: Option<Duration>,
}

impl Options {
    /// Keeps the keys in this folder, not in [`Home::from_env`].
    #[must_use]
    pub fn home(self, folder: impl Into<PathBuf>) -> Options {
        Options { home: Some(Home::new(folder)), ..self }
    }

    /// Uses these settings, not the home folder's `config.toml`.
    #[must_use]
    pub fn config(self, config: Config) -> Options {
        Options { config: Some(config), ..self }
    }

    /// Takes the time from `clock`, not from the system.
    #[must_use]
    pub fn clock(self, clock: impl Fn() -> Timestamp + Send + Sync + 'static) -> Options {
        Options { clock: Some(Arc::new(clock)), ..self }
    }

    /// Gives up with [`Error::Busy`](crate::Error::Busy) when other processes hold the log for this long.
    #[must_use]
    pub fn lock_timeout(self, limit: Duration) -> Options {
        Options { lock_timeout: Some(limit), ..self }
    }

    /// Opens the log at `location`. It need not exist: the first write creates it.
    pub fn open(self, location: impl Into<Location>) -> Result<Log> {
        let location = location.into().resolved();
        let home = self.home.map_or_else(Home::from_env, Ok)?;
        let config = self.config.map_or_else(|| home.config(), Ok)?;
        config.check()?;
        let site = Arc::new(Site::open(location, home, config, self.clock)?);
        let writer = Arc::new(Writer::new(site, self.lock_timeout)?);
        Ok(Log(Arc::new(Shared { writer, claims: Mutex::default() })))
    }

    /// Opens [`Home::default_log`].
    pub fn open_default(self) -> Result<Log> {
        let home = self.home.clone().map_or_else(Home::from_env, Ok)?;
        self.open(home.default_log())
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("home", &self.home)
            .field("lock_timeout", &self.lock_timeout)
            .finish_non_exhaustive()
    }
}
