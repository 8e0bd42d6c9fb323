//! One record by its position, whatever has become of its event.

use sealtrail_event::Timestamp;
use sealtrail_proof::{Body, Class, Record};

use super::EvidenceError;
use crate::{Entry, Error, Log};

/// The record at one position of a log, checked against the checkpoint.
#[derive(Clone, Debug)]
pub enum StoredRecord {
    /// An event, or one of the log's own records.
    Present(Entry),
    /// The header that stays when an event is erased or expires.
    Removed(RemovedRecord),
}

/// A record whose event was removed under a notice.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RemovedRecord {
    /// Its position.
    pub seq: u64,
    /// When the log took its event in.
    pub recorded: Option<Timestamp>,
    /// Its retention class.
    pub class: Class,
    /// The system record that announced the removal.
    pub notice: Entry,
    /// Whether the event was erased on request. If not, it expired.
    pub erased: bool,
    line: String,
}

impl StoredRecord {
    /// The stored line, without its line end.
    pub fn line(&self) -> &str {
        match self {
            StoredRecord::Present(entry) => entry.line(),
            StoredRecord::Removed(removed) => &removed.line,
        }
    }
}

pub(crate) fn record_at(log: &Log, seq: u64) -> Result<StoredRecord, EvidenceError> {
    let (_, line) = super::prove(log, seq)?;
    if let Some(entry) = Entry::parse(line.as_bytes()) {
        return Ok(StoredRecord::Present(entry));
    }
    let Ok(Record { header, body: Body::RemovedBy(notice), .. }) = Record::parse(line.as_bytes())
    else {
        return Err(Error::missing_record(seq).into());
    };
    let (_, notice_line) = super::prove(log, notice)?;
    let notice = Entry::parse(notice_line.as_bytes()).ok_or(Error::missing_record(notice))?;
    Ok(StoredRecord::Removed(RemovedRecord {
        seq,
        recorded: header.recorded_str().parse().ok(),
        class: header.class,
        erased: notice.event()?.kind == "sealtrail.erased",
        notice,
        line,
    }))
}
