//! How far each transcript has been taken in, for one log or server.
//!
//! A cursor is not synced. One that is lost, torn or old only makes lines be read again, and the
//! log knows them as duplicates.

use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::Duration;

use sealtrail_event::Event;
use sealtrail_formats::{Bookmark, Item, ReadOptions, Reader};
use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

use super::files;
use crate::disk::{self, Lock};
use crate::error::{IoContext, if_found};
use crate::{Error, Result, Sink};

/// So much of the start of a file, and of what precedes the bookmark, shows a rewrite.
const CHECKED_BYTES: u64 = 1024;

/// No line that a reader accepts needs a larger piece.
const LARGEST_PIECE: u64 = 64 << 20;

const FORMATS: [&str; 4] = ["claude-code", "codex", "gemini-cli", "copilot"];

/// An open transcript, and where its reading stands.
pub(super) struct Cursor {
    path: PathBuf,
    file: File,
    length: u64,
    /// The file in the home folder that keeps the bookmark.
    kept_in: PathBuf,
    bookmark: Bookmark,
    lock: Option<Lock>,
}

impl Cursor {
    /// `None` if there is no such transcript, or nothing new in it.
    pub(super) fn open(sink: &Sink, path: &Path) -> Result<Option<Cursor>> {
        let Some(file) = files::open(path) else { return Ok(None) };
        let name = format!("{:032x}", xxh3_128(path.as_os_str().as_encoded_bytes()));
        let mut cursor = Cursor {
            path: path.to_owned(),
            file,
            length: 0,
            kept_in: sink.backend().queue().folder_beside("transcripts").join(name),
            bookmark: Bookmark::default(),
            lock: None,
        };
        cursor.load()?;
        Ok((cursor.unread() > 0).then_some(cursor))
    }

    pub(super) fn unread(&self) -> u64 {
        self.length.saturating_sub(self.bookmark.offset())
    }

    /// Takes the sole right to read on. False if another process keeps it for all of `limit`.
    pub(super) fn claim(&mut self, limit: Duration) -> Result<bool> {
        self.lock = self.take_lock("lock", limit)?;
        if self.lock.is_some() {
            self.load()?;
        }
        Ok(self.lock.is_some())
    }

    /// As [`claim`](Self::claim), unless another process waits already: it will read all there is.
    pub(super) fn claim_in_turn(&mut self, limit: Duration) -> Result<bool> {
        if self.claim(Duration::ZERO)? {
            return Ok(true);
        }
        let Some(waiting) = self.take_lock("waiting", Duration::ZERO)? else { return Ok(false) };
        self.lock = self.take_lock("lock", limit)?;
        // In this order: whoever found us waiting counts on us to see its lines.
        drop(waiting);
        self.load()?;
        Ok(self.lock.is_some())
    }

    /// The events of the next `bytes`, or of more if one line is longer. `None` if no whole line
    /// of a transcript is left. They are read again unless [`save`](Self::save) follows.
    pub(super) fn read(&mut self, mut bytes: u64) -> Result<Option<Vec<Event>>> {
        let mut options = ReadOptions::default();
        options.path = Some(self.path.clone());
        loop {
            let start = self.bookmark.offset();
            let piece = self.part(start, bytes.min(self.unread()))?;
            let mut reader = Reader::resume(piece, &options, &self.bookmark);
            let mut events = Vec::new();
            for item in &mut reader {
                match item.during("read", &self.path)? {
                    Item::Event { event, .. } if is_of_transcript(&event) => events.push(event),
                    Item::Rejected(remark) => {
                        tracing::warn!(remark.line, "a transcript has a bad line")
                    }
                    _ => {}
                }
            }
            let reached = reader.bookmark().filter(|reached| reached.offset() > start);
            drop(reader);
            if let Some(reached) = reached {
                self.bookmark = reached;
                return Ok(Some(events));
            }
            if bytes >= self.unread().min(LARGEST_PIECE) {
                return Ok(None);
            }
            bytes = bytes.saturating_mul(4);
        }
    }

    /// To be called once the events that were read are durable.
    pub(super) fn save(&self) -> Result<()> {
        debug_assert!(self.lock.is_some());
        let text = format!("{}\n{}\n", self.checksum(self.bookmark.offset())?, self.bookmark);
        fs::write(&self.kept_in, text).during("write", &self.kept_in)
    }

    /// A transcript that was cut or rewritten is read from its start.
    fn load(&mut self) -> Result<()> {
        self.length = self.file.metadata().during("read", &self.path)?.len();
        self.bookmark = Bookmark::default();
        let kept = if_found(fs::read(&self.kept_in).during("read", &self.kept_in))?;
        let kept = String::from_utf8(kept.unwrap_or_default()).unwrap_or_default();
        let Some((checksum, bookmark)) = kept.split_once('\n') else { return Ok(()) };
        let Ok(bookmark) = bookmark.trim_end().parse::<Bookmark>() else { return Ok(()) };
        if bookmark.offset() <= self.length && self.checksum(bookmark.offset())? == checksum {
            self.bookmark = bookmark;
        }
        Ok(())
    }

    fn checksum(&self, offset: u64) -> Result<String> {
        let length = offset.min(CHECKED_BYTES);
        let mut bytes = Vec::new();
        for start in [0, offset - length] {
            self.part(start, length)?.read_to_end(&mut bytes).during("read", &self.path)?;
        }
        Ok(format!("{:016x}", xxh3_64(&bytes)))
    }

    fn part(&self, start: u64, length: u64) -> Result<impl Read + Send + '_> {
        let mut file = &self.file;
        file.seek(SeekFrom::Start(start)).during("read", &self.path)?;
        Ok(file.take(length))
    }

    fn take_lock(&self, extension: &str, limit: Duration) -> Result<Option<Lock>> {
        // From the home folder down, each is made for its owner alone.
        let folders: Vec<&Path> = self.kept_in.ancestors().skip(1).take(3).collect();
        for folder in folders.into_iter().rev() {
            disk::create_folder(folder, true)?;
        }
        match Lock::take(&self.kept_in.with_extension(extension), Some(limit)) {
            Err(Error::Busy(_)) => Ok(None),
            taken => taken.map(Some),
        }
    }
}

fn is_of_transcript(event: &Event) -> bool {
    event.source.format.as_deref().is_some_and(|format| FORMATS.contains(&format))
}
