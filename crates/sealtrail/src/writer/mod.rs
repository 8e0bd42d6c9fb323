//! The write path: prepare on any thread, then seal and commit under the store's lock.
//!
//! Every source goes through a [`Sink`], whose backend is a log's [`Writer`] or a server's client.

mod begin;
mod bulk;
mod committer;
mod duplicates;
mod failures;
mod group;
mod head;
mod ids;
mod limits;
mod pipeline;
mod prepare;
mod prepared;
mod receipt;
mod rewrite;
mod sink;
mod supervise;
mod transaction;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use sealtrail_redact::{ContentPolicy, Redactor};

pub use self::bulk::BulkWriter;
pub use self::committer::Committer;
use self::group::Submissions;
pub(crate) use self::head::Head;
pub(crate) use self::ids::Sources;
use self::ids::new_id;
use self::limits::admit;
#[cfg(feature = "formats")]
pub(crate) use self::pipeline::Position;
#[cfg(feature = "http")]
pub(crate) use self::prepare::prepare_imported;
pub(crate) use self::prepare::{Naming, Preparer, prepare};
pub use self::prepared::Prepared;
pub use self::receipt::{Fate, Imported, Receipt};
pub(crate) use self::rewrite::Maintenance;
pub use self::sink::Sink;
pub(crate) use self::sink::{Backend, BatchSize};
pub(crate) use self::supervise::supervise;
pub(crate) use self::transaction::Transaction;
use crate::parallel::lock;
use crate::view::{Keyring, Site};
use crate::{Config, Error, Result};

/// Two syncs are shared by this much of an import.
const BULK_BATCH: BatchSize = BatchSize { events: usize::MAX, bytes: 3 << 20 };

/// The one way into a log for this process.
pub(crate) struct Writer {
    site: Arc<Site>,
    lock_timeout: Option<Duration>,
    redactor: Redactor,
    redactor_for_notes: OnceLock<Result<Redactor>>,
    failures: PathBuf,
    /// Empty after any failure, so that the next write starts with recovery.
    head: Mutex<Option<Head>>,
    submissions: Submissions,
}

impl Writer {
    pub(crate) fn new(site: Arc<Site>, lock_timeout: Option<Duration>) -> Result<Writer> {
        Ok(Writer {
            redactor: site.config().redactor()?,
            redactor_for_notes: OnceLock::new(),
            failures: site.home().folder_for("failures", site.location()),
            head: Mutex::default(),
            submissions: Submissions::default(),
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

    /// Spares the next process from reading the newest records again.
    fn write_out_index(&self) {
        let mut kept = lock(&self.head);
        if let Some(head) = kept.take_if(|head| head.has_much_unindexed()) {
            let keys = head.keys.clone();
            *kept = head.flushed();
            if let Err(error) = keys.index.tidy() {
                tracing::warn!(%error, "the index could not be merged");
            }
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

    fn commit(&self, events: Arc<[Prepared]>) -> Result<Vec<Receipt>> {
        self.commit_in_group(events)
    }

    fn bulk_batch(&self) -> BatchSize {
        BULK_BATCH
    }

    fn end_bulk(&self) {
        self.write_out_index();
    }

    fn note_failure(&self, cause: &str) -> Result<()> {
        self.leave_marker(cause)
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        // A folder that its owner has deleted meanwhile must not come back.
        if self.site.location().folder().unwrap_or(self.site.home().folder()).exists() {
            self.write_out_index();
        }
    }
}

impl fmt::Debug for Writer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Log").field(self.site.location()).finish()
    }
}
