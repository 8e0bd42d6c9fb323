//! Reading records, beside writers and maintenance.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::chunks::{CHUNK_BYTES, Chunks, Stretch};
use super::listing::{Form, Listing, Segment};
use super::tail::Tail;
use super::{Paths, compressed, seek};
use crate::error::{Error, IoContext, Result, if_found};
use crate::store::{Extent, Part, Records, Sink, lines, seq_of};

pub(super) struct Snapshot {
    paths: Arc<Paths>,
    listing: Arc<Listing>,
    extent: Extent,
    /// No signed byte of the newest segment lies past this. A rewrite only moves bytes forward.
    signed_len: OnceLock<u64>,
}

impl Snapshot {
    pub(super) fn new(paths: Arc<Paths>, listing: Arc<Listing>, extent: Extent) -> Snapshot {
        Snapshot { paths, listing, extent, signed_len: OnceLock::new() }
    }

    /// Forged lines past the checkpoint must stay out of the search, whatever `seq` they claim.
    fn signed_len(&self, segment: Segment) -> Result<u64> {
        if let Some(len) = self.signed_len.get() {
            return Ok(*len);
        }
        let Extent { size, secret } = &self.extent;
        let len = match Tail::read(&self.paths.tail, secret.as_ref()) {
            Some(tail) if tail.size >= *size && tail.first == segment.first => tail.len,
            _ => match self.listing.open(segment)? {
                (_, Form { is_compressed: true, .. }) => u64::MAX,
                (file, form) => {
                    seek::end_of(&file, size - 1).during("read", &form.path)?.unwrap_or(u64::MAX)
                }
            },
        };
        Ok(*self.signed_len.get_or_init(|| len))
    }

    /// Reads `wanted` from a segment that should hold `held`.
    fn read_segment(
        &self,
        segment: Segment,
        held: Range<u64>,
        wanted: Range<u64>,
        sink: Sink<'_>,
    ) -> Result<()> {
        let limit = if held.end == self.extent.size { self.signed_len(segment)? } else { u64::MAX };
        let (file, form) = self.listing.open(segment)?;
        let start = || -> io::Result<(Chunks<'_>, u64)> {
            if form.is_compressed {
                let frames = compressed::frames(&file)?;
                let frame = frames.iter().rfind(|frame| frame.first <= Some(wanted.start));
                let bytes = frame.map_or(0, |frame| frame.bytes.start)..u64::MAX;
                return Ok((Chunks::new(compressed::unpack(&file, bytes)?), 2048));
            }
            let len = file.metadata()?.len().min(limit);
            let offset = seek::near(&file, len, held.clone(), wanted.start)?;
            Ok((Chunks::new(Stretch(&file, offset..len)), len / (held.end - held.start)))
        };
        let (mut chunks, mean_len) = start().during("read", &form.path)?;
        let (mut next, mut has_begun) = (wanted.start, false);
        while next < wanted.end {
            let likely = (wanted.end - next).saturating_mul(mean_len).saturating_add(16 << 10);
            let size = likely.min(CHUNK_BYTES as u64) as usize;
            let mut chunk = chunks.next(size).during("read", &form.path)?;
            if !chunk.ends_with(b"\n") {
                return Err(Error::missing_record(next));
            }
            if !has_begun {
                chunk = &chunk[length_before(chunk, next)..];
                if chunk.is_empty() {
                    continue;
                }
                has_begun = true;
            }
            let mut last = last_seq(chunk);
            if last.is_none_or(|last| last >= wanted.end) {
                chunk = &chunk[..length_before(chunk, wanted.end)];
                last = last_seq(chunk);
            }
            let last = last.filter(|last| *last >= next && seq_of(chunk) == Some(next));
            next = last.ok_or_else(|| Error::missing_record(next))? + 1;
            sink(chunk)?;
        }
        Ok(())
    }
}

/// The length of the lines that come before record `seq`.
fn length_before(chunk: &[u8], seq: u64) -> usize {
    lines(chunk).take_while(|line| seq_of(line) < Some(seq)).map(<[u8]>::len).sum()
}

fn last_seq(chunk: &[u8]) -> Option<u64> {
    let (_, body) = chunk.split_last()?;
    seq_of(&body[memchr::memrchr(b'\n', body).map_or(0, |end| end + 1)..])
}

impl Records for Snapshot {
    fn read(&self, mut seqs: Range<u64>, sink: Sink<'_>) -> Result<()> {
        let segments = self.listing.signed(self.extent.size);
        while !seqs.is_empty() {
            let after = segments.partition_point(|segment| segment.first <= seqs.start);
            let segment = segments[..after].last().filter(|_| seqs.start < self.extent.size);
            let segment = *segment.ok_or_else(|| Error::missing_record(seqs.start))?;
            let end = segments.get(after).map_or(self.extent.size, |next| next.first);
            self.read_segment(segment, segment.first..end, seqs.start..seqs.end.min(end), sink)?;
            seqs.start = end;
        }
        Ok(())
    }

    fn parts(&self) -> Result<Vec<Part>> {
        let (segments, size) = (&self.listing.segments, self.extent.size);
        let mut parts = Vec::new();
        for (at, segment) in segments.iter().enumerate() {
            let Some(form) = self.listing.present_forms(*segment).next().transpose()? else {
                continue;
            };
            let end = segments.get(at + 1).map_or(size, |next| next.first.min(size));
            let is_closed = end < size;
            parts.push(Part {
                name: form.path.display().to_string(),
                seqs: segment.first.min(end)..end,
                can_compress: is_closed && !form.is_compressed,
                can_archive: is_closed && !form.is_archived,
            });
        }
        Ok(parts)
    }

    fn read_part(&self, part: &Part, sink: Sink<'_>) -> Result<()> {
        let opened = self.listing.open(segment_of(part)?);
        // A writer may just have moved an unsigned segment to quarantine.
        let opened = if part.seqs.is_empty() { if_found(opened)? } else { Some(opened?) };
        opened.map_or(Ok(()), |(file, form)| read_whole(&file, &form, sink))
    }
}

pub(super) fn segment_of(part: &Part) -> Result<Segment> {
    Segment::from_path(&part.name)
        .ok_or_else(|| Error::Invalid(format!("{} is not a segment", part.name)))
}

/// Gives all that a segment holds. It goes by the table of frames, so a false table shows.
pub(super) fn read_whole(file: &File, form: &Form, sink: Sink<'_>) -> Result<()> {
    let mut drain = |mut chunks: Chunks<'_>, mut first: Option<u64>| loop {
        let chunk = chunks.next(CHUNK_BYTES).during("read", &form.path)?;
        if first.take().is_some_and(|first| seq_of(chunk) != Some(first)) {
            return Err(Error::io(
                "read",
                &form.path,
                io::Error::other("its frames are mislabelled"),
            ));
        }
        if chunk.is_empty() {
            return Ok(());
        }
        sink(chunk)?;
    };
    if !form.is_compressed {
        return drain(Chunks::new(Stretch(file, 0..u64::MAX)), None);
    }
    for frame in compressed::frames(file).during("read", &form.path)? {
        let source = compressed::unpack(file, frame.bytes).during("read", &form.path)?;
        drain(Chunks::new(source), frame.first)?;
    }
    Ok(())
}
