//! The write path: prepare on any thread, then seal and commit under the store's lock.
//!
//! Every source goes through a [`Sink`], whose backend is a log's [`Writer`] or a server's client.

mod begin;
mod bulk;
mod committer;
mod delivery;
mod disk_queue;
mod failures;
mod group;
mod head;
mod identity;
mod indexer;
mod limits;
mod loading;
mod overflow;
mod pipeline;
mod prepare;
mod prepared;
mod queue_status;
mod queueing;
mod receipt;
mod rewrite;
mod sink;
mod supervise;
mod transaction;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use sealtrail_event::Timestamp;
use sealtrail_redact::{ContentPolicy, Redactor};

use self::begin::Patience;
pub use self::bulk::BulkWriter;
pub use self::committer::Committer;
#[cfg(feature = "http")]
pub(crate) use self::delivery::deliver_queue;
pub(crate) use self::disk_queue::DiskQueue;
#[cfg(feature = "http")]
pub(crate) use self::disk_queue::Queued;
pub(crate) use self::failures::Gap;
#[cfg(feature = "http")]
pub(crate) use self::failures::waiting_markers;
use self::group::Submissions;
pub(crate) use self::head::Head;
pub(crate) use self::identity::erased::ErasedTags;
pub(crate) use self::identity::file_start::FileStarts;
pub(crate) use self::identity::ids::Sources;
use self::identity::ids::new_id;
use self::identity::overlap::Recent;
pub use self::indexer::stop_index_threads;
use self::indexer::{Indexer, merge_here};
use self::limits::admit;
#[cfg(feature = "formats")]
pub(crate) use self::pipeline::Position;
#[cfg(feature = "http")]
pub(crate) use self::prepare::prepare_imported;
pub(crate) use self::prepare::{Naming, Preparer, prepare};
pub use self::prepared::Prepared;
pub use self::queue_status::QueueStatus;
#[cfg(feature = "formats")]
pub(crate) use self::queueing::is_outage;
pub use self::receipt::{Fate, Imported, Receipt};
pub(crate) use self::rewrite::Maintenance;
pub use self::sink::Sink;
pub(crate) use self::sink::{Backend, BatchSize};
pub(crate) use self::supervise::supervise;
use self::supervise::supervise_event;
pub(crate) use self::transaction::Transaction;
use crate::index::{Merges, PIECE_RECORDS};
use crate::parallel::lock;
use crate::view::{Keyring, Site};
use crate::{Config, Error, Result};

/// Two syncs are shared by this much of an import.
const BULK_BATCH: BatchSize = BatchSize { events: usize::MAX, bytes: 3 << 20 };

/// Long enough for a commit of another writer.
const BRIEF_WAIT: Duration = Duration::from_millis(50);

/// The one way into a log for this process.
pub(crate) struct Writer {
    site: Arc<Site>,
    lock_timeout: Option<Duration>,
    redactor: Redactor,
    redactor_for_notes: OnceLock<Result<Redactor>>,
    failures: PathBuf,
    queue: DiskQueue,
    indexer: Indexer,
    /// Empty after any failure, so that the next write starts with recovery.
    head: Mutex<Option<Head>>,
    submissions: Submissions,
    /// As the last commit left it.
    recent: Mutex<Recent>,
}

impl Writer {
    pub(crate) fn new(site: Arc<Site>, lock_timeout: Option<Duration>) -> Result<Writer> {
        Ok(Writer {
            redactor: site.config().redactor()?,
            redactor_for_notes: OnceLock::new(),
            failures: site.home().folder_for("failures", site.location()),
            queue: DiskQueue::new(site.home(), site.location()),
            indexer: Indexer::default(),
            head: Mutex::default(),
            submissions: Submissions::default(),
            recent: Mutex::default(),
            lock_timeout,
            site,
        })
    }

    pub(crate) fn site(&self) -> &Arc<Site> {
        &self.site
    }

    pub(crate) fn lock_timeout(&self) -> Option<Duration> {
        self.lock_timeout
    }

    pub(crate) fn head(&self) -> &Mutex<Option<Head>> {
        &self.head
    }

    pub(crate) fn failures_folder(&self) -> &Path {
        &self.failures
    }

    pub(crate) fn redactor(&self) -> &Redactor {
        &self.redactor
    }

