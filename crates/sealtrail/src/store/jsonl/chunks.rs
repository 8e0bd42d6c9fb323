//! A stream of bytes as chunks of whole lines.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;

use crate::config::MAX_LINE_BYTES;
use crate::disk;

/// Small enough to stay in a core's cache between the read and the search.
pub(super) const CHUNK_BYTES: usize = 256 << 10;

thread_local! {
    /// A scan makes thousands of reads, and a new buffer would have to be cleared for each.
    static SPARE: Cell<Vec<u8>> = const { Cell::new(Vec::new()) };
}

pub(super) struct Chunks<'a> {
    source: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    /// The start of a line that has been read but not given out.
    held: Range<usize>,
}

impl<'a> Chunks<'a> {
    pub(super) fn new(source: impl Read + 'a) -> Chunks<'a> {
        Chunks { source: Box::new(source), buffer: SPARE.take(), held: 0..0 }
    }

    /// About `wanted` bytes, ending with an LF unless the stream ends first. Empty at the end.
    pub(super) fn next(&mut self, wanted: usize) -> io::Result<&[u8]> {
        let mut filled = self.held.len();
        self.buffer.copy_within(std::mem::take(&mut self.held), 0);
        loop {
            if filled > MAX_LINE_BYTES {
                return Err(io::Error::other("a line is longer than any record can be"));
            }
            let end = filled + wanted.max(filled);
            if self.buffer.len() < end {
                self.buffer.resize(end, 0);
            }
            let read = match self.source.read(&mut self.buffer[filled..end]) {
                Ok(0) => return Ok(&self.buffer[..filled]),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                read => read?,
            };
            if let Some(last) = memchr::memrchr(b'\n', &self.buffer[filled..filled + read]) {
                self.held = filled + last + 1..filled + read;
                return Ok(&self.buffer[..self.held.start]);
            }
            filled += read;
        }
    }
}

impl Drop for Chunks<'_> {
    fn drop(&mut self) {
        if self.buffer.len() <= 4 * CHUNK_BYTES
            && let Err(error) = SPARE.try_with(|spare| spare.set(std::mem::take(&mut self.buffer)))
        {
            tracing::trace!(%error, "the thread is ending, so its read buffer is not kept");
        }
    }
}

/// A stretch of a file, to be read from its start.
pub(super) struct Stretch<'a>(pub(super) &'a File, pub(super) Range<u64>);

impl Read for Stretch<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let left = self.1.end.saturating_sub(self.1.start).min(buffer.len() as u64);
        let read = disk::read_at(self.0, self.1.start, &mut buffer[..left as usize])?;
        self.1.start += read as u64;
        Ok(read)
    }
}
