//! Keeps back a last line that its writer has not finished.

use std::io::{self, Read};

use memchr::{memchr_iter, memrchr};

use super::{Bytes, overrun};

const CHUNK: usize = 32 << 10;

/// The bytes of a source up to its last line feed.
pub(crate) struct WholeLines<'a> {
    source: Bytes<'a>,
    /// A longer line is passed on unfinished, to be rejected, so that memory stays bounded.
    max_line_bytes: usize,
    buffer: Vec<u8>,
    /// `buffer[start..ready]` may be handed out.
    start: usize,
    ready: usize,
    bytes_read: u64,
    /// The length of the whole lines so far.
    pub(crate) bytes: u64,
    /// Their number.
    pub(crate) lines: u64,
}

impl<'a> WholeLines<'a> {
    pub(crate) fn new(source: Bytes<'a>, max_line_bytes: usize) -> Self {
        Self {
            source,
            max_line_bytes,
            buffer: Vec::new(),
            start: 0,
            ready: 0,
            bytes_read: 0,
            bytes: 0,
            lines: 0,
        }
    }

    /// Reads once from the source. Returns whether it had any bytes.
    fn fill(&mut self) -> io::Result<bool> {
        self.buffer.drain(..self.ready);
        self.start = 0;
        self.ready = 0;
        let mut chunk = [0; CHUNK];
        let count = self.source.read(&mut chunk)?;
        let chunk = chunk.get(..count).ok_or_else(overrun)?;
        if let Some(last) = memrchr(b'\n', chunk) {
            self.ready = self.buffer.len() + last + 1;
            self.bytes = self.bytes_read + last as u64 + 1;
            self.lines += memchr_iter(b'\n', chunk).count() as u64;
        } else if self.buffer.len() > self.max_line_bytes {
            self.ready = self.buffer.len();
        }
        self.buffer.extend_from_slice(chunk);
        self.bytes_read += count as u64;
        Ok(count > 0)
    }
}

impl Read for WholeLines<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.start == self.ready {
            if !self.fill()? {
                return Ok(0);
            }
        }
        let count = self.buffer.get(self.start..self.ready).unwrap_or_default().read(out)?;
        self.start += count;
        Ok(count)
    }
}
