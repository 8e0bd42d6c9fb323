//! Redacted events that wait in the home folder until their log or server can take them.
//!
//! Each call has a file of its own, `<ULID>-<bytes>-<checksum>-<run>.jsonl`, with one event a
//! line. The ULID gives the order. The run is in hex, and only there if all events share it: it
//! tells where the gap is when the file is damaged. Every event has an id, so whoever delivers a
//! file a second time stores nothing.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;
use std::{fs, io};

use sealtrail_event::{Event, Timestamp};
use ulid::Ulid;
use xxhash_rust::xxh3::xxh3_128;

use super::{Gap, new_id};
use crate::disk::{self, Lock};
use crate::error::{Error, IoContext, Result, if_found};
use crate::{Home, Location};

/// A destination that stays away must not fill the home folder.
const MOST_BYTES: u64 = 64 << 20;

/// What a file takes on disk at least. So the number of files has a bound too.
const BLOCK_BYTES: u64 = 4096;

/// How much is delivered at once.
const BATCH_BYTES: u64 = 1 << 20;

/// A longer one would not fit into a file's name.
const LONGEST_RUN: usize = 64;

/// The folder that has, under each queue's name, a file with its destination.
pub(super) const LABELS: &str = "destinations";

/// The queue of one log or server.
pub(crate) struct DiskQueue {
    home: Home,
    folder: PathBuf,
    location: Location,
    /// Set if the location only stands in for a server.
    server: OnceLock<String>,
}

/// A file in the queue, as its name describes it.
pub(crate) struct QueueFile {
    pub(super) name: String,
    pub(super) queued: Timestamp,
    bytes: u64,
    checksum: u128,
    run: Option<String>,
}

/// An event out of the queue.
pub(crate) struct Queued {
    pub(crate) event: Event,
    /// When it happened, if it does not say so itself.
    pub(crate) happened: Option<Timestamp>,
}

impl QueueFile {
    fn parse(name: String) -> Option<QueueFile> {
        let mut parts = name.strip_suffix(".jsonl")?.split('-');
        let millis = Ulid::from_string(parts.next()?).ok()?.timestamp_ms();
        let queued = Timestamp::from_unix_millis(millis.try_into().ok()?)?;
        let bytes = parts.next()?.parse().ok()?;
        let checksum = u128::from_str_radix(parts.next()?, 16).ok()?;
        let run = parts.next().and_then(|run| String::from_utf8(hex::decode(run).ok()?).ok());
        Some(QueueFile { name, queued, bytes, checksum, run })
    }

    fn space(&self) -> u64 {
        self.bytes.clamp(BLOCK_BYTES, MOST_BYTES)
    }
}

/// Cuts files into batches that each take one short commit or request.
pub(crate) fn batches(mut files: &[QueueFile]) -> Vec<&[QueueFile]> {
    let mut batches = Vec::new();
    while !files.is_empty() {
        let mut space = 0;
        let first_left_out = files.iter().position(|file| {
            space += file.space();
            space > BATCH_BYTES
        });
        let (batch, rest) = files.split_at(first_left_out.unwrap_or(files.len()).max(1));
        batches.push(batch);
        files = rest;
    }
    batches
}

impl DiskQueue {
    pub(crate) fn new(home: &Home, destination: &Location) -> DiskQueue {
        DiskQueue {
            home: home.clone(),
            folder: home.folder_for("queue", destination),
            location: destination.clone(),
            server: OnceLock::new(),
        }
    }

    /// Says that this is the queue of the server at `url`.
    #[cfg(feature = "http")]
    pub(crate) fn name_server(&self, url: &str) {
        self.server.get_or_init(|| url.to_owned());
    }

    /// Names the destination for [`Home::queues`]. Delivery does without.
    pub(super) fn write_label(&self) {
        let path = self.home.folder_for(LABELS, &self.location);
        if path.exists() {
            return;
        }
        let label = self.server.get().cloned().unwrap_or_else(|| self.location.to_string());
        let written = disk::create_folder(&self.home.folder().join(LABELS), true)
            .and_then(|()| disk::replace_private(&path, label.as_bytes()));
        if let Err(error) = written {
            tracing::debug!(%error, "a queue's destination was not written down");
        }
    }

    /// The folder under `kind` for the same log or server.
    #[cfg(feature = "formats")]
    pub(crate) fn folder_beside(&self, kind: &str) -> PathBuf {
        self.home.folder().join(kind).join(self.folder.file_name().unwrap_or_default())
    }

    fn create(&self) -> Result<()> {
        self.home.create()?;
        disk::create_folder(&self.folder, true)
    }

    /// The files that wait, oldest first.
    pub(crate) fn files(&self) -> Vec<QueueFile> {
        files_in(&self.folder)
    }

    /// Whether the rest of the room should be left to those who cannot wait for it.
    pub(crate) fn is_half_full(&self) -> bool {
        self.files().iter().map(QueueFile::space).sum::<u64>() >= MOST_BYTES / 2
    }

