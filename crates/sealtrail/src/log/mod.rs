//! The handle on a log, and how it is opened.

mod keys;
mod views;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Condvar, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use sealtrail_event::Timestamp;
use sealtrail_redact::{ContentPolicy, RedactionConfig, Redactor};

pub(crate) use self::keys::Keys;
use crate::parallel::lock;
use crate::store::{self, Store};
use crate::writer::{Head, Queue};
use crate::{Config, Error, Home, Location, Result};

type Clock = Arc<dyn Fn() -> Timestamp + Send + Sync>;

/// A log. The handle is cheap to clone, and any number of threads and processes may use one log.
#[derive(Clone)]
pub struct Log(Arc<Shared>);

struct Shared {
    location: Location,
    home: Home,
    config: Config,
    clock: Option<Clock>,
    lock_timeout: Option<Duration>,
    store: Arc<dyn Store>,
    redactor: Redactor,
    redactor_for_notes: OnceLock<Result<Redactor>>,
    failures: PathBuf,
    keys: Mutex<Option<Arc<Keys>>>,
    head: Mutex<Option<Head>>,
    queue: Queue,
    commits: (Mutex<u64>, Condvar),
    claims: Mutex<crate::services::Claims>,
}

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

    /// Gives up with [`Error::Busy`] when other processes hold the log for this long.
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
        Ok(Log(Arc::new(Shared {
            store: store::open(&location, &config)?,
            redactor: redactor(&config, &config.redaction)?,
            redactor_for_notes: OnceLock::new(),
            failures: home.folder_for("failures", &location),
            location,
            home,
            config,
            clock: self.clock,
            lock_timeout: self.lock_timeout,
            keys: Mutex::default(),
            head: Mutex::default(),
            queue: Queue::default(),
            commits: Default::default(),
            claims: Mutex::default(),
        })))
    }

    /// Opens [`Home::default_log`].
    pub fn open_default(self) -> Result<Log> {
        let home = self.home.clone().map_or_else(Home::from_env, Ok)?;
        self.open(home.default_log())
    }
}

fn redactor(config: &Config, redaction: &RedactionConfig) -> Result<Redactor> {
    Redactor::new(redaction, |name| std::env::var(name).ok())
        .map_err(|error| config.error(&format!("[redaction]: {error}")))
}

impl Config {
    /// The redactor that a log with this configuration uses.
    pub fn redactor(&self) -> Result<Redactor> {
        redactor(self, &self.redaction)
    }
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
        &self.0.location
    }

    /// The folder that holds its keys.
    pub fn home(&self) -> &Home {
        &self.0.home
    }

    /// The settings that it was opened with.
    pub fn config(&self) -> &Config {
        &self.0.config
    }

    /// What cleans every event on its way in.
    pub fn redactor(&self) -> &Redactor {
        &self.0.redactor
    }

    /// The time by this log's clock.
    pub fn now(&self) -> Timestamp {
        self.0.clock.as_ref().map_or_else(Timestamp::now, |clock| clock())
    }

    /// Whether anything has been recorded here.
    pub fn exists(&self) -> Result<bool> {
        Ok(self.store().checkpoint()?.is_some())
    }

    pub(crate) fn store(&self) -> &dyn Store {
        &*self.0.store
    }

    pub(crate) fn lock_timeout(&self) -> Option<Duration> {
        self.0.lock_timeout
    }

    pub(crate) fn head(&self) -> &Mutex<Option<Head>> {
        &self.0.head
    }

    pub(crate) fn queue(&self) -> &Queue {
        &self.0.queue
    }

    pub(crate) fn claims(&self) -> &Mutex<crate::services::Claims> {
        &self.0.claims
    }

    pub(crate) fn failures_folder(&self) -> &Path {
        &self.0.failures
    }

    /// As [`redactor`](Self::redactor), but it keeps all content.
    pub(crate) fn redactor_for_notes(&self) -> Result<&Redactor> {
        let make = || {
            let mut redaction = self.config().redaction.clone();
            (redaction.content, redaction.content_by_type) =
                (ContentPolicy::Full, Default::default());
            redactor(self.config(), &redaction)
        };
        self.0.redactor_for_notes.get_or_init(make).as_ref().map_err(Error::clone)
    }

    /// Spares the next process from reading the newest records again.
    pub(crate) fn write_out_index(&self) {
        self.0.write_out_index();
    }

    /// Wakes this process's subscribers.
    pub(crate) fn announce(&self) {
        *lock(&self.0.commits.0) += 1;
        self.0.commits.1.notify_all();
    }

    /// Waits until this handle's count of commits is not `seen`, and gives it.
    pub(crate) fn wait_for_commit(&self, seen: u64, limit: Duration) -> u64 {
        let (count, changed) = &self.0.commits;
        let waited = changed.wait_timeout_while(lock(count), limit, |count| *count == seen);
        *waited.unwrap_or_else(PoisonError::into_inner).0
    }
}

impl Shared {
    fn write_out_index(&self) {
        let mut kept = lock(&self.head);
        if let Some(head) = kept.take_if(|head| head.has_much_unindexed()) {
            let keys = head.keys.clone();
            *kept = head.flushed();
            let _ = keys.index.tidy();
        }
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        // A folder that its owner has deleted meanwhile must not come back.
        if self.location.folder().unwrap_or(self.home.folder()).exists() {
            self.write_out_index();
        }
    }
}

impl fmt::Debug for Log {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Log").field(self.location()).finish()
    }
}
