//! A file that is still being written.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// How many of the last bytes read must still be in place for the file to count as the same.
const REMEMBERED: usize = 1024;

/// Reads a file, and says `WouldBlock` at its end until it is told that no more will come.
pub(super) struct Growing {
    file: File,
    offset: u64,
    last_bytes: Vec<u8>,
    is_complete: Arc<AtomicBool>,
}

/// The error of a file that was truncated or written anew, and must be read from its start.
#[derive(Debug, thiserror::Error)]
#[error("the file was written anew")]
struct Rewritten;

pub(super) fn is_rewritten(error: &io::Error) -> bool {
    error.get_ref().is_some_and(|cause| cause.is::<Rewritten>())
}

impl Growing {
    pub(super) fn new(file: File, is_complete: Arc<AtomicBool>) -> Growing {
        Growing { file, offset: 0, last_bytes: Vec::new(), is_complete }
    }

    /// Its length alone would not show a file that was emptied and has grown again since.
    fn is_unchanged(&mut self) -> io::Result<bool> {
        let length = self.last_bytes.len() as u64;
        let mut now = Vec::with_capacity(REMEMBERED);
        self.file.seek(SeekFrom::Start(self.offset - length))?;
        (&self.file).take(length).read_to_end(&mut now)?;
        Ok(now == self.last_bytes)
    }
}

impl Read for Growing {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.seek(SeekFrom::Start(self.offset))?;
        let count = self.file.read(buffer)?;
        // After the read, so that no byte of a new file is taken for the rest of the old one.
        if !self.is_unchanged()? {
            return Err(io::Error::other(Rewritten));
        }
        if count == 0 && !self.is_complete.load(Ordering::Relaxed) {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        self.offset += count as u64;
        self.last_bytes.extend(&buffer[count.saturating_sub(REMEMBERED)..count]);
        self.last_bytes.drain(..self.last_bytes.len().saturating_sub(REMEMBERED));
        Ok(count)
    }
}

/// What stays the same when a file is renamed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Identity {
    #[cfg(unix)]
    device_and_inode: (u64, u64),
    /// Elsewhere a renamed file counts as new, and its events as duplicates.
    #[cfg(not(unix))]
    path_and_birth: (std::path::PathBuf, Option<std::time::SystemTime>),
}

impl Identity {
    #[cfg(unix)]
    pub(super) fn of(_path: &Path, metadata: &Metadata) -> Identity {
        use std::os::unix::fs::MetadataExt;
        Identity { device_and_inode: (metadata.dev(), metadata.ino()) }
    }

    #[cfg(not(unix))]
    pub(super) fn of(path: &Path, metadata: &Metadata) -> Identity {
        Identity { path_and_birth: (path.to_owned(), metadata.created().ok()) }
    }
}
