//! gzip and zstd, told by their first bytes, with a guard against compression bombs.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use flate2::bufread::MultiGzDecoder;

use super::{Bytes, refusal};

/// Logs shrink about 10 to 100 times; only endless repetition does this well.
const BOMB_RATIO: u64 = 400;
/// How much may be unpacked at a bomb's ratio before the input is refused.
const BOMB_ALLOWANCE: usize = 64 << 20;
const CHUNK: usize = 128 << 10;

/// Returns the unpacked bytes of `source`, which may be plain.
pub(super) fn unpack<'a>(head: &[u8], source: Bytes<'a>) -> io::Result<Bytes<'a>> {
    let counted = |source| Counted { inner: BufReader::new(source), consumed: 0 };
    match head {
        [0x1f, 0x8b, ..] => {
            let decoder = MultiGzDecoder::new(counted(source));
            Ok(Box::new(Guarded::new(decoder, |decoder| decoder.get_ref().consumed)))
        }
        // The second pattern is a skippable frame, which parallel compressors put first.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            let decoder = zstd::Decoder::with_buffer(counted(source))?;
            Ok(Box::new(Guarded::new(decoder, |decoder| decoder.get_ref().consumed)))
        }
        [b'P', b'K', 3, 4, ..]
        | [0xfd, b'7', b'z', b'X', ..]
        | [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', ..] => Err(refusal(
            "this is a zip, xz or bzip2 archive; unpack it first (gzip and zstd are read), \
             or save a spreadsheet as CSV",
        )),
        _ => Ok(source),
    }
}

struct Counted<R> {
    inner: R,
    consumed: u64,
}

impl<R: BufRead> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.consumed += count as u64;
        Ok(count)
    }
}

impl<R: BufRead> BufRead for Counted<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.inner.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.consumed += count as u64;
        self.inner.consume(count);
    }
}

/// Holds output back while it grows at a bomb's ratio, so that a bomb is refused before any time
/// is spent on its content.
struct Guarded<D> {
    decoder: D,
    consumed: fn(&D) -> u64,
    held: Cursor<Vec<u8>>,
    /// Met while reading ahead; due once the bytes before it are handed out.
    failure: Option<io::Error>,
}

impl<D: Read> Guarded<D> {
    fn new(decoder: D, consumed: fn(&D) -> u64) -> Self {
        Self { decoder, consumed, held: Cursor::default(), failure: None }
    }

    fn refill(&mut self) -> io::Result<()> {
        let before = (self.consumed)(&self.decoder);
        self.held.set_position(0);
        let held = self.held.get_mut();
        held.clear();
        loop {
            let filled = held.len();
            held.resize(filled + CHUNK, 0);
            let count = self.decoder.read(held.split_at_mut(filled).1).unwrap_or_else(|error| {
                self.failure = Some(damaged(error));
                0
            });
            held.truncate(filled + count);
            let packed = (self.consumed)(&self.decoder) - before;
            if count == 0 || held.len() as u64 <= packed.saturating_mul(BOMB_RATIO) {
                return Ok(());
            }
            if held.len() > BOMB_ALLOWANCE {
                *held = Vec::new();
                return Err(refusal(format!(
                    "this looks like a compression bomb: over {} MiB at more than {BOMB_RATIO} \
                     times the packed size; if it is a real log, unpack it first",
                    BOMB_ALLOWANCE >> 20
                )));
            }
        }
    }
}

impl<D: Read> Read for Guarded<D> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.held.fill_buf()?.is_empty() && self.failure.is_none() {
            self.refill()?;
        }
        match self.held.read(buffer)? {
            0 => self.failure.take().map_or(Ok(0), Err),
            count => Ok(count),
        }
    }
}

/// Tells a decoder's complaint, which is bad input, from a failure of the source beneath it.
fn damaged(error: io::Error) -> io::Error {
    let passing = matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted);
    if passing || error.raw_os_error().is_some() {
        return error;
    }
    refusal(format!("the compressed data is damaged or cut short ({error})"))
}
