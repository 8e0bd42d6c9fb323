//! Files that hold part of another file, because its start was trimmed or two were concatenated.
//!
//! Equal lines of two files are two events, unless they are in an overlap: two or more lines in a
//! row from the start of one of the files to the end of either. When in doubt, a line is stored again.

use sealtrail_event::Event;
use xxhash_rust::xxh3::xxh3_64;

use super::duplicates::{Equal, READ_AHEAD, Streak};
use super::equality::{Ignored, source_field};
use super::file_fingerprint::{FileFingerprint, line_hash};
use crate::Result;
use crate::entry::parse_event;
use crate::writer::Transaction;
use crate::writer::prepared::{Prepared, Sealed};

/// So many files can be in an overlap at once.
const MOST_OVERLAPS: usize = 64;

/// What the writer remembers of the last events, since a file takes many transactions.
#[derive(Clone, Default)]
pub(crate) struct Recent {
    pub(crate) streak: Option<Streak>,
    pub(crate) overlaps: Overlaps,
}

/// A file whose last lines were those of another.
#[derive(Clone, Copy)]
pub(crate) struct Overlap {
    client: u64,
    file: FileFingerprint,
    /// The record of its last line.
    last: u64,
}

#[derive(Clone, Default)]
pub(crate) struct Overlaps(Vec<Overlap>);

impl Overlaps {
    /// Ends the overlap that an event's file is in, and gives it.
    pub(crate) fn take(&mut self, sealed: &Sealed) -> Option<Overlap> {
        let file = sealed.sent.file?;
        let at = self.0.iter().position(|overlap| {
            overlap.file.is_same_file(&file) && overlap.client == client_hash(sealed)
        })?;
        Some(self.0.remove(at))
    }

    fn put(&mut self, sealed: &Sealed, last: u64) {
        let Some(file) = sealed.sent.file else { return };
        if self.0.len() == MOST_OVERLAPS {
            self.0.remove(0);
        }
        self.0.push(Overlap { client: client_hash(sealed), file, last });
    }
}

fn client_hash(sealed: &Sealed) -> u64 {
    xxh3_64(sealed.sent.client.as_deref().unwrap_or_default().as_bytes())
}

impl Transaction<'_> {
    /// The event's record, if it is the next line of the overlap.
    pub(crate) fn continue_overlap(
        &mut self,
        overlap: Overlap,
        sealed: &Sealed,
    ) -> Result<Option<u64>> {
        let Some(equal) = self.find_after(overlap.last, sealed)? else { return Ok(None) };
        // A record of the file's own shows that the overlap ended here the last time.
        if !equal.file.is_some_and(|file| file.is_same_file(&overlap.file)) {
            self.recent.overlaps.put(sealed, equal.seq);
        }
        Ok(Some(equal.seq))
    }

    /// An erased line may have been any file's, so it begins an overlap and ends none.
    pub(crate) fn pass_erased(&mut self, overlap: Option<Overlap>, sealed: &Sealed) {
        if let Some(overlap) = overlap {
            self.recent.overlaps.put(sealed, overlap.last);
        } else if let Some(file) = sealed.sent.file
            && self.file_starting_with(sealed).is_some_and(|start| start.is_same_file(&file))
        {
            self.recent.overlaps.put(sealed, 0);
        }
    }

    /// The event's record, if an overlap begins with one of its `equals` in other files.
    pub(crate) fn begin_overlap(
        &mut self,
        sealed: &Sealed,
        equals: &[Equal],
        streak: Option<Streak>,
        following: &[&Prepared],
    ) -> Result<Option<u64>> {
        if equals.is_empty() {
            return Ok(None);
        }
        let Some(file) = sealed.sent.file else { return Ok(None) };
        let Some(start) = self.file_starting_with(sealed) else { return Ok(None) };
        let starts_new = start.is_same_file(&file);
        for equal in equals {
            let starts_stored = equal.file.is_some_and(|file| start.is_same_file(&file));
            let is_overlap = match (starts_new, starts_stored) {
                // Their fingerprints differ, so they only begin with the same banner.
                (true, true) => false,
                // It may have begun with events that name no file.
                (false, false) => {
                    streak.is_some_and(|it| it.last.file.is_none() && it.last.seq + 1 == equal.seq)
                }
                _ => {
                    self.goes_on_with(following.first().copied(), file, equal.seq)?
                        && !self.diverges(following, file, *equal)?
                }
            };
            if is_overlap {
                self.recent.overlaps.put(sealed, equal.seq);
                return Ok(Some(equal.seq));
            }
        }
        Ok(None)
    }

    /// Whether `next` is of `file` too, and the log has it after the record `last`.
    fn goes_on_with(
        &mut self,
        next: Option<&Prepared>,
        file: FileFingerprint,
        last: u64,
    ) -> Result<bool> {
        let Some(next) = next else { return Ok(false) };
        let Some(sealed) = next.sealed() else { return Ok(false) };
        match sealed.sent.file {
            Some(its_file) if its_file.is_same_file(&file) => {
                Ok(self.find_after(last, sealed)?.is_some() || self.was_erased(&next.id, sealed)?)
            }
            Some(_) => Ok(false),
            None => Ok(self.equal_at(last + 1, sealed, Ignored::supplied_for(sealed), 1).is_some()),
        }
    }

    /// Whether the two files soon go on differently after the `first` line that they share. Then
    /// neither was cut from the other.
    fn diverges(
        &mut self,
        following: &[&Prepared],
        file: FileFingerprint,
        first: Equal,
    ) -> Result<bool> {
        let Some(stored_file) = first.file else { return Ok(false) };
        let mut last = first.seq;
        for sealed in following.iter().take(READ_AHEAD as usize).map_while(|it| it.sealed()) {
            if !sealed.sent.file.is_some_and(|it| it.is_same_file(&file)) {
                break;
            }
            match self.find_after(last, sealed)? {
                Some(equal) => last = equal.seq,
                None => {
                    return Ok(self
                        .file_of(last + 1)
                        .is_some_and(|it| it.is_same_file(&stored_file)));
                }
            }
        }
        Ok(false)
    }

    fn file_of(&mut self, seq: u64) -> Option<FileFingerprint> {
        let event = parse_event(self.record(seq, READ_AHEAD)?.body.event()?)?;
        FileFingerprint::parse(&source_field(&event, "file")?)
    }

    fn find_after(&mut self, last: u64, sealed: &Sealed) -> Result<Option<Equal>> {
        // The id of a line that repeats depends on how much of the file comes before it.
        let ignored = Ignored { id: true, ..Ignored::supplied_for(sealed) };
        if let Some(equal) = self.equal_at(last + 1, sealed, ignored, READ_AHEAD) {
            return Ok(Some(equal));
        }
        let equals = self.find_equals(sealed)?;
        let mut nearest_first = equals.duplicate.iter().chain(equals.in_other_files.iter().rev());
        Ok(nearest_first.find(|equal| equal.seq > last).copied())
    }

    /// The fingerprint of a file that holds this event alone.
    fn file_starting_with(&self, sealed: &Sealed) -> Option<FileFingerprint> {
        let mut event = Event::from_json(parse_event(sealed.text.as_bytes())?.root()).ok()?;
        if !sealed.sent.time {
            event.time = None;
        }
        Some(FileFingerprint::of([line_hash(&event)])?.keyed(&self.head.keys))
    }
}