    /// Adds redacted events, and returns once they are durable.
    pub(super) fn push(&self, events: &[Event], now: Timestamp) -> Result<()> {
        let mut text = String::new();
        for event in events {
            text.extend([event.to_json().text(), "\n"]);
        }
        let checksum = xxh3_128(text.as_bytes());
        let files = self.files();
        // An agent may send one event to two hooks. With their two times, the log would keep both.
        if files.iter().any(|file| file.checksum == checksum) {
            return Ok(());
        }
        let used: u64 = files.iter().map(QueueFile::space).sum();
        if used + text.len() as u64 > MOST_BYTES {
            let cause = "the queue is full; `sealtrail catch-up` delivers it, or says why not";
            return Err(Error::io("add to", &self.folder, io::Error::other(cause)));
        }
        let mut name = format!("{}-{}-{checksum:x}", new_id(now)?, text.len());
        if let [Gap { run: Some(run), .. }] = &Gap::of_events(events)[..]
            && run.len() <= LONGEST_RUN
        {
            name = format!("{name}-{}", hex::encode(run));
        }
        let path = self.folder.join(name + ".jsonl");
        self.create()?;
        self.write_label();
        match disk::replace_private(&path, text.as_bytes()) {
            // An erasure deletes the files that are half written.
            Err(error) if error.is_not_found() => disk::replace_private(&path, text.as_bytes()),
            written => written,
        }
    }

    /// A file's events, each with its id. None, if another has delivered it meanwhile.
    pub(crate) fn read(&self, file: &QueueFile) -> Result<Vec<Queued>> {
        let path = self.folder.join(&file.name);
        let Some(text) = if_found(fs::read_to_string(&path).during("read", &path))? else {
            return Ok(Vec::new());
        };
        if xxh3_128(text.as_bytes()) != file.checksum {
            return Err(damaged(&path));
        }
        let mut events = Vec::new();
        for line in text.lines() {
            let event: Event = line.parse().map_err(|_| damaged(&path))?;
            // A line of a file must stay as it is, or the next import of it would be another event.
            let is_live = event.source.format.as_ref().is_some_and(|it| it.ends_with("-hook"));
            let happened = (is_live && event.time.is_none()).then_some(file.queued);
            events.push(Queued { event, happened });
        }
        Ok(events)
    }

    /// The runs that lose events with a damaged file, as far as they can be told.
    pub(super) fn gaps_of(&self, file: &QueueFile) -> Vec<Gap> {
        if file.run.is_some() {
            return vec![Gap { run: file.run.clone(), session: None }];
        }
        let bytes = fs::read(self.folder.join(&file.name)).unwrap_or_default();
        let text = String::from_utf8_lossy(&bytes);
        let events: Vec<Event> = text.lines().filter_map(|line| line.parse().ok()).collect();
        if events.is_empty() { vec![Gap::default()] } else { Gap::of_events(&events) }
    }

    /// Removes files that have been delivered. One that stays is a duplicate next time.
    pub(crate) fn remove(&self, files: &[QueueFile]) {
        for file in files {
            if let Err(error) = disk::remove(&self.folder.join(&file.name)) {
                tracing::warn!(%error, "a delivered file stays in the queue");
            }
        }
    }

    /// Takes a file that cannot be delivered out of the way of the others.
    pub(crate) fn set_aside(&self, file: &QueueFile) -> Result<()> {
        let path = self.folder.join(&file.name);
        disk::rename(&path, &path.with_extension("aside"))
    }

    /// Durably deletes the files that will never be delivered, and says how many there were.
    pub(crate) fn delete_leftovers(&self) -> Result<u64> {
        if !disk::exists(&self.folder)? || self.folder.is_file() {
            return Ok(0);
        }
        let mut deleted = 0;
        for name in disk::list(&self.folder)? {
            let path = self.folder.join(&name);
            if QueueFile::parse(name).is_none() {
                deleted += u64::from(disk::remove(&path)?);
            }
        }
        // Nor may a delivered file come back after a loss of power.
        disk::sync_folder(&self.folder)?;
        Ok(deleted)
    }

    /// The right to catch up for this destination. `None` if another has it for all of `limit`.
    pub(crate) fn claim(&self, limit: Duration) -> Result<Option<Lock>> {
        self.create()?;
        match Lock::take(&self.folder.with_extension("lock"), Some(limit)) {
            Err(Error::Busy(_)) => Ok(None),
            taken => taken.map(Some),
        }
    }
}

/// A queue that cannot be listed stops no writer.
pub(super) fn files_in(folder: &Path) -> Vec<QueueFile> {
    let mut names = disk::list(folder).unwrap_or_else(|error| {
        tracing::warn!(%error, "the queue cannot be read");
        Vec::new()
    });
    names.sort();
    names.into_iter().filter_map(QueueFile::parse).collect()
}

fn damaged(path: &Path) -> Error {
    Error::io("read", path, io::Error::other("the file is damaged"))
}
