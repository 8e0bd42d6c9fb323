//! A commit: lines into the newest segment, a sync, the checkpoint, a sync.

use sealtrail_proof::{Checkpoint, Peek};

use super::listing::{Hour, Segment};
use super::tail::Tail;
use super::{Folder, as_text, read, recover, rewrite};
use crate::config::Rotation;
use crate::disk::{self, Lock, Output};
use crate::store::{Extent, Part, Quarantined, Remover, Then, Writing, lines};
use crate::{Error, Result};

/// The segment that takes the next record, unless it is full or old.
pub(super) struct Newest {
    pub(super) segment: Segment,
    pub(super) len: u64,
}

pub(super) struct Locked<'a> {
    folder: &'a Folder,
    _lock: Lock,
    /// Known once the folder is settled.
    extent: Option<Extent>,
    newest: Option<Newest>,
}

impl<'a> Locked<'a> {
    pub(super) fn new(folder: &'a Folder, lock: Lock) -> Locked<'a> {
        Locked { folder, _lock: lock, extent: None, newest: None }
    }

    fn append(&mut self, mut rest: &[u8]) -> Result<()> {
        let (config, folder) = (&self.folder.config, &self.folder.paths.segments);
        let mut has_new_segment = false;
        while !rest.is_empty() {
            let first = Peek::parse(lines(rest).next().unwrap_or(rest))
                .map_err(|error| Error::Invalid(format!("a line is no record: {error}")))?;
            let opened = hour_of(first.recorded);
            let period = if config.rotate == Rotation::Hourly { 11 } else { 8 };
            // A clock that steps back does not rotate, or two writers' clocks would take turns.
            let newest = self.newest.take().filter(|newest| {
                newest.len < config.segment_bytes
                    && opened[..period] <= newest.segment.opened[..period]
            });
            let (output, Newest { segment, len }) = match newest {
                Some(newest) => (Output::open(&newest.segment.path(folder, false))?, newest),
                None => {
                    let segment = Segment { first: first.seq, opened };
                    has_new_segment = true;
                    (Output::create(&segment.path(folder, false))?, Newest { segment, len: 0 })
                }
            };
            let room = usize::try_from(config.segment_bytes - len).unwrap_or(usize::MAX);
            let past = rest.get(room - 1..).and_then(|past| memchr::memchr(b'\n', past));
            let bytes;
            (bytes, rest) = rest.split_at(past.map_or(rest.len(), |end| room + end));
            if let Err(error) = output.write_at(len, bytes).and_then(|()| output.sync()) {
                // Nobody was told of these bytes, and a full disk has no room to quarantine them.
                if let Err(error) = output.truncate(len) {
                    tracing::warn!(%error, "a failed write could not be cut from its segment");
                }
                return Err(error);
            }
            self.newest = Some(Newest { segment, len: len + bytes.len() as u64 });
        }
        if has_new_segment { disk::sync_folder(folder) } else { Ok(()) }
    }
}

fn hour_of(recorded: &[u8; 24]) -> Hour {
    [0, 1, 2, 3, 5, 6, 8, 9, 10, 11, 12].map(|at| recorded[at])
}

/// Replaces the checkpoint. Readers wait until it is durable.
pub(super) fn write_checkpoint(folder: &Folder, checkpoint: &[u8]) -> Result<()> {
    let path = &folder.paths.checkpoint;
    // One sector is written whole or not at all, but a change of length is a second write.
    if let Some(output) = crate::error::if_found(Output::open(path))?
        && checkpoint.len() <= 512
        && output.len()? == checkpoint.len() as u64
    {
        output.lock()?;
        output.write_at(0, checkpoint)?;
        return output.sync();
    }
    let output = Output::create(&path.with_extension("partial"))?;
    output.lock()?;
    output.write_at(0, checkpoint)?;
    output.publish(path)
}

impl Writing for Locked<'_> {
    fn checkpoint(&mut self) -> Result<Option<String>> {
        Ok(disk::read_small(&self.folder.paths.checkpoint)?.map(as_text))
    }

    fn holds_more_than(&mut self, count: u64) -> Result<bool> {
        let listing = self.folder.lister.list(&self.folder.paths)?;
        let mut found = 0;
        for segment in &listing.segments {
            let (file, form) = listing.open(*segment)?;
            read::read_whole(&file, &form, &mut |chunk| {
                found += lines(chunk).count() as u64;
                Ok(())
            })?;
            if found > count {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn settle(&mut self, extent: &Extent) -> Result<Vec<Quarantined>> {
        let found;
        (self.newest, found) = recover::settle(self.folder, extent)?;
        self.extent = Some(extent.clone());
        Ok(found)
    }

    fn commit(mut self: Box<Self>, lines: &[u8], checkpoint: &str, then: Then<'_>) -> Result<()> {
        let extent = self.extent.take().ok_or_else(unsettled)?;
        let size = Checkpoint::read_unverified(checkpoint)
            .map_err(|error| Error::Invalid(format!("not a checkpoint: {error}")))?
            .size;
        self.append(lines)?;
        if !lines.is_empty() || self.checkpoint()?.as_deref() != Some(checkpoint) {
            write_checkpoint(self.folder, checkpoint.as_bytes())?;
        }
        if let (Some(Newest { segment, len }), Some(secret)) = (&self.newest, &extent.secret) {
            // Without the tail file, the next writer only has more to read.
            let tail = Tail { size, first: segment.first, len: *len };
            if let Err(error) = tail.write(&self.folder.paths.tail, secret) {
                tracing::warn!(%error, "the tail file could not be written");
            }
        }
        then();
        Ok(())
    }

    fn remove(self: Box<Self>, part: &Part, remover: Remover<'_>) -> Result<u64> {
        self.extent.as_ref().ok_or_else(unsettled)?;
        rewrite::remove(self.folder, part, remover)
    }

    fn set_aside(&mut self) -> Result<()> {
        (self.extent, self.newest) = (None, None);
        recover::set_aside(self.folder)
    }
}

fn unsettled() -> Error {
    Error::Invalid("the store was written to before it was settled".into())
}
