//! The handle on a log, and how it is opened.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Condvar, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use sealtrail_event::Timestamp;
use sealtrail_proof::{Checkpoint, VerifierKey};
use sealtrail_redact::{ContentPolicy, RedactionConfig, Redactor};

use crate::home::Identity;
use crate::index::{self, Builder, Chain, Index};
use crate::parallel::lock;
use crate::store::{self, Extent, Store};
use crate::view::View;
use crate::writer::{Head, Queue};
use crate::{Config, Error, Home, Location, Result};

/// A query that finds more records than this outside the index adds them to it.
const MOST_UNINDEXED: u64 = 8192;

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

/// One log's identity, and what is made from its secret.
pub(crate) struct Keys {
    pub(crate) identity: Identity,
    pub(crate) index: Index,
    /// For the `hashes` content policy.
    pub(crate) content_key: [u8; 32],
    /// The checkpoint whose signature was checked last, and its signer.
    checked: Mutex<Option<(String, VerifierKey)>>,
}

impl Keys {
    pub(crate) fn extent(&self, size: u64) -> Extent {
        Extent { size, secret: Some(self.identity.secret.clone()) }
    }

    pub(crate) fn has_signed(&self, note: &str, key: &VerifierKey) -> bool {
        self.signer_of(note).is_some_and(|signer| signer == *key)
    }

    fn signer_of(&self, note: &str) -> Option<VerifierKey> {
        if let Some((_, signer)) = lock(&self.checked).as_ref().filter(|(known, _)| known == note) {
            return Some(signer.clone());
        }
        let signer = self.identity.signer_of(note)?.verifier().clone();
        *lock(&self.checked) = Some((note.to_owned(), signer.clone()));
        Some(signer)
    }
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

    /// Uses this identity from now on.
    pub(crate) fn adopt(&self, identity: Identity) -> Arc<Keys> {
        let folder = self.store().index_folder();
        let folder = folder.unwrap_or_else(|| self.home().folder_for("index", self.location()));
        let (index, content_key) =
            (Index::new(folder, &identity.secret), identity.secret.derive("content"));
        let keys = Arc::new(Keys { identity, index, content_key, checked: Mutex::default() });
        *lock(&self.0.keys) = Some(keys.clone());
        keys
    }

    /// The keys that signed a checkpoint. `None` if the home folder does not know its log.
    pub(crate) fn keys_for(
        &self,
        note: &str,
        checkpoint: &Checkpoint,
    ) -> Result<Option<Arc<Keys>>> {
        let known =
            lock(&self.0.keys).clone().filter(|keys| keys.identity.origin == checkpoint.origin);
        if let Some(keys) = known.filter(|keys| keys.signer_of(note).is_some()) {
            return Ok(Some(keys));
        }
        let Some(identity) = self.home().identity(&checkpoint.origin)? else { return Ok(None) };
        let keys = self.adopt(identity);
        match keys.signer_of(note) {
            Some(_) => Ok(Some(keys)),
            None => Err(Error::Damaged(format!(
                "its checkpoint is not signed by any of its keys in {} (if the key was rotated on \
                 another machine, copy the key file from there)",
                self.home().keys().display()
            ))),
        }
    }

    /// The keys to prepare events with. It creates the log if there is none.
    pub(crate) fn writing_keys(&self) -> Result<Arc<Keys>> {
        if let Some(keys) = lock(&self.0.keys).clone() {
            return Ok(keys);
        }
        let note = self.store().checkpoint()?.unwrap_or_default();
        match Checkpoint::read_unverified(&note).map(|checkpoint| self.keys_for(&note, &checkpoint))
        {
            Ok(Ok(Some(keys))) => Ok(keys),
            _ => self.transact(|transaction| Ok(transaction.keys())),
        }
    }

    /// The log as it stands.
    pub(crate) fn view(&self) -> Result<View> {
        let Some(note) = self.store().checkpoint()? else { return Err(self.why_no_checkpoint()) };
        let checkpoint = Checkpoint::read_unverified(&note)
            .map_err(|error| Error::Damaged(format!("its checkpoint cannot be read ({error})")))?;
        let (keys, size) = (self.keys_for(&note, &checkpoint)?, checkpoint.size);
        if size == 0 {
            return Err(Error::missing_record(0));
        }
        let extent = keys.as_ref().map_or(Extent { size, secret: None }, |keys| keys.extent(size));
        let tables = keys.as_ref().map_or_else(Chain::new, |keys| keys.index.chain(size));
        Ok(View::new((note, checkpoint), self.store().records(&extent)?, keys, tables))
    }

    fn why_no_checkpoint(&self) -> Error {
        match self.home().expected_at(self.location(), None) {
            // The first commit may have ended since we looked.
            Ok(Some(_)) if !self.exists().unwrap_or(true) => {
                Error::Damaged(format!("the checkpoint of {} is gone", self.location()))
            }
            _ => Error::NoLog(self.location().to_string()),
        }
    }

    /// As [`view`](Self::view), after rebuilding the index if much of it is missing.
    pub(crate) fn indexed_view(&self) -> Result<View> {
        let view = self.view()?;
        let Some(keys) = view
            .keys
            .as_ref()
            .filter(|_| view.size() - index::end_of(&view.tables) > MOST_UNINDEXED)
        else {
            return Ok(view);
        };
        let rebuild = || {
            let lock = keys.index.lock(Some(Duration::ZERO))?;
            let mut builder = Builder::new(keys.index.hasher, index::edge_of(&view.tables), 0);
            keys.index.catch_up(&mut builder, &*view.records, &view.checkpoint)?;
            if builder.len() > 0 {
                keys.index.flush(&mut builder)?;
            }
            drop(lock);
            keys.index.tidy()
        };
        // Where that fails, as in a read-only folder, the records are read instead.
        let _ = rebuild();
        self.view()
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
