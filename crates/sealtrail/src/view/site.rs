//! One log's store, home folder and settings, and the views that are taken of it.

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use sealtrail_event::Timestamp;
use sealtrail_proof::Checkpoint;

use super::{Keyring, View};
use crate::index::{self, Builder, Chain};
use crate::parallel::lock;
use crate::store::{self, Extent, Store};
use crate::{Config, Error, Home, Location, Result, disk};

/// A query that finds more records than this outside the index adds them to it.
const MOST_UNINDEXED: u64 = 8192;

/// A source of the time other than the system's.
pub(crate) type Clock = Arc<dyn Fn() -> Timestamp + Send + Sync>;

/// All that readers and the writer of one log share.
pub(crate) struct Site {
    location: Location,
    home: Home,
    config: Config,
    clock: Option<Clock>,
    store: Arc<dyn Store>,
    pub(super) keys: Mutex<Option<Arc<Keyring>>>,
    /// How many commits this process has made.
    commits: Mutex<u64>,
    committed: Condvar,
}

impl Site {
    pub(crate) fn open(
        location: Location,
        home: Home,
        config: Config,
        clock: Option<Clock>,
    ) -> Result<Site> {
        Ok(Site {
            store: store::open(&location, &config)?,
            location,
            home,
            config,
            clock,
            keys: Mutex::default(),
            commits: Mutex::default(),
            committed: Condvar::new(),
        })
    }

    pub(crate) fn location(&self) -> &Location {
        &self.location
    }

    pub(crate) fn home(&self) -> &Home {
        &self.home
    }

    pub(crate) fn config(&self) -> &Config {
        &self.config
    }

    pub(crate) fn store(&self) -> &dyn Store {
        &*self.store
    }

    pub(crate) fn now(&self) -> Timestamp {
        self.clock.as_ref().map_or_else(Timestamp::now, |clock| clock())
    }

    pub(crate) fn exists(&self) -> Result<bool> {
        Ok(self.store.checkpoint()?.is_some())
    }

    /// Wakes this process's subscribers.
    pub(crate) fn announce_commit(&self) {
        *lock(&self.commits) += 1;
        self.committed.notify_all();
    }

    /// Waits until this process's count of commits is not `seen`, and gives it.
    pub(crate) fn wait_for_commit(&self, seen: u64, limit: Duration) -> u64 {
        let commits = lock(&self.commits);
        let waited = self.committed.wait_timeout_while(commits, limit, |count| *count == seen);
        *waited.unwrap_or_else(PoisonError::into_inner).0
    }

    /// The newest checkpoint that witnesses have cosigned, if the server has kept one.
    pub(crate) fn cosigned_checkpoint(&self) -> Result<Option<String>> {
        let Some(note) = self.store.checkpoint()? else { return Ok(None) };
        let Ok(Checkpoint { origin, .. }) = Checkpoint::read_unverified(&note) else {
            return Ok(None);
        };
        let Some(identity) = self.home.identity(&origin)? else { return Ok(None) };
        let kept = disk::read_small(&identity.cosigned_file())?;
        Ok(kept.and_then(|note| String::from_utf8(note).ok()))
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
        if let Err(error) = rebuild() {
            tracing::debug!(%error, "a query did not bring the index up to date");
        }
        self.view()
    }
}
