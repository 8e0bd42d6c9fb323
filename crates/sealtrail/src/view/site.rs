//! One log's store, home folder and settings, and the views that are taken of it.

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use sealtrail_event::Timestamp;
use sealtrail_proof::Checkpoint;

use super::{Keyring, View};
use crate::index::{self, Chain, IsCancelled, MOST_UNINDEXED, Merges};
use crate::parallel::lock;
use crate::store::{self, Extent, Store};
use crate::{Config, Error, Home, Location, Result, disk};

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
        self.indexed(self.view()?)
    }

    /// As [`indexed_view`](Self::indexed_view), but it rebuilds nothing that this process still has
    /// open. A server reads its clients before it gives a receipt.
    pub(crate) fn view_for_system_records(&self) -> Result<View> {
        let view = self.view()?;
        let Some(tables) = view.keys.as_ref().and_then(|keys| keys.index.vanished(view.size()))
        else {
            return self.indexed(view);
        };
        let signed = (view.note.clone(), view.checkpoint.clone());
        Ok(View::new(signed, view.records.clone(), view.keys.clone(), tables))
    }

    fn indexed(&self, view: View) -> Result<View> {
        match self.catch_up_index(&view, &|| false) {
            Ok(false) => return Ok(view),
            Ok(true) => {
                if let Some(keys) = &view.keys
                    && let Err(error) = keys.index.tidy(Merges::All, &|| false)
                {
                    tracing::debug!(%error, "a query did not merge the index");
                }
            }
            // As in a read-only folder. The records are read instead.
            Err(error) => tracing::debug!(%error, "a query did not bring the index up to date"),
        }
        self.view()
    }

    /// Indexes the records of `view` if many are missing, and says whether they were.
    /// `Error::Busy` if another is at it.
    pub(crate) fn catch_up_index(
        &self,
        view: &View,
        is_cancelled: IsCancelled<'_>,
    ) -> Result<bool> {
        let Some(keys) = &view.keys else { return Ok(false) };
        if view.size() - index::end_of(&view.tables) <= MOST_UNINDEXED {
            return Ok(false);
        }
        keys.index.catch_up(
            &*view.records,
            &view.checkpoint,
            Some(Duration::ZERO),
            is_cancelled,
        )?;
        Ok(true)
    }
}
