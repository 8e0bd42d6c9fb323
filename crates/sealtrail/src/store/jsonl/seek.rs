//! Finding a record in a plain segment. Lines start with their `seq`, so no offsets are kept.

use std::fs::File;
use std::io;
use std::ops::Range;

use super::chunks::{CHUNK_BYTES, Chunks, Stretch};
use crate::disk;
use crate::store::{lines, seq_of};

/// Closer than this, reading on costs less than another probe.
const NEAR: u64 = 16 << 10;

/// The start of a line at or shortly before record `wanted`, in `len` bytes that hold `seqs`.
pub(super) fn near(file: &File, len: u64, seqs: Range<u64>, wanted: u64) -> io::Result<u64> {
    let (mut bytes, mut seqs) = (0..len, seqs);
    let mut is_guess = true;
    while bytes.end.saturating_sub(bytes.start) > NEAR && seqs.start < wanted {
        let width = bytes.end - bytes.start;
        // Guesses from the mean length settle it in a few probes; halving bounds the worst case.
        let step = if is_guess && seqs.end > wanted {
            let share = (wanted - seqs.start) as f64 / (seqs.end - seqs.start) as f64;
            ((width as f64 * share) as u64).saturating_sub(NEAR / 2)
        } else {
            width / 2
        };
        if step == 0 {
            break;
        }
        let probe = bytes.start + step;
        match next_record(file, probe..bytes.end)? {
            Some((start, seq)) if seq <= wanted => (bytes.start, seqs.start) = (start, seq),
            Some((_, seq)) => (bytes.end, seqs.end) = (probe, seq),
            None => bytes.end = probe,
        }
        is_guess =
            !is_guess || bytes.end.saturating_sub(bytes.start) < width / 2 || step < width / 8;
    }
    Ok(bytes.start)
}

/// The offset and `seq` of the first record that follows an LF within `bytes`.
fn next_record(file: &File, bytes: Range<u64>) -> io::Result<Option<(u64, u64)>> {
    const STEP: usize = 4096;
    let mut buffer = [0; STEP + 32];
    for offset in bytes.step_by(STEP) {
        let read = disk::read_at(file, offset, &mut buffer)?;
        for end in memchr::memchr_iter(b'\n', &buffer[..read.min(STEP)]) {
            if let Some(seq) = seq_of(&buffer[end + 1..read]) {
                return Ok(Some((offset + end as u64 + 1, seq)));
            }
        }
    }
    Ok(None)
}

/// Where the first whole line of record `seq` ends. What follows it cannot mislead this search.
pub(super) fn end_of(file: &File, seq: u64) -> io::Result<Option<u64>> {
    let (mut chunks, mut end) = (Chunks::new(Stretch(file, 0..u64::MAX)), 0);
    loop {
        let chunk = chunks.next(CHUNK_BYTES)?;
        if !chunk.ends_with(b"\n") {
            return Ok(None);
        }
        for line in lines(chunk) {
            end += line.len() as u64;
            if seq_of(line) == Some(seq) {
                return Ok(Some(end));
            }
        }
    }
}
