//! The write path: prepare on any thread, then seal and commit under the store's lock.

mod begin;
mod duplicates;
mod failures;
mod group;
mod head;
mod ids;
mod importer;
mod prepare;
mod transaction;

use sealtrail_event::{Event, Json};
use serde::Serialize;

pub(crate) use self::group::Queue;
pub(crate) use self::head::Head;
pub(crate) use self::ids::{Occurrences, content_hash, derived_id, new_id};
pub use self::importer::{Imported, Importer};
pub use self::prepare::Prepared;
pub(crate) use self::prepare::check_limits;
pub(crate) use self::transaction::Transaction;
use crate::{Error, Log, Result};

/// Says that an event is durable and under a signed checkpoint, or why it need not be.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Receipt {
    /// Its record. `None` if the configuration passes the event over, or if it was erased before.
    pub seq: Option<u64>,
    /// Its id: the sender's, or the one that the log made.
    pub id: String,
    /// Whether the log had it already.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub duplicate: bool,
}

impl Log {
    /// Redacts and stores an event, and returns once it is durable. The first write creates the log.
    ///
    /// Calls from several threads share their syncs.
    pub fn record(&self, event: Event) -> Result<Receipt> {
        let receipt = self.commit(vec![self.prepare(event)?])?.pop();
        receipt.ok_or_else(|| Error::Invalid("the event got no receipt".into()))
    }

    /// As [`record`](Self::record), for many events at the cost of one. If one of them is
    /// [`Error::Rejected`], none is stored.
    pub fn record_all(&self, events: impl IntoIterator<Item = Event>) -> Result<Vec<Receipt>> {
        self.commit(events.into_iter().map(|event| self.prepare(event)).collect::<Result<_>>()?)
    }

    /// Writes a system record, unredacted and for ever, and gives its `seq`. For the server's use.
    #[doc(hidden)]
    pub fn record_system(&self, kind: &str, data: Json) -> Result<u64> {
        self.transact(|transaction| transaction.append_system(kind, data.clone()))
    }
}