    /// As [`redactor`](Self::redactor), but it keeps all content.
    pub(crate) fn redactor_for_notes(&self) -> Result<&Redactor> {
        let redactor = self.redactor_for_notes.get_or_init(|| {
            let mut config = self.site.config().clone();
            config.redaction.content = ContentPolicy::Full;
            config.redaction.content_by_type.clear();
            config.redactor()
        });
        redactor.as_ref().map_err(Error::clone)
    }

    /// The keys to prepare events with. It creates the log if there is none.
    pub(crate) fn keys(&self) -> Result<Arc<Keyring>> {
        match self.site.known_keys()? {
            Some(keys) => Ok(keys),
            None => self.transact(|transaction| Ok(transaction.keys())),
        }
    }

    /// Spares the next process from reading the newest records again. Gives the log's keys if
    /// there were enough of them.
    fn write_out_index(&self) -> Option<Arc<Keyring>> {
        let mut kept = lock(&self.head);
        let head = kept.take_if(|head| head.has_much_unindexed())?;
        let keys = head.keys.clone();
        *kept = head.flushed();
        Some(keys)
    }

    /// Leaves the index written out and merged, however long that takes.
    pub(crate) fn finish_index(&self) {
        let keys = self.write_out_index().or_else(|| Some(lock(&self.head).as_ref()?.keys.clone()));
        if let Some(keys) = keys {
            self.indexer.finish(&keys);
        }
    }
}

impl Backend for Writer {
    fn config(&self) -> &Config {
        self.site.config()
    }

    fn redactor(&self) -> &Redactor {
        &self.redactor
    }

    fn preparer(&self) -> Result<Preparer<'_>> {
        Ok(Preparer::for_log(self.site.config(), &self.redactor, self.keys()?, self.site.now()))
    }

    fn offline_preparer(&self) -> Result<Preparer<'_>> {
        let config = self.site.config();
        match self.site.expected_keys()? {
            Some(keys) => Ok(Preparer::for_log(config, &self.redactor, keys, self.site.now())),
            // Digests need the key of the log, which is yet to be created.
            None if config.hashes_content() => self.preparer(),
            None => Ok(Preparer::for_server(config, &self.redactor, [0; 32], self.site.now())),
        }
    }

    fn takes(&self, event: &Prepared) -> bool {
        event.line().is_none()
    }

    fn commit(&self, events: Arc<[Prepared]>) -> Result<Vec<Receipt>> {
        self.commit_in_group(events)
    }

    fn bulk_batch(&self) -> BatchSize {
        BULK_BATCH
    }

    fn end_bulk(&self) {
        self.finish_index();
    }

    fn now(&self) -> Timestamp {
        self.site.now()
    }

    fn queue(&self) -> &DiskQueue {
        &self.queue
    }

    fn commit_soon(&self, events: &Arc<[Prepared]>) -> Result<Vec<Receipt>> {
        let patience = Patience { lock_timeout: self.lock_timeout, most_backlog: PIECE_RECORDS };
        self.store_queued(patience)?;
        self.take_turn(patience, |transaction| {
            events.iter().map(|event| supervise_event(|| transaction.append(event))).collect()
        })
    }

    fn deliver(&self) -> Result<()> {
        self.drain_queue()
    }

    fn deliver_briefly(&self) -> Result<()> {
        let lock_timeout = Some(self.lock_timeout.unwrap_or(BRIEF_WAIT).min(BRIEF_WAIT));
        self.store_queued(Patience { lock_timeout, most_backlog: PIECE_RECORDS })
    }

    fn catch_up(&self) -> Result<()> {
        self.drain_queue()?;
        if self.site.exists()? {
            // For the index, the markers, and what was queued meanwhile.
            self.transact(|_| Ok(()))?;
            self.drain_queue()?;
            self.finish_index();
        }
        Ok(())
    }

    fn leave_large_merges(&self) -> bool {
        self.indexer.stop(Merges::Small)
    }

    fn note_failure(&self, gap: &Gap, cause: &str) -> Result<()> {
        self.leave_marker(gap, cause)
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        // A folder that its owner has deleted meanwhile must not come back.
        let exists = self.site.location().folder().unwrap_or(self.site.home().folder()).exists();
        let flushed = if exists { self.write_out_index() } else { None };
        self.indexer.stop(Merges::Pressing);
        if let Some(keys) = flushed {
            merge_here(&keys, Merges::Pressing);
        }
    }
}

impl fmt::Debug for Writer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Log").field(self.site.location()).finish()
    }
}
