//! A compressed segment: zstd frames of whole lines, then a table of them that `zstdcat` skips.
//!
//! The table is a skippable frame: each frame's first `seq` and offset, their count and an XXH3
//! of those bytes, all as little-endian `u64`. A file without one is read from its start.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use super::chunks::Stretch;
use crate::disk;
use crate::store::{lines, seq_of};

/// A look-up unpacks one frame; smaller ones would compress worse.
const FRAME_BYTES: usize = 128 << 10;
const SKIPPABLE_MAGIC: u32 = 0x184D_2A53;
const LEVEL: i32 = 3;

pub(super) struct Frame {
    /// `None` in a file without a table.
    pub(super) first: Option<u64>,
    pub(super) bytes: Range<u64>,
}

pub(super) fn unpack(file: &File, bytes: Range<u64>) -> io::Result<impl Read> {
    zstd::Decoder::with_buffer(io::BufReader::with_capacity(32 << 10, Stretch(file, bytes)))
}

/// The frames, which together are the whole file.
pub(super) fn frames(file: &File) -> io::Result<Vec<Frame>> {
    let len = file.metadata()?.len();
    let whole = || vec![Frame { first: None, bytes: 0..len }];
    Ok(read_table(file, len).unwrap_or_else(whole))
}

fn read_table(file: &File, len: u64) -> Option<Vec<Frame>> {
    let mut footer = [0; 8];
    disk::read_exact_at(file, len.checked_sub(16)?, &mut footer).ok()?;
    let count = Some(u64::from_le_bytes(footer)).filter(|count| (1..1 << 20).contains(count))?;
    let mut table = vec![0; count as usize * 16 + 16];
    disk::read_exact_at(file, len.checked_sub(table.len() as u64)?, &mut table).ok()?;
    let (body, sum) = table.split_last_chunk()?;
    (xxh3_64(body) == u64::from_le_bytes(*sum)).then_some(())?;
    let numbers: Vec<u64> = body.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect();
    let rows = numbers.as_chunks::<2>().0;
    let ends = rows.iter().skip(1).map(|[_, start]| *start).chain([len]);
    let frame = |([first, start], end): (&[u64; 2], u64)| {
        (*start < end).then_some(Frame { first: Some(*first), bytes: *start..end })
    };
    rows.first().filter(|[_, start]| *start == 0)?;
    rows.iter().zip(ends).map(frame).collect()
}

/// Turns lines into the bytes of a compressed segment.
pub(super) struct Packer {
    compressor: zstd::bulk::Compressor<'static>,
    pending: Vec<u8>,
    table: Vec<u8>,
    packed: u64,
}

impl Packer {
    pub(super) fn new() -> io::Result<Packer> {
        let mut compressor = zstd::bulk::Compressor::new(LEVEL)?;
        compressor.include_checksum(true)?;
        Ok(Packer { compressor, pending: Vec::new(), table: Vec::new(), packed: 0 })
    }

    pub(super) fn push(&mut self, chunk: &[u8], out: &mut Vec<u8>) -> io::Result<()> {
        for line in lines(chunk) {
            self.pending.extend_from_slice(line);
            if self.pending.len() >= FRAME_BYTES {
                self.end_frame(out)?;
            }
        }
        Ok(())
    }

    pub(super) fn finish(mut self, out: &mut Vec<u8>) -> io::Result<()> {
        self.end_frame(out)?;
        let mut table = self.table;
        table.extend((table.len() as u64 / 16).to_le_bytes());
        table.extend(xxh3_64(&table).to_le_bytes());
        out.extend(SKIPPABLE_MAGIC.to_le_bytes());
        out.extend((table.len() as u32).to_le_bytes());
        out.extend(table);
        Ok(())
    }

    fn end_frame(&mut self, out: &mut Vec<u8>) -> io::Result<()> {
        if self.pending.is_empty() {
            return Ok(());
        }
        let first = seq_of(&self.pending).ok_or(io::ErrorKind::InvalidData)?;
        let frame = self.compressor.compress(&self.pending)?;
        self.table.extend([first, self.packed].into_iter().flat_map(u64::to_le_bytes));
        self.packed += frame.len() as u64;
        self.pending.clear();
        out.extend(frame);
        Ok(())
    }
}
